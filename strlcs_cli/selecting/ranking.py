"""Results as writers take them: one pair at a time, or all the pairs of one Y with the best first."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from heapq import nlargest
from itertools import groupby
from math import inf
from typing import TYPE_CHECKING

from msgspec import Struct

from strlcs_cli.posing.pairing import Pair
from strlcs_cli.result import AlignResult, AnyResult

if TYPE_CHECKING:
    from strlcs_cli.selecting.chance import ChanceTest
    from strlcs_cli.selecting.filters import Filters

Compared = tuple[Pair, AnyResult]

MOST_SHUFFLED_FOR_BEST = 3  # further down the ranks, only a clear hit can be the best


class Hits(Struct):
    """The results that a writer takes at once: that of one pair, or those of one Y with the best first."""

    pair: Pair
    """The pair of the first result."""
    results: Sequence[AnyResult]
    is_tied: bool = False
    """Another X did as well as the first, which owes its place to the order of the file."""
    by_chance: Sequence[AnyResult] = ()
    """The results that were left out for being no better than chance. `results` may then be empty."""
    filtered: Sequence[AnyResult] = ()
    """The results that were left out for failing a filter."""
    passed: int = 1
    """Under filters, how many results passed them, whether or not they are written."""


def one_by_one(compared: Iterable[Compared], filters: "Filters | None", chance: "ChanceTest | None") -> Iterator[Hits]:
    for pair, result in compared:
        if filters and not filters.passes(result):
            yield Hits(pair, [], filtered=[result], passed=0)
        elif not chance or result.reason or chance.is_clear_hit(pair, result) or chance.beats_shuffles(pair, result):
            yield Hits(pair, [result])
        else:
            yield Hits(pair, [], by_chance=[result])


def ranked_by_y(
    compared: Iterable[Compared], filters: "Filters | None", chance: "ChanceTest | None", best_only: bool
) -> Iterator[Hits]:
    """Equal results keep their order. The pairs of one Y must come together."""
    # Even for the best alone, the runner-up is needed to see a tie, and any result may outlast the tests.
    rank = partial(nlargest, 2) if best_only and not (chance or filters) else partial(sorted, reverse=True)
    for _, of_one_y in groupby(compared, lambda each: each[0].y_index):
        ranked = rank(of_one_y, key=_value)
        first_pair = ranked[0][0]
        ranked, filtered = _apply(filters, ranked) if filters else (ranked, ())
        kept, by_chance = _set_chance_aside(ranked, chance, best_only) if chance else (ranked, [])
        is_tied = len(kept) > 1 and _value(kept[0]) == _value(kept[1]) != -inf
        if best_only:
            kept, by_chance = kept[:1], [] if kept else by_chance[:1]
        pair = kept[0][0] if kept else first_pair
        yield Hits(pair, [result for _, result in kept], is_tied, by_chance, filtered, len(ranked))


def _apply(filters: "Filters", ranked: list[Compared]) -> tuple[list[Compared], Sequence[AnyResult]]:
    passed: list[Compared] = []
    failed: list[AnyResult] = []
    for pair, result in ranked:
        if filters.passes(result):
            passed.append((pair, result))
        else:
            failed.append(result)
    return passed, failed


def _set_chance_aside(
    ranked: list[Compared], chance: "ChanceTest", best_only: bool
) -> tuple[list[Compared], list[AnyResult]]:
    """A failure does not end the search: a true hit in a short X can score less than chance does in a long one."""
    kept: list[Compared] = []
    by_chance: list[AnyResult] = []
    for each in ranked:
        pair, result = each
        if result.reason or (best_only and kept and _value(each) < _value(kept[0])):
            break
        may_shuffle = not best_only or len(by_chance) < MOST_SHUFFLED_FOR_BEST
        if chance.is_clear_hit(pair, result) or (may_shuffle and chance.beats_shuffles(pair, result)):
            kept.append(each)
        else:
            by_chance.append(result)
    return (kept, by_chance) if kept or by_chance else (ranked, [])


def _value(compared: Compared) -> float:
    _, result = compared
    value = result.score if isinstance(result, AlignResult) else result.length
    return -inf if value is None else value
