"""Stretches of a record, and the turn of a circular one."""

import re
from collections.abc import Iterator
from math import ceil, log
from typing import NamedTuple

from strlcs_cli.errors import InputError, UsageError
from strlcs_cli.model import Record, Region, Strand

MOST_WORDS = 300  # each costs a search through Y
MOST_WITNESSES = 32


def parse_region(region: str | Region | None, flag: str) -> Region | None:
    """
    >>> parse_region("1,401-50", "--x-region")
    (1401, 50)
    """
    if region is None:
        return None
    text = region if isinstance(region, str) else "-".join(map(str, region))
    found = re.fullmatch(r"([0-9]{1,15})(?:-|\.\.)([0-9]{1,15})", re.sub(r"[,\s]", "", text))
    if not found or not int(found[1]) or not int(found[2]):
        raise UsageError(f"{flag} {text}: write FIRST-LAST, counted from 1, such as 1,201-1,850.")
    return int(found[1]), int(found[2])


def region_letters(record: Record, region: Region | None) -> str:
    if region is None:
        return record.letters
    first, last = region
    if max(region) > len(record.letters):
        raise InputError(
            f"the region {first:,}-{last:,} does not fit {record.id}, which has {len(record.letters):,} letters."
        )
    return record.letters[first - 1 : last] if first <= last else record.letters[first - 1 :] + record.letters[:last]


def rotated_region(x: str, y: str, strand: Strand) -> Region | None:
    """The region of Y's record that makes this strand of it start where X does. None if they share no word."""
    head, tail = _first_anchor(x, y), _first_anchor(x[::-1], y[::-1])
    if head is None:
        return None
    # If X starts with letters that Y lacks, turning by all of them would cut into what X's end is to meet.
    room = (head.in_y + tail.in_y) % len(y) if tail else len(y)
    turn = (head.in_y - min(head.in_x, room)) % len(y)
    origin = turn if strand == "+" else -turn % len(y)
    return origin + 1, origin or len(y)


class Anchor(NamedTuple):
    """Where a shared word starts."""

    in_x: int
    in_y: int


def _first_anchor(x: str, y: str) -> Anchor | None:
    """The first that the others bear out. Words that Y holds once come before those that it repeats."""
    if not x or not y:
        return None
    # One word of this size in a thousand is in Y by chance.
    letters = max(2, min(len(set(y[:1000])), 4 if set(y[:1000]) <= set("ACGTNRYKMSWBDHVX") else 20))
    size = min(ceil(log(1000 * len(y), letters)), len(x), len(y))
    for unique in True, False:
        anchors = list(_anchors(x, y + y[: size - 1], size, unique))
        witnesses = anchors[:: len(anchors) // MOST_WITNESSES + 1]
        support = [sum(_agree(each, other, size, len(y)) for other in witnesses) for each in anchors]
        most = max(support, default=0)
        if most or (anchors and len(x) < 4 * size):
            return next(each for each, count in zip(anchors, support, strict=True) if 3 * count >= 2 * most)
    return None


def _anchors(x: str, ring: str, size: int, unique: bool) -> Iterator[Anchor]:
    """Densely at the start of X, and ever more thinly beyond."""
    at = 0
    for _ in range(MOST_WORDS):
        word = x[at : at + size]
        if len(word) < size:
            return
        if (found := ring.find(word)) >= 0 and not (unique and ring.find(word, found + 1) >= 0):
            yield Anchor(at, found)
        at += max(1, size // 2, at // 24)


def _agree(a: Anchor, b: Anchor, size: int, ring: int) -> bool:
    """Whether two words that do not overlap ask for about the same turn."""
    apart, drift = abs(a.in_x - b.in_x), ((a.in_y - a.in_x) - (b.in_y - b.in_x)) % ring
    return apart >= size and min(drift, ring - drift) <= 10 + apart // 10
