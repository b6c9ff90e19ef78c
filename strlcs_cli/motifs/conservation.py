"""Whether, and where, an alignment conserves a motif.

A subsequence is conserved where some columns, in order, match its places in both rows. A substring is conserved where
adjacent columns without gaps match it in both rows.

The rule is wider for a required substring with ranges, such as C-x(2,4)-C, because homologs differ in length where a
pattern has a range. Each fixed place must still be a column without a gap. But a range holds an allowed number of
letters in X and, independently, an allowed number in Y, aligned in any way.
"""

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import accumulate, chain
from math import inf
from operator import contains, not_
from typing import NamedTuple

from strlcs_cli.alignment import Aligned, nth_step
from strlcs_cli.model import Constraint, Form, Motif, Places
from strlcs_cli.motifs.finding import FOUND, find_occurrences, first_occurrence, may_end_at, occurs_at, scanner_for


class Letter(NamedTuple):
    """The letter of one row in a column.

    Bit f of `starts` is set if a match of the motif's form f may begin with this letter, and bit f of `ends` if one may
    end with it.
    """

    letter: str
    starts: int
    ends: int


class Site(NamedTuple):
    """One conserved occurrence of a substring."""

    mismatches: int
    """The mismatches of both rows together."""
    columns: range


def allowed_mismatches(constraint: Constraint, mismatches: int) -> int:
    """The mismatches that this constraint allows. --mismatches applies only to a required substring, P."""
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
    """The mismatches of this span as an occurrence of the motif, or `allowed` + 1 if it is no occurrence."""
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
    """Whether the alignment conserves the motif as a subsequence.

    `<` matches only a column that pairs the first letters of X and Y, and `>` only one that pairs their last.
    """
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


class RowMatch(NamedTuple):
    """How far one row of the alignment has come in a partial match."""

    taken: int = 0
    """The letters that this row has in the current element."""
    mismatches: int = 0
    has_begun: bool = False
    may_end: bool = False


class PartialMatch(NamedTuple):
    """A partial match of a substring with ranges. An unpaired letter of Y always leads to one that sorts later."""

    element: int
    y: RowMatch = RowMatch()
    x: RowMatch = RowMatch()
    form: int = 0


class _Element(NamedTuple):
    """One fixed place, or one range."""

    letters: frozenset[str]
    fewest: int
    most: int


def has_ranges(motif: Motif) -> bool:
    return any(form.ranges for form in motif.forms)


class RangeMatcher:
    """Matches a substring with ranges against an alignment, one column at a time."""

    def __init__(self, motif: Motif, mismatches: int) -> None:
        self._forms, self._mismatches = [list(_elements(form)) for form in motif.forms], mismatches
        self.starts = [PartialMatch(0, form=number) for number in range(len(self._forms))]
        # Whether a row may end matters only from the last element that needs a letter on.
        self._last_needed = [max(at for at, each in enumerate(form) if each.fewest) for form in self._forms]
        # Each partial match is tried with every letter in turn, so a small cache saves most of the work.
        self._onwards = lru_cache(maxsize=256)(lambda match: list(self._leaving_ranges(match)))

    def step(self, match: PartialMatch, a: Letter | None, b: Letter | None) -> Iterator[PartialMatch]:
        """The partial matches that this one can become in one column. None stands for a gap."""
        for now in self._onwards(match):
            if now.element == len(self._forms[now.form]):
                return
            element = self._forms[now.form][now.element]
            if (a and b) or element.fewest < element.most:
                x, y = self._take(now, now.x, a), self._take(now, now.y, b)
                if x and y:
                    yield PartialMatch(now.element, y, x, now.form)

    def is_complete(self, match: PartialMatch) -> bool:
        may_end = match.x.may_end and match.y.may_end
        return may_end and self._onwards(match)[-1].element == len(self._forms[match.form])

    def _leaving_ranges(self, match: PartialMatch) -> Iterator[PartialMatch]:
        """This partial match, and one at the start of each later element that both rows can move on to."""
        yield match
        for element in self._forms[match.form][match.element :]:
            if min(match.x.taken, match.y.taken) < element.fewest:
                return
            x, y = match.x._replace(taken=0), match.y._replace(taken=0)
            yield (match := PartialMatch(match.element + 1, y, x, match.form))

    def _take(self, match: PartialMatch, row: RowMatch, letter: Letter | None) -> RowMatch | None:
        if letter is None:
            return row
        element, bit = self._forms[match.form][match.element], 1 << match.form
        mismatches = row.mismatches + (letter.letter not in element.letters)
        if row.taken == element.most or mismatches > self._mismatches or not (row.has_begun or letter.starts & bit):
            return None
        may_end = match.element >= self._last_needed[match.form] and bool(letter.ends & bit)
        return RowMatch(row.taken + 1, mismatches, True, may_end)


@lru_cache(maxsize=64)
def range_matcher(motif: Motif, mismatches: int) -> RangeMatcher:
    return RangeMatcher(motif, mismatches)


def _elements(form: Form) -> Iterator[_Element]:
    ranges, place = {each.start: each for each in form.ranges}, 0
    while place < len(form.places):
        places = ranges.get(place, range(place, place + 1))
        optional = sum(form.optional >> each & 1 for each in places)
        yield _Element(form.places[place], len(places) - optional, len(places))
        place = places.stop
