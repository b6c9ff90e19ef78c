"""Scoring every pair, but tracing back only those that may be written. Motifs can only lower a score."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from math import inf

from strlcs_cli.comparing import Compared
from strlcs_cli.preparing.pairing import Pair
from strlcs_cli.result import AlignResult
from strlcs_cli.selecting.chance import ChanceTest
from strlcs_cli.selecting.filters import Filters
from strlcs_cli.selecting.hits import Tally, rank_of
from strlcs_cli.selecting.search import LocalSearch
from strlcs_cli.solvers import Settings


@dataclass(frozen=True)
class Screen:
    """Compares as the comparison does, but without the pairs that cannot reach the score that they would need.

    It does not suit circles, where a cut can raise a score.
    """

    search: LocalSearch
    by_y: bool
    best_only: bool
    filters: Filters | None
    chance: ChanceTest | None

    def compare(self, pairs: Sequence[Pair], settings: Settings, tally: Tally) -> list[Compared[AlignResult]]:
        bounds, is_hopeful = self._score(pairs, settings)
        hopeful = [at for at in range(len(pairs)) if is_hopeful[at]]
        if not self.best_only:
            self._count_failures([pair for pair, passes in zip(pairs, is_hopeful, strict=True) if not passes], tally)
            return list(self._compare_some(pairs, hopeful, settings).values())
        # The most promising X of each Y comes first, and its result rules out most others.
        groups = [list(each) for _, each in groupby(hopeful, lambda at: pairs[at].y_index)]
        leaders = [max(group, key=bounds.__getitem__) for group in groups]
        compared, contenders = self._compare_some(pairs, leaders, settings), []
        for leader, group in zip(leaders, groups, strict=True):
            to_beat = self._sure_score(compared[leader])
            contenders += [at for at in group if bounds[at] >= to_beat and at != leader]
        compared |= self._compare_some(pairs, contenders, settings)
        return [compared[at] for at in sorted(compared)]

    def _count_failures(self, failed: list[Pair], tally: Tally) -> None:
        comparison = self.search.comparison
        tally.failed += len(failed)
        tally.failed_infeasible += comparison.count_obstructed(failed)
        if not self.by_y:
            tally.dna_filtered += list(map(comparison.sequences.choose_alphabet, failed)).count("dna")

    def _score(self, pairs: Sequence[Pair], settings: Settings) -> tuple[list[float], list[bool]]:
        """Each pair's score without motifs, and whether that may have a low enough E-value."""
        comparison, untraced = self.search.comparison, dataclasses.replace(settings, traceback=False)
        bounds: list[float] = []
        needed: list[float] = []
        for alphabet, grouped in groupby(pairs, comparison.sequences.choose_alphabet):
            bounds += comparison.scores_without_motifs(alike := list(grouped), alphabet, untraced)
            for _, of_one_y in groupby(alike, lambda pair: pair.y_index):
                first, *others = of_one_y
                needed += [self.search.score_for_max_evalue(first, alphabet)] * (1 + len(others))
        return bounds, [bound >= lowest for bound, lowest in zip(bounds, needed, strict=True)]

    def _compare_some(
        self, pairs: Sequence[Pair], chosen: list[int], settings: Settings
    ) -> dict[int, Compared[AlignResult]]:
        return dict(zip(chosen, self.search.comparison.compare([pairs[at] for at in chosen], settings), strict=True))

    def _sure_score(self, compared: Compared[AlignResult]) -> float:
        """A result that fails a filter, or may turn out to be chance, rules out no other."""
        passes = not self.filters or self.filters.passes(compared)
        return rank_of(compared) if passes and (not self.chance or self.chance.is_clear_hit(compared)) else -inf
