"""Whether, and where, an alignment conserves a motif.

A substring is conserved where adjacent gapless columns match it in both rows; ranges.py widens that for one to keep.
A subsequence is conserved where some columns, in order, match its places in both rows.
"""

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import accumulate, chain
from math import inf
from operator import contains, not_
from typing import NamedTuple

from strlcs_cli.alignment import Aligned, nth_step
from strlcs_cli.model import Constraint, Motif, Places
from strlcs_cli.motifs.finding import find_occurrences, first_occurrence, may_end_at, occurs_at
from strlcs_cli.motifs.ranges import Letter, has_ranges, range_matcher
from strlcs_cli.motifs.scanner import FOUND, scanner_for


class Site(NamedTuple):
    """One conserved occurrence of a substring."""

    mismatches: int
    """Those of both rows together."""
    columns: range


def allowed_mismatches(constraint: Constraint, mismatches: int) -> int:
    """--mismatches applies only to a required substring, P."""
    return mismatches if constraint.kind == "include_substring" else 0


def best_site(p: Motif, mismatches: int, aligned: Aligned) -> Site | None:
    """The conserved occurrence with the fewest mismatches, and the first of those."""
    best, constraint = None, Constraint("include_substring", p)
    if has_ranges(p):  # each further mismatch multiplies the partial matches, so the fewest are tried first
        searches = (conserved_sites(constraint, mismatches, aligned, most) for most in range(2 * mismatches + 1))
        return next(chain.from_iterable(searches), None)
    for site in conserved_sites(constraint, mismatches, aligned):
        if not site.mismatches:
            return site
        best = site if best is None or site.mismatches < best.mismatches else best
    return best


def conserved_sites(constraint: Constraint, mismatches: int, aligned: Aligned, most: float = inf) -> Iterator[Site]:
    """Each conserved occurrence of a substring, from left to right. With ranges, `most` caps a site's mismatches."""
    motif, allowed, steps = constraint.motif, allowed_mismatches(constraint, mismatches), aligned.steps
    is_ranged = constraint.kind == "include_substring" and has_ranges(motif)
    column, i, j, searched = 0, aligned.i, aligned.j, -1  # that column is the first to hold neither x[:i] nor y[:j]
    for in_y in find_occurrences(motif, aligned.y, allowed):
        if in_y.start < j:
            continue
        if (start := nth_step(steps, in_y.start - j, "=XI", column)) < 0:
            return
        column, i, j = start, i + start - column - steps.count("I", column, start), in_y.start
        if is_ranged and column > searched:
            searched = column
            yield from _ranged_sites(motif, allowed, most, aligned, column, i, j)
        elif not is_ranged and len(run := steps[column : column + len(in_y)]) == len(in_y) and not run.strip("=X"):
            if not allowed and (places := motif.places):  # the usual case, which runs for every read
                if occurs_at(places, aligned.x, i):
                    yield Site(0, range(column, column + len(in_y)))
            elif (in_x := _fewest_mismatches(motif, aligned.x, range(i, i + len(in_y)), allowed)) <= allowed:
                yield Site(
                    in_x + _fewest_mismatches(motif, aligned.y, in_y, allowed), range(column, column + len(in_y))
                )


def _fewest_mismatches(motif: Motif, text: str, span: range, allowed: int) -> int:
    """How many mismatches these letters have as an occurrence of the motif; allowed + 1 if they are none."""
    if places := motif.places:
        return sum(map(not_, map(contains, places, text[span.start : span.stop])))
    left = min(span.start, 1)  # the letters around them tell whether they lie at an end
    window, inside = text[span.start - left : span.stop + 2], range(left, left + len(span))
    return next((n for n in range(allowed + 1) if inside in find_occurrences(motif, window, n)), allowed + 1)


def _ranged_sites(
    motif: Motif, allowed: int, most: float, aligned: Aligned, column: int, i: int, j: int
) -> Iterator[Site]:
    """The sites whose first letter of Y is y[j], in that column. A leading range may take letters of X before it."""
    matcher, steps = range_matcher(motif, allowed), aligned.steps
    before = steps[max(0, column - max(len(form.places) for form in motif.forms)) : column]
    for lead in reversed(range(len(before) - len(before.rstrip("D")) + 1)):
        matches, at_x, at_y = set(matcher.starts), i - lead, j
        for stop in range(column - lead + 1, len(steps) + 1):
            a = None if steps[stop - 1] == "I" else _letter(motif, aligned.x, at_x)
            b = None if steps[stop - 1] == "D" else _letter(motif, aligned.y, at_y)
            at_x, at_y = at_x + bool(a), at_y + bool(b)
            afters = (after for each in matches for after in matcher.step(each, a, b))
            if not (matches := {each for each in afters if each.x.mismatches + each.y.mismatches <= most}):
                break
            if complete := [each.x.mismatches + each.y.mismatches for each in matches if matcher.is_complete(each)]:
                yield Site(min(complete), range(column - lead, stop))


def _letter(motif: Motif, text: str, at: int) -> Letter:
    starts = sum(1 << number for number, form in enumerate(motif.forms) if at == 0 or not form.at_start)
    ends = sum(1 << number for number, form in enumerate(motif.forms) if may_end_at(form, text, at + 1))
    return Letter(text[at], starts, ends)


def find_in_lcs(motif: Motif, steps: str, lcs: str, *, anchored: bool) -> range | None:
    """The first occurrence of a substring in an LCS. An anchored one must skip no letter of X or Y."""
    if not anchored:
        return first_occurrence(motif, lcs)
    run_ends = list(accumulate(map(len, re.findall("=+", steps))))
    spans = (span for span in find_occurrences(motif, lcs) if span.stop <= run_ends[bisect_right(run_ends, span.start)])
    return next(spans, None)


def conserved_greedy_match(places: Places, top: str, bottom: str) -> list[int]:
    """Like `greedy_match`, for two gapless rows that must both match."""
    found: list[int] = []
    for at, (a, b) in enumerate(zip(top, bottom, strict=True)):
        if len(found) == len(places):
            break
        if a in places[len(found)] and b in places[len(found)]:
            found.append(at)
    return found


def _conserves_subsequence(motif: Motif, aligned: Aligned) -> bool:
    """`<` matches only a column that pairs the first letters of X and Y, and `>` one that pairs their last."""
    scanner, steps = scanner_for(motif, as_subsequence=True), aligned.steps
    pairs_first_letters = steps.startswith(("=", "X")) and aligned.i == aligned.j == 0
    state = scanner.start if pairs_first_letters else scanner.past_the_start(scanner.start)
    top, bottom = aligned.paired_letters()
    for number, (a, b) in enumerate(zip(top, bottom, strict=True)):
        if (state := scanner.step(state, a, b)) == FOUND:
            return True
        if number >= len(top) - 2 and scanner.is_found(state):  # only a final stop can follow the end
            in_x, in_y = aligned.letters_in(range(nth_step(steps, number, "=X") + 1))
            pinned = (form for form in motif.forms if form.at_end)
            if any(
                may_end_at(form, aligned.x, in_x.stop) and may_end_at(form, aligned.y, in_y.stop) for form in pinned
            ):
                return True
    return False


def broken_constraints(constraints: Iterable[Constraint], mismatches: int, aligned: Aligned) -> list[Constraint]:
    """The constraints that a scored alignment violates."""

    def is_conserved(constraint: Constraint) -> bool:
        if constraint.kind.endswith("substring"):
            return any(conserved_sites(constraint, mismatches, aligned))
        return _conserves_subsequence(constraint.motif, aligned)

    return [each for each in constraints if is_conserved(each) != each.kind.startswith("include")]
