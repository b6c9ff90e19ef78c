"""Rechecking a stored result for a family from its own rows."""

import re
from types import NoneType
from typing import Any, get_args

from strlcs_cli.alignment import locate, steps_of
from strlcs_cli.alphabets import comparable
from strlcs_cli.model import Alphabet
from strlcs_cli.motifs.conservation import find_in_lcs
from strlcs_cli.motifs.finding import meets_constraint
from strlcs_cli.result import SCHEMA_VERSION, FamilyReason, FamilyStatus
from strlcs_cli.verify import fields
from strlcs_cli.verify.fields import choice_at, field_at, require, require_null

_RUN = re.compile("([1-9][0-9]{0,9})[=X]")


def check_family_result(result: Any) -> bool:
    fields.check_version(result, SCHEMA_VERSION)
    fields.check_labels(result, "strlcs_version")
    alphabet: Alphabet = choice_at(result, "alphabet", get_args(Alphabet))
    members, anchored = field_at(result, "members", list), field_at(result, "anchored", bool)
    require(len(members) > 1 and field_at(result, "beam_width", int) > 0, "it needs members and a beam_width")
    ids, lengths = [field_at(each, "id", str) for each in members], [field_at(each, "length", int) for each in members]
    inputs = fields.Inputs(alphabet, (min(lengths), max(lengths)), fields.motifs_of(result, alphabet))

    if (status := choice_at(result, "status", get_args(FamilyStatus))) == "infeasible":
        choice_at(result, "reason", get_args(FamilyReason))
        require(field_at(result, "reason_member", str, NoneType) in (None, *ids), "reason_member is no member")
        require_null(result, "upper_bound")
    else:
        require_null(result, "reason", "reason_motif", "reason_member")
        require(0 <= field_at(result, "upper_bound", int) <= min(lengths), "upper_bound does not fit the members")
    if status in ("infeasible", "unknown"):
        require_null(result, "length", "lcs", "columns")
        require(
            any(kind.startswith("include") and each for kind, each in inputs.motifs.items()), "no motif is required"
        )
        for member in members:
            require_null(member, "row", "sites")
        return False

    lcs, length = comparable(field_at(result, "lcs", str), alphabet), field_at(result, "length", int)
    require(len(lcs) == length, f"length is {length}, but lcs has {len(lcs)} letters")
    require(length <= result["upper_bound"], "length exceeds upper_bound")
    require((status == "optimal") == (length == result["upper_bound"]), "status does not fit length and upper_bound")
    fields.check_constraints(inputs, "lcs", lambda constraint: meets_constraint(constraint, lcs))

    rows, cigar = [field_at(member, "row", str) for member in members], field_at(result, "columns", str)
    require(not _RUN.sub("", cigar), "columns is malformed")
    require({sum(map(int, _RUN.findall(cigar)))} == set(map(len, rows)), "columns and the rows differ in length")
    steps = steps_of(cigar)
    require(steps.count("=") == length, "columns does not fit length")
    in_lcs = locate(steps, range(length))
    spans = [find_in_lcs(p, steps, lcs, anchored=anchored) for p in inputs.motifs["include_substring"]]
    require(all(spans), "a P is anchored, but broken up")
    ends = [(in_lcs[span[0]], in_lcs[span[-1]]) for span in spans if span]
    for member, row in zip(members, rows, strict=True):
        _check_member(member, comparable(row, alphabet), "".join(row[column] for column in in_lcs), ends, alphabet, lcs)
    return True


def _check_member(
    member: Any, row: str, shared: str, ends: list[tuple[int, int]], alphabet: Alphabet, lcs: str
) -> None:
    """`shared` has the row's letters in the columns of the LCS, and `ends` the first and last column of each P."""
    name, letters = member["id"], len(row) - row.count("-")
    require(comparable(shared, alphabet) == lcs, f"the row of {name} does not spell lcs")
    sites = fields.sites_at(member, len(ends))
    if alphabet == "text" and letters < member["length"] <= len(row):
        return  # some of its dashes are its own, so positions cannot be counted
    require(letters == member["length"], f"the row of {name} does not fit its length")
    found = [[column + 1 - row.count("-", 0, column) for column in each] for each in ends]
    require(sites == found, f"a site of {name} is not where its P lies")
