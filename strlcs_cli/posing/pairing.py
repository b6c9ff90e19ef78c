"""The ways to pair records in a batch."""

from collections.abc import Iterable, Iterator
from itertools import combinations, permutations, zip_longest

from msgspec import Struct

from strlcs_cli.errors import InputError
from strlcs_cli.model import Record

MOST_CACHED_LETTERS = 10_000_000  # what solvers derive from a record is some 20 times its size
SMALLEST_CACHED_SIZE = 512  # and no less than this many letters would take


class Pair(Struct):
    """Where reads are mapped, X is the reference and Y the read."""

    x: Record
    y: Record
    x_index: int = 0
    """Which record of its file X is, counted from 0."""
    y_index: int = 0


def cached_size(record: Record) -> int:
    return max(len(record.letters), SMALLEST_CACHED_SIZE)


def _with_caches(records: Iterable[Record]) -> list[tuple[int, Record]]:
    """Number records that will each be in many pairs, and give the first of them a cache."""
    numbered, letters = list(enumerate(records)), 0
    for _, record in numbered:
        letters += cached_size(record)
        record.cache = {} if letters <= MOST_CACHED_LETTERS else None
    return numbered


def all_pairs(records: Iterable[Record]) -> Iterator[Pair]:
    return (Pair(x, y, i, j) for (i, x), (j, y) in combinations(_with_caches(records), 2))


def pairs_with_others(records: Iterable[Record]) -> Iterator[Pair]:
    """Each record as Y, with every other as X."""
    return (Pair(x, y, i, j) for (j, y), (i, x) in permutations(_with_caches(records), 2))


def crossed_pairs(held: Iterable[Record], streamed: Iterable[Record]) -> Iterator[Pair]:
    """Each streamed record as Y, with every held one as X."""
    xs = list(enumerate(held))
    for j, y in enumerate(streamed):
        if j == 1:  # against a single Y, caches would only take memory
            _with_caches(x for _, x in xs)
        y.cache = {} if len(xs) > 1 else None
        for i, x in xs:
            yield Pair(x, y, i, j)


def zipped_pairs(xs: Iterable[Record], ys: Iterable[Record], names: tuple[str, str]) -> Iterator[Pair]:
    for index, (x, y) in enumerate(zip_longest(xs, ys)):
        if x is None or y is None:
            shorter, longer = names if x is None else names[::-1]
            raise InputError(
                f"{shorter} ends after record {index:,}, but {longer} goes on. --pairing zip needs equal numbers."
            )
        yield Pair(x, y, index, index)
