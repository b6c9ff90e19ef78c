"""Checking the stored result of a family."""

from strlcs_cli.alignment import (
    locate,
    ps_in_lcs,
)
from strlcs_cli.alphabets import comparable
from strlcs_cli.model import Alphabet, Motif
from strlcs_cli.motifs.finding import (
    find_occurrences,
    first_occurrence,
    meets_constraint,
)
from strlcs_cli.result import (
    FamilyResult,
    Member,
)
from strlcs_cli.verify.checks import (
    MotifsByKind,
    check_constraints,
    find_each_p,
    not_null,
    read_cigar,
    read_lcs,
    require,
    require_motif_to_include,
    require_null,
)


def check_family(result: FamilyResult, motifs: MotifsByKind) -> bool:
    members, blamed = result.members, result.reason_members
    require(set(blamed) <= {each.id for each in members}, "reason_members has an id that is no member's")
    require(result.reason_member == next(iter(blamed), None), "reason_member should be the first of reason_members")
    is_forward = all(each.strand == "+" for each in members)
    require(is_forward or result.alphabet == "dna", "each strand should be +, since only DNA has another strand")
    if result.status == "infeasible":
        not_null(result.reason, "reason")
        require_null(result, "upper_bound")
    else:
        require_null(result, "reason", "reason_motif", "reason_member")
        upper_bound = not_null(result.upper_bound, "upper_bound")
        require(all(upper_bound <= each.length for each in members), "upper_bound exceeds a member's length")
    if result.status in ("infeasible", "unknown"):
        require_null(result, "length", "lcs", "columns")
        require_motif_to_include(motifs, result.status)
        for member in members:
            require_null(member, "row", "sites")
        return False

    lcs = read_lcs(result)
    require(len(lcs) <= upper_bound, "length exceeds upper_bound")
    require((result.status == "optimal") == (len(lcs) == upper_bound), "status does not fit length and upper_bound")
    check_constraints(motifs, "lcs", lambda constraint: meets_constraint(constraint, lcs))

    rows = [comparable(not_null(member.row, "row"), result.alphabet) for member in members]
    steps = read_cigar(not_null(result.columns, "columns"), "columns", "=X", rows)
    require(steps.count("=") == len(lcs), "columns does not fit length")
    lcs_columns = locate(steps, range(len(lcs)))
    for member, row in zip(members, rows, strict=True):
        require("".join([row[column] for column in lcs_columns]) == lcs, f"the row of {member.id} does not spell lcs")
        _check_member(member, row, lcs, motifs, result.alphabet)
    _check_family_sites(result, motifs["include_substring"], steps, lcs, lcs_columns)
    return True


def _check_member(member: Member, row: str, lcs: str, motifs: MotifsByKind, alphabet: Alphabet) -> None:
    """In text, some dashes in a row may be letters. Any other dash is a gap, and so cannot be part of the LCS."""
    own_dashes = member.length - (len(row) - row.count("-"))
    most_dashes = row.count("-") if alphabet == "text" else 0
    require(0 <= own_dashes <= most_dashes, f"the row of {member.id} does not fit its length")
    require(lcs.count("-") <= own_dashes, f"lcs has gaps of {member.id} among its letters")
    sites = not_null(member.sites, "sites")
    require(len(sites) == len(motifs["include_substring"]), "sites should have one entry for each P")
    require(all(first <= last <= member.length for first, last in sites), f"a site lies outside {member.id}")


def _check_family_sites(result: FamilyResult, ps: list[Motif], steps: str, lcs: str, lcs_columns: list[int]) -> None:
    """The sites of all members must name the same occurrence of each P, in the same columns."""
    if (spans := ps_in_lcs(result, steps)) is None:
        find_each_p(ps, steps, lcs, result.anchored)
        return
    for p, span in zip(ps, spans, strict=True):
        require(span == first_occurrence(p, lcs) or span in find_occurrences(p, lcs), "a site holds no P")
        is_unbroken = lcs_columns[span[-1]] - lcs_columns[span[0]] < len(span)
        require(is_unbroken or not result.anchored, "a P is anchored, but broken up")
    for member in result.members:
        if len(row := member.row or "") - row.count("-") == member.length:
            ends = ((lcs_columns[span[0]], lcs_columns[span[-1]] + 1) for span in spans)
            letters = (range(*(column - row.count("-", 0, column) for column in each)) for each in ends)
            found = tuple(map(member.compared.in_file, letters))
            require(member.sites == found, f"the sites of {member.id} are not where each P lies")
