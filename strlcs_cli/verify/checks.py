"""Checking a stored result against its own alignment, without a solver or a matrix file.

Reading a result has already checked each field by itself. The checks here are that the fields agree with each other.
"""

import re
from collections import Counter
from collections.abc import Callable
from functools import lru_cache
from math import isclose, log10
from operator import add, attrgetter, eq
from typing import TypeVar, get_args

from msgspec.structs import asdict

from strlcs_cli.alignment import (
    Aligned,
    between_end_gaps,
    count_columns,
    letters_of_matches,
    locate,
    overlap_of,
    position_after,
    ps_in_lcs,
    safe_columns,
    steps_of,
    ungapped,
    with_flanks,
    x_row,
    y_row,
)
from strlcs_cli.alphabets import IUPAC, UNKNOWN_LETTERS, comparable
from strlcs_cli.errors import InputError, StrlcsError
from strlcs_cli.kernel import cigar_length
from strlcs_cli.model import Alphabet, Constraint, Kind, Motif
from strlcs_cli.motifs.conservation import broken_constraints, conserved_sites, find_in_lcs
from strlcs_cli.motifs.finding import (
    find_occurrences,
    first_occurrence,
    greedy_match,
    is_substring,
    may_end_at,
    meets_constraint,
    occurs_at,
)
from strlcs_cli.result import (
    FIRST_INEXACT_COUNT,
    Alignment,
    AlignResult,
    AnyResult,
    Chance,
    Constraints,
    CountedResult,
    FamilyResult,
    Member,
    MotifSpans,
    PaperTables,
    Result,
    Stretches,
    list_motifs,
    locate_in_files,
)
from strlcs_cli.scores import as_number, exact, published_parameters
from strlcs_cli.verify.stored import read_with_rules
from strlcs_cli.verify.upgrade import Rules

LOG10_TOLERANCE = 1e-6  # log10_optima is rounded to six decimals

MotifsByKind = dict[Kind, list[Motif]]
T = TypeVar("T")


def check_result(stored: object) -> bool:
    """Raise InputError for the first fault in a stored result. Return whether it had an alignment to check."""
    return read_checked(stored)[1]


def read_checked(stored: object) -> tuple[AnyResult | FamilyResult, bool]:
    """Like `check_result`, but it also gives the result."""
    result, possible_rules = read_with_rules(stored)
    faults = []
    for rules in possible_rules:
        try:
            motifs = _read_motifs(result.constraints, result.alphabet, rules)
            if isinstance(result, FamilyResult):
                return result, _check_family(result, motifs)
            _check_pair(result, motifs)
            if isinstance(result, AlignResult):
                return result, _check_scored(result, motifs, rules)
            return result, _check_lcs(result, motifs, rules)
        except InputError as fault:
            faults.append(fault)
    raise faults[0]


def _require(holds: object, fault: str) -> None:
    if not holds:
        raise InputError(f"{fault}.")


def _require_null(result: object, *paths: str) -> None:
    for path in paths:
        _require(attrgetter(path)(result) is None, f"{path} should be null")


def _not_null(value: T | None, path: str) -> T:
    if value is None:
        raise InputError(f"{path} should not be null.")
    return value


@lru_cache(maxsize=16)
def _read_motifs(constraints: Constraints, alphabet: Alphabet, rules: Rules) -> MotifsByKind:
    motifs: MotifsByKind = {}
    for kind in get_args(Kind):
        try:
            motifs[kind] = [rules.read_motif(text, alphabet, kind) for text in getattr(constraints, kind)]
        except StrlcsError as error:
            fault = f"constraints.{kind} should list canonical motifs in the alphabet's letters: {error}"
            raise InputError(fault) from None
    return motifs


def _check_constraints(motifs: MotifsByKind, subject: str, is_met: Callable[[Constraint], bool]) -> None:
    for kind, of_kind in motifs.items():
        for number, motif in enumerate(of_kind, 1):
            _require(is_met(Constraint(kind, motif)), f"{subject} breaks {kind} motif {number}")


def _require_motif_to_include(motifs: MotifsByKind, status: str) -> None:
    """Without such a motif, the empty string would be a solution."""
    has_one = motifs["include_substring"] or motifs["include_subsequence"]
    _require(has_one, f"status is {status}, but no motif had to be included")


