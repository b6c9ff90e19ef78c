"""Checking a stored scored alignment."""

from collections import Counter
from math import isclose
from operator import add, eq

from msgspec.structs import asdict

from strlcs_cli.alignment import (
    Aligned,
    between_end_gaps,
    cigar,
    count_columns,
    overlap_of,
    with_flanks,
)
from strlcs_cli.alphabets import IUPAC, UNKNOWN_LETTERS
from strlcs_cli.errors import InputError
from strlcs_cli.kernel import letters_at
from strlcs_cli.model import Constraint
from strlcs_cli.motifs.conservation import broken_constraints, conserved_sites
from strlcs_cli.result import (
    AlignResult,
    locate_in_files,
)
from strlcs_cli.scores import as_number, exact, exact_sum, published_parameters
from strlcs_cli.verify.checks import (
    MotifsByKind,
    check_constraints,
    not_null,
    read_rows,
    require,
    require_null,
    sites_of,
)
from strlcs_cli.verify.upgrade import Rules


def check_scored(result: AlignResult, motifs: MotifsByKind, rules: Rules) -> bool:
    require(result.local or result.hit == 1, "hit should be left out, since the alignment is not local")
    if result.status == "infeasible":
        require_null(result, "overlap", "counts", "bits", "evalue")
        return False

    hit = result.overlap if result.local else None
    if hit:
        for side, stretch in (result.x, hit.x), (result.y, hit.y):
            is_in_record = max(stretch) <= (side.record_length or side.length)
            fits = is_in_record and 0 <= side.start_of(stretch) <= side.length - side.count(stretch)
            require(fits, "overlap does not lie in the letters compared")
    x, y = result.sides_of_rows
    lengths = (0, 0) if result.local and not hit else (x.length, y.length)
    aligned = read_rows(not_null(result.alignment, "alignment"), result.alphabet, "=XID", lengths)
    _check_columns(result, aligned, rules)
    if result.local:
        _check_significance(result, rules)
    else:
        paired = overlap_of(aligned.steps)
        overlap = locate_in_files(x, y, *paired) if paired else None
        require(result.overlap == overlap, "overlap is not where the rows are paired")

    # A local hit's rows lack the letters around it, on which < and > depend. Each possible context is tried.
    contexts, mismatches = (
        with_flanks(aligned, result.x, result.y, hit) if hit else [aligned],
        result.scoring.mismatches,
    )
    check_constraints(
        motifs, "the alignment", lambda one: any(not broken_constraints([one], mismatches, each) for each in contexts)
    )
    required = motifs["include_substring"]
    for number, (p, stated) in enumerate(zip(required, sites_of(result, len(required)), strict=True), 1):
        conserved = conserved_sites(Constraint("include_substring", p), mismatches, contexts[0])
        found = (locate_in_files(x, y, *aligned.letters_in(site.columns)) for site in conserved)
        require(stated in found, f"site {number} in sites is not where its P is conserved")
    return True


def _check_columns(result: AlignResult, aligned: Aligned, rules: Rules) -> None:
    """Score and count the columns again."""
    pair_counts = _count_pairs(aligned)
    scoring, has_ends = result.scoring, not (result.local or result.circular)
    require(has_ends or scoring.end_gaps == "charged", "scoring.end_gaps should be charged, since there are no ends")
    if scoring.matrix is not None:
        require_null(result, "scoring.match", "scoring.mismatch")
    else:
        not_null(scoring.match, "scoring.match")
        not_null(scoring.mismatch, "scoring.mismatch")
    unknown = UNKNOWN_LETTERS[result.alphabet] if scoring.ignore_unknown else ""
    pair_scores = {pair: _pair_score(result, pair, unknown, rules) for pair in pair_counts}

    charged = between_end_gaps(aligned.steps) if scoring.end_gaps == "free" else range(len(aligned.steps))
    steps = aligned.steps[charged.start : charged.stop]
    gaps, gap_columns = (text.count("D") + text.count("I") for text in (cigar(steps), steps))
    terms = Counter[float]()  # how often each score is added
    terms[-scoring.gap_open] += gaps
    terms[-scoring.gap_extend] += gap_columns - gaps
    for pair, count in pair_counts.items():
        terms[pair_scores[pair]] += count
    score = exact_sum(terms)
    require(result.score == score, f"score is {result.score}, but the rows score {score}")

    stated = not_null(result.counts, "counts")
    counts, *_ = count_columns(aligned, pair_scores, unknown, has_ends=has_ends)
    for name, count in asdict(counts).items():
        require(getattr(stated, name) == count, f"counts.{name} should be {count}")


def _count_pairs(aligned: Aligned) -> dict[str, int]:
    """How often each pair of letters shares a column."""
    steps, x, y = aligned.steps, aligned.x, aligned.y
    equal, equal_in_y, top, bottom = (
        letters_at(steps, *side) for step in "=X" for side in ((x, step, "I"), (y, step, "D"))
    )
    is_as_in_cigar = equal == equal_in_y and not any(map(eq, top, bottom))
    require(is_as_in_cigar, "the = and X of alignment.cigar are not those of the rows")
    return {2 * letter: count for letter, count in Counter(equal).items()} | Counter(map(add, top, bottom))


def _pair_score(result: AlignResult, pair: str, unknown: str, rules: Rules) -> float:
    """Without a matrix, only an unknown letter or a local alignment's ambiguity code may have an unusual score."""
    scoring, a, b = result.scoring, pair[0], pair[1]
    if scoring.matrix is not None:
        if pair not in (scoring.pairs or {}):
            raise InputError(f"scoring.pairs should have a score for {pair!r}.")
    elif scoring.pairs and pair in scoring.pairs and not (a in unknown or b in unknown):
        match, mismatch = not_null(scoring.match, "scoring.match"), not_null(scoring.mismatch, "scoring.mismatch")
        allowed = [match if a == b else mismatch]
        if result.local and result.alphabet == "dna" and {a, b} <= IUPAC.keys() and not {a, b} <= set("ACGT"):
            allowed.append(as_number(rules.score_of_codes(a, b, exact(match), exact(mismatch))))
        require(scoring.pairs[pair] in allowed, f"scoring.pairs has a wrong score for {pair!r}")
    score = scoring.of_pair(a, b)
    if score and (a in unknown or b in unknown):
        raise InputError(f"{pair!r} has an unknown letter, and should score 0 in scoring.pairs.")
    return score


def _check_significance(result: AlignResult, rules: Rules) -> None:
    """Null is always accepted, since a later release may know the statistics of more scorings."""
    if result.bits is None:
        require_null(result, "evalue")
        return
    scoring, score = result.scoring, not_null(result.score, "score")
    pairs = scoring.matrix or (
        not_null(scoring.match, "scoring.match"),
        not_null(scoring.mismatch, "scoring.mismatch"),
    )
    parameters = published_parameters(result.alphabet, pairs, scoring.gap_open, scoring.gap_extend)
    require(parameters and isclose(result.bits, parameters.bits(score)), "bits do not follow from the score")
    expected = rules.evalue(result.bits, result.x.length, result.y.length)
    require(isclose(not_null(result.evalue, "evalue"), expected), "evalue does not follow from bits")
