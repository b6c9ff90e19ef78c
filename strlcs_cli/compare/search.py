"""Which scored alignments are written: filters, the test of chance, and further local hits with their E-values."""

import dataclasses
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from math import floor, inf
from typing import TYPE_CHECKING

from strlcs_cli.compare.align import ScoredComparison
from strlcs_cli.compare.comparison import AnyComparison
from strlcs_cli.compare.pairs import region_length
from strlcs_cli.compare.ranking import Compared, Ranking, Tally, rank_of, sift
from strlcs_cli.compare.scoring import parameters_for
from strlcs_cli.compare.selection import Selection
from strlcs_cli.model import Alphabet, Pair, Record
from strlcs_cli.result import AlignResult
from strlcs_cli.scores import evalue
from strlcs_cli.solvers import Settings
from strlcs_cli.solvers.control import Muted
from strlcs_cli.solvers.engine import run_in_step

if TYPE_CHECKING:
    from strlcs_cli.compare.chance import ChanceTest
    from strlcs_cli.compare.further_hits import FurtherHits


DOUBTFUL_EVALUE = 0.01
ROUNDING_ERROR = 1e-6  # of a score, at most


@dataclass(frozen=True)
class LocalSearch:
    comparison: ScoredComparison
    database_size: int | None = None
    """How many letters each Y is compared with. None stands for those of its one X."""
    includes_y: bool = False
    """X and Y come from one file, so those letters count Y itself, although it is not compared with itself."""

    @classmethod
    def among(cls, xs: Sequence[Record], comparison: ScoredComparison, *, includes_y: bool = False) -> "LocalSearch":
        """`xs` are the records that every Y is compared with. There are none if each Y has its own X."""
        request = comparison.request
        if request.database_size or not xs:
            return cls(comparison, request.database_size)
        return cls(comparison, sum(region_length(record, request.x_region) for record in xs), includes_y)

    @property
    def max_evalue(self) -> float | None:
        return self.comparison.request.max_evalue

    def letters_for(self, pair: Pair) -> int:
        region = self.comparison.request.x_region
        if self.database_size is None:
            return region_length(pair.x, region)
        return self.database_size - (region_length(pair.y, region) if self.includes_y else 0)

    def evalue(self, compared: Compared[AlignResult]) -> float | None:
        result = compared.result
        return None if result.bits is None else evalue(result.bits, self.letters_for(compared.pair), result.y.length)

    def beats_chance(self, compared: Compared[AlignResult], settings: Settings) -> bool:
        result = compared.result
        if not result.overlap or not result.score or result.score < 0:
            return False
        if (expected := self.evalue(compared)) is None:
            return self.chance.passes(settings, compared)
        return expected < DOUBTFUL_EVALUE if self.max_evalue is None else expected <= self.max_evalue

    def start_from(self, first: Compared[AlignResult], settings: Settings) -> "FurtherHits | None":
        """The search for further hits, or None if even the first hit is no better than chance."""
        from strlcs_cli.compare.further_hits import FurtherHits

        return (
            FurtherHits(self.comparison, first, self._lowest_score(first))
            if self.beats_chance(first, settings)
            else None
        )

    def further_hits(
        self, searches: Sequence["FurtherHits"], max_hits: int, settings: Settings
    ) -> Iterator[tuple[int, Compared[AlignResult]]]:
        """Every search's second hit, then its third, and so on, each with the number of its search."""
        active, quietly = list(range(len(searches))), dataclasses.replace(settings, monitor=Muted(settings.monitor))
        for _ in range(1, max_hits):
            found = run_in_step([searches[number].next_hit(quietly) for number in active], quietly)
            hits = [
                (number, hit)
                for number, hit in zip(active, found, strict=True)
                if hit and self.beats_chance(hit, settings)
            ]
            yield from hits
            if not (active := [number for number, _ in hits]):
                return

    def add_further_hits(self, compared: Sequence[Compared[AlignResult]], settings: Settings) -> None:
        max_hits = self.comparison.request.max_hits or 1
        searched = [(each, search) for each in compared if (search := self.start_from(each, settings))]
        settings.monitor.begin("Finding further hits", (max_hits - 1) * len(searched))
        further: list[list[Compared[AlignResult]]] = [[] for _ in searched]
        for number, hit in self.further_hits([search for _, search in searched], max_hits, settings):
            further[number].append(hit)
            settings.monitor.advance(1)
        for (first, _), hits in zip(searched, further, strict=True):
            first.further = tuple(hits)

    def score_for_max_evalue(self, pair: Pair, alphabet: Alphabet) -> float:
        """No lower score passes --max-evalue."""
        return -inf if self.max_evalue is None else self._score_for(self.max_evalue, pair, alphabet)

    def _lowest_score(self, first: Compared[AlignResult]) -> int:
        """No hit below this, in the scheme's units, beats chance."""
        allowed, alphabet = DOUBTFUL_EVALUE if self.max_evalue is None else self.max_evalue, first.result.alphabet
        unit = self.comparison.setup_for(alphabet).engine.scheme.unit
        return floor(max(1, self._score_for(allowed, first.pair, alphabet) / unit))

    def _score_for(self, allowed: float, pair: Pair, alphabet: Alphabet) -> float:
        if not (parameters := parameters_for(self.comparison.scoring, alphabet)):
            return -inf
        cells = self.letters_for(pair) * region_length(pair.y, self.comparison.request.y_region)
        return parameters.score_for(allowed, cells) - ROUNDING_ERROR

    @cached_property
    def chance(self) -> "ChanceTest":
        from strlcs_cli.compare.chance import ChanceTest

        return ChanceTest(self.comparison, xs_per_y=1)


