"""One motif as an automaton that reads letters. Its state has a bit for each place that may come next (shift-and)."""

from functools import lru_cache

from strlcs_cli.model import Motif

FOUND = -1


class Scanner:
    """Each chain has a bit before each of its places, and one after the last."""

    def __init__(self, motif: Motif, is_spread: bool) -> None:
        self._is_spread = is_spread
        self._fits: dict[str, int] = {}
        self._optional = self._complete = self._complete_at_end = self._tied = self._first_tied = 0
        firsts, offset = 0, 0
        for places, optional, at_start, at_end in motif.chains:
            for bit, place in enumerate(places, offset):
                for letter in place:
                    self._fits[letter] = self._fits.get(letter, 0) | 1 << bit
            last = offset + len(places)
            firsts |= 1 << offset
            self._optional |= optional << offset
            self._complete |= (not at_end) << last
            self._complete_at_end |= at_end << last
            self._first_tied |= at_start << offset
            self._tied |= at_start * ((2 << last) - (1 << offset))
            offset = last + 1
        self.start = self._skipping(firsts)

    def _skipping(self, state: int) -> int:
        """Pass over optional places: the addition carries each bit through the run of them that it stands in."""
        return state | ((state & self._optional) + self._optional) ^ self._optional

    def past_the_start(self, state: int) -> int:
        """Without the chains that are tied to the start, if they still wait there."""
        return state & ~self._tied if state & self._first_tied else state

    def move(self, state: int, letter: str, partner: str = "") -> int:
        """The matches that take this letter. In a column of an alignment, its `partner` must fit too."""
        moved = self._skipping((state & self._fits.get(letter, 0) & self._fits.get(partner or letter, 0)) << 1)
        return FOUND if moved & self._complete else moved

    def step(self, state: int, letter: str, partner: str = "") -> int:
        """Those, and the matches that may take a later one. FOUND stays."""
        if state == FOUND or (moved := self.move(state, letter, partner)) == FOUND:
            return FOUND
        waiting = self.past_the_start(state) & ~self._complete_at_end if self._is_spread else self.start & ~self._tied
        return moved | waiting

    def is_found(self, state: int) -> bool:
        """If the letters end here."""
        return state == FOUND or bool(state & self._complete_at_end)

    def first_end(self, text: str) -> int | None:
        """The length of the shortest prefix that holds the motif, where only the whole has an end."""
        state = self.start
        for length, letter in enumerate(text, 1):
            if (state := self.step(state, letter)) == FOUND:
                return length
        return len(text) if self.is_found(state) else None


@lru_cache(maxsize=256)
def scanner_for(motif: Motif, is_spread: bool) -> Scanner:
    return Scanner(motif, is_spread)
