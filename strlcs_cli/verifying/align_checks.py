"""Rechecking a stored scored alignment from its own rows. No solver and no matrix file is involved."""

import re
from collections import Counter
from fractions import Fraction
from typing import Any, get_args

from strlcs_cli.model import AlignAlgorithm, Constraint, EndGaps, Motif, Reason
from strlcs_cli.motifs.conservation import broken_constraints, conserved_sites
from strlcs_cli.result import ALIGN_SCHEMA_VERSION
from strlcs_cli.solvers.scored.scheme import as_number, exact
from strlcs_cli.steps import between_end_gaps, paired_letters, paired_stretches, ungapped
from strlcs_cli.verifying.fields import (
    check_inputs,
    check_rows,
    choice_at,
    field_at,
    is_number,
    number_at,
    require,
    require_null,
    sites_at,
    stretches_of,
)


def check_align_result(result: object) -> bool:
    """Raise InputError for the first fault. True if there was an alignment to check."""
    alphabet, lengths, motifs = check_inputs(result, ALIGN_SCHEMA_VERSION, get_args(AlignAlgorithm))
    unconstrained, mismatches = number_at(result, "unconstrained_score"), field_at(result, "scoring.mismatches", int)
    require(mismatches >= 0, "scoring.mismatches is negative")
    if choice_at(result, "status", ("optimal", "infeasible")) == "infeasible":
        choice_at(result, "reason", get_args(Reason))
        require_null(result, "score", "sites", "overlap", "counts", "alignment")
        require(bool(motifs["include_substring"] or motifs["include_subsequence"]), "nothing had to be included")
        return False
    require_null(result, "reason", "reason_motif")
    require(number_at(result, "score") <= unconstrained, "score exceeds unconstrained_score")

    steps, rows = check_rows(result, "=XID", lengths, alphabet)
    x, y = ungapped(rows[0], steps, "I"), ungapped(rows[1], steps, "D")
    top, bottom = paired_letters(steps, x, y)
    paired_steps = "".join("=" if a == b else "X" for a, b in zip(top, bottom, strict=True))
    require(paired_steps == re.sub("[DI]", "", steps), "the CIGAR's = and X are not those of the rows")
    _check_score(result, steps, Counter(zip(top, bottom, strict=True)))
    for kind, parsed in motifs.items():
        for number, motif in enumerate(parsed, 1):
            is_broken = broken_constraints([Constraint(kind, motif)], mismatches, steps, x, y)
            require(not is_broken, f"the alignment breaks {kind} motif {number}")
    _check_places(result, motifs["include_substring"], mismatches, steps, x, y)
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
    require(is_number(score), f"scoring.pairs should have a score for {a + b!r}")
    return exact(score)


def _check_places(result: Any, ps: list[Motif], mismatches: int, steps: str, x: str, y: str) -> None:
    for number, (p, site) in enumerate(zip(ps, sites_at(result, len(ps)), strict=True), 1):
        conserved = (stretches_of(result, *each) for each in conserved_sites(p, mismatches, steps, x, y))
        require(any(site == each for each in conserved), f"site {number} is not where its P is conserved")
    overlap = paired_stretches(steps)
    expected = overlap and stretches_of(result, *overlap)
    require(field_at(result, "overlap", dict, type(None)) == expected, "overlap is not where the rows are paired")
