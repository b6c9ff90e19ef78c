"""The thresholds that a scored alignment must meet to be written."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from strlcs_cli.comparing import Compared
from strlcs_cli.errors import UsageError
from strlcs_cli.result import AlignResult
from strlcs_cli.selecting.hits import Hits


@dataclass(frozen=True)
class Filters:
    """None stands for a filter that was not given."""

    min_identity: float | None = None
    min_coverage: float | None = None
    max_evalue: float | None = None

    def __post_init__(self) -> None:
        for flag, share in ("--min-identity", self.min_identity), ("--min-coverage", self.min_coverage):
            if share is not None and not 0 <= share <= 1:
                hint = f" For {share:g}%, write {share / 100:g}." if 1 < share <= 100 else ""
                raise UsageError(f"{flag} {share:g}: give a fraction from 0 to 1.{hint}")
        if self.max_evalue is not None and not self.max_evalue >= 0:  # written so that nan fails too
            raise UsageError(f"--max-evalue {self.max_evalue:g}: give a number that is not negative, such as 1e-6.")

    def apply(self, stream: Iterable[Hits[AlignResult]]) -> Iterator[Hits[AlignResult]]:
        for hits in stream:
            passed: list[Compared[AlignResult]] = []
            failed: list[Compared[AlignResult]] = []
            for each in hits.kept:
                (passed if self.passes(each.result) else failed).append(each)
            hits.kept, hits.filtered, hits.passed = passed, failed, len(passed)
            yield hits

    def passes(self, result: AlignResult) -> bool:
        """A pair that is infeasible, or has no letters paired, passes no filter."""
        if not result.overlap:
            return False
        if self.max_evalue is not None and (result.evalue is None or result.evalue > self.max_evalue):
            return False
        if self.min_identity and (result.identity or 0) < self.min_identity:
            return False
        return not self.min_coverage or (result.coverage or 0) >= self.min_coverage