def _read_cigar(cigar: str, path: str, operations: str, rows: list[str]) -> str:
    """The steps of a CIGAR. Its length is checked first, since a false count could fill the memory."""
    _require((columns := cigar_length(cigar, operations)) >= 0, f"{path} is malformed")
    _require(all(len(row) == columns for row in rows), f"{path} and the rows differ in length")
    return steps_of(cigar)


# Both kinds of result for a pair


def _check_pair(result: AnyResult, motifs: MotifsByKind) -> None:
    """Check the description of X and Y, the status, and the optimum against the one without constraints."""
    for name, side in ("x", result.x), ("y", result.y):
        if side.region or side.record_length:
            region, whole = _not_null(side.region, f"{name}.region"), side.record_length or 0
            fits = max(region) <= whole and side.count(region) == side.length
            _require(fits, f"{name}.region does not fit {name}.length and {name}.record_length")
    if result.y.strand == "-":
        _require(result.alphabet == "dna", "y.strand should be +, since only DNA has another strand")
        _require(not result.y.strand_tied, "y.strand_tied should be left out on strand -")

    name = "score" if isinstance(result, AlignResult) else "length"
    if result.status == "infeasible":
        _not_null(result.reason, "reason")
        _require_null(result, name, "sites", "alignment")
        _require_motif_to_include(motifs, result.status)
        return
    _require_null(result, "reason", "reason_motif")
    optimum, unconstrained = _not_null(result.value, name), result.unconstrained_value
    _require(optimum <= unconstrained, f"{name} exceeds unconstrained_{name}")
    if not any(motifs.values()):
        _require(optimum == unconstrained, f"there is no motif, so unconstrained_{name} should equal {name}")


def _read_rows(alignment: Alignment, alphabet: Alphabet, operations: str, lengths: tuple[int, int]) -> Aligned:
    """Check that the CIGAR agrees with the rows, and that they hold this many letters of X and of Y."""
    top, bottom = comparable(alignment.x, alphabet), comparable(alignment.y, alphabet)
    steps = _read_cigar(alignment.cigar, "alignment.cigar", operations, [top, bottom])
    _require(position_after(steps, len(steps)) == lengths, "alignment.cigar does not span X and Y")
    x, y = ungapped(top, steps, "I"), ungapped(bottom, steps, "D")
    for name, letters, gaps_agree in ("X", x, x_row(steps, x) == top), ("Y", y, y_row(steps, y) == bottom):
        has_extra_gap = alphabet != "text" and "-" in letters
        _require(gaps_agree and not has_extra_gap, f"the gaps in {name} are not those of alignment.cigar")
    return Aligned(steps, x, y)


# An LCS


def _check_lcs(result: Result, motifs: MotifsByKind, rules: Rules) -> bool:
    lengths = result.x.length, result.y.length
    _require(result.unconstrained_length <= min(lengths), "unconstrained_length does not fit X and Y")
    if result.status == "infeasible":
        _require_null(result, "split")
        listed = [text for _, text in list_motifs(result.constraints)]
        _require(result.reason_motif in (None, *listed), "reason_motif should be one of the motifs")
    _check_optima(result)
    if result.safe is not None or result.safe_length is not None:
        _check_safe_length(result)
    if result.chance:
        _check_chance(result, result.chance)
    if result.tables:
        _check_tables(result, result.tables)
    if result.alignment is None:
        _require_null(result, "lcs", "motif", "sites")
        return False

    lcs = _read_lcs(result)
    aligned = _read_rows(result.alignment, result.alphabet, "=ID", lengths)
    for name, matches in zip("XY", aligned.paired_letters(), strict=True):
        _require(matches == lcs, f"the matches in {name} do not spell lcs")
    _check_constraints(motifs, "lcs", lambda constraint: meets_constraint(constraint, lcs))
    _require(safe_columns(result, aligned.steps) is not None, "safe has a run that is no run of the alignment's pairs")
    sites = []
    if required := motifs["include_substring"]:
        spans = _not_null(result.motif, "motif")
        first_p = _check_first_p(spans, required[0], aligned.steps, lcs, result.anchored)
        _check_split(result, spans, lcs, motifs["exclude_subsequence"])
        for in_lcs in first_p, *_find_each_p(required[1:], aligned.steps, lcs, result.anchored):
            sites.append(locate_in_files(result.x, result.y, *letters_of_matches(aligned.steps, in_lcs)))
    else:
        _require_null(result, "split", "motif")
    if rules.has_sites:
        for number, (stated, found) in enumerate(zip(_sites_of(result, len(sites)), sites, strict=True), 1):
            _require(stated == found, f"site {number} in sites is not where its P lies")
    return True


