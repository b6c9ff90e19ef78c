"""The thresholds that a scored alignment must meet to be written."""

from dataclasses import dataclass

from strlcs_cli.comparing import Compared
from strlcs_cli.model import CoverageOf
from strlcs_cli.result import AlignResult
from strlcs_cli.selecting.hits import Hits, Tally, sift
from strlcs_cli.selecting.search import LocalSearch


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
