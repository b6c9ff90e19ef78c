"""A substring to keep that has ranges, such as C-x(2,4)-C, matched against the columns of an alignment.

Homologs differ in length where a pattern has a range. So each fixed place must be a column without a gap, while a
range holds an allowed count of letters in X and, independently, in Y, aligned in any way.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from strlcs_cli.model import Form, Motif


class Letter(NamedTuple):
    """One row's half of a column. Bit f of `starts` is set if a match of form f may begin with it; `ends` likewise."""

    letter: str
    starts: int
    ends: int


class RowProgress(NamedTuple):
    taken: int = 0
    """The letters that this row has in the current element."""
    mismatches: int = 0
    has_begun: bool = False
    may_end: bool = False


class Progress(NamedTuple):
    """A partial match. A letter of Y alone always leads to a progress that sorts later."""

    element: int
    y: RowProgress = RowProgress()
    x: RowProgress = RowProgress()
    form: int = 0


class _Element(NamedTuple):
    """One fixed place, or one range."""

    letters: frozenset[str]
    fewest: int
    most: int


def has_ranges(motif: Motif) -> bool:
    return any(form.ranges for form in motif.forms)


class RangeMatcher:
    def __init__(self, motif: Motif, mismatches: int) -> None:
        self._forms, self._mismatches = [list(_elements(form)) for form in motif.forms], mismatches
        self.starts = [Progress(0, form=number) for number in range(len(self._forms))]
        # Whether a row may end matters only from the last element that needs a letter on.
        self._last_needed = [max(at for at, each in enumerate(form) if each.fewest) for form in self._forms]
        # Each progress is stepped with every letter in turn, so a short memory saves most of the work.
        self._onwards = lru_cache(maxsize=256)(lambda progress: list(self._leaving_ranges(progress)))

    def step(self, progress: Progress, a: Letter | None, b: Letter | None) -> Iterator[Progress]:
        """The ways to go on through one column, in which None is a gap."""
        for now in self._onwards(progress):
            if now.element == len(self._forms[now.form]):
                return
            element = self._forms[now.form][now.element]
            if (a and b) or element.fewest < element.most:
                x, y = self._take(now, now.x, a), self._take(now, now.y, b)
                if x and y:
                    yield Progress(now.element, y, x, now.form)

    def is_complete(self, progress: Progress) -> bool:
        may_end = progress.x.may_end and progress.y.may_end
        return may_end and self._onwards(progress)[-1].element == len(self._forms[progress.form])

    def _leaving_ranges(self, progress: Progress) -> Iterator[Progress]:
        """This progress, and those at the start of each later element that both rows can move on to."""
        yield progress
        for element in self._forms[progress.form][progress.element :]:
            if min(progress.x.taken, progress.y.taken) < element.fewest:
                return
            x, y = progress.x._replace(taken=0), progress.y._replace(taken=0)
            yield (progress := Progress(progress.element + 1, y, x, progress.form))

    def _take(self, progress: Progress, row: RowProgress, letter: Letter | None) -> RowProgress | None:
        if letter is None:
            return row
        element, bit = self._forms[progress.form][progress.element], 1 << progress.form
        mismatches = row.mismatches + (letter.letter not in element.letters)
        if row.taken == element.most or mismatches > self._mismatches or not (row.has_begun or letter.starts & bit):
            return None
        may_end = progress.element >= self._last_needed[progress.form] and bool(letter.ends & bit)
        return RowProgress(row.taken + 1, mismatches, True, may_end)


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