def _sites_of(result: AnyResult, count_of_p: int) -> tuple[Stretches, ...]:
    sites = _not_null(result.sites, "sites")
    _require(len(sites) == count_of_p, "sites should have one entry for each P")
    return sites


def _read_lcs(result: Result | FamilyResult) -> str:
    lcs = comparable(_not_null(result.lcs, "lcs"), result.alphabet)
    _require(len(lcs) == result.length, f"length is {result.length}, but lcs has {len(lcs)} letters")
    return lcs


def _find_each_p(required: list[Motif], steps: str, lcs: str, anchored: bool) -> list[range]:
    spans = [find_in_lcs(p, steps, lcs, anchored=anchored) for p in required]
    _require(all(spans), "a P is anchored, but broken up")
    return [span for span in spans if span]


def _check_safe_length(result: Result) -> None:
    if result.length is None or result.safe is None:
        raise InputError("safe and safe_length should be null together, and if there is no solution.")
    sizes = [(result.x.count(run.x), result.y.count(run.y)) for run in result.safe]
    _require(all(in_x == in_y for in_x, in_y in sizes), "safe has a run with unequal lengths in X and in Y")
    _require(sum(in_x for in_x, _ in sizes) == result.safe_length, "safe_length is not the number of pairs in safe")
    _require((result.safe_length or 0) <= result.length, "safe_length exceeds length")


def _check_chance(result: Result, chance: Chance) -> None:
    _require(chance.as_long <= chance.shuffles, "chance.as_long exceeds chance.shuffles")
    _require(chance.mean <= min(result.x.length, result.y.length), "chance.mean does not fit X and Y")


def _check_tables(result: Result, tables: PaperTables) -> None:
    """Only their sizes, and that they give the length at the split."""
    n, m, t, split = result.x.length, result.y.length, len(tables.alpha), result.split
    sizes = [list(map(len, layer)) for layer in (*tables.v, *tables.h)], len(tables.v), len(tables.lx), len(tables.ly)
    _require(sizes == ([[m + 1] * (n + 1)] * 2 * t, t, n, m), "tables do not fit the lengths of X and Y")
    if split and result.motif:
        i, j, k, r = split.i - 1, split.j - 1, (split.k or 1) - 1, (split.r or 1) - 1
        fits = i < n and j < m and max(k, r) < t and tables.lx[i] <= n and tables.ly[j] <= m
        around_p = fits and tables.v[k][i][j] + tables.h[r][tables.lx[i]][tables.ly[j]]
        first, last = result.motif.lcs
        _require(fits and around_p + last - first + 1 == result.length, "tables do not give length at the split")


def _check_optima(result: Result) -> None:
    """Only a solver could count the optima again, so this checks that the count, its logarithm and the rank agree."""
    if result.length is None:
        _require(result.rank == 1, "it is infeasible, so optimum should be left out")
        if isinstance(result, CountedResult):
            _require(result.optima == 0, "it is infeasible, so optima should be 0")
            _require_null(result, "log10_optima")
    elif isinstance(result, CountedResult):
        logarithm = _not_null(result.log10_optima, "log10_optima")
        if result.optima is None:
            is_large = logarithm > log10(FIRST_INEXACT_COUNT) - LOG10_TOLERANCE
            _require(is_large, "optima is null, but log10_optima puts it below 2^53")
        else:
            _require(0 < result.optima < FIRST_INEXACT_COUNT, "optima should be at least 1, and null from 2^53 on")
            agree = abs(logarithm - log10(result.optima)) < LOG10_TOLERANCE
            _require(agree, "log10_optima is not the logarithm of optima")
            _require(result.rank <= result.optima, "optimum is a rank, and should not exceed optima")


