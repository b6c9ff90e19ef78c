"""All the motifs as one automaton that reads the columns of an alignment.

A substring of fixed length is not matched letter by letter. Its occurrences in X and in Y are found beforehand. It is
conserved where two occurrences of the same length end in the same column, after at least that many columns without a
gap. So mismatches and degenerate places add no states, and away from the occurrences in X there is nothing to remember.

A required substring that has ranges is matched column by column, gaps included, but only from where it occurs.
"""

from array import array
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property, lru_cache
from itertools import product
from typing import NamedTuple

from strlcs_cli.errors import LimitError
from strlcs_cli.model import Constraint, Motif
from strlcs_cli.motifs.conservation import (
    Letter,
    PartialMatch,
    RangeMatcher,
    allowed_mismatches,
    has_ranges,
    range_matcher,
)
from strlcs_cli.motifs.finding import FOUND, find_occurrences, scanner_for
from strlcs_cli.solvers.problem import distinct_letters, encode

MOST_CONTEXTS = 50_000

WAITING, MATCHED = PartialMatch(-1), PartialMatch(1 << 30)
"""The state of a substring with ranges before its match has begun, and after it is complete."""


class Context(NamedTuple):
    """All that the automaton needs to know about one position of a sequence."""

    letter: str
    ranged: tuple[Letter, ...]
    """This position's letter, as the matcher of each substring with ranges reads it."""
    ending: frozenset[tuple[int, int]] = frozenset()
    """The index and the length of each substring without ranges that ends here."""
    unfinished: frozenset[int] = frozenset()
    """For each occurrence that continues past this position, how many of its letters lie behind. Only X needs it."""
    is_first: bool = False
    is_last: bool = False


class Annotated(NamedTuple):
    """A sequence as its distinct contexts, and for each position the number of its context."""

    contexts: list[Context]
    at: "array[int]"


class ColumnState(NamedTuple):
    """A state of the automaton.

    The planner relies on their order: an unpaired letter of Y leads a state whose `run` is 0 either to itself or to a
    state that sorts later.
    """

    ranged: tuple[PartialMatch, ...]
    scanners: tuple[int, ...]
    """The state of each subsequence's scanner."""
    conserved: int
    """Bit k is set once substring k has been conserved."""
    run: int
    """The number of columns since the last gap, reduced to the longest unfinished occurrence within them."""

    def without_run(self) -> "ColumnState":
        return ColumnState(self.ranged, self.scanners, self.conserved, 0)


