"""The result of a comparison. Its fields are those of the JSON, which docs/results.md describes."""

from dataclasses import dataclass
from typing import Any, Literal

from strlcs_cli.model import Algorithm, Alphabet, Kind, Reason, Split, Strand

SCHEMA_VERSION = 1


@dataclass(frozen=True)
class SequenceInfo:
    id: str
    length: int
    strand: Strand = "+"
    strand_tied: bool = False
    """Both strands were tried and did equally well, so `strand` is no finding."""


@dataclass(frozen=True)
class Constraints:
    """The motifs as text."""

    include_substring: tuple[str, ...] = ()
    exclude_subsequence: tuple[str, ...] = ()
    include_subsequence: tuple[str, ...] = ()
    exclude_substring: tuple[str, ...] = ()


def list_motifs(constraints: Constraints) -> list[tuple[Kind, str]]:
    return [(kind, motif) for kind, motifs in vars(constraints).items() for motif in motifs]  # type: ignore[misc]


@dataclass(frozen=True)
class MotifSpans:
    """The first and last position of P in the LCS, in X and in Y; 1-based and inclusive."""

    lcs: tuple[int, int]
    x: tuple[int, int]
    y: tuple[int, int]


@dataclass(frozen=True)
class Alignment:
    """A CIGAR with X as the reference, and the two rows with `-` for gaps."""

    cigar: str
    x: str
    y: str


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

    def _inputs(self) -> dict[str, Any]:
        x, y = self.x, self.y
        return {
            "alphabet": self.alphabet,
            "x": {"id": x.id, "length": x.length},
            "y": {"id": y.id, "length": y.length, "strand": y.strand, **_if_set(strand_tied=y.strand_tied)},
            "constraints": _json_object(self.constraints),
        }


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

    def to_dict(self) -> dict[str, Any]:
        """The object that `strlcs solve --json` prints."""
        return {
            "schema_version": SCHEMA_VERSION,
            "status": self.status,
            "reason": self.reason,
            "algorithm": self.algorithm,
            **self._inputs(),
            **_if_set(anchored=self.anchored),
            "length": self.length,
            "unconstrained_length": self.unconstrained_length,
            "lcs": self.lcs,
            "split": _json_object(self.split),
            "motif": _json_object(self.motif),
            "alignment": _json_object(self.alignment),
        }


def _json_object(part: object) -> dict[str, Any] | None:
    if part is None:
        return None
    return {name: list(value) if type(value) is tuple else value for name, value in vars(part).items()}


def _if_set(**fields: object) -> dict[str, object]:
    return {name: value for name, value in fields.items() if value}
