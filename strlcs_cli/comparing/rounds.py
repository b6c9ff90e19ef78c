"""A stream of pairs in rounds: lists that are compared together, and whose results are held together."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from math import inf
from typing import TypeVar

from strlcs_cli.errors import LimitError, StrlcsError
from strlcs_cli.model import LETTERS_OF_OVERHEAD, Pair

T = TypeVar("T")

MOST_PAIRS = 1024
MOST_LETTERS = 1 << 22  # a result can have some five bytes for each letter of X and Y


def in_rounds(pairs: Iterable[Pair], most_pairs: int = MOST_PAIRS, most_cells: float = inf) -> Iterator[list[Pair]]:
    """An error in the stream is raised after the round that holds the pairs before it."""
    some: list[Pair] = []
    letters = cells = 0
    try:
        for pair in pairs:
            n, m = len(pair.x.letters), len(pair.y.letters)
            own_cells = (n + LETTERS_OF_OVERHEAD) * (m + LETTERS_OF_OVERHEAD)
            letters, cells = letters + n + m, cells + own_cells
            if some and (letters > MOST_LETTERS or cells > most_cells or len(some) == most_pairs):
                yield some
                some, letters, cells = [], n + m, own_cells
            some.append(pair)
    except Exception:
        if some:
            yield some
        raise
    if some:
        yield some


def up_to_an_error(work: Callable[[Sequence[Pair]], T], pairs: Sequence[Pair]) -> Iterator[T]:
    """The work on all the pairs at once. If that fails, on one at a time, so that the error comes at its turn."""
    try:
        done = work(pairs)
    except (StrlcsError, MemoryError) as error:
        if len(pairs) == 1 and isinstance(error, LimitError):
            raise LimitError(f"{pairs[0].x.id} against {pairs[0].y.id}: {error}") from error
        if len(pairs) == 1:
            raise
    else:
        yield done
        return
    for pair in pairs:
        yield from up_to_an_error(work, [pair])
