"""Rechecking a stored scored alignment from its own rows. No solver and no matrix file is involved."""

import re
from collections import Counter
from fractions import Fraction
from typing import Any, get_args

from strlcs_cli.model import AlignAlgorithm, EndGaps, Motif
from strlcs_cli.motifs.conservation import broken_constraints, conserved_sites
from strlcs_cli.result import ALIGN_SCHEMA_VERSION
from strlcs_cli.scores import as_number, exact
from strlcs_cli.steps import between_end_gaps, overlap_of, paired_letters
from strlcs_cli.verifying import fields
from strlcs_cli.verifying.fields import choice_at, field_at, number_at, require, require_null


def check_align_result(result: object) -> bool:
    inputs = fields.check_inputs(result, ALIGN_SCHEMA_VERSION, get_args(AlignAlgorithm))
    unconstrained, mismatches = number_at(result, "unconstrained_score"), field_at(result, "scoring.mismatches", int)
    require(mismatches >= 0, "scoring.mismatches is negative")
    if fields.is_infeasible(result, inputs, null_fields=["score", "sites", "overlap", "counts", "alignment"]):
        return False
    require_null(result, "reason_motif")
    require(number_at(result, "score") <= unconstrained, "score exceeds unconstrained_score")

    steps, x, y = fields.check_alignment(result, inputs, operations="=XID")
    top, bottom = paired_letters(steps, x, y)
    paired_steps = "".join("=" if a == b else "X" for a, b in zip(top, bottom, strict=True))
    require(paired_steps == re.sub("[DI]", "", steps), "the CIGAR's = and X are not those of the rows")
    _check_score(result, steps, Counter(zip(top, bottom, strict=True)))
    fields.check_constraints(
        inputs, "the alignment", lambda one: not broken_constraints([one], mismatches, steps, x, y)
    )
    _check_sites(result, inputs.motifs["include_substring"], mismatches, steps, x, y)
    return True


def _check_score(result: Any, steps: str, pairs: Counter[tuple[str, str]]) -> None:
    scores = {pair: _pair_score(result, *pair) for pair in pairs}
    gap_open, gap_extend = (exact(number_at(result, f"scoring.gap_{name}")) for name in ("open", "extend"))
    inner = between_end_gaps(steps)
    is_free = choice_at(result, "scoring.end_gaps", get_args(EndGaps)) == "free"
    gaps = re.findall("D+|I+", steps[inner.start : inner.stop] if is_free else steps)
    cost = len(gaps) * (gap_open - gap_extend) + sum(map(len, gaps)) * gap_extend
    score = as_number(sum(scores[pair] * count for pair, count in pairs.items()) - cost)
    require(result["score"] == score, f"score is {result['score']}, but the rows score {score}")

    counts = {
        "columns": len(steps),
        "identities": steps.count("="),
        "similarities": sum(count for (a, b), count in pairs.items() if a == b or scores[a, b] > 0),
        "gaps": len(steps) - pairs.total(),
        "end_gaps": len(steps) - len(inner),
    }
    for name, count in counts.items():
        require(field_at(result, f"counts.{name}", int) == count, f"counts.{name} should be {count}")


def _pair_score(result: object, a: str, b: str) -> Fraction:
    if field_at(result, "scoring.matrix", str, type(None)) is None:
        require_null(result, "scoring.pairs")
        return exact(number_at(result, "scoring.match" if a == b else "scoring.mismatch"))
    require_null(result, "scoring.match", "scoring.mismatch")
    score = field_at(result, "scoring.pairs", dict).get(a + b)
    require(fields.is_number(score), f"scoring.pairs should have a score for {a + b!r}")
    return exact(score)


def _check_sites(result: Any, required: list[Motif], mismatches: int, steps: str, x: str, y: str) -> None:
    for number, (p, site) in enumerate(zip(required, fields.sites_at(result, len(required)), strict=True), 1):
        conserved = (fields.site_json(result, *each) for each in conserved_sites(p, mismatches, steps, x, y))
        require(any(site == each for each in conserved), f"site {number} is not where its P is conserved")
    overlap = overlap_of(steps)
    expected = overlap and fields.site_json(result, *overlap)
    require(field_at(result, "overlap", dict, type(None)) == expected, "overlap is not where the rows are paired")
