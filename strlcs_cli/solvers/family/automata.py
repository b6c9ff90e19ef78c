"""Each constraint as a deterministic automaton over the symbols of a family's search.

A symbol is a letter. Under --anchored each letter has a second symbol, for when it is joined to the letter before: next
to it in every member. An anchored P then advances only on joined letters, and so needs no guess at where it starts.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from strlcs_cli.errors import LimitError
from strlcs_cli.model import Constraint, Places
from strlcs_cli.motifs.automata import automaton_for

MOST_STATES = 60_000  # of all the automata together, since the kernel numbers them in 16 bits
DEAD = -1


@dataclass(frozen=True, eq=False)
class Dfa:
    """State 0 is the start, and every state can reach acceptance. One that accepts nothing has no states."""

    after: list[list[int]]
    """The next state, or DEAD, by [state][symbol]."""
    accepting: bytes
    is_lenient: bool
    """An extra letter never does harm, as with a subsequence to include."""
    q: Places
    """For a Q of a fixed length, its places. State n has then matched n of them."""
    _parts: dict[tuple[int, bytes], "Dfa"] = field(default_factory=dict)

    @property
    def accepts_anything(self) -> bool:
        return bool(self.after) and all(self.accepting) and not any(DEAD in row for row in self.after)

    def read(self, state: int, symbols: Iterable[int]) -> int:
        for symbol in symbols:
            if state != DEAD:
                state = self.after[state][symbol]
        return state

    def accepts(self, symbols: Iterable[int]) -> bool:
        return bool(self.after) and (end := self.read(0, symbols)) != DEAD and bool(self.accepting[end])

    def leading_to(self, goals: bytes, symbol: int) -> bytes:
        """Marks the states from which the symbol leads to a state that `goals` marks."""
        return bytes(row[symbol] != DEAD and goals[row[symbol]] for row in self.after)

    def between(self, start: int, goals: bytes) -> "Dfa":
        """The automaton for a window, which is entered in one state and must be left in one of the goals."""
        if (start, goals) not in self._parts:
            self._parts[start, goals] = self._trimmed(start, goals)
        return self._parts[start, goals]

    def with_only(self, symbols: Sequence[int]) -> "Dfa":
        after = [[row[symbol] for symbol in symbols] for row in self.after]
        return Dfa(after, self.accepting, self.is_lenient, self.q).between(0, self.accepting)

    def _trimmed(self, start: int, goals: bytes) -> "Dfa":
        reached, sources = [start], {start: list[int](), DEAD: []}
        for state in reached:
            for target in self.after[state]:
                if target not in sources:
                    reached.append(target)
                sources.setdefault(target, []).append(state)
        waiting = [state for state in reached if goals[state]]
        live = set(waiting)
        while waiting:
            waiting += (found := set(sources[waiting.pop()]) - live)
            live |= found
        numbers = {state: number for number, state in enumerate(state for state in reached if state in live)}
        after = [[numbers.get(target, DEAD) for target in self.after[state]] for state in numbers]
        return Dfa(after, bytes(goals[state] for state in numbers), self.is_lenient, self.q[start:][: len(numbers)])


def automata_for(constraints: Sequence[Constraint], anchored: bool, letters: str) -> list[Dfa]:
    automata, room = [], MOST_STATES
    for constraint in dict.fromkeys(constraints):
        automata.append(_dfa_for(constraint, anchored, letters, room))
        room -= len(automata[-1].after)
    return [each for each in automata if not each.accepts_anything]


def _dfa_for(constraint: Constraint, anchored: bool, letters: str, room: int) -> Dfa:
    """The subset construction. A letter that is not joined ends each match of an anchored P that is under way."""
    too_many = LimitError(
        f"the motifs of a family may have {MOST_STATES:,} states in all. Use fewer, or narrower ranges."
    )
    if not (given := automaton_for(constraint, anchored, letters)):
        raise too_many
    subsets = [frozenset([0])] if given.accepting else []
    numbers, after = {frozenset[int](): DEAD, frozenset([0]): 0}, []
    for subset in subsets:
        row, unjoined = [], frozenset(state for state in subset if not given.rigid[state])
        for sources in (unjoined, subset) if anchored else (subset,):
            for letter in range(len(letters)):
                targets = frozenset(target for state in sources for target in given.transitions[state][letter])
                if targets not in numbers:
                    numbers[targets] = len(subsets)
                    subsets.append(targets)
                row.append(numbers[targets])
        after.append(row)
        if len(subsets) > room:
            raise too_many
    kind, motif = constraint
    accepting = bytes(any(given.accepting[state] for state in subset) for subset in subsets)
    is_lenient = kind == "include_subsequence" and not motif.is_pinned
    return Dfa(after, accepting, is_lenient, motif.places if kind == "exclude_subsequence" else ())
