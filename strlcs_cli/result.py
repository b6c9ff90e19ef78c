"""The result of a comparison. Its fields are those of the JSON, which docs/results.md describes."""

from dataclasses import asdict, dataclass
from typing import Any, Literal

from strlcs_cli.model import Algorithm, Alphabet, Kind, Reason, Split

SCHEMA_VERSION = 1


@dataclass(frozen=True)
class SequenceInfo:
    id: str
    length: int
    strand: Literal["+", "-"] = "+"


@dataclass(frozen=True)
class Constraints:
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
    """A CIGAR of `=`, `I` and `D` with X as the reference, and the two rows with `-` for gaps."""

    cigar: str
    x: str
    y: str


@dataclass(frozen=True, kw_only=True)
class Result:
    """An optimum, or with `status` "infeasible" the `reason` that there is none."""

    status: Literal["optimal", "infeasible"]
    reason: Reason | None
    algorithm: Algorithm
    alphabet: Alphabet
    x: SequenceInfo
    y: SequenceInfo
    constraints: Constraints
    anchored: bool
    length: int | None
    unconstrained_length: int
    lcs: str | None
    split: Split | None
    motif: MotifSpans | None
    alignment: Alignment | None

    def to_dict(self) -> dict[str, Any]:
        """The object that `strlcs solve --json` prints."""
        fields = {"schema_version": SCHEMA_VERSION, **asdict(self, dict_factory=_json_object)}
        del fields["x"]["strand"]
        if not self.anchored:
            del fields["anchored"]
        return fields


def _json_object(fields: list[tuple[str, Any]]) -> dict[str, Any]:
    return {name: list(value) if isinstance(value, tuple) else value for name, value in fields}