def _check_first_p(spans: MotifSpans, p: Motif, steps: str, lcs: str, anchored: bool) -> range:
    """Check the field `motif`, and return the letters of the LCS that it spans."""
    first, last = spans.lcs
    in_lcs = range(first - 1, last)
    _require(first <= last <= len(lcs) and _matches_exactly(p, lcs, in_lcs), "motif.lcs does not span P")
    in_x, in_y = letters_of_matches(steps, in_lcs)
    _require(spans.x == (in_x.start + 1, in_x.stop), "motif.x is not where P lies")
    _require(spans.y == (in_y.start + 1, in_y.stop), "motif.y is not where P lies")
    if anchored:
        _require(len(in_x) == len(in_y) == len(in_lcs), "P is anchored, but broken up")
    return in_lcs


def _matches_exactly(p: Motif, lcs: str, span: range) -> bool:
    """Whether P matches the whole of lcs[span], with its `<` and `>` at the ends of the LCS."""
    if places := p.places:
        return len(span) == len(places) and occurs_at(places, lcs, span.start)
    forms = (each for each in p.forms if not (each.at_start and span.start) and may_end_at(each, lcs, span.stop))
    whole = Motif(tuple(form._replace(at_start=True, at_end=True, stop_letter="") for form in forms))
    return bool(whole.forms) and is_substring(whole, lcs[span.start : span.stop])


def _check_split(result: Result, spans: MotifSpans, lcs: str, excluded: list[Motif]) -> None:
    """Check the paper's (i*, j*, k*, r*). The quartic algorithm splits after P, and the cubic ones before it."""
    if result.algorithm == "automaton":
        _require_null(result, "split")
        return
    split, is_quartic = _not_null(result.split, "split"), result.algorithm == "quartic"
    if is_quartic:
        _require(spans.x[1] <= split.i <= result.x.length, "split.i should lie from the end of P to the end of X")
        _require(spans.y[1] <= split.j <= result.y.length, "split.j should lie from the end of P to the end of Y")
    else:
        _require((split.i, split.j) == (spans.x[0], spans.y[0]), "P does not start at split.i and split.j")
    if not excluded:
        _require_null(result, "split.k", "split.r")
        return
    q, k, (first, last) = excluded[0].places, _not_null(split.k, "split.k"), spans.lcs
    prefix = lcs[: last if is_quartic else first - 1]
    _require(1 <= k <= len(q) and len(greedy_match(q[:k], prefix)) < k, "the prefix does not avoid Q[1..split.k]")
    if is_quartic:
        _require_null(result, "split.r")
    else:
        r = k + len(greedy_match(q[k - 1 :], lcs[first - 1 : last]))
        _require(split.r == r, "split.r does not follow from split.k")
        _require(r + len(greedy_match(q[r - 1 :], lcs[last:])) <= len(q), "the suffix does not avoid Q[split.r..t]")


# A scored alignment


def _check_scored(result: AlignResult, motifs: MotifsByKind, rules: Rules) -> bool:
    _require(result.local or result.hit == 1, "hit should be left out, since the alignment is not local")
    if result.status == "infeasible":
        _require_null(result, "overlap", "counts", "bits", "evalue")
        return False

    hit = result.overlap if result.local else None
    if hit:
        for side, stretch in (result.x, hit.x), (result.y, hit.y):
            is_in_record = max(stretch) <= (side.record_length or side.length)
            fits = is_in_record and 0 <= side.start_of(stretch) <= side.length - side.count(stretch)
            _require(fits, "overlap does not lie in the letters compared")
    x, y = result.sides_of_rows
    lengths = (0, 0) if result.local and not hit else (x.length, y.length)
    aligned = _read_rows(_not_null(result.alignment, "alignment"), result.alphabet, "=XID", lengths)
    _check_columns(result, aligned, rules)
    if result.local:
        _check_significance(result, rules)
    else:
        paired = overlap_of(aligned.steps)
        overlap = locate_in_files(x, y, *paired) if paired else None
        _require(result.overlap == overlap, "overlap is not where the rows are paired")

    # A local hit's rows lack the letters around it, on which < and > depend. Each possible context is tried.
    contexts, mismatches = (
        with_flanks(aligned, result.x, result.y, hit) if hit else [aligned],
        result.scoring.mismatches,
    )
    _check_constraints(
        motifs, "the alignment", lambda one: any(not broken_constraints([one], mismatches, each) for each in contexts)
    )
    required = motifs["include_substring"]
    for number, (p, stated) in enumerate(zip(required, _sites_of(result, len(required)), strict=True), 1):
        conserved = conserved_sites(Constraint("include_substring", p), mismatches, contexts[0])
        found = (locate_in_files(x, y, *aligned.letters_in(site.columns)) for site in conserved)
        _require(stated in found, f"site {number} in sites is not where its P is conserved")
    return True


