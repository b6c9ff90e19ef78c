"""What a family's search is given, and the form of its solutions."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from strlcs_cli.solvers.family.automata import Dfa

Pieces = list[str]
"""A common subsequence, in pieces that each lie unbroken in every member. Without --anchored each is one letter."""


class Family(NamedTuple):
    members: Sequence[str]
    letters: str
    """Those that a solution may have."""
    automata: Sequence[Dfa]
    anchored: bool

    @property
    def symbols(self) -> int:
        return len(self.letters) * (2 if self.anchored else 1)

    def with_members(self, members: Iterable[str]) -> "Family":
        """Shortest first and without copies, so that neither their order nor their copies change a result."""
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


class Answer(NamedTuple):
    pieces: Pieces | None
    upper_bound: int
    """No solution is longer. -1 proves that there is none."""

    @property
    def is_proved(self) -> bool:
        return length_of(self.pieces) == self.upper_bound

    def combined(self, other: "Answer") -> "Answer":
        return Answer(max(self.pieces, other.pieces, key=length_of), min(self.upper_bound, other.upper_bound))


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


def positions_in(pieces: Pieces, member: str) -> list[int]:
    """The index of each letter. A piece lies as early as it can, unless it can adjoin the next one."""
    starts, end = [], 0
    for piece in pieces:
        starts.append(member.index(piece, end))
        end = starts[-1] + len(piece)
    for number in reversed(range(len(pieces) - 1)):
        if member.endswith(pieces[number], 0, starts[number + 1]):
            starts[number] = starts[number + 1] - len(pieces[number])
    return [start + at for start, piece in zip(starts, pieces, strict=True) for at in range(len(piece))]
