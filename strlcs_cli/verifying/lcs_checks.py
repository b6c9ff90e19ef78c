"""Rechecking a stored result from its own alignment rows. No solver is involved."""

import re
from itertools import compress
from typing import Any, get_args

from strlcs_cli.alphabets import comparable
from strlcs_cli.errors import InputError
from strlcs_cli.model import Algorithm, Alphabet, Kind, Motif, Reason
from strlcs_cli.motifs.finding import greedy_match, is_subsequence, is_substring
from strlcs_cli.motifs.notation import parse_motif
from strlcs_cli.result import SCHEMA_VERSION
from strlcs_cli.steps import position_after, steps_of, steps_until

_OPERATION = re.compile(r"([1-9][0-9]{0,9})[=ID]")


def check_lcs_result(result: object) -> bool:
    """Raise InputError for the first fault. True if there was an alignment to check."""
    version = _field(result, "schema_version", int)
    _require(version == SCHEMA_VERSION, f"schema_version {version} is unknown. Upgrade strlcs")
    alphabet: Alphabet = _choice(result, "alphabet", get_args(Alphabet))
    _choice(result, "algorithm", get_args(Algorithm))
    _choice(result, "y.strand", ("+", "-") if alphabet == "dna" else ("+",))
    if "strand_tied" in _field(result, "y", dict):
        _require(_field(result, "y.strand_tied", bool) and _field(result, "y.strand", str) == "+", "+ wins a tie")
    _field(result, "x.id", str), _field(result, "y.id", str)
    lengths = _field(result, "x.length", int), _field(result, "y.length", int)
    unconstrained = _field(result, "unconstrained_length", int)
    _require(0 <= unconstrained <= min(lengths), "unconstrained_length does not fit X and Y")
    motifs = {kind: _motifs(result, kind, alphabet) for kind in get_args(Kind)}

    if _choice(result, "status", ("optimal", "infeasible")) == "infeasible":
        _choice(result, "reason", get_args(Reason))
        _require_null(result, "length", "lcs", "split", "motif", "alignment")
        _require(bool(motifs["include_substring"] or motifs["include_subsequence"]), "nothing had to be included")
        return False
    _require_null(result, "reason")
    length = _field(result, "length", int)
    _require(0 <= length <= unconstrained, "length exceeds unconstrained_length")
    if _field(result, "alignment", dict, nullable=True) is None:
        _require_null(result, "lcs", "motif")
        return False

    lcs = comparable(_field(result, "lcs", str), alphabet)
    _require(len(lcs) == length, f"length is {length}, but lcs has {len(lcs)} letters")
    steps = _check_rows(result, lcs, lengths, alphabet)
    for kind, parsed in motifs.items():
        for number, motif in enumerate(parsed, 1):
            found = (is_substring if kind.endswith("substring") else is_subsequence)(motif, lcs)
            _require(found == kind.startswith("include"), f"lcs breaks {kind} motif {number}")
    if motifs["include_substring"]:
        _check_motif(result, steps, lcs, motifs["include_substring"][0])
        _check_split(result, lcs, next(iter(motifs["exclude_subsequence"]), None))
    else:
        _require_null(result, "split", "motif")
    return True


def _check_rows(result: object, lcs: str, lengths: tuple[int, int], alphabet: Alphabet) -> str:
    """The steps of the CIGAR, once the rows are seen to follow them."""
    cigar = _field(result, "alignment.cigar", str)
    _require(not _OPERATION.sub("", cigar), "the CIGAR is malformed")
    rows = [comparable(_field(result, f"alignment.{side}", str), alphabet) for side in "xy"]
    columns = sum(int(operation[1]) for operation in _OPERATION.finditer(cigar))
    _require(len(rows[0]) == len(rows[1]) == columns, "the CIGAR and the rows differ in length")
    steps = steps_of(cigar)
    _require(position_after(steps, columns) == lengths, "the CIGAR does not span X and Y")
    for side, row, gap_step in zip("XY", rows, "ID", strict=True):
        _require("".join(compress(row, map("=".__eq__, steps))) == lcs, f"the matches in {side} do not spell lcs")
        gaps_agree = set(compress(row, map(gap_step.__eq__, steps))) <= {"-"}
        no_more_gaps = alphabet == "text" or row.count("-") == steps.count(gap_step)
        _require(gaps_agree and no_more_gaps, f"the gaps in {side} are not those of the CIGAR")
    return steps


