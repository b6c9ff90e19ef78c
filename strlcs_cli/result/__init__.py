"""The result of a comparison. Its fields are those of the JSON, which docs/results.md describes.

Pickles name these classes by this module, so it must keep them all.
"""

from abc import abstractmethod
from dataclasses import dataclass, is_dataclass
from typing import Any, ClassVar, Literal, TypeVar, cast

from strlcs_cli import __version__
from strlcs_cli.model import Algorithm, AlignAlgorithm, Alphabet, Reason, Split
from strlcs_cli.result.parts import Alignment as Alignment
from strlcs_cli.result.parts import ColumnCounts as ColumnCounts
from strlcs_cli.result.parts import Constraints as Constraints
from strlcs_cli.result.parts import MotifSpans as MotifSpans
from strlcs_cli.result.parts import Scoring as Scoring
from strlcs_cli.result.parts import SequenceInfo as SequenceInfo
from strlcs_cli.result.parts import Stretches as Stretches

SCHEMA_VERSION = 1
ALIGN_SCHEMA_VERSION = 1
FIRST_INEXACT_COUNT = 2**53  # jq and R round the numbers from here on


@dataclass(frozen=True, kw_only=True)
class BaseResult:
    """What every kind of comparison reports."""

    status: Literal["optimal", "infeasible"]
    reason: Reason | None
    alphabet: Alphabet
    x: SequenceInfo
    y: SequenceInfo
    constraints: Constraints
    alignment: Alignment | None
    sites: tuple[Stretches, ...] | None = None  # a field has a default if an earlier release did not have it

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        return cast(dict[str, Any], plain(self._json()))

    @abstractmethod
    def _json(self) -> dict[str, Any]:
        """The JSON's fields, in order. Tuples and dataclasses are left for the encoder."""

    def _inputs(self) -> dict[str, Any]:
        y = self.y._json()
        y["strand"] = self.y.strand
        if self.y.strand_tied:
            y["strand_tied"] = True
        return {"alphabet": self.alphabet, "x": self.x._json(), "y": y, "constraints": self.constraints}


@dataclass(frozen=True, kw_only=True)
class Result(BaseResult):
    """An LCS, or with `status` "infeasible" the `reason` that there is none."""

    algorithm: Algorithm
    anchored: bool
    length: int | None
    unconstrained_length: int
    lcs: str | None
    split: Split | None
    motif: MotifSpans | None
    reason_motif: str | None = None
    optima: int | None = None
    """How many different strings are optimal, if they were counted and are fewer than 2^53."""
    log10_optima: float | None = None
    rank: int = 1
    """Its place in the list of optima. JSON calls this `optimum`."""
    identity: float | None = None
    """The share of their letters that X and Y have in their LCS, once their unknown letters are taken out."""

    local: ClassVar[bool] = False
    position_tied: ClassVar[bool] = False

    @property
    def optimum(self) -> int | None:
        """What results are ranked by: the length of an LCS, or the score of an alignment."""
        return self.length

    @property
    def has_count(self) -> bool:
        """Whether the optima were counted."""
        return self.optima is not None or self.log10_optima is not None

    @property
    def unconstrained_optimum(self) -> int:
        return self.unconstrained_length

    @property
    def sides_of_rows(self) -> tuple[SequenceInfo, SequenceInfo]:
        """The letters of X and of Y that the rows hold: all that were compared, or those of a local hit."""
        return self.x, self.y

    @property
    def has_rows(self) -> bool:
        """Whether there is an alignment to show."""
        return self.alignment is not None

    @property
    def is_empty(self) -> bool:
        """Whether it is known to pair no letters."""
        return self.length == 0

    @property
    def allowed_mismatches(self) -> int:
        return 0

    def _json(self) -> dict[str, Any]:
        return {
            "schema_version": SCHEMA_VERSION,
            "strlcs_version": __version__,
            "status": self.status,
            "reason": self.reason,
            "reason_motif": self.reason_motif,
            "algorithm": self.algorithm,
            **self._inputs(),
            **({"anchored": True} if self.anchored else {}),
            "length": self.length,
            "unconstrained_length": self.unconstrained_length,
            **({"optima": self.optima, "log10_optima": self.log10_optima} if self.has_count else {}),
            **({"optimum": self.rank} if self.rank > 1 else {}),
            "lcs": self.lcs,
            "split": self.split,
            "motif": self.motif,
            "sites": self.sites,
            "alignment": self.alignment,
        }


