"""Which scored alignments are written: filters, further hits and the test of chance."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from math import inf

from strlcs_cli.compare.align import ScoredComparison
from strlcs_cli.compare.comparison import AnyComparison
from strlcs_cli.compare.hits import Compared, Hits, Tally, rank_of, sift
from strlcs_cli.compare.local import LocalSearch
from strlcs_cli.compare.selection import Selection
from strlcs_cli.model import Pair, Record
from strlcs_cli.result import AlignResult
from strlcs_cli.solvers import Settings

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

    def finish(self, hits: Hits[AlignResult], settings: Settings, tally: Tally) -> None:
        is_dna = hits.alphabet == "dna"
        tally.with_a_choice += hits.pairs > 1
        if self.request.has_filter and not hits.kept:
            tally.without_a_pass += 1
            tally.dna_filtered += is_dna
        by_chance = self._chance.apply(hits, settings, best_only=self.request.best) if self._chance else 0
        super().finish(hits, settings, tally)
        if self.request.best:
            by_chance = 0 if hits.kept else min(by_chance, 1)
        if by_chance:
            tally.by_chance += by_chance
            tally.dna_by_chance += is_dna
        for each in hits.kept:
            tally.written += (each.result.reason is None) + len(each.further)

    def _filtered(self, rankings: list[Hits[AlignResult]], tally: Tally) -> list[Hits[AlignResult]]:
        failed: list[Scored] = []
        for hits in rankings if self.request.has_filter else ():
            given, hits.kept = hits.kept, []
            for each in given:
                sift(each, self._passes_filters, hits.kept, failed)
            tally.passed += sum(1 + len(each.further) for each in hits.kept)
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
