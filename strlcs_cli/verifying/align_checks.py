"""Rechecking a stored scored alignment from its own rows. No solver and no matrix file is involved."""

import re
from collections import Counter
from fractions import Fraction
from functools import partial
from types import NoneType
from typing import Any, get_args

from strlcs_cli.aligned import Aligned, count_columns
from strlcs_cli.alphabets import UNKNOWN_LETTERS
from strlcs_cli.model import AlignAlgorithm, Constraint, EndGaps, Motif
from strlcs_cli.motifs.conservation import broken_constraints, conserved_sites
from strlcs_cli.result import ALIGN_SCHEMA_VERSION
from strlcs_cli.scores import as_number, exact
from strlcs_cli.steps import between_end_gaps, overlap_columns
from strlcs_cli.verifying import fields
from strlcs_cli.verifying.fields import choice_at, field_at, number_at, require, require_null


def check_align_result(result: Any) -> bool:
    inputs = fields.check_inputs(result, ALIGN_SCHEMA_VERSION, get_args(AlignAlgorithm))
    if "ignore_unknown" not in field_at(result, "scoring", dict):  # release 0.2.0 did not have it
        inputs = inputs.as_in_release_0_2()
    unconstrained, mismatches = number_at(result, "unconstrained_score"), field_at(result, "scoring.mismatches", int)
    require(mismatches >= 0, "scoring.mismatches is negative")
    is_circular, _ = (fields.flag_at(result, name) for name in ("circular", "position_tied"))
    if fields.is_infeasible(result, inputs, null_fields=["score", "sites", "overlap", "counts", "alignment"]):
        return False
    require_null(result, "reason_motif")
    fields.check_price(inputs, number_at(result, "score"), unconstrained, "score")

    aligned = Aligned(*fields.check_alignment(result, inputs, operations="=XID"))
    top, bottom = aligned.paired_letters()
    paired_steps = "".join("=" if a == b else "X" for a, b in zip(top, bottom, strict=True))
    require(paired_steps == re.sub("[DI]", "", aligned.steps), "the CIGAR's = and X are not those of the rows")

    pairs = Counter(zip(top, bottom, strict=True))
    ignores_unknown = "ignore_unknown" in result["scoring"] and field_at(result, "scoring.ignore_unknown", bool)
    unknown = UNKNOWN_LETTERS[inputs.alphabet] if ignores_unknown else ""
    score_of = partial(_pair_score, result, unknown)
    _check_score(result, aligned.steps, sum(score_of(*pair) * count for pair, count in pairs.items()), is_circular)
    for name, count in vars(count_columns(aligned, pairs, score_of, unknown, has_ends=not is_circular)).items():
        if name != "unknown" or "ignore_unknown" in result["scoring"]:
            require(field_at(result, f"counts.{name}", int) == count, f"counts.{name} should be {count}")
    fields.check_constraints(inputs, "the alignment", lambda one: not broken_constraints([one], mismatches, aligned))
    _check_sites(result, inputs.motifs["include_substring"], mismatches, aligned)
    return True


def _check_score(result: Any, steps: str, of_pairs: Fraction | int, is_circular: bool) -> None:
    gap_open, gap_extend = (exact(number_at(result, f"scoring.gap_{name}")) for name in ("open", "extend"))
    inner = between_end_gaps(steps)
    is_free = choice_at(result, "scoring.end_gaps", ("charged",) if is_circular else get_args(EndGaps)) == "free"
    gaps = re.findall("D+|I+", steps[inner.start : inner.stop] if is_free else steps)
    score = as_number(of_pairs - len(gaps) * (gap_open - gap_extend) - sum(map(len, gaps)) * gap_extend)
    require(result["score"] == score, f"score is {result['score']}, but the rows score {score}")


def _pair_score(result: object, unknown: str, a: str, b: str) -> Fraction:
    has_matrix = field_at(result, "scoring.matrix", str, NoneType) is not None
    is_unknown = a in unknown or b in unknown
    listed: Any = (field_at(result, "scoring.pairs", dict, NoneType) or {}).get(a + b)
    if has_matrix:
        require_null(result, "scoring.match", "scoring.mismatch")
        require(fields.is_number(listed), f"scoring.pairs should have a score for {a + b!r}")
        score = listed
    else:
        usual = number_at(result, "scoring.match" if a == b else "scoring.mismatch")
        score = usual if listed is None else listed
        require(score == usual or is_unknown, f"scoring.pairs should have no score for {a + b!r}")
    require(score == 0 or not is_unknown, f"{a + b!r} has an unknown letter, and should score 0")
    return exact(score)


def _check_sites(result: Any, required: list[Motif], mismatches: int, aligned: Aligned) -> None:
    def stretches(columns: range) -> object:
        return fields.site_json(result, *aligned.letters_in(columns)) if columns else None

    for number, (p, site) in enumerate(zip(required, fields.sites_at(result, len(required)), strict=True), 1):
        conserved = conserved_sites(Constraint("include_substring", p), mismatches, aligned)
        require(
            any(site == stretches(each.columns) for each in conserved), f"site {number} is not where its P is conserved"
        )
    expected = stretches(overlap_columns(aligned.steps))
    require(field_at(result, "overlap", dict, NoneType) == expected, "overlap is not where the rows are paired")
