"""The result for a family. Its fields are those of the JSON, which docs/family.md describes."""

from dataclasses import dataclass
from typing import Any, ClassVar, Literal, cast

from strlcs_cli import __version__
from strlcs_cli.model import Alphabet, Region
from strlcs_cli.result import Constraints, plain

FAMILY_SCHEMA_VERSION = 1

FamilyStatus = Literal["optimal", "feasible", "infeasible", "unknown"]
FamilyReason = Literal[
    "include_not_in_member", "include_not_unbroken_in_member", "include_contains_exclude", "no_common_solution"
]


@dataclass(frozen=True)
class Member:
    id: str
    length: int
    row: str | None = None
    sites: tuple[Region, ...] | None = None
    """The first and last position of each P; 1-based and inclusive."""


@dataclass(frozen=True, kw_only=True)
class FamilyResult:
    """The longest common subsequence that was found. The optimum lies from `length` to `upper_bound`."""

    status: FamilyStatus
    reason: FamilyReason | None = None
    reason_motif: str | None = None
    reason_member: str | None = None
    alphabet: Alphabet
    constraints: Constraints
    anchored: bool
    beam_width: int
    length: int | None = None
    upper_bound: int | None = None
    lcs: str | None = None
    columns: str | None = None
    """The columns of the rows as a CIGAR: `=` for those of the LCS, and `X` for the others."""
    members: tuple[Member, ...]

    motif: ClassVar[None] = None  # a pair's solver picks an occurrence of P; here it is always the first

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        origin = {"schema_version": FAMILY_SCHEMA_VERSION, "strlcs_version": __version__, "kind": "family"}
        return cast(dict[str, Any], plain(origin | vars(self)))