def _check_motif(result: Any, steps: str, lcs: str, p: Motif) -> None:
    first, last = _span(result, "motif.lcs")
    is_p = first >= 1 and last == first + len(p) - 1 and is_substring(p, lcs[first - 1 : last])
    _require(is_p, "motif.lcs does not span P")
    x_span, y_span = zip(*(position_after(steps, steps_until(steps, at)) for at in (first, last)), strict=True)
    _require((_span(result, "motif.x"), _span(result, "motif.y")) == (x_span, y_span), "motif is not where P lies")
    if result.get("anchored"):
        _require(x_span[1] - x_span[0] == y_span[1] - y_span[0] == len(p) - 1, "P is anchored, but broken up")


def _check_split(result: Any, lcs: str, q: Motif | None) -> None:
    if result["algorithm"] == "automaton":
        _require_null(result, "split")
        return
    i, j = _field(result, "split.i", int), _field(result, "split.j", int)
    (first, last), x_span, y_span = (_span(result, f"motif.{name}") for name in ("lcs", "x", "y"))
    is_quartic = result["algorithm"] == "quartic"
    if is_quartic:
        _require(
            x_span[1] <= i <= result["x"]["length"] and y_span[1] <= j <= result["y"]["length"],
            "P ends after the split",
        )
    else:
        _require((i, j) == (x_span[0], y_span[0]), "P does not start at the split")
    if q is None:
        _require_null(result, "split.k", "split.r")
        return
    k = _field(result, "split.k", int)
    prefix = lcs[: last if is_quartic else first - 1]
    _require(1 <= k <= len(q) and not is_subsequence(q[:k], prefix), "the prefix does not avoid Q[1..k]")
    if is_quartic:
        _require_null(result, "split.r")
    else:
        r = k + len(greedy_match(q[k - 1 :], lcs[first - 1 : last]))
        _require(_field(result, "split.r", int) == r, "split.r does not follow from split.k")
        _require(not is_subsequence(q[r - 1 :], lcs[last:]), "the suffix does not avoid Q[r..t]")


def _require(holds: bool, fault: str) -> None:
    if not holds:
        raise InputError(f"{fault}.")


def _field(result: object, path: str, kind: type, nullable: bool = False) -> Any:
    value: Any = result
    for name in path.split("."):
        _require(isinstance(value, dict) and name in value, f"{path} is missing")
        value = value[name]
    expected = "null" if kind is type(None) else f"of type {kind.__name__}"
    _require(type(value) is kind or (nullable and value is None), f"{path} should be {expected}")
    return value


def _require_null(result: object, *paths: str) -> None:
    for path in paths:
        _field(result, path, type(None))


def _choice(result: object, path: str, choices: tuple[str, ...]) -> Any:
    value = _field(result, path, str)
    _require(value in choices, f"{path} should be one of {', '.join(choices)}")
    return value


def _span(result: object, path: str) -> tuple[int, int]:
    span = _field(result, path, list)
    _require(list(map(type, span)) == [int, int], f"{path} should be two positions")
    return span[0], span[1]


def _motifs(result: object, kind: Kind, alphabet: Alphabet) -> list[Motif]:
    motifs = _field(result, f"constraints.{kind}", list)
    clean = re.compile(".+" if alphabet == "text" else r"[][A-Z*]+", re.DOTALL)
    are_clean = all(isinstance(motif, str) and clean.fullmatch(motif) for motif in motifs)
    _require(are_clean, f"constraints.{kind} should list motifs in the alphabet's letters")
    return [parse_motif(motif, alphabet) for motif in motifs]
