"""Rechecking a stored result from its own alignment rows. No solver is involved."""

from types import NoneType
from typing import Any, get_args

from strlcs_cli.alphabets import comparable
from strlcs_cli.model import Algorithm, Motif, Places, Reason
from strlcs_cli.motifs.conservation import find_in_lcs
from strlcs_cli.motifs.finding import greedy_match, is_subsequence, is_substring
from strlcs_cli.result import SCHEMA_VERSION
from strlcs_cli.steps import common_letters, letters_behind
from strlcs_cli.verifying.fields import (
    check_inputs,
    check_rows,
    choice_at,
    field_at,
    require,
    require_null,
    sites_at,
    span_at,
    stretches_of,
)


def check_lcs_result(result: Any) -> bool:
    """Raise InputError for the first fault. True if there was an alignment to check."""
    alphabet, lengths, motifs = check_inputs(result, SCHEMA_VERSION, get_args(Algorithm))
    unconstrained = field_at(result, "unconstrained_length", int)
    require(0 <= unconstrained <= min(lengths), "unconstrained_length does not fit X and Y")

    if choice_at(result, "status", ("optimal", "infeasible")) == "infeasible":
        choice_at(result, "reason", get_args(Reason))
        require_null(result, "length", "lcs", "split", "motif", "alignment")
        require(result.get("sites") is None, "sites should be null")
        require(bool(motifs["include_substring"] or motifs["include_subsequence"]), "nothing had to be included")
        return False
    require_null(result, "reason")
    length = field_at(result, "length", int)
    require(0 <= length <= unconstrained, "length exceeds unconstrained_length")
    if field_at(result, "alignment", dict, NoneType) is None:
        require_null(result, "lcs", "motif")
        require(result.get("sites") is None, "sites should be null")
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
        _check_places(result, steps, lcs, motifs["include_substring"])
        _check_split(result, lcs, next((q.places for q in motifs["exclude_subsequence"]), None))
    else:
        require_null(result, "split", "motif")
        require(result.get("sites", []) == [], "there are sites, but no P")
    return True


def _check_places(result: Any, steps: str, lcs: str, ps: list[Motif]) -> None:
    first, last = span_at(result, "motif.lcs")
    require(1 <= first <= last <= len(lcs) and _is_at(ps[0], lcs, range(first - 1, last)), "motif.lcs does not span P")
    in_x, in_y = letters_behind(steps, range(first - 1, last))
    spans = (in_x.start + 1, in_x.stop), (in_y.start + 1, in_y.stop)
    require((span_at(result, "motif.x"), span_at(result, "motif.y")) == spans, "motif is not where P lies")
    if result.get("anchored"):
        require(len(in_x) == len(in_y) == last + 1 - first, "P is anchored, but broken up")
    if "sites" in result:
        others = [find_in_lcs(p, steps, lcs, anchored=bool(result.get("anchored"))) for p in ps[1:]]
        require(all(others), "a P is anchored, but broken up")
        found = [(in_x, in_y), *(letters_behind(steps, span) for span in others if span)]
        for number, (site, letters) in enumerate(zip(sites_at(result, len(ps)), found, strict=True), 1):
            require(site == stretches_of(result, *letters), f"site {number} is not where its P lies")


def _is_at(p: Motif, lcs: str, span: range) -> bool:
    """Whether these letters, and no fewer, are P."""
    chains = (
        each for each in p.chains if not (each.at_start and span.start) and not (each.at_end and span.stop < len(lcs))
    )
    whole = Motif(tuple(chain._replace(at_start=True, at_end=True) for chain in chains))
    return bool(whole.chains) and is_substring(whole, lcs[span.start : span.stop])


def _check_split(result: Any, lcs: str, q: Places | None) -> None:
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
    require(1 <= k <= len(q) and len(greedy_match(q[:k], prefix)) < k, "the prefix does not avoid Q[1..k]")
    if is_quartic:
        require_null(result, "split.r")
    else:
        r = k + len(greedy_match(q[k - 1 :], lcs[first - 1 : last]))
        require(field_at(result, "split.r", int) == r, "split.r does not follow from split.k")
        require(r + len(greedy_match(q[r - 1 :], lcs[last:])) <= len(q), "the suffix does not avoid Q[r..t]")
