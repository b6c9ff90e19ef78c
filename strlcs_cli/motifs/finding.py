"""Finding a motif in one sequence, as a substring or as a subsequence."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import lru_cache, reduce
from itertools import groupby

from strlcs_cli.errors import LimitError
from strlcs_cli.model import Constraint, Form, Motif, Places, Presence

MOST_RANGE_STEPS = 100_000
MOST_OCCURRENCES = 5_000_000

FOUND = -1  # the state once the whole motif has matched


def _character_class(place: frozenset[str]) -> str:
    return f"[{re.escape(''.join(sorted(place)))}]" if place else "(?!)"


@lru_cache(maxsize=256)
def _substring_regex(places: Places) -> re.Pattern[str]:
    return re.compile("".join(map(_character_class, places)))


@lru_cache(maxsize=256)
def _subsequence_regex(places: Places) -> re.Pattern[str]:
    """A pattern for the places as a subsequence. Each takes the first letter that fits, so it never backtracks."""
    fitting = (re.escape("".join(sorted(place))) for place in places)
    return re.compile("".join(f"[^{letters}]*+[{letters}]" if letters else "(?!)" for letters in fitting))


def occurs_at(places: Places, text: str, start: int) -> bool:
    return _substring_regex(places).match(text, start) is not None


def occurs(motif: Motif, text: str, mismatches: int) -> bool:
    """Whether the motif occurs as a substring, with at most that many mismatches."""
    if not mismatches and motif.places:
        return is_substring(motif, text)
    return bool(find_occurrences(motif, text, mismatches))


def occurrence_starts(places: Places, text: str) -> Iterator[int]:
    """The start of each occurrence as a substring, overlapping ones included."""
    start, search = 0, _substring_regex(places).search
    while found := search(text, start):
        yield found.start()
        start = found.start() + 1


def greedy_match(places: Places, text: str) -> list[int]:
    """The leftmost match as a subsequence: an index in `text` for each place, up to the first place without a match."""
    positions: list[int] = []
    start = 0
    for place in places:
        found = _substring_regex((place,)).search(text, start)
        if not found:
            break
        positions.append(found.start())
        start = found.end()
    return positions


def has_letters_for(motif: Motif, text: str) -> bool:
    """Whether an LCS of `text` could contain the motif: whether the motif, without `<` and `>`, is a subsequence."""
    return any(
        len(form.required) <= len(text) and _subsequence_regex(form.required).match(text) for form in motif.forms
    )


def is_subsequence(motif: Motif, text: str) -> bool:
    if not motif.is_pinned:
        return has_letters_for(motif, text)
    return scanner_for(motif, as_subsequence=True).first_end(text) is not None


def may_end_at(form: Form, text: str, stop: int) -> bool:
    """Whether a match may end with text[:stop]. After one that `>` pins, only a protein's final stop may follow."""
    return not form.at_end or text[stop : stop + 2] in ("", form.stop_letter)


def first_occurrence(motif: Motif, text: str) -> range | None:
    """The occurrence as a substring that ends first; the shortest, if several end there."""
    if motif.places:
        start = next(occurrence_starts(motif.places, text), None)
        return None if start is None else range(start, start + len(motif.places))
    stop = scanner_for(motif, as_subsequence=False).first_end(text)
    if stop is None:
        return None
    backwards = Motif(tuple(_reversed_from_end(form) for form in motif.forms if may_end_at(form, text, stop)))
    return range(stop - (scanner_for(backwards, as_subsequence=False).first_end(text[stop - 1 :: -1]) or 0), stop)


def _reversed_from_end(form: Form) -> Form:
    """The form reversed and pinned to the start, to read a match backwards from its known end."""
    optional = int(f"{form.optional:0{len(form.places)}b}"[::-1], 2)
    return Form(form.places[::-1], optional, at_start=True, at_end=form.at_start)


def is_substring(motif: Motif, text: str) -> bool:
    if places := motif.places:
        return _substring_regex(places).search(text) is not None
    return first_occurrence(motif, text) is not None


def presence_of(motifs: Iterable[Motif], text: str) -> Presence:
    """How the text contains these motifs: all as substrings, some only as subsequences, or some not at all."""
    worst: Presence = "unbroken"
    for motif in motifs:
        if not occurs_unbroken(motif, text):
            if not has_letters_for(motif, text):
                return "absent"
            worst = "scattered"
    return worst


def occurs_unbroken(motif: Motif, text: str) -> bool:
    """Whether the motif is a substring, ignoring `<` and `>`. For an LCS those mean its own ends, not the text's."""
    return is_substring(motif if motif.places else motif.unpinned, text)


