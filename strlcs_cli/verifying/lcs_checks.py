"""Rechecking a stored result from its own alignment rows. No solver is involved."""

from types import NoneType
from typing import Any, get_args

from strlcs_cli.alphabets import comparable
from strlcs_cli.model import Algorithm, Motif, Reason
from strlcs_cli.motifs.finding import greedy_match, is_subsequence, is_substring
from strlcs_cli.result import SCHEMA_VERSION
from strlcs_cli.steps import common_letters, position_after, steps_until
from strlcs_cli.verifying.fields import check_inputs, check_rows, choice_at, field_at, require, require_null, span_at


def check_lcs_result(result: object) -> bool:
    """Raise InputError for the first fault. True if there was an alignment to check."""
    alphabet, lengths, motifs = check_inputs(result, SCHEMA_VERSION, get_args(Algorithm))
    unconstrained = field_at(result, "unconstrained_length", int)
    require(0 <= unconstrained <= min(lengths), "unconstrained_length does not fit X and Y")

    if choice_at(result, "status", ("optimal", "infeasible")) == "infeasible":
        choice_at(result, "reason", get_args(Reason))
        require_null(result, "length", "lcs", "split", "motif", "alignment")
        require(bool(motifs["include_substring"] or motifs["include_subsequence"]), "nothing had to be included")
        return False
    require_null(result, "reason")
    length = field_at(result, "length", int)
    require(0 <= length <= unconstrained, "length exceeds unconstrained_length")
    if field_at(result, "alignment", dict, NoneType) is None:
        require_null(result, "lcs", "motif")
        return False

    lcs = comparable(field_at(result, "lcs", str), alphabet)
    require(len(lcs) == length, f"length is {length}, but lcs has {len(lcs)} letters")
    steps, rows = check_rows(result, "=ID", lengths, alphabet)
    for side, row in zip("XY", rows, strict=True):
        require(common_letters(steps, row) == lcs, f"the matches in {side} do not spell lcs")
    for kind, parsed in motifs.items():
        for number, motif in enumerate(parsed, 1):
            found = (is_substring if kind.endswith("substring") else is_subsequence)(motif, lcs)
            require(found == kind.startswith("include"), f"lcs breaks {kind} motif {number}")
    if motifs["include_substring"]:
        _check_motif(result, steps, lcs, motifs["include_substring"][0])
        _check_split(result, lcs, next(iter(motifs["exclude_subsequence"]), None))
    else:
        require_null(result, "split", "motif")
    return True


def _check_motif(result: Any, steps: str, lcs: str, p: Motif) -> None:
    first, last = span_at(result, "motif.lcs")
    is_p = first >= 1 and last == first + len(p) - 1 and is_substring(p, lcs[first - 1 : last])
    require(is_p, "motif.lcs does not span P")
    x_span, y_span = zip(*(position_after(steps, steps_until(steps, at)) for at in (first, last)), strict=True)
    require((span_at(result, "motif.x"), span_at(result, "motif.y")) == (x_span, y_span), "motif is not where P lies")
    if result.get("anchored"):
        require(x_span[1] - x_span[0] == y_span[1] - y_span[0] == len(p) - 1, "P is anchored, but broken up")


def _check_split(result: Any, lcs: str, q: Motif | None) -> None:
    if result["algorithm"] == "automaton":
        require_null(result, "split")
        return
    i, j = field_at(result, "split.i", int), field_at(result, "split.j", int)
    (first, last), x_span, y_span = (span_at(result, f"motif.{name}") for name in ("lcs", "x", "y"))
    is_quartic = result["algorithm"] == "quartic"
    if is_quartic:
        require(
            x_span[1] <= i <= result["x"]["length"] and y_span[1] <= j <= result["y"]["length"],
            "P ends after the split",
        )
    else:
        require((i, j) == (x_span[0], y_span[0]), "P does not start at the split")
    if q is None:
        require_null(result, "split.k", "split.r")
        return
    k = field_at(result, "split.k", int)
    prefix = lcs[: last if is_quartic else first - 1]
    require(1 <= k <= len(q) and not is_subsequence(q[:k], prefix), "the prefix does not avoid Q[1..k]")
    if is_quartic:
        require_null(result, "split.r")
    else:
        r = k + len(greedy_match(q[k - 1 :], lcs[first - 1 : last]))
        require(field_at(result, "split.r", int) == r, "split.r does not follow from split.k")
        require(not is_subsequence(q[r - 1 :], lcs[last:]), "the suffix does not avoid Q[r..t]")
