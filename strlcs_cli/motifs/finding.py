"""Finding a motif in one sequence, in one piece or spread out."""

import re
from collections.abc import Iterator
from functools import lru_cache

from strlcs_cli.model import Motif


def _character_class(place: frozenset[str]) -> str:
    return f"[{re.escape(''.join(sorted(place)))}]" if place else "(?!)"


@lru_cache(maxsize=256)
def _whole(motif: Motif) -> re.Pattern[str]:
    return re.compile("".join(map(_character_class, motif)))


@lru_cache(maxsize=256)
def _each_place(motif: Motif) -> list[re.Pattern[str]]:
    return [re.compile(_character_class(place)) for place in motif]


def occurrences(motif: Motif, text: str) -> Iterator[int]:
    """The 0-based start of each unbroken occurrence, overlapping ones too."""
    start = 0
    while found := _whole(motif).search(text, start):
        yield found.start()
        start = found.start() + 1


def greedy_match(motif: Motif, text: str) -> list[int]:
    """The earliest 0-based position of each place in turn, for as many places as `text` holds."""
    positions: list[int] = []
    start = 0
    for place in _each_place(motif):
        found = place.search(text, start)
        if not found:
            break
        positions.append(found.start())
        start = found.end()
    return positions


def is_substring(motif: Motif, text: str) -> bool:
    return _whole(motif).search(text) is not None


def is_subsequence(motif: Motif, text: str) -> bool:
    return len(greedy_match(motif, text)) == len(motif)


def spans_in(motif: Motif, text: str, mismatches: int = 0) -> list[tuple[int, int]]:
    """The sorted start and stop of each stretch that fails at most `mismatches` places.

    >>> spans_in((frozenset("A"), frozenset("C")), "ACGAT", mismatches=1)
    [(0, 2), (3, 5)]
    """
    if not mismatches:
        return [(start, start + len(motif)) for start in occurrences(motif, text)]
    # Bit s of within[e] says that the stretch from s has failed at most e places so far.
    within = [(1 << max(len(text) - len(motif) + 1, 0)) - 1] * (min(mismatches, len(motif)) + 1)
    letters = set(text)
    fitting = {place: _bits_of(text, {ord(c): "01"[c in place] for c in letters}) for place in set(motif)}
    for offset, place in enumerate(motif):
        fits = fitting[place] >> offset
        within = [starts & fits | fewer for starts, fewer in zip(within, [0, *within], strict=False)]
    return [(found.start(), found.start() + len(motif)) for found in re.finditer("1", f"{within[-1]:b}"[::-1])]


def _bits_of(text: str, digits: dict[int, str]) -> int:
    return int(text.translate(digits)[::-1] or "0", 2)
