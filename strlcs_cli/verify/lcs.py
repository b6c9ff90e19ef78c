"""Checking a stored LCS."""

from math import log10

from strlcs_cli.alignment import (
    letters_of_matches,
    paired_letters,
    safe_columns,
)
from strlcs_cli.errors import InputError
from strlcs_cli.model import Motif
from strlcs_cli.motifs.finding import (
    greedy_match,
    is_substring,
    may_end_at,
    meets_constraint,
    occurs_at,
)
from strlcs_cli.result import (
    FIRST_INEXACT_COUNT,
    Chance,
    CountedResult,
    MotifSpans,
    PaperTables,
    Result,
    list_motifs,
    locate_in_files,
)
from strlcs_cli.verify.checks import (
    MotifsByKind,
    check_constraints,
    find_each_p,
    not_null,
    read_lcs,
    read_rows,
    require,
    require_null,
    sites_of,
)
from strlcs_cli.verify.upgrade import Rules

LOG10_TOLERANCE = 1e-6  # log10_optima is rounded to six decimals


def check_lcs(result: Result, motifs: MotifsByKind, rules: Rules) -> bool:
    lengths = result.x.length, result.y.length
    require(result.unconstrained_length <= min(lengths), "unconstrained_length does not fit X and Y")
    if result.status == "infeasible":
        require_null(result, "split")
        listed = [text for _, text in list_motifs(result.constraints)]
        require(result.reason_motif in (None, *listed), "reason_motif should be one of the motifs")
    _check_optima(result)
    if result.safe is not None or result.safe_length is not None:
        _check_safe_length(result)
    if result.chance:
        _check_chance(result, result.chance)
    if result.tables:
        _check_tables(result, result.tables)
    if result.alignment is None:
        require_null(result, "lcs", "motif", "sites")
        return False

    lcs = read_lcs(result)
    aligned = read_rows(result.alignment, result.alphabet, "=ID", lengths)
    in_x, in_y = paired_letters(aligned.steps, aligned.x, aligned.y)
    require(in_x == lcs, "the matches in X do not spell lcs")
    require(in_y == lcs, "the matches in Y do not spell lcs")
    check_constraints(motifs, "lcs", lambda constraint: meets_constraint(constraint, lcs))
    if result.safe and safe_columns(result, aligned.steps) is None:
        raise InputError("safe has a run that is no run of the alignment's pairs.")
    sites = []
    if required := motifs["include_substring"]:
        spans = not_null(result.motif, "motif")
        first_p = _check_first_p(spans, required[0], aligned.steps, lcs, result.anchored)
        _check_split(result, spans, lcs, motifs["exclude_subsequence"])
        for in_lcs in first_p, *find_each_p(required[1:], aligned.steps, lcs, result.anchored):
            sites.append(locate_in_files(result.x, result.y, *letters_of_matches(aligned.steps, in_lcs)))
    else:
        require_null(result, "split", "motif")
    if rules.has_sites:
        for number, (stated, found) in enumerate(zip(sites_of(result, len(sites)), sites, strict=True), 1):
            require(stated == found, f"site {number} in sites is not where its P lies")
    return True


def _check_safe_length(result: Result) -> None:
    if result.length is None or result.safe is None:
        raise InputError("safe and safe_length should be null together, and if there is no solution.")
    sizes = [(result.x.count(run.x), result.y.count(run.y)) for run in result.safe]
    require(all(in_x == in_y for in_x, in_y in sizes), "safe has a run with unequal lengths in X and in Y")
    require(sum(in_x for in_x, _ in sizes) == result.safe_length, "safe_length is not the number of pairs in safe")
    require((result.safe_length or 0) <= result.length, "safe_length exceeds length")


def _check_chance(result: Result, chance: Chance) -> None:
    require(chance.as_long <= chance.shuffles, "chance.as_long exceeds chance.shuffles")
    require(chance.mean <= min(result.x.length, result.y.length), "chance.mean does not fit X and Y")


