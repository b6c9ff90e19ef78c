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

MOST_CONTEXTS = 50_000


class Context(NamedTuple):
    """All that the automaton needs to know about one position of a sequence."""

    letter: str
    ending: frozenset[tuple[int, int]] = frozenset()
    """The number and length of each substring that ends here."""
    unfinished: frozenset[int] = frozenset()
    """For each occurrence that continues past this position, how many of its letters lie behind. Only X needs it."""
    is_first: bool = False
    is_last: bool = False


class Annotated(NamedTuple):
    """A sequence as its distinct contexts, and for each position the number of its context."""

    contexts: list[Context]
    at: "array[int]"


class ColumnState(NamedTuple):
    scanners: tuple[int, ...]
    """The state of each subsequence's scanner."""
    conserved: int
    """Bit k is set once substring k has been conserved."""
    run: int
    """The number of columns since the last gap, cut down to the longest unfinished occurrence within them."""

    def after_gap(self) -> "ColumnState":
        return ColumnState(self.scanners, self.conserved, 0)


class ColumnAutomaton:
    """Without `rejects`, it goes on after an excluded motif, and so reaches the states of any subset of the motifs."""

    def __init__(
        self, constraints: Sequence[Constraint], mismatches: int, x: str, y: str, *, rejects: bool = True
    ) -> None:
        self._rejects = rejects
        subsequences = [each for each in constraints if each.kind.endswith("subsequence")]
        self._scanners = [(scanner_for(motif, True), kind == "include_subsequence") for kind, motif in subsequences]
        substrings = [each for each in constraints if each.kind.endswith("substring")]
        self._required = sum(1 << n for n, each in enumerate(substrings) if each.kind == "include_substring")
        self.start = ColumnState(tuple(scanner.start for scanner, _ in self._scanners), 0, 0)
        in_x, in_y = (
            [find_occurrences(each.motif, text, allowed_mismatches(each, mismatches)) for each in substrings]
            for text in (x, y)
        )
        is_pinned = any(each.motif.is_pinned for each in subsequences)
        self.x, self.y = _annotate(x, in_x, is_pinned, is_x=True), _annotate(y, in_y, is_pinned, is_x=False)

    def after_pair(self, state: ColumnState, a: Context, b: Context) -> ColumnState | None:
        """The state after a column of two letters, or None if that column completes an excluded motif."""
        run, conserved, scanners = state.run + 1, state.conserved, []
        for number, length in a.ending & b.ending:
            if length <= run:
                conserved |= 1 << number
        for before, (scanner, is_required) in zip(state.scanners, self._scanners, strict=True):
            is_past_start = before != FOUND and not (a.is_first and b.is_first)
            after = scanner.step(scanner.past_the_start(before) if is_past_start else before, a.letter, b.letter)
            scanners.append(FOUND if a.is_last and b.is_last and scanner.is_found(after) else after)
            if scanners[-1] == FOUND and not is_required and self._rejects:
                return None
        if conserved & ~self._required and self._rejects:
            return None
        run = max((each for each in a.unfinished if each <= run), default=0)
        return ColumnState(tuple(scanners), conserved & self._required, run)

    def accepts(self, state: ColumnState) -> bool:
        states = zip(state.scanners, self._scanners, strict=True)
        has_subsequences = all(each == FOUND for each, (_, is_required) in states if is_required)
        return has_subsequences and state.conserved == self._required


def _annotate(text: str, occurrences: list[list[range]], with_ends: bool, is_x: bool) -> Annotated:
    letters = "".join(sorted(set(text)))
    numbers, at = {Context(letter): number for number, letter in enumerate(letters)}, array("H", encode(text, letters))
    ending: defaultdict[int, set[tuple[int, int]]] = defaultdict(set)
    unfinished: defaultdict[int, set[int]] = defaultdict(set)
    for number, spans in enumerate(occurrences):
        for span in spans:
            ending[span.stop - 1].add((number, len(span)))
        longest_from_each_start = {span.start: span for span in spans} if is_x else {}
        for span in longest_from_each_start.values():
            for length, position in enumerate(span[:-1], 1):
                unfinished[position].add(length)
    first, last = (0, len(text) - 1) if with_ends and text else (-1, -1)
    for position in sorted({*ending, *unfinished, first, last} - {-1}):
        ends = position == first, position == last
        context = Context(
            text[position], frozenset(ending.get(position, ())), frozenset(unfinished.get(position, ())), *ends
        )
        at[position] = numbers.setdefault(context, len(numbers))
        if len(numbers) > MOST_CONTEXTS:
            raise LimitError("the motifs overlap in too many ways. Use fewer or less degenerate ones.")
    return Annotated(list(numbers), at)