def _check_columns(result: AlignResult, aligned: Aligned, rules: Rules) -> None:
    """Score and count the columns again."""
    top, bottom = aligned.paired_letters()
    paired_steps = "".join(["=" if is_equal else "X" for is_equal in map(eq, top, bottom)])
    is_as_in_cigar = paired_steps == aligned.steps.replace("D", "").replace("I", "")
    _require(is_as_in_cigar, "the = and X of alignment.cigar are not those of the rows")

    scoring, has_ends = result.scoring, not (result.local or result.circular)
    _require(has_ends or scoring.end_gaps == "charged", "scoring.end_gaps should be charged, since there are no ends")
    if scoring.matrix is not None:
        _require_null(result, "scoring.match", "scoring.mismatch")
    unknown = UNKNOWN_LETTERS[result.alphabet] if scoring.ignore_unknown else ""
    pair_counts = Counter(map(add, top, bottom))
    pair_scores = {pair: _pair_score(result, pair, unknown, rules) for pair in pair_counts}

    charged = between_end_gaps(aligned.steps) if scoring.end_gaps == "free" else range(len(aligned.steps))
    gaps = re.findall("D+|I+", aligned.steps[charged.start : charged.stop])
    extensions = sum(map(len, gaps)) - len(gaps)
    of_pairs = sum(exact(pair_scores[pair]) * count for pair, count in pair_counts.items())
    score = as_number(of_pairs - len(gaps) * exact(scoring.gap_open) - extensions * exact(scoring.gap_extend))
    _require(result.score == score, f"score is {result.score}, but the rows score {score}")

    stated = _not_null(result.counts, "counts")
    counts, *_ = count_columns(aligned, pair_scores, unknown, has_ends=has_ends)
    for name, count in asdict(counts).items():
        _require(getattr(stated, name) == count, f"counts.{name} should be {count}")


def _pair_score(result: AlignResult, pair: str, unknown: str, rules: Rules) -> float:
    """Without a matrix, only an unknown letter or a local alignment's ambiguity code may have an unusual score."""
    scoring, (a, b) = result.scoring, tuple(pair)
    has_unknown = a in unknown or b in unknown
    if scoring.matrix is not None:
        _require(pair in (scoring.pairs or {}), f"scoring.pairs should have a score for {pair!r}")
    else:
        match, mismatch = _not_null(scoring.match, "scoring.match"), _not_null(scoring.mismatch, "scoring.mismatch")
        allowed = [match if a == b else mismatch]
        if result.local and result.alphabet == "dna" and {a, b} <= IUPAC.keys() and not {a, b} <= set("ACGT"):
            allowed.append(as_number(rules.score_of_codes(a, b, exact(match), exact(mismatch))))
        _require(has_unknown or scoring.of_pair(a, b) in allowed, f"scoring.pairs has a wrong score for {pair!r}")
    score = scoring.of_pair(a, b)
    _require(score == 0 or not has_unknown, f"{pair!r} has an unknown letter, and should score 0 in scoring.pairs")
    return score


def _check_significance(result: AlignResult, rules: Rules) -> None:
    """Null is always accepted, since a later release may know the statistics of more scorings."""
    if result.bits is None:
        _require_null(result, "evalue")
        return
    scoring, score = result.scoring, _not_null(result.score, "score")
    pairs = scoring.matrix or (
        _not_null(scoring.match, "scoring.match"),
        _not_null(scoring.mismatch, "scoring.mismatch"),
    )
    parameters = published_parameters(result.alphabet, pairs, scoring.gap_open, scoring.gap_extend)
    _require(parameters and isclose(result.bits, parameters.bits(score)), "bits do not follow from the score")
    expected = rules.evalue(result.bits, result.x.length, result.y.length)
    _require(isclose(_not_null(result.evalue, "evalue"), expected), "evalue does not follow from bits")


