"""Rechecking a stored scored alignment from its own rows. No solver and no matrix file is involved."""

import re
from collections import Counter
from fractions import Fraction
from math import isclose
from operator import add
from types import NoneType
from typing import Any, cast, get_args

from msgspec.structs import asdict

from strlcs_cli.alignment import Aligned, between_end_gaps, count_columns, letters_in, overlap_columns, with_flanks
from strlcs_cli.alphabets import IUPAC, UNKNOWN_LETTERS
from strlcs_cli.model import AlignAlgorithm, Alphabet, Constraint, EndGaps
from strlcs_cli.motifs.conservation import broken_constraints, conserved_sites
from strlcs_cli.result import SCHEMA_VERSION, SequenceInfo, Stretches
from strlcs_cli.scores import as_number, evalue, exact, published_parameters, score_of_bases, unrounded_evalue
from strlcs_cli.verify import fields
from strlcs_cli.verify.fields import choice_at, field_at, number_at, require, require_null


def check_align_result(result: Any) -> bool:
    inputs = fields.check_inputs(result, SCHEMA_VERSION, get_args(AlignAlgorithm))
    if "ignore_unknown" not in field_at(result, "scoring", dict):  # release 0.2.0 did not have it
        inputs = inputs.as_in_release_0_2()
    unconstrained, mismatches = number_at(result, "unconstrained_score"), field_at(result, "scoring.mismatches", int)
    require(mismatches >= 0, "scoring.mismatches is negative")
    is_local, is_circular, _ = (fields.flag_at(result, name) for name in ("local", "circular", "position_tied"))
    if "hit" in result:
        require(is_local and field_at(result, "hit", int) > 1, "hit should be a local hit's rank, from 2 on")
    null_fields = ["score", "sites", "overlap", "counts", "alignment", *(["bits", "evalue"] if is_local else [])]
    if fields.is_infeasible(result, inputs, null_fields):
        return False
    require_null(result, "reason_motif")
    fields.check_price(inputs, number_at(result, "score"), unconstrained, "score")

    x, y = (fields.sequence_info(result, name) for name in "xy")
    hit = _hit_at(result, x, y) if is_local else None
    sides = (x.narrowed_to(hit.x), y.narrowed_to(hit.y)) if hit else (x, y)
    lengths = (0, 0) if is_local and not hit else (sides[0].length, sides[1].length)
    aligned = Aligned(*fields.check_alignment(result, inputs._replace(lengths=lengths), operations="=XID"))
    _check_columns(result, aligned, inputs.alphabet, has_ends=not (is_local or is_circular))
    if is_local:
        _check_significance(result, inputs)
    else:
        overlap = _stretches(sides, aligned.steps, overlap_columns(aligned.steps))
        require(field_at(result, "overlap", dict, NoneType) == overlap, "overlap is not where the rows are paired")

    in_context = with_flanks(aligned, x, y, hit) if hit else [aligned]
    fields.check_constraints(
        inputs, "the alignment", lambda one: any(not broken_constraints([one], mismatches, each) for each in in_context)
    )
    required = inputs.motifs["include_substring"]
    for number, (p, site) in enumerate(zip(required, fields.sites_at(result, len(required)), strict=True), 1):
        conserved = conserved_sites(Constraint("include_substring", p), mismatches, in_context[0])
        is_conserved = any(site == _stretches(sides, aligned.steps, each.columns) for each in conserved)
        require(is_conserved, f"site {number} is not where its P is conserved")
    return True


def _hit_at(result: Any, x: SequenceInfo, y: SequenceInfo) -> Stretches | None:
    if field_at(result, "overlap", dict, NoneType) is None:
        return None
    hit = Stretches(fields.span_at(result, "overlap.x"), fields.span_at(result, "overlap.y"))
    for side, stretch in (x, hit.x), (y, hit.y):
        is_in_record = min(stretch) >= 1 and max(stretch) <= (side.record_length or side.length)
        fits = is_in_record and 0 <= side.start_of(stretch) <= side.length - side.count(stretch)
        require(fits, "overlap does not lie in the letters compared")
    return hit


