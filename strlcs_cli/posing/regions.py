"""Regions of a record, and the rotation that lines a circular Y up with X."""

import re
from collections.abc import Iterator
from math import ceil, log
from typing import NamedTuple

from strlcs_cli.errors import InputError, UsageError
from strlcs_cli.model import Record, Region, Strand
from strlcs_cli.model.alphabets import NUCLEOTIDES

MOST_KMERS = 300  # each costs a search through Y
MOST_VOTERS = 32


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
    (first, last), letters = region, record.letters
    if max(region) > len(letters):
        raise InputError(f"the region {first:,}-{last:,} does not fit {record.id}, which has {len(letters):,} letters.")
    return letters[first - 1 : last] if first <= last else letters[first - 1 :] + letters[:last]


def rotated_region(x: str, y: str, strand: Strand) -> Region | None:
    """The region of Y's record that makes this strand of Y start where X does. None if they share no k-mer."""
    head, tail = _first_anchor(x, y), _first_anchor(x[::-1], y[::-1])
    if head is None:
        return None
    # If X starts with letters that Y lacks, rotating past all of them could take letters that match X's end.
    room = (head.in_y + tail.in_y) % len(y) if tail else len(y)
    rotation = (head.in_y - min(head.in_x, room)) % len(y)
    origin = rotation if strand == "+" else -rotation % len(y)
    return origin + 1, origin or len(y)


class Anchor(NamedTuple):
    """The start of a k-mer that X and Y share."""

    in_x: int
    in_y: int


def _first_anchor(x: str, y: str) -> Anchor | None:
    """The first anchor that other anchors support. K-mers that are unique in Y are tried before repeated ones."""
    if not x or not y:
        return None
    sample = set(y[:1000])
    largest_alphabet = 4 if sample <= set(NUCLEOTIDES) else 20
    alphabet_size = max(2, min(len(sample), largest_alphabet))
    k = min(ceil(log(1000 * len(y), alphabet_size)), len(x), len(y))  # one k-mer in a thousand is in Y by chance
    for unique in True, False:
        anchors = list(_anchors(x, y + y[: k - 1], k, unique))
        voters = anchors[:: len(anchors) // MOST_VOTERS + 1]
        support = [sum(_same_diagonal(each, other, k, len(y)) for other in voters) for each in anchors]
        most = max(support, default=0)
        if most or (anchors and len(x) < 4 * k):
            return next(each for each, count in zip(anchors, support, strict=True) if 3 * count >= 2 * most)
    return None


def _anchors(x: str, circle: str, k: int, unique: bool) -> Iterator[Anchor]:
    """Shared k-mers, sampled densely at the start of X and ever more sparsely after it."""
    at = 0
    for _ in range(MOST_KMERS):
        kmer = x[at : at + k]
        if len(kmer) < k:
            return
        if (found := circle.find(kmer)) >= 0 and not (unique and circle.find(kmer, found + 1) >= 0):
            yield Anchor(at, found)
        at += max(1, k // 2, at // 24)


def _same_diagonal(a: Anchor, b: Anchor, k: int, y_length: int) -> bool:
    """Whether two anchors do not overlap and imply about the same rotation."""
    apart, drift = abs(a.in_x - b.in_x), ((a.in_y - a.in_x) - (b.in_y - b.in_x)) % y_length
    return apart >= k and min(drift, y_length - drift) <= 10 + apart // 10
