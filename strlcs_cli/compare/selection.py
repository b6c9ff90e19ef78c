"""Which results are written, and in which order: filters, ranking by Y, and the best X."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from math import inf
from operator import attrgetter
from typing import TYPE_CHECKING, Any

from strlcs_cli.compare.chance import ChanceTest
from strlcs_cli.compare.comparison import AnyComparison
from strlcs_cli.compare.hits import Compared, Hits, rank_of, sift
from strlcs_cli.compare.search import LocalSearch
from strlcs_cli.model import CoverageOf, Pair
from strlcs_cli.result import AlignResult
from strlcs_cli.solvers import Settings

if TYPE_CHECKING:
    from strlcs_cli.compare.chance import ChanceTest
    from strlcs_cli.compare.search import LocalSearch


@dataclass
class Tally:
    """What the selection did, for the notices at the end."""

    rankings: int = 0
    with_a_choice: int = 0
    """Rankings of several X."""
    passed: int = 0
    failed: int = 0
    failed_infeasible: int = 0
    without_a_pass: int = 0
    """Rankings of which nothing passed the filters."""
    written: int = 0
    by_chance: int = 0
    dna_filtered: int = 0
    dna_by_chance: int = 0
    """Of those left out, the nucleotides, which may be reads from the other strand."""

    def merge(self, later: "Tally") -> None:
        for name, count in vars(later).items():
            setattr(self, name, getattr(self, name) + count)


@dataclass(frozen=True)
class Filters:
    """None stands for a filter that was not given."""

    search: LocalSearch
    """It has the highest E-value."""
    min_identity: float | None = None
    min_coverage: float | None = None
    coverage_of: CoverageOf = "shorter"

    def apply(self, rankings: list[Hits[AlignResult]], tally: Tally) -> None:
        failed: list[Compared[AlignResult]] = []
        for hits in rankings:
            given, hits.kept = hits.kept, []
            for each in given:
                sift(each, self.passes, hits.kept, failed)
            tally.passed += sum(1 + len(each.further) for each in hits.kept)
        tally.failed += len(failed)
        tally.failed_infeasible += sum(each.result.reason is not None for each in failed)

    def passes(self, compared: Compared[AlignResult]) -> bool:
        """A pair that is infeasible, or has no letters paired, passes no filter."""
        result, search = compared.result, self.search
        if not result.overlap:
            return False
        if search.max_evalue is not None and (
            (evalue := search.evalue(compared)) is None or evalue > search.max_evalue
        ):
            return False
        if self.min_identity and (result.identity or 0) < self.min_identity:
            return False
        coverage = result.coverage if self.coverage_of == "shorter" else result.coverage_of(self.coverage_of)
        return (coverage or 0) >= (self.min_coverage or 0)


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


FEWEST_TO_SCREEN = 4  # X for each Y, of which one is mostly traced


@dataclass(frozen=True)
class Selection:
    """Pairs go through `compare` and `rank` a round at a time. A Y's rankings are `merged`, and then get a `finish`."""

    by_y: bool = False
    """All the results of one Y are ranked together."""
    xs_per_y: int = 1
    best_only: bool = False
    needs_every_pair: bool = False
    """Even a pair that cannot be written needs its result, as for a plot."""
    filters: "Filters | None" = None
    chance: "ChanceTest | None" = None
    search: "LocalSearch | None" = None
    """For scored alignments."""
    max_hits: int | None = None

    def compare(
        self, comparison: AnyComparison, pairs: Sequence[Pair], settings: Settings, tally: Tally
    ) -> list[Compared[Any]]:
        """The results that may be written, with their further hits."""
        if not self.search:
            return comparison.compare(pairs, settings)
        has_a_bar = self.best_only or self.search.max_evalue is not None
        pays = self.xs_per_y >= FEWEST_TO_SCREEN or not self.by_y  # it scores each pair twice that it keeps
        if has_a_bar and pays and not self.needs_every_pair and not comparison.sequences.circular:
            screen = Screen(self.search, self.by_y, self.best_only, self.filters, self.chance)
            compared = screen.compare(pairs, settings, tally)
        else:
            compared = comparison.compare(pairs, settings)
        if self.max_hits:
            self.search.add_further_hits(compared, self.max_hits, settings)
        return compared

    def rank(
        self, comparison: AnyComparison, pairs: Sequence[Pair], compared: list[Compared[Any]], tally: Tally
    ) -> list[Hits[Any]]:
        """What passes the filters, for each result, or by Y for each Y among the pairs."""
        are_ranked = self.by_y and self.xs_per_y > 1
        if are_ranked:
            of_each_y = {index: list(each) for index, each in groupby(compared, attrgetter("pair.y_index"))}
            groups = (list(each) for _, each in groupby(pairs, attrgetter("y_index")))
            rankings = [
                Hits(
                    first.y,
                    comparison.sequences.choose_alphabet(first),
                    of_each_y.get(first.y_index, []),
                    1 + len(rest),
                )
                for first, *rest in groups
            ]
        else:
            rankings = [Hits(each.pair.y, each.result.alphabet, [each]) for each in compared]
        if self.filters:
            self.filters.apply(rankings, tally)
        return list(map(self._sorted, rankings)) if are_ranked else rankings

    def merged(self, earlier: Hits[Any], later: Hits[Any]) -> Hits[Any]:
        return self._sorted(Hits(earlier.y, earlier.alphabet, earlier.kept + later.kept, earlier.pairs + later.pairs))

    def _sorted(self, hits: Hits[Any]) -> Hits[Any]:
        """Equal results keep their order."""
        hits.kept.sort(key=rank_of, reverse=True)
        if self.best_only and not self.chance:  # which any result may outlast
            del hits.kept[2:]  # the runner-up is needed to see a tie
        return hits

    @property
    def judges_hits(self) -> bool:
        return bool(self.by_y or self.filters or self.chance)

    def finish(self, hits: Hits[Any], settings: Settings, tally: Tally) -> None:
        tally.with_a_choice += hits.pairs > 1
        if self.filters and not hits.kept:
            tally.without_a_pass += 1
            tally.dna_filtered += hits.alphabet == "dna"
        by_chance = self.chance.apply(hits, settings, best_only=self.best_only) if self.chance else 0
        kept = hits.kept
        hits.is_tied = len(kept) > 1 and rank_of(kept[0]) == rank_of(kept[1]) != -inf
        if self.best_only:
            hits.kept, by_chance = kept[:1], 0 if kept else min(by_chance, 1)
        if by_chance:
            tally.by_chance += by_chance
            tally.dna_by_chance += hits.alphabet == "dna"
        for each in hits.kept:
            tally.written += (each.result.reason is None) + len(each.further)
