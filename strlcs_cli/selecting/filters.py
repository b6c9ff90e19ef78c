"""The thresholds that a scored alignment must meet to be written."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from strlcs_cli.comparing import Compared
from strlcs_cli.model import CoverageOf
from strlcs_cli.result import AlignResult
from strlcs_cli.selecting.hits import Hits, rank_of, sift
from strlcs_cli.selecting.search import Search


@dataclass(frozen=True)
class Filters:
    """None stands for a filter that was not given."""

    search: Search
    """It has the highest E-value."""
    min_identity: float | None = None
    min_coverage: float | None = None
    coverage_of: CoverageOf = "shorter"

    def apply(self, stream: Iterable[Hits[AlignResult]]) -> Iterator[Hits[AlignResult]]:
        for hits in stream:
            kept: list[Compared[AlignResult]] = []
            failed: list[Compared[AlignResult]] = []
            hits.left_out = [each.left_out for each in hits.kept if each.left_out]
            for each in hits.kept:
                sift(each, self.passes, kept, failed)
            kept.sort(key=rank_of, reverse=True)  # a further hit may have taken the place of a first
            hits.kept, hits.filtered, hits.passed = kept, failed, sum(1 + len(each.further) for each in kept)
            yield hits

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