def _check_tables(result: Result, tables: PaperTables) -> None:
    """Only their sizes, and that they give the length at the split."""
    n, m, t, split = result.x.length, result.y.length, len(tables.alpha), result.split
    sizes = [list(map(len, layer)) for layer in (*tables.v, *tables.h)], len(tables.v), len(tables.lx), len(tables.ly)
    require(sizes == ([[m + 1] * (n + 1)] * 2 * t, t, n, m), "tables do not fit the lengths of X and Y")
    if split and result.motif:
        i, j, k, r = split.i - 1, split.j - 1, (split.k or 1) - 1, (split.r or 1) - 1
        fits = i < n and j < m and max(k, r) < t and tables.lx[i] <= n and tables.ly[j] <= m
        around_p = fits and tables.v[k][i][j] + tables.h[r][tables.lx[i]][tables.ly[j]]
        first, last = result.motif.lcs
        require(fits and around_p + last - first + 1 == result.length, "tables do not give length at the split")


def _check_optima(result: Result) -> None:
    """Only a solver could count the optima again, so this checks that the count, its logarithm and the rank agree."""
    if result.length is None:
        require(result.rank == 1, "it is infeasible, so optimum should be left out")
        if isinstance(result, CountedResult):
            require(result.optima == 0, "it is infeasible, so optima should be 0")
            require_null(result, "log10_optima")
    elif isinstance(result, CountedResult):
        logarithm = not_null(result.log10_optima, "log10_optima")
        if result.optima is None:
            is_large = logarithm > log10(FIRST_INEXACT_COUNT) - LOG10_TOLERANCE
            require(is_large, "optima is null, but log10_optima puts it below 2^53")
        else:
            require(0 < result.optima < FIRST_INEXACT_COUNT, "optima should be at least 1, and null from 2^53 on")
            agree = abs(logarithm - log10(result.optima)) < LOG10_TOLERANCE
            require(agree, "log10_optima is not the logarithm of optima")
            require(result.rank <= result.optima, "optimum is a rank, and should not exceed optima")


def _check_first_p(spans: MotifSpans, p: Motif, steps: str, lcs: str, anchored: bool) -> range:
    """Check the field `motif`, and return the letters of the LCS that it spans."""
    first, last = spans.lcs
    in_lcs = range(first - 1, last)
    require(first <= last <= len(lcs) and _matches_exactly(p, lcs, in_lcs), "motif.lcs does not span P")
    in_x, in_y = letters_of_matches(steps, in_lcs)
    require(spans.x == (in_x.start + 1, in_x.stop), "motif.x is not where P lies")
    require(spans.y == (in_y.start + 1, in_y.stop), "motif.y is not where P lies")
    if anchored:
        require(len(in_x) == len(in_y) == len(in_lcs), "P is anchored, but broken up")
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
        require_null(result, "split")
        return
    split, is_quartic = not_null(result.split, "split"), result.algorithm == "quartic"
    if is_quartic:
        require(spans.x[1] <= split.i <= result.x.length, "split.i should lie from the end of P to the end of X")
        require(spans.y[1] <= split.j <= result.y.length, "split.j should lie from the end of P to the end of Y")
    else:
        require((split.i, split.j) == (spans.x[0], spans.y[0]), "P does not start at split.i and split.j")
    if not excluded:
        require_null(result, "split.k", "split.r")
        return
    q, k, (first, last) = excluded[0].places, not_null(split.k, "split.k"), spans.lcs
    prefix = lcs[: last if is_quartic else first - 1]
    require(1 <= k <= len(q) and len(greedy_match(q[:k], prefix)) < k, "the prefix does not avoid Q[1..split.k]")
    if is_quartic:
        require_null(result, "split.r")
    else:
        r = k + len(greedy_match(q[k - 1 :], lcs[first - 1 : last]))
        require(split.r == r, "split.r does not follow from split.k")
        require(r + len(greedy_match(q[r - 1 :], lcs[last:])) <= len(q), "the suffix does not avoid Q[split.r..t]")
