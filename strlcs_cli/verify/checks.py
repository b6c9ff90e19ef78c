"""The checks that the three kinds of result share.

Reading a result has already checked each field by itself. The checks here, and in the module for each kind, are that
the fields agree with each other. They use the result's own alignment, and no solver or matrix file.
"""

from collections.abc import Callable
from functools import lru_cache
from operator import attrgetter
from typing import TypeVar, get_args

from strlcs_cli.alignment import (
    Aligned,
    position_after,
    steps_of,
    ungapped,
)
from strlcs_cli.alphabets import comparable
from strlcs_cli.errors import InputError, StrlcsError
from strlcs_cli.kernel import cigar_length
from strlcs_cli.model import Alphabet, Constraint, Kind, Motif
from strlcs_cli.motifs.conservation import find_in_lcs
from strlcs_cli.result import (
    Alignment,
    AlignResult,
    AnyResult,
    Constraints,
    FamilyResult,
    Result,
    Stretches,
)
from strlcs_cli.verify.upgrade import Rules

MotifsByKind = dict[Kind, list[Motif]]
T = TypeVar("T")


def require(holds: object, fault: str) -> None:
    if not holds:
        raise InputError(f"{fault}.")


def require_null(result: object, *paths: str) -> None:
    for path in paths:
        if attrgetter(path)(result) is not None:
            raise InputError(f"{path} should be null.")


def not_null(value: T | None, path: str) -> T:
    if value is None:
        raise InputError(f"{path} should not be null.")
    return value


@lru_cache(maxsize=16)
def read_motifs(constraints: Constraints, alphabet: Alphabet, rules: Rules) -> MotifsByKind:
    motifs: MotifsByKind = {}
    for kind in get_args(Kind):
        try:
            motifs[kind] = [rules.read_motif(text, alphabet, kind) for text in getattr(constraints, kind)]
        except StrlcsError as error:
            fault = f"constraints.{kind} should list canonical motifs in the alphabet's letters: {error}"
            raise InputError(fault) from None
    return motifs


def check_constraints(motifs: MotifsByKind, subject: str, is_met: Callable[[Constraint], bool]) -> None:
    for kind, of_kind in motifs.items():
        for number, motif in enumerate(of_kind, 1):
            require(is_met(Constraint(kind, motif)), f"{subject} breaks {kind} motif {number}")


def require_motif_to_include(motifs: MotifsByKind, status: str) -> None:
    """Without such a motif, the empty string would be a solution."""
    has_one = motifs["include_substring"] or motifs["include_subsequence"]
    require(has_one, f"status is {status}, but no motif had to be included")


def read_cigar(cigar: str, path: str, operations: str, rows: list[str]) -> str:
    """The steps of a CIGAR. Its length is checked first, since a false count could fill the memory."""
    if (columns := cigar_length(cigar, operations)) < 0:
        raise InputError(f"{path} is malformed.")
    if set(map(len, rows)) - {columns}:
        raise InputError(f"{path} and the rows differ in length.")
    return steps_of(cigar)


# Both kinds of result for a pair


def check_pair(result: AnyResult, motifs: MotifsByKind) -> None:
    """Check the description of X and Y, the status, and the optimum against the one without constraints."""
    for name, side in ("x", result.x), ("y", result.y):
        if side.region or side.record_length:
            region, whole = not_null(side.region, f"{name}.region"), side.record_length or 0
            fits = max(region) <= whole and side.count(region) == side.length
            require(fits, f"{name}.region does not fit {name}.length and {name}.record_length")
    if result.y.strand == "-":
        require(result.alphabet == "dna", "y.strand should be +, since only DNA has another strand")
        require(not result.y.strand_tied, "y.strand_tied should be left out on strand -")

    name = "score" if isinstance(result, AlignResult) else "length"
    if result.status == "infeasible":
        not_null(result.reason, "reason")
        require_null(result, name, "sites", "alignment")
        require_motif_to_include(motifs, result.status)
        return
    require_null(result, "reason", "reason_motif")
    optimum, unconstrained = not_null(result.value, name), result.unconstrained_value
    require(optimum <= unconstrained, f"{name} exceeds unconstrained_{name}")
    if not any(motifs.values()):
        require(optimum == unconstrained, f"there is no motif, so unconstrained_{name} should equal {name}")


def read_rows(alignment: Alignment, alphabet: Alphabet, operations: str, lengths: tuple[int, int]) -> Aligned:
    """Check that the CIGAR agrees with the rows, and that they hold this many letters of X and of Y."""
    top, bottom = comparable(alignment.x, alphabet), comparable(alignment.y, alphabet)
    steps = read_cigar(alignment.cigar, "alignment.cigar", operations, [top, bottom])
    require(position_after(steps, len(steps)) == lengths, "alignment.cigar does not span X and Y")
    x, y = ungapped(top, steps, "I"), ungapped(bottom, steps, "D")
    for name, row, letters in ("X", top, x), ("Y", bottom, y):
        gaps_are_dashes = row.count("-") - letters.count("-") == len(row) - len(letters)
        if not gaps_are_dashes or (alphabet != "text" and "-" in letters):
            raise InputError(f"the gaps in {name} are not those of alignment.cigar.")
    return Aligned(steps, x, y)


def sites_of(result: AnyResult, count_of_p: int) -> tuple[Stretches, ...]:
    sites = not_null(result.sites, "sites")
    require(len(sites) == count_of_p, "sites should have one entry for each P")
    return sites


def read_lcs(result: Result | FamilyResult) -> str:
    lcs = comparable(not_null(result.lcs, "lcs"), result.alphabet)
    require(len(lcs) == result.length, f"length is {result.length}, but lcs has {len(lcs)} letters")
    return lcs


def find_each_p(required: list[Motif], steps: str, lcs: str, anchored: bool) -> list[range]:
    spans = [find_in_lcs(p, steps, lcs, anchored=anchored) for p in required]
    require(all(spans), "a P is anchored, but broken up")
    return [span for span in spans if span]