FEWEST_TO_SCREEN = 4  # X for each Y. Screening scores the best one twice, so with fewer it does not pay.

Scored = Compared[AlignResult]


class ScoredSelection(Selection):
    comparison: ScoredComparison

    def __init__(
        self, comparison: AnyComparison, references: Sequence[Record], xs_per_y: int, *, includes_y: bool
    ) -> None:
        super().__init__(comparison, xs_per_y)
        self.search = LocalSearch.among(references, self.comparison, includes_y=includes_y)
        self._chance, request = None, self.request
        if request.needs.placement and not request.keep_chance:
            from strlcs_cli.compare.chance import ChanceTest

            self._chance, self.keeps_every_rank = ChanceTest(self.comparison, xs_per_y), True
        self.has_work_to_finish = self.by_y or request.has_filter
        has_a_threshold = request.best or request.max_evalue is not None
        is_possible = not (request.needs.every_pair or request.circular)  # another cut can raise a circle's score
        self._screens = has_a_threshold and is_possible and (xs_per_y >= FEWEST_TO_SCREEN or not self.by_y)

    def compare(self, pairs: Sequence[Pair], settings: Settings, tally: Tally) -> list[Scored]:
        compared = self._screen(pairs, settings, tally) if self._screens else self.comparison.compare(pairs, settings)
        if (self.request.max_hits or 1) > 1:
            self.search.add_further_hits(compared, settings)
        if self.request.needs.evalues:
            for hit in (hit for each in compared for hit in each.hits):
                hit.search_evalue = self.search.evalue(hit)
        return compared

    def finish(self, ranking: Ranking[AlignResult], settings: Settings, tally: Tally) -> None:
        is_dna = ranking.alphabet == "dna"
        tally.with_a_choice += ranking.pairs > 1
        if self.request.has_filter and not ranking.kept:
            tally.without_a_pass += 1
            tally.dna_filtered += is_dna
        by_chance = self._chance.apply(ranking, settings, best_only=self.request.best) if self._chance else 0
        super().finish(ranking, settings, tally)
        if self.request.best:
            by_chance = 0 if ranking.kept else min(by_chance, 1)
        if by_chance:
            tally.by_chance += by_chance
            tally.dna_by_chance += is_dna
        for each in ranking.kept:
            tally.written += (each.result.reason is None) + len(each.further)

    def _filtered(self, rankings: list[Ranking[AlignResult]], tally: Tally) -> list[Ranking[AlignResult]]:
        failed: list[Scored] = []
        for ranking in rankings if self.request.has_filter else ():
            given, ranking.kept = ranking.kept, []
            for each in given:
                sift(each, self._passes_filters, ranking.kept, failed)
            tally.passed += sum(1 + len(each.further) for each in ranking.kept)
        tally.failed += len(failed)
        tally.failed_infeasible += sum(each.result.reason is not None for each in failed)
        return rankings

    def _passes_filters(self, compared: Scored) -> bool:
        """A pair that is infeasible, or has no letters paired, passes no filter."""
        result, request = compared.result, self.request
        if not result.overlap:
            return False
        if request.max_evalue is not None:
            evalue = self.search.evalue(compared)
            if evalue is None or evalue > request.max_evalue:
                return False
        if request.min_identity and (result.identity or 0) < request.min_identity:
            return False
        side = request.coverage_of
        coverage = result.coverage if side is None or side == "shorter" else result.coverage_of(side)
        return (coverage or 0) >= (request.min_coverage or 0)

    def _screen(self, pairs: Sequence[Pair], settings: Settings, tally: Tally) -> list[Scored]:
        """Score every pair without motifs, which can only lower a score. Trace back only those that may be written."""
        bounds, may_pass = self._upper_bounds(pairs, settings)
        hopeful = [at for at in range(len(pairs)) if may_pass[at]]
        if not self.request.best:
            self._count_failures([pair for pair, passes in zip(pairs, may_pass, strict=True) if not passes], tally)
            return list(self._compare_some(pairs, hopeful, settings).values())
        # The most promising X of each Y is compared first, and its result rules out most others.
        groups = [list(each) for _, each in groupby(hopeful, lambda at: pairs[at].y_index)]
        leaders = [max(group, key=bounds.__getitem__) for group in groups]
        compared, contenders = self._compare_some(pairs, leaders, settings), []
        for leader, group in zip(leaders, groups, strict=True):
            to_beat = self._score_to_beat(compared[leader])
            contenders += [at for at in group if bounds[at] >= to_beat and at != leader]
        compared |= self._compare_some(pairs, contenders, settings)
        return [compared[at] for at in sorted(compared)]

    def _upper_bounds(self, pairs: Sequence[Pair], settings: Settings) -> tuple[list[float], list[bool]]:
        """Each pair's score without motifs, and whether that score would pass --max-evalue."""
        bounds, needed, untraced = list[float](), list[float](), replace(settings, traceback=False)
        for alphabet, grouped in groupby(pairs, self.comparison.alphabets.of_pair):
            bounds += self.comparison.scores_without_motifs(alike := list(grouped), alphabet, untraced)
            for _, of_one_y in groupby(alike, lambda pair: pair.y_index):
                first, *others = of_one_y
                needed += [self.search.score_for_max_evalue(first, alphabet)] * (1 + len(others))
        return bounds, [bound >= lowest for bound, lowest in zip(bounds, needed, strict=True)]

    def _count_failures(self, failed: list[Pair], tally: Tally) -> None:
        tally.failed += len(failed)
        tally.failed_infeasible += self.comparison.count_plainly_infeasible(failed)
        if not self.by_y:
            tally.dna_filtered += list(map(self.comparison.alphabets.of_pair, failed)).count("dna")

    def _compare_some(self, pairs: Sequence[Pair], chosen: list[int], settings: Settings) -> dict[int, Scored]:
        return dict(zip(chosen, self.comparison.compare([pairs[at] for at in chosen], settings), strict=True))

    def _score_to_beat(self, compared: Scored) -> float:
        """A result that fails a filter, or may turn out to be chance, rules out no other."""
        passes = not self.request.has_filter or self._passes_filters(compared)
        return rank_of(compared) if passes and (not self._chance or self._chance.is_clear_hit(compared)) else -inf
