"""All the results of one Y, the best first."""

from collections.abc import Iterable, Iterator
from heapq import nlargest
from itertools import groupby
from math import inf

from strlcs_cli.comparing.comparison import ResultT
from strlcs_cli.comparing.pairing import Pair
from strlcs_cli.result import AlignResult, AnyResult


def _worth(compared: tuple[Pair, AnyResult]) -> float:
    result = compared[1]
    value = result.score if isinstance(result, AlignResult) else result.length
    return -inf if value is None else value


def _rank(compared: Iterable[tuple[Pair, ResultT]], best_only: bool) -> list[tuple[Pair, ResultT]]:
    """Equals keep their order. The runner-up is kept, to show a tie."""
    return nlargest(2, compared, key=_worth) if best_only else sorted(compared, key=_worth, reverse=True)


def rank_by_y(compared: Iterable[tuple[Pair, ResultT]], best_only: bool) -> Iterator[tuple[Pair, list[ResultT], bool]]:
    """The best pair, the results, and whether the best owes its place to coming first in the file."""
    for _, of_one_y in groupby(compared, lambda each: each[0].y_index):
        ranked = _rank(of_one_y, best_only)
        is_tied = len(ranked) > 1 and _worth(ranked[0]) == _worth(ranked[1]) > -inf
        yield ranked[0][0], [result for _, result in (ranked[:1] if best_only else ranked)], is_tied
