"""What a family's search is given and what it returns: the members, an automaton for each constraint, and pieces.

The automata read symbols. Usually a symbol is a letter. Under --anchored each letter has a second symbol, which means
that it is joined to the letter before it: the two are adjacent in every member. An anchored P then advances only on
joined letters, so its automaton does not have to guess where P starts.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from strlcs_cli.errors import LimitError
from strlcs_cli.model import Constraint, Places
from strlcs_cli.motifs.automata import automaton_for, live_states

MOST_STATES = 60_000  # of all the automata together, since the kernel numbers them in 16 bits
DEAD = -1  # stands for the next state after a symbol that is rejected


@dataclass(frozen=True, eq=False)
class Dfa:
    """A deterministic finite automaton. State 0 is the start.

    Once it is trimmed, as `between` does, every state can reach acceptance. One that accepts nothing has no states.
    """

    after: list[list[int]]
    """The next state, or DEAD, by [state][symbol]."""
    accepting: bytes
    is_lenient: bool
    """Whether an extra letter can never break the constraint, as with a subsequence to include."""
    q: Places
    """The places of the motif, if it is a Q of a fixed length. State n has then matched n of them."""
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
        """A flag for each state: whether the symbol leads from it to a state that is flagged in `goals`."""
        return bytes(row[symbol] != DEAD and goals[row[symbol]] for row in self.after)

    def between(self, start: int, goals: bytes) -> "Dfa":
        """The automaton for a window, which starts in that state and accepts in the states flagged in `goals`."""
        if (start, goals) not in self._parts:
            live = live_states(start, self._successors, goals.__getitem__) or []
            numbers = {state: number for number, state in enumerate(live)}
            after = [[numbers.get(target, DEAD) for target in self.after[state]] for state in live]
            accepting = bytes(goals[state] for state in live)
            self._parts[start, goals] = Dfa(after, accepting, self.is_lenient, self.q[start:][: len(live)])
        return self._parts[start, goals]

    def with_only(self, symbols: Sequence[int]) -> "Dfa":
        """The automaton that reads only these symbols, which are numbered anew."""
        after = [[row[symbol] for symbol in symbols] for row in self.after]
        return Dfa(after, self.accepting, self.is_lenient, self.q).between(0, self.accepting)

    def _successors(self, state: int) -> list[int]:
        return [target for target in self.after[state] if target != DEAD]


def automata_for(constraints: Sequence[Constraint], anchored: bool, letters: str) -> list[Dfa]:
    """An automaton for each distinct constraint, except for those that every string meets."""
    automata, states_left = [], MOST_STATES
    for constraint in dict.fromkeys(constraints):
        automata.append(_dfa_for(constraint, anchored, letters, states_left))
        states_left -= len(automata[-1].after)
    return [each for each in automata if not each.accepts_anything]


def _dfa_for(constraint: Constraint, anchored: bool, letters: str, states_left: int) -> Dfa:
    """Make a constraint's automaton deterministic, by the subset construction.

    A letter that is not joined to the one before it ends every partial match of an anchored P.
    """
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
        if len(subsets) > states_left:
            raise too_many
    kind, motif = constraint
    accepting = bytes(any(given.accepting[state] for state in subset) for subset in subsets)
    is_lenient = kind == "include_subsequence" and not motif.is_pinned
    return Dfa(after, accepting, is_lenient, motif.places if kind == "exclude_subsequence" else ())


Pieces = list[str]
"""A common subsequence, as pieces that are each a substring of every member. Without --anchored, each is one letter."""


class Family(NamedTuple):
    members: Sequence[str]
    letters: str
    """The letters that a solution may contain."""
    automata: Sequence[Dfa]
    anchored: bool

    @property
    def symbols(self) -> int:
        return len(self.letters) * (2 if self.anchored else 1)

    def with_members(self, members: Iterable[str]) -> "Family":
        """This family with other members, sorted and without duplicates so that neither can change a result."""
        return self._replace(members=sorted(set(members), key=lambda member: (len(member), member)))

    def symbols_of(self, pieces: Pieces) -> list[int]:
        code, joined = self.letters.index, len(self.letters)
        return [code(letter) + joined * bool(at) for piece in pieces for at, letter in enumerate(piece)]

    def pieces_of(self, symbols: Iterable[int]) -> Pieces:
        pieces: Pieces = []
        for symbol in symbols:
            is_joined, letter = divmod(symbol, len(self.letters))
            pieces.append((pieces.pop() if is_joined else "") + self.letters[letter])
        return pieces

    def is_solved_by(self, pieces: Pieces) -> bool:
        is_common = all(leftmost_end(pieces, member) >= 0 for member in self.members)
        return is_common and all(each.accepts(self.symbols_of(pieces)) for each in self.automata)


class BestFound(NamedTuple):
    """The longest solution found so far, if there is one, and an upper bound on the optimum."""

    pieces: Pieces | None
    upper_bound: int
    """No solution is longer. -1 proves that there is none."""

    @property
    def is_proved(self) -> bool:
        return length_of(self.pieces) == self.upper_bound

    def combined(self, other: "BestFound") -> "BestFound":
        return BestFound(max(self.pieces, other.pieces, key=length_of), min(self.upper_bound, other.upper_bound))


def length_of(pieces: Pieces | None) -> int:
    return -1 if pieces is None else sum(map(len, pieces))


def leftmost_end(pieces: Pieces, member: str, start: int = 0) -> int:
    """Where the pieces end if each lies as early as it can, or -1 if they do not fit."""
    for piece in pieces:
        if (start := member.find(piece, start)) < 0:
            return -1
        start += len(piece)
    return start


def rightmost_start(pieces: Pieces, member: str, stop: int) -> int:
    """Where pieces that fit before `stop` start, if each lies as late as it can."""
    for piece in reversed(pieces):
        stop = member.rfind(piece, 0, stop)
    return stop
