"""Scoring every pair, but tracing back only those that may be written. Motifs can only lower a score."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from math import inf

from strlcs_cli.comparing import Compared
from strlcs_cli.comparing.comparison import LeftOut
from strlcs_cli.posing.pairing import Pair
from strlcs_cli.result import AlignResult
from strlcs_cli.selecting.chance import ChanceTest
from strlcs_cli.selecting.filters import Filters
from strlcs_cli.selecting.hits import rank_of
from strlcs_cli.selecting.search import Search
from strlcs_cli.solvers import Settings


@dataclass(frozen=True)
class Screen:
    """Compares as the comparison does, but without the pairs that cannot reach the score that they would need."""

    search: Search
    by_y: bool
    """Each Y needs a result, even if that is not written."""
    best_only: bool
    filters: Filters | None
    chance: ChanceTest | None

    def solve(self, pairs: Sequence[Pair], settings: Settings) -> list[Compared[AlignResult]]:
        bounds, hopeful = self._score(pairs, settings)
        groups = [list(each) for _, each in groupby(range(len(pairs)), lambda at: self.by_y and pairs[at].y_index)]
        # One pair of each group is always traced, and speaks for those that have too high an E-value.
        leaders = [
            max(group, key=bounds.__getitem__) if self.by_y else min(group, key=hopeful.__getitem__) for group in groups
        ]
        compared = self._compare_some(pairs, leaders, settings)
        contenders = []
        for leader, group in zip(leaders, groups, strict=True):
            to_beat = self._sure_score(compared[leader]) if self.best_only else -inf
            contenders += [at for at in group if hopeful[at] and bounds[at] >= to_beat and at != leader]
            if failed := [pairs[at] for at in group if not hopeful[at] and at != leader]:
                compared[leader].left_out = LeftOut(len(failed), self.search.comparison.count_obstructed(failed))
        compared |= self._compare_some(pairs, contenders, settings)
        return [compared[at] for at in sorted(compared)]

    def _score(self, pairs: Sequence[Pair], settings: Settings) -> tuple[list[float], list[bool]]:
        """Each pair's score without motifs, and whether that may have a low enough E-value."""
        comparison, untraced = self.search.comparison, dataclasses.replace(settings, traceback=False)
        bounds: list[float] = []
        needed: list[float] = []
        for alphabet, grouped in groupby(pairs, comparison.scope.choose_alphabet):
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