def meets_constraint(constraint: Constraint, text: str) -> bool:
    contains = is_substring if constraint.kind.endswith("substring") else is_subsequence
    return contains(constraint.motif, text) == constraint.kind.startswith("include")


def find_occurrences(motif: Motif, text: str, mismatches: int = 0) -> list[range]:
    """Every substring that matches the motif with at most `mismatches` mismatches, by start and then by length."""
    if not mismatches and (places := motif.places):
        return [range(start, start + len(places)) for start in occurrence_starts(places, text)]
    found = []
    for form in motif.forms:
        for length, starts in _starts_by_length(form, text, mismatches).items():
            if form.at_start:
                starts &= 1
            if form.at_end:
                stops = (stop for stop in (len(text) - 1, len(text)) if stop >= length and may_end_at(form, text, stop))
                starts &= sum(1 << stop - length for stop in stops)
            found.append((length, starts))
    if sum(starts.bit_count() for _, starts in found) > MOST_OCCURRENCES:
        raise LimitError(f"a motif occurs in more than {MOST_OCCURRENCES:,} ways. Use a less degenerate one.")
    ones = ((one.start(), length) for length, starts in found for one in re.finditer("1", f"{starts:b}"[::-1]))
    return [range(start, start + length) for start, length in sorted(set(ones))]


def spellings_in(motif: Motif, text: str) -> set[str]:
    """The substrings of the text that match the motif."""
    return {text[span.start : span.stop] for span in find_occurrences(motif, text)}


def shared_spellings(motif: Motif, *texts: str) -> set[str]:
    """The strings that match the motif and are substrings of all the texts."""
    return reduce(set.intersection, (spellings_in(motif, text) for text in texts))


def _starts_by_length(form: Form, text: str, mismatches: int) -> dict[int, int]:
    """For each length of match, a bit vector of the starts in `text`.

    Bit s of `matches[n][e]` is set if text[s : s + n] matches the places so far with at most e mismatches.
    """
    steps_left = MOST_RANGE_STEPS
    accepted_at = {place: _bit_vector(text, place) for place in set(form.places)}
    matches = {0: [(1 << len(text)) - 1] * (min(mismatches, len(form.places)) + 1)}
    positions = ((place, form.optional >> number & 1) for number, place in enumerate(form.places))
    for (place, is_optional), run in groupby(positions):
        extended = dict(matches)
        for _ in run:
            alive = ((n, starts) for n, starts in extended.items() if starts[-1])
            extended = {n + 1: _extend(starts, accepted_at[place] >> n, len(text) - n) for n, starts in alive}
            steps_left -= len(extended)
            if steps_left < 0:
                raise LimitError("a motif's ranges allow too many lengths. Use narrower ones.")
            if is_optional:  # the shorter matches stay valid beside the extended ones
                for n, starts in extended.items():
                    matches[n] = [a | b for a, b in zip(starts, matches.get(n, starts), strict=True)]
        if not is_optional:
            matches = extended
    return {length: starts[-1] for length, starts in matches.items()}


def _extend(starts: list[int], accepted: int, starts_with_room: int) -> list[int]:
    """Add a letter to each match. Either the motif accepts that letter, or the match spends one more mismatch."""
    room = (1 << max(starts_with_room, 0)) - 1
    return [same & accepted | fewer & room for same, fewer in zip(starts, [0, *starts], strict=False)]


def _bit_vector(text: str, letters: frozenset[str]) -> int:
    """Bit i is set if text[i] is one of `letters`."""
    digits = defaultdict(lambda: "0", {ord(letter): "1" for letter in letters})
    return int(text.translate(digits)[::-1] or "0", 2)


class Scanner:
    """One motif as a bit-parallel automaton (shift-and), with a state bit for each place that may match next.

    Each form of the motif owns one bit before each of its places, and one after the last. `step` reads a letter or a
    column, and the caller has to know where the sequence ends. `read` is for a single sequence, in which a final stop
    symbol does not count as a letter. It uses one more bit, which is set just after such a stop.
    """

    def __init__(self, motif: Motif, as_subsequence: bool) -> None:
        self._as_subsequence = as_subsequence
        self._accepting: dict[str, int] = {}  # for each letter, the places that accept it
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
        """Also set the bits that are reached by skipping optional places. The addition carries through each run."""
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
        """Like `step`, but a match that `>` pins to the end stays valid if one stop symbol follows it."""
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
