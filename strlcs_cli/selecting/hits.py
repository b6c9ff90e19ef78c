"""Results as writers take them: one pair at a time, or all the pairs of one Y with the best first."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from heapq import nlargest
from itertools import groupby
from math import inf
from operator import attrgetter
from typing import Generic

from msgspec import Struct
from msgspec.structs import replace

from strlcs_cli.comparing import Compared
from strlcs_cli.comparing.comparison import LeftOut
from strlcs_cli.model import Record
from strlcs_cli.result import ResultT


class Hits(Struct, Generic[ResultT]):
    """The results that a writer takes at once. Each step of the selection moves some out of `kept`."""

    y: Record
    kept: list[Compared[ResultT]]
    filtered: Sequence[Compared[ResultT]] = ()
    by_chance: Sequence[Compared[ResultT]] = ()
    left_out: Sequence[LeftOut] = ()
    """These fail a filter too."""
    passed: int = 0
    """Under filters, how many results passed them, whether or not they are written."""
    is_tied: bool = False
    """Another X did as well as the first, which owes its place to the order of the file."""


def one_by_one(compared: Iterable[Compared[ResultT]]) -> Iterator[Hits[ResultT]]:
    return (Hits(each.pair.y, [each]) for each in compared)


def ranked_by_y(compared: Iterable[Compared[ResultT]], most: int) -> Iterator[Hits[ResultT]]:
    """Equal results keep their order. The pairs of one Y must come together. `most` is 0 for all."""
    take: Callable[[Iterable[Compared[ResultT]]], list[Compared[ResultT]]]
    take = partial(nlargest, most, key=rank_of) if most else list
    for _, of_one_y in groupby(compared, attrgetter("pair.y_index")):
        ranked = take(of_one_y)
        if len(ranked) > 1:
            ranked.sort(key=rank_of, reverse=True)
        yield Hits(ranked[0].pair.y, ranked)


def mark_ties(stream: Iterable[Hits[ResultT]]) -> Iterator[Hits[ResultT]]:
    for hits in stream:
        hits.is_tied = len(hits.kept) > 1 and rank_of(hits.kept[0]) == rank_of(hits.kept[1]) != -inf
        yield hits


def keep_best(stream: Iterable[Hits[ResultT]]) -> Iterator[Hits[ResultT]]:
    for hits in stream:
        hits.kept, hits.by_chance = hits.kept[:1], () if hits.kept else hits.by_chance[:1]
        yield hits


def rank_of(compared: Compared[ResultT]) -> float:
    optimum = compared.result.optimum
    return -inf if optimum is None else optimum


def sift(
    compared: Compared[ResultT],
    passes: Callable[[Compared[ResultT]], bool],
    kept: list[Compared[ResultT]],
    failed: list[Compared[ResultT]],
) -> None:
    """Judge each hit of a pair by itself. The first that passes stands for the pair."""
    if not compared.further:
        (kept if passes(compared) else failed).append(compared)
        return
    passed: list[Compared[ResultT]] = []
    for hit in replace(compared, further=()), *compared.further:
        sift(hit, passes, passed, failed)
    if passed:
        kept.append(replace(passed[0], further=tuple(passed[1:])))