# A family


def _check_family(result: FamilyResult, motifs: MotifsByKind) -> bool:
    members, blamed = result.members, result.reason_members
    _require(set(blamed) <= {each.id for each in members}, "reason_members has an id that is no member's")
    _require(result.reason_member == next(iter(blamed), None), "reason_member should be the first of reason_members")
    is_forward = all(each.strand == "+" for each in members)
    _require(is_forward or result.alphabet == "dna", "each strand should be +, since only DNA has another strand")
    if result.status == "infeasible":
        _not_null(result.reason, "reason")
        _require_null(result, "upper_bound")
    else:
        _require_null(result, "reason", "reason_motif", "reason_member")
        upper_bound = _not_null(result.upper_bound, "upper_bound")
        _require(all(upper_bound <= each.length for each in members), "upper_bound exceeds a member's length")
    if result.status in ("infeasible", "unknown"):
        _require_null(result, "length", "lcs", "columns")
        _require_motif_to_include(motifs, result.status)
        for member in members:
            _require_null(member, "row", "sites")
        return False

    lcs = _read_lcs(result)
    _require(len(lcs) <= upper_bound, "length exceeds upper_bound")
    _require((result.status == "optimal") == (len(lcs) == upper_bound), "status does not fit length and upper_bound")
    _check_constraints(motifs, "lcs", lambda constraint: meets_constraint(constraint, lcs))

    rows = [comparable(_not_null(member.row, "row"), result.alphabet) for member in members]
    steps = _read_cigar(_not_null(result.columns, "columns"), "columns", "=X", rows)
    _require(steps.count("=") == len(lcs), "columns does not fit length")
    lcs_columns = locate(steps, range(len(lcs)))
    for member, row in zip(members, rows, strict=True):
        _require("".join([row[column] for column in lcs_columns]) == lcs, f"the row of {member.id} does not spell lcs")
        _check_member(member, row, lcs, motifs, result.alphabet)
    _check_family_sites(result, motifs["include_substring"], steps, lcs, lcs_columns)
    return True


def _check_member(member: Member, row: str, lcs: str, motifs: MotifsByKind, alphabet: Alphabet) -> None:
    """In text, some dashes in a row may be letters. Any other dash is a gap, and so cannot be part of the LCS."""
    own_dashes = member.length - (len(row) - row.count("-"))
    most_dashes = row.count("-") if alphabet == "text" else 0
    _require(0 <= own_dashes <= most_dashes, f"the row of {member.id} does not fit its length")
    _require(lcs.count("-") <= own_dashes, f"lcs has gaps of {member.id} among its letters")
    sites = _not_null(member.sites, "sites")
    _require(len(sites) == len(motifs["include_substring"]), "sites should have one entry for each P")
    _require(all(first <= last <= member.length for first, last in sites), f"a site lies outside {member.id}")


def _check_family_sites(result: FamilyResult, ps: list[Motif], steps: str, lcs: str, lcs_columns: list[int]) -> None:
    """The sites of all members must name the same occurrence of each P, in the same columns."""
    if (spans := ps_in_lcs(result, steps)) is None:
        _find_each_p(ps, steps, lcs, result.anchored)
        return
    for p, span in zip(ps, spans, strict=True):
        _require(span == first_occurrence(p, lcs) or span in find_occurrences(p, lcs), "a site holds no P")
        is_unbroken = lcs_columns[span[-1]] - lcs_columns[span[0]] < len(span)
        _require(is_unbroken or not result.anchored, "a P is anchored, but broken up")
    for member in result.members:
        if len(row := member.row or "") - row.count("-") == member.length:
            ends = ((lcs_columns[span[0]], lcs_columns[span[-1]] + 1) for span in spans)
            letters = (range(*(column - row.count("-", 0, column) for column in each)) for each in ends)
            found = tuple(map(member.compared.in_file, letters))
            _require(member.sites == found, f"the sites of {member.id} are not where each P lies")
