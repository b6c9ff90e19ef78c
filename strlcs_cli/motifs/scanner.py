"""One motif as a bit-parallel automaton (shift-and), with a state bit for each motif position that may match next."""

from functools import lru_cache

from strlcs_cli.model import Motif

FOUND = -1  # the state once the whole motif has matched


class Scanner:
    """Each form of the motif owns one bit before each of its positions, and one after the last.

    `step` reads a letter or a column, and leaves it to the caller to know where the end is. `read` is for a single
    sequence, whose final stop lies after the end. It has one more bit, which is set just after such a stop.
    """

    def __init__(self, motif: Motif, as_subsequence: bool) -> None:
        self._as_subsequence = as_subsequence
        self._accepting: dict[str, int] = {}  # for each letter, the positions that accept it
        self._optional = self._complete = self._complete_at_end = 0
        self._pinned = self._first_pinned = 0  # the bits of forms that `<` pins to the start
        first_bits, offset = 0, 0
        for places, optional, at_start, at_end, *_ in motif.forms:
            for bit, accepted in enumerate(places, offset):
                for letter in accepted:
                    self._accepting[letter] = self._accepting.get(letter, 0) | 1 << bit
            last = offset + len(places)
            first_bits |= 1 << offset
            self._optional |= optional << offset
            self._complete |= (not at_end) << last
            self._complete_at_end |= at_end << last
            if at_start:
                self._first_pinned |= 1 << offset
                self._pinned |= (2 << last) - (1 << offset)
            offset = last + 1
        self.stop_letter = max((form.stop_letter for form in motif.forms), default="")
        self._stopped = 1 << offset if self.stop_letter else 0
        self.start = self._skip_optional(first_bits)

    def _skip_optional(self, state: int) -> int:
        """Also set the bits that skipping optional positions reaches. The addition carries through each run of them."""
        return state | ((state & self._optional) + self._optional) ^ self._optional

    def past_the_start(self, state: int) -> int:
        """Drop the forms that had to match at the first letter and have not begun."""
        return state & ~self._pinned if state & self._first_pinned else state

    def extend(self, state: int, letter: str, partner: str = "") -> int:
        """Advance the partial matches that accept `letter`, and also its `partner` in an alignment column."""
        accepting = self._accepting.get(letter, 0) & self._accepting.get(partner or letter, 0)
        extended = self._skip_optional((state & accepting) << 1)
        return FOUND if extended & self._complete else extended

    def step(self, state: int, letter: str, partner: str = "") -> int:
        """The state after a letter: the extended matches, and the matches that wait for a later letter."""
        if state == FOUND or (extended := self.extend(state, letter, partner)) == FOUND:
            return FOUND
        if self._as_subsequence:
            return extended | self.past_the_start(state) & ~self._complete_at_end
        return extended | self.start & ~self._pinned

    def read(self, state: int, letter: str) -> int:
        """Like `step`, but a match that `>` pins to the end outlives one stop."""
        if state == FOUND:
            return FOUND
        is_stopped = letter == self.stop_letter and state & self._complete_at_end
        return self.step(state & ~self._stopped, letter) | (self._stopped if is_stopped else 0)

    def is_found(self, state: int) -> bool:
        """Whether the motif has matched, given that the sequence ends in this state."""
        return state == FOUND or bool(state & (self._complete_at_end | self._stopped))

    def first_end(self, text: str) -> int | None:
        """The length of the shortest prefix of `text` that contains the motif. `>` matches only at the end of text."""
        state = self.start
        for length, letter in enumerate(text, 1):
            if letter == self.stop_letter and length == len(text) and self.is_found(state):
                return length - 1
            if (state := self.step(state, letter)) == FOUND:
                return length
        return len(text) if self.is_found(state) else None


@lru_cache(maxsize=256)
def scanner_for(motif: Motif, as_subsequence: bool) -> Scanner:
    return Scanner(motif, as_subsequence)
