"""Finding a motif in one sequence, as a substring or as a subsequence."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import groupby

from strlcs_cli.errors import LimitError
from strlcs_cli.model import Constraint, Form, Motif, Places, Presence
from strlcs_cli.motifs.scanner import scanner_for

MOST_RANGE_STEPS = 100_000
MOST_OCCURRENCES = 5_000_000


def _character_class(place: frozenset[str]) -> str:
    return f"[{re.escape(''.join(sorted(place)))}]" if place else "(?!)"


@lru_cache(maxsize=256)
def _substring_regex(places: Places) -> re.Pattern[str]:
    return re.compile("".join(map(_character_class, places)))


@lru_cache(maxsize=256)
def _subsequence_regex(places: Places) -> re.Pattern[str]:
    """Each place takes the first letter that fits it, so a failure never has another way to try."""
    fitting = (re.escape("".join(sorted(place))) for place in places)
    return re.compile("".join(f"[^{letters}]*+[{letters}]" if letters else "(?!)" for letters in fitting))


def occurs_at(places: Places, text: str, start: int) -> bool:
    return _substring_regex(places).match(text, start) is not None


def occurs(motif: Motif, text: str, mismatches: int) -> bool:
    if not mismatches and (places := motif.places):
        return _substring_regex(places).search(text) is not None
    return bool(find_occurrences(motif, text, mismatches))


def occurrence_starts(places: Places, text: str) -> Iterator[int]:
    """The start of each occurrence as a substring, overlapping ones included."""
    start, search = 0, _substring_regex(places).search
    while found := search(text, start):
        yield found.start()
        start = found.start() + 1


def greedy_match(places: Places, text: str) -> list[int]:
    """The leftmost match as a subsequence: an index in `text` for each motif position, until one has no match."""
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
    return any(_subsequence_regex(form.required).match(text) for form in motif.forms)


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
    return first_occurrence(motif, text) is not None


def presence_of(motifs: Iterable[Motif], text: str) -> Presence:
    """The worst of the ways in which the text holds these motifs."""
    worst: Presence = "unbroken"
    for motif in motifs:
        if not occurs_unbroken(motif, text):
            if not has_letters_for(motif, text):
                return "absent"
            worst = "scattered"
    return worst


def occurs_unbroken(motif: Motif, text: str) -> bool:
    """Anywhere, since for an LCS `<` and `>` mean its own ends."""
    places = motif.places
    return _substring_regex(places).search(text) is not None if places else is_substring(motif.unpinned, text)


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


def shared_spellings(motif: Motif, x: str, y: str) -> set[str]:
    """The strings that match the motif and are substrings of both X and Y."""
    in_x, in_y = ({text[span.start : span.stop] for span in find_occurrences(motif, text)} for text in (x, y))
    return in_x & in_y


def _starts_by_length(form: Form, text: str, mismatches: int) -> dict[int, int]:
    """For each length of match, a bit vector of the starts in `text`.

    Bit s of `matches[n][e]` is set if text[s : s + n] matches the motif positions so far with at most e mismatches.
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