def _stretches(sides: tuple[SequenceInfo, SequenceInfo], steps: str, columns: range) -> dict[str, list[int]] | None:
    return fields.site_json(*sides, *letters_in(steps, columns.start, columns.stop)) if columns else None


def _check_columns(result: Any, aligned: Aligned, alphabet: Alphabet, *, has_ends: bool) -> None:
    top, bottom = aligned.paired_letters()
    paired_steps = "".join("=" if a == b else "X" for a, b in zip(top, bottom, strict=True))
    require(paired_steps == re.sub("[DI]", "", aligned.steps), "the CIGAR's = and X are not those of the rows")
    pairs = Counter(map(add, top, bottom))
    knows_of_unknown = "ignore_unknown" in result["scoring"]
    unknown = UNKNOWN_LETTERS[alphabet] if knows_of_unknown and field_at(result, "scoring.ignore_unknown", bool) else ""
    sheet = {pair: _pair_score(result, unknown, *pair) for pair in pairs}
    _check_score(result, aligned.steps, sum(exact(sheet[pair]) * count for pair, count in pairs.items()), has_ends)
    counts, *_ = count_columns(aligned, sheet, unknown, has_ends=has_ends)
    for name, count in asdict(counts).items():
        if name != "unknown" or knows_of_unknown:
            require(field_at(result, f"counts.{name}", int) == count, f"counts.{name} should be {count}")


def _check_significance(result: Any, inputs: fields.Inputs) -> None:
    """Null is always accepted, since a later release may know the statistics of more scorings."""
    if field_at(result, "bits", float, int, NoneType) is None:
        require_null(result, "evalue")
        return
    scoring = result["scoring"]
    pairs = scoring["matrix"] or (number_at(result, "scoring.match"), number_at(result, "scoring.mismatch"))
    parameters = published_parameters(inputs.alphabet, pairs, scoring["gap_open"], scoring["gap_extend"])
    bits = number_at(result, "bits")
    require(bool(parameters and isclose(bits, parameters.bits(result["score"]))), "bits do not follow from the score")
    allowed = evalue(bits, *inputs.lengths), unrounded_evalue(bits, *inputs.lengths)  # the second, in release 0.3.0
    require(any(isclose(number_at(result, "evalue"), each) for each in allowed), "evalue does not follow from bits")


def _check_score(result: Any, steps: str, of_pairs: Fraction | int, has_ends: bool) -> None:
    gap_open, gap_extend = (exact(number_at(result, f"scoring.gap_{name}")) for name in ("open", "extend"))
    inner = between_end_gaps(steps)
    is_free = choice_at(result, "scoring.end_gaps", get_args(EndGaps) if has_ends else ("charged",)) == "free"
    gaps = re.findall("D+|I+", steps[inner.start : inner.stop] if is_free else steps)
    score = as_number(of_pairs - len(gaps) * (gap_open - gap_extend) - sum(map(len, gaps)) * gap_extend)
    require(result["score"] == score, f"score is {result['score']}, but the rows score {score}")


def _pair_score(result: Any, unknown: str, a: str, b: str) -> float:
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
        is_explained = score == usual or is_unknown or score in _scores_of_codes(result, a, b)
        require(is_explained, f"scoring.pairs has a wrong score for {a + b!r}")
    require(score == 0 or not is_unknown, f"{a + b!r} has an unknown letter, and should score 0")
    return cast(float, score)


def _scores_of_codes(result: Any, a: str, b: str) -> list[float]:
    """What a local alignment of nucleotides scores for these letters. In release 0.3.0, a code matched nothing."""
    if "local" not in result or result["alphabet"] != "dna" or not {a, b} <= IUPAC.keys() or {a, b} <= set("ACGT"):
        return []
    match, mismatch = (number_at(result, f"scoring.{name}") for name in ("match", "mismatch"))
    return [as_number(score_of_bases(a, b, exact(match), exact(mismatch))), mismatch]
