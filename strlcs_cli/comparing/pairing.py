"""The pairs of a batch."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations, permutations, zip_longest

from strlcs_cli.errors import InputError
from strlcs_cli.kernel import BLOCK
from strlcs_cli.model import Record

MOST_PREPARED_LETTERS = 10_000_000


@dataclass(slots=True)
class Pair:
    """Two records, with their 0-based places in their files."""

    x_index: int
    x: Record
    y_index: int
    y: Record


def _held(records: Iterable[Record]) -> Iterator[tuple[int, Record]]:
    """What is derived from a record is some 20 times its size, so only the first ones keep it."""
    letters = 0
    for index, record in enumerate(records):
        letters += max(len(record.letters), BLOCK)
        record.keeps_operands = letters <= MOST_PREPARED_LETTERS
        yield index, record


def all_pairs(records: Iterable[Record]) -> Iterator[Pair]:
    return (Pair(*x, *y) for x, y in combinations(_held(records), 2))


def pairs_with_others(records: Iterable[Record]) -> Iterator[Pair]:
    """Each record as Y, with every other as X."""
    return (Pair(*x, *y) for y, x in permutations(_held(records), 2))


def crossed_pairs(held: Iterable[Record], streamed: Iterable[Record]) -> Iterator[Pair]:
    xs = list(_held(held))
    return (Pair(i, x, j, y) for j, y in enumerate(streamed) for i, x in xs)


def zipped_pairs(xs: Iterable[Record], ys: Iterable[Record], names: tuple[str, str]) -> Iterator[Pair]:
    for index, (x, y) in enumerate(zip_longest(xs, ys)):
        if x is None or y is None:
            shorter, longer = names if x is None else names[::-1]
            raise InputError(
                f"{shorter} ends after record {index:,}, but {longer} goes on. --pairing zip needs equal numbers."
            )
        yield Pair(index, x, index, y)