class ColumnAutomaton:
    """The automaton for these constraints on this pair.

    With `rejects=False` it goes on after an excluded motif, and so reaches the states of any subset of the motifs.
    """

    def __init__(
        self, constraints: Sequence[Constraint], mismatches: int, x: str, y: str, *, rejects: bool = True
    ) -> None:
        self._rejects, self._mismatches = rejects, mismatches
        subsequences = [each for each in constraints if each.kind.endswith("subsequence")]
        self._scanners = [(scanner_for(motif, True), kind == "include_subsequence") for kind, motif in subsequences]
        self._pinned_forms = [form for _, motif in subsequences if motif.is_pinned for form in motif.forms]
        self._ranged = [motif for kind, motif in constraints if kind == "include_substring" and has_ranges(motif)]
        self._matchers = [range_matcher(motif, mismatches) for motif in self._ranged]
        self._substrings = [
            Constraint(kind, motif)
            for kind, motif in constraints
            if kind == "exclude_substring" or (kind == "include_substring" and not has_ranges(motif))
        ]
        self._required = sum(1 << n for n, each in enumerate(self._substrings) if each.kind == "include_substring")
        self.start = ColumnState((WAITING,) * len(self._ranged), tuple(each.start for each, _ in self._scanners), 0, 0)
        self._x, self.y = x, self._annotate(y, is_x=False)
        self._signature = tuple(constraints), mismatches, rejects, x, tuple(self.y.contexts)

    def __eq__(self, other: object) -> bool:
        """Equal automata have the same row plans, which depend on the contexts that Y has but not on their order."""
        return isinstance(other, ColumnAutomaton) and self._signature == other._signature

    def __hash__(self) -> int:
        return hash(self._signature)

    @cached_property
    def x(self) -> Annotated:
        return self._annotate(self._x, is_x=True)

    def after_pair(self, state: ColumnState, a: Context, b: Context) -> list[ColumnState]:
        """The states after a column of two letters. There is none if that column completes an excluded motif."""
        run, conserved, scanners = state.run + 1, state.conserved, []
        for number, length in a.ending & b.ending:
            if length <= run:
                conserved |= 1 << number
        for before, (scanner, is_required) in zip(state.scanners, self._scanners, strict=True):
            is_past_start = before != FOUND and not (a.is_first and b.is_first)
            after = scanner.step(scanner.past_the_start(before) if is_past_start else before, a.letter, b.letter)
            scanners.append(FOUND if a.is_last and b.is_last and scanner.is_found(after) else after)
            if scanners[-1] == FOUND and not is_required and self._rejects:
                return []
        if conserved & ~self._required and self._rejects:
            return []
        run = max((each for each in a.unfinished if each <= run), default=0)
        return self._with_ranges(ColumnState(state.ranged, tuple(scanners), conserved & self._required, run), a, b)

    def after_gap(self, state: ColumnState, a: Context | None, b: Context | None) -> list[ColumnState]:
        """The states after a column with one letter."""
        return self._with_ranges(state.without_run(), a, b)

    def accepts(self, state: ColumnState) -> bool:
        states = zip(state.scanners, self._scanners, strict=True)
        has_subsequences = all(each == FOUND for each, (_, is_required) in states if is_required)
        return has_subsequences and state.conserved == self._required and set(state.ranged) <= {MATCHED}

    def _with_ranges(self, state: ColumnState, a: Context | None, b: Context | None) -> list[ColumnState]:
        if not self._matchers:
            return [state]
        choices = (
            _step(matcher, match, a and a.ranged[number], b and b.ranged[number])
            for number, (matcher, match) in enumerate(zip(self._matchers, state.ranged, strict=True))
        )
        return [ColumnState(ranged, state.scanners, state.conserved, state.run) for ranged in product(*choices)]

    def _annotate(self, text: str, is_x: bool) -> Annotated:
        ending: defaultdict[int, set[tuple[int, int]]] = defaultdict(set)
        unfinished: defaultdict[int, set[int]] = defaultdict(set)
        for number, each in enumerate(self._substrings):
            spans = find_occurrences(each.motif, text, allowed_mismatches(each, self._mismatches))
            for span in spans:
                ending[span.stop - 1].add((number, len(span)))
            longest_from_each_start = {span.start: span for span in spans} if is_x else {}
            for span in longest_from_each_start.values():
                for length, position in enumerate(span[:-1], 1):
                    unfinished[position].add(length)
        edges = [_edges_of_matches(motif, text, self._mismatches) for motif in self._ranged]
        stand_ins = [_stand_ins(motif, text) for motif in self._ranged]
        firsts, lasts = ({0}, {len(text) - 1}) if self._pinned_forms else (set(), set())
        lasts |= {len(text) - 2 for form in self._pinned_forms if form.stop_letter == text[-1:]}

        def as_ranges_see(position: int, letter: str) -> tuple[Letter, ...]:
            return tuple(
                Letter(alike[letter], starts.get(position, 0), ends.get(position, 0))
                for alike, (starts, ends) in zip(stand_ins, edges, strict=True)
            )

        def context_at(position: int, letter: str) -> Context:
            ranged = as_ranges_see(position, letter) if edges else ()
            ends, runs = frozenset(ending.get(position, ())), frozenset(unfinished.get(position, ()))
            return Context(letter, ranged, ends, runs, position in firsts, position in lasts)

        letters = distinct_letters(text)
        numbers = {context_at(len(text), letter): number for number, letter in enumerate(letters)}
        at, special = array("H", encode(text, letters)), set().union(ending, unfinished, firsts, lasts, *sum(edges, ()))
        for position in sorted(each for each in special if 0 <= each < len(text)):
            at[position] = numbers.setdefault(context_at(position, text[position]), len(numbers))
            if len(numbers) > MOST_CONTEXTS:
                raise LimitError("the motifs overlap in too many ways. Use fewer or less degenerate ones.")
        return Annotated(list(numbers), at)


@lru_cache(maxsize=256)
def _step(matcher: RangeMatcher, match: PartialMatch, a: Letter | None, b: Letter | None) -> set[PartialMatch]:
    """What a partial match of a substring with ranges can become in one column."""
    if match == MATCHED:
        return {MATCHED}
    afters = {after for each in (matcher.starts if match == WAITING else [match]) for after in matcher.step(each, a, b)}
    afters = {MATCHED if matcher.is_complete(each) else each for each in afters}
    return afters | {WAITING} if match == WAITING else afters


def _stand_ins(motif: Motif, text: str) -> dict[str, str]:
    """Map all letters that the motif cannot tell apart to one of them, so that they share their cached steps."""
    places = list({place for form in motif.forms for place in form.places})
    firsts: dict[tuple[bool, ...], str] = {}
    return {each: firsts.setdefault(tuple(each in place for place in places), each) for each in distinct_letters(text)}


def _edges_of_matches(motif: Motif, text: str, mismatches: int) -> tuple[dict[int, int], dict[int, int]]:
    """The positions where occurrences start, and those where they end, each with a bit for every form that does."""
    starts, ends = defaultdict[int, int](int), defaultdict[int, int](int)
    for number, form in enumerate(motif.forms):
        for span in find_occurrences(Motif((form,)), text, mismatches):
            starts[span[0]] |= 1 << number
            ends[span[-1]] |= 1 << number
    return starts, ends
