"""All the motifs as one automaton that reads the columns of an alignment.

A substring is not matched letter by letter. Its occurrences in X and in Y are found beforehand, and it is conserved
where two of one length end in one column, after at least that many columns without a gap. So mismatches and
degenerate places cost no states, and away from the occurrences in X there is nothing to remember.
"""

from array import array
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from strlcs_cli.errors import LimitError
from strlcs_cli.model import Constraint
from strlcs_cli.motifs.conservation import allowed_mismatches
from strlcs_cli.motifs.finding import find_occurrences
from strlcs_cli.motifs.scanner import FOUND, scanner_for
from strlcs_cli.solvers.operand import encode

MOST_MARKS = 50_000


class Mark(NamedTuple):
    """What matters about one position of a sequence."""

    letter: str
    ending: frozenset[tuple[int, int]] = frozenset()
    """The number and length of each substring that ends here."""
    unfinished: frozenset[int] = frozenset()
    """How far each occurrence that goes on has come. Only X needs it."""
    is_first: bool = False
    is_last: bool = False


class Marked(NamedTuple):
    marks: list[Mark]
    at: "array[int]"
    """Which of them each position has."""


class ColumnState(NamedTuple):
    passed: tuple[int, ...]
    """The state of each subsequence's scanner."""
    kept: int
    """A bit for each substring that is."""
    run: int
    """The columns since the last gap, cut down to the longest unfinished occurrence within them."""

    def after_gap(self) -> "ColumnState":
        return ColumnState(self.passed, self.kept, 0)


class ColumnAutomaton:
    def __init__(self, constraints: Sequence[Constraint], mismatches: int, x: str, y: str) -> None:
        spread = [each for each in constraints if each.kind.endswith("subsequence")]
        self._scanners = [(scanner_for(motif, True), kind == "include_subsequence") for kind, motif in spread]
        substrings = [each for each in constraints if each.kind.endswith("substring")]
        self._wanted = sum(1 << n for n, each in enumerate(substrings) if each.kind == "include_substring")
        self.start = ColumnState(tuple(scanner.start for scanner, _ in self._scanners), 0, 0)
        in_x, in_y = (
            [find_occurrences(each.motif, text, allowed_mismatches(each, mismatches)) for each in substrings]
            for text in (x, y)
        )
        has_ends = any(each.motif.has_ends for each in spread)
        self.x, self.y = _mark(x, in_x, has_ends, is_x=True), _mark(y, in_y, has_ends, is_x=False)

    def after_pair(self, state: ColumnState, a: Mark, b: Mark) -> ColumnState | None:
        """None if the column conserves a motif that must not be."""
        run, kept, passed = state.run + 1, state.kept, []
        for number, length in a.ending & b.ending:
            kept |= (length <= run) << number
        for before, (scanner, is_wanted) in zip(state.passed, self._scanners, strict=True):
            is_late = before != FOUND and not (a.is_first and b.is_first)
            after = scanner.step(scanner.past_the_start(before) if is_late else before, a.letter, b.letter)
            passed.append(FOUND if a.is_last and b.is_last and scanner.is_found(after) else after)
            if passed[-1] == FOUND and not is_wanted:
                return None
        if kept & ~self._wanted:
            return None
        return ColumnState(tuple(passed), kept, max((each for each in a.unfinished if each <= run), default=0))

    def accepts(self, state: ColumnState) -> bool:
        states = zip(state.passed, self._scanners, strict=True)
        return state.kept == self._wanted and all(each == FOUND for each, (_, is_wanted) in states if is_wanted)


def _mark(text: str, occurrences: list[list[range]], with_ends: bool, is_x: bool) -> Marked:
    letters = "".join(sorted(set(text)))
    numbers, at = {Mark(letter): number for number, letter in enumerate(letters)}, array("H", encode(text, letters))
    ending: defaultdict[int, set[tuple[int, int]]] = defaultdict(set)
    unfinished: defaultdict[int, set[int]] = defaultdict(set)
    for number, spans in enumerate(occurrences):
        for span in spans:
            ending[span.stop - 1].add((number, len(span)))
        for start, stop in {span.start: span.stop for span in spans}.items() if is_x else ():  # the longest ones
            for position in range(start, stop - 1):
                unfinished[position].add(position + 1 - start)
    first, last = (0, len(text) - 1) if with_ends and text else (-1, -1)
    for position in sorted({*ending, *unfinished, first, last} - {-1}):
        ends = position == first, position == last
        mark = Mark(text[position], frozenset(ending.get(position, ())), frozenset(unfinished.get(position, ())), *ends)
        at[position] = numbers.setdefault(mark, len(numbers))
        if len(numbers) > MOST_MARKS:
            raise LimitError("the motifs overlap in too many ways. Use fewer or less degenerate ones.")
    return Marked(list(numbers), at)