@dataclass(frozen=True, kw_only=True)
class AlignResult(BaseResult):
    """A scored alignment, or with `status` "infeasible" the `reason` that there is none."""

    reason_motif: str | None
    algorithm: AlignAlgorithm
    scoring: Scoring
    score: float | None
    unconstrained_score: float
    overlap: Stretches | None
    counts: ColumnCounts | None
    local: bool = False
    """The rows hold only the hit, which lies at `overlap`."""
    hit: int = 1
    """The rank of a local hit among those of its pair."""
    bits: float | None = None
    evalue: float | None = None
    """Only a local alignment has these two, and only under a scoring whose statistics are published."""
    circular: bool = False
    """X and Y are whole circles, so every gap is an inner one."""
    position_tied: bool = False
    """Y scores as well at another place in X, so `overlap` may be the wrong one."""

    @property
    def optimum(self) -> float | None:
        return self.score

    @property
    def unconstrained_optimum(self) -> float:
        return self.unconstrained_score

    @property
    def sides_of_rows(self) -> tuple[SequenceInfo, SequenceInfo]:
        if self.local and self.overlap:
            return self.x.narrowed_to(self.overlap.x), self.y.narrowed_to(self.overlap.y)
        return self.x, self.y

    @property
    def has_rows(self) -> bool:
        return (self.overlap if self.local else self.alignment) is not None

    @property
    def is_empty(self) -> bool:
        return self.score is not None and not self.overlap

    @property
    def allowed_mismatches(self) -> int:
        return self.scoring.mismatches

    @property
    def identity(self) -> float | None:
        """The identities over the columns of the overlap."""
        if not self.counts or not self.x.length + self.y.length:
            return None
        return self.counts.identities / (self._compared_columns() or 1)

    @property
    def coverage(self) -> float | None:
        """The share of the shorter sequence that lies inside the overlap."""
        return self.coverage_of("x" if self.x.length < self.y.length else "y")

    def coverage_of(self, name: Literal["x", "y"]) -> float | None:
        if not self.overlap:
            return 0.0 if self.counts else None
        side, inside = (self.x, self.overlap.x) if name == "x" else (self.y, self.overlap.y)
        return side.count(inside) / side.length

    def _compared_columns(self) -> int:
        """The columns of the overlap, or all those of two circles, less any that --ignore-unknown leaves out."""
        counts, overlap = self.counts, self.overlap
        if not counts or not overlap:
            return 0
        if self.circular:
            return counts.columns - counts.unknown
        paired = counts.columns - counts.gaps
        return self.x.count(overlap.x) + self.y.count(overlap.y) - paired - counts.unknown

    def _json(self) -> dict[str, Any]:
        return {
            "schema_version": ALIGN_SCHEMA_VERSION,
            "strlcs_version": __version__,
            "kind": "align",
            "status": self.status,
            "reason": self.reason,
            "reason_motif": self.reason_motif,
            "algorithm": self.algorithm,
            **self._inputs(),
            **({"local": True} if self.local else {}),
            **({"hit": self.hit} if self.hit > 1 else {}),
            **({"circular": True} if self.circular else {}),
            "scoring": self.scoring,
            "score": self.score,
            "unconstrained_score": self.unconstrained_score,
            **({"bits": self.bits, "evalue": self.evalue} if self.local else {}),
            "sites": self.sites,
            "overlap": self.overlap,
            **({"position_tied": True} if self.position_tied else {}),
            "counts": self.counts,
            "alignment": self.alignment,
        }


AnyResult = Result | AlignResult
ResultT = TypeVar("ResultT", bound=AnyResult)


def plain(value: object) -> object:
    """With lists for tuples, and dicts for dataclasses."""
    if isinstance(value, tuple):
        return [plain(each) for each in value]
    fields = vars(value) if is_dataclass(value) else value
    return {name: plain(each) for name, each in fields.items()} if isinstance(fields, dict) else value
