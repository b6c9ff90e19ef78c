"""Results as writers take them: one pair at a time, or all the pairs of one Y with the best first."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from heapq import nlargest
from itertools import groupby
from math import inf

from msgspec import Struct

from strlcs_cli.comparing.pairing import Pair
from strlcs_cli.result import AlignResult, AnyResult

Compared = tuple[Pair, AnyResult]


class Hits(Struct):
    """The results that a writer takes at once: that of one pair, or those of one Y with the best first."""

    pair: Pair
    """The pair of the first result."""
    results: Sequence[AnyResult]
    is_tied: bool = False
    """Another X did as well as the first, which owes its place to the order of the file."""


def one_by_one(compared: Iterable[Compared]) -> Iterator[Hits]:
    return (Hits(pair, [result]) for pair, result in compared)


def ranked_by_y(compared: Iterable[Compared], best_only: bool) -> Iterator[Hits]:
    """Equal results keep their order. The pairs of one Y must come together."""
    # Even for the best alone, the runner-up is needed to see a tie.
    rank = partial(nlargest, 2) if best_only else partial(sorted, reverse=True)
    for _, of_one_y in groupby(compared, lambda each: each[0].y_index):
        ranked = rank(of_one_y, key=_value)
        is_tied = len(ranked) > 1 and _value(ranked[0]) == _value(ranked[1]) != -inf
        yield Hits(ranked[0][0], [result for _, result in (ranked[:1] if best_only else ranked)], is_tied)


def _value(compared: Compared) -> float:
    _, result = compared
    value = result.score if isinstance(result, AlignResult) else result.length
    return -inf if value is None else value
