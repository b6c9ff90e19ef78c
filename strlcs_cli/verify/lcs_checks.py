"""Rechecking a stored LCS from its own alignment rows. No solver is involved."""

from contextlib import suppress
from math import inf, log10
from types import NoneType
from typing import Any, get_args

from strlcs_cli.alignment import letters_of_matches, paired_letters
from strlcs_cli.alphabets import comparable
from strlcs_cli.errors import InputError
from strlcs_cli.model import Algorithm, Motif, Places
from strlcs_cli.motifs.conservation import find_in_lcs
from strlcs_cli.motifs.finding import greedy_match, is_substring, may_end_at, meets_constraint
from strlcs_cli.result import FIRST_INEXACT_COUNT, SCHEMA_VERSION
from strlcs_cli.verify import fields
from strlcs_cli.verify.fields import field_at, require, require_null, span_at

ROUNDING = 1e-6  # log10_optima has six decimals


def check_lcs_result(result: Any) -> bool:
    inputs = fields.check_inputs(result, SCHEMA_VERSION, get_args(Algorithm))
    try:
        return _check(result, inputs)
    except InputError:
        with suppress(InputError):  # nothing in an LCS result says that release 0.2.0 wrote it
            return _check(result, inputs.as_in_release_0_2())
        raise


def _check(result: Any, inputs: fields.Inputs) -> bool:
    unconstrained = field_at(result, "unconstrained_length", int)
    require(0 <= unconstrained <= min(inputs.lengths), "unconstrained_length does not fit X and Y")
    if not fields.is_infeasible(result, inputs, null_fields=["length", "split", "alignment"]):
        require(field_at(result, "length", int) >= 0, "length is negative")
        fields.check_price(inputs, result["length"], unconstrained, "length")
    if (blamed := result.get("reason_motif")) is not None:
        is_listed = any(blamed in result["constraints"][kind] for kind in inputs.motifs)
        require(result["reason"] is not None and is_listed, "reason_motif should be a motif of an infeasible result")
    _check_optima(result)
    if field_at(result, "alignment", dict, NoneType) is None:
        require_null(result, "lcs", "motif")
        require(result.get("sites") is None, "sites should be null")
        return False

    lcs, motifs = comparable(field_at(result, "lcs", str), inputs.alphabet), inputs.motifs
    require(len(lcs) == result["length"], f"length is {result['length']}, but lcs has {len(lcs)} letters")
    steps, x, y = fields.check_alignment(result, inputs, operations="=ID")
    for side, matches in zip("XY", paired_letters(steps, x, y), strict=True):
        require(matches == lcs, f"the matches in {side} do not spell lcs")
    fields.check_constraints(inputs, "lcs", lambda constraint: meets_constraint(constraint, lcs))
    if motifs["include_substring"]:
        _check_sites(result, steps, lcs, motifs["include_substring"])
        _check_split(result, lcs, next((q.places for q in motifs["exclude_subsequence"]), None))
    else:
        require_null(result, "split", "motif")
        require(result.get("sites", []) == [], "there are sites, but no P")
    return True


def _check_optima(result: Any) -> None:
    """Only a solver could recount them, so this checks that the count, its logarithm and the rank agree."""
    most = 0 if result["length"] is None else inf
    if "optima" in result or "log10_optima" in result:
        count = field_at(result, "optima", int, NoneType)
        if result["length"] is None:
            require(count == 0, "it is infeasible, so optima should be 0")
            require_null(result, "log10_optima")
        elif count is None:
            is_large = fields.number_at(result, "log10_optima") > log10(FIRST_INEXACT_COUNT) - ROUNDING
            require(is_large, "optima is null, but log10_optima puts it below 2^53")
        else:
            require(0 < (most := count) < FIRST_INEXACT_COUNT, "optima should be at least 1, and null from 2^53 on")
            agree = abs(fields.number_at(result, "log10_optima") - log10(count)) < ROUNDING
            require(agree, "log10_optima is not the logarithm of optima")
    if "optimum" in result:
        require(2 <= field_at(result, "optimum", int) <= most, "optimum should be a rank among the optima, from 2 on")


def _check_sites(result: Any, steps: str, lcs: str, required: list[Motif]) -> None:
    first, last = span_at(result, "motif.lcs")
    in_lcs, anchored = range(first - 1, last), bool(result.get("anchored"))
    is_p = 1 <= first <= last <= len(lcs) and _matches_exactly(required[0], lcs, in_lcs)
    require(is_p, "motif.lcs does not span P")
    in_x, in_y = letters_of_matches(steps, in_lcs)
    spans = (in_x.start + 1, in_x.stop), (in_y.start + 1, in_y.stop)
    require((span_at(result, "motif.x"), span_at(result, "motif.y")) == spans, "motif is not where P lies")
    if anchored:
        require(len(in_x) == len(in_y) == len(in_lcs), "P is anchored, but broken up")
    if "sites" in result:
        others = [find_in_lcs(p, steps, lcs, anchored=anchored) for p in required[1:]]
        require(all(others), "a P is anchored, but broken up")
        x, y = (fields.sequence_info(result, name) for name in "xy")
        found = [(in_x, in_y), *(letters_of_matches(steps, span) for span in others if span)]
        for number, (site, letters) in enumerate(zip(fields.sites_at(result, len(required)), found, strict=True), 1):
            require(site == fields.site_json(x, y, *letters), f"site {number} is not where its P lies")


def _matches_exactly(p: Motif, lcs: str, span: range) -> bool:
    """Whether P matches the whole of lcs[span], with its `<` and `>` at the ends of the LCS."""
    forms = (each for each in p.forms if not (each.at_start and span.start) and may_end_at(each, lcs, span.stop))
    whole = Motif(tuple(form._replace(at_start=True, at_end=True, stop_letter="") for form in forms))
    return bool(whole.forms) and is_substring(whole, lcs[span.start : span.stop])


def _check_split(result: Any, lcs: str, q: Places | None) -> None:
    if result["algorithm"] == "automaton":
        require_null(result, "split")
        return
    i, j = field_at(result, "split.i", int), field_at(result, "split.j", int)
    (first, last), x_span, y_span = (span_at(result, f"motif.{name}") for name in ("lcs", "x", "y"))
    is_quartic = result["algorithm"] == "quartic"
    if is_quartic:
        require(x_span[1] <= i <= result["x"]["length"], "P ends after the split")
        require(y_span[1] <= j <= result["y"]["length"], "P ends after the split")
    else:
        require((i, j) == (x_span[0], y_span[0]), "P does not start at the split")
    if q is None:
        require_null(result, "split.k", "split.r")
        return
    k = field_at(result, "split.k", int)
    prefix = lcs[: last if is_quartic else first - 1]
    require(1 <= k <= len(q) and len(greedy_match(q[:k], prefix)) < k, "the prefix does not avoid Q[1..k]")
    if is_quartic:
        require_null(result, "split.r")
    else:
        r = k + len(greedy_match(q[k - 1 :], lcs[first - 1 : last]))
        require(field_at(result, "split.r", int) == r, "split.r does not follow from split.k")
        require(r + len(greedy_match(q[r - 1 :], lcs[last:])) <= len(q), "the suffix does not avoid Q[r..t]")
