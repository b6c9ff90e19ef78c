"""Results on their way from the solvers to a writer: one pair at a time, or all the pairs of one Y."""

from collections.abc import Callable
from math import inf
from typing import Generic

from msgspec import Struct
from msgspec.structs import replace

from strlcs_cli.model import Alphabet, Pair, Presence, Record
from strlcs_cli.result import ResultT

PresenceOfP = tuple[Presence, Presence]


class Compared(Struct, Generic[ResultT]):
    """A pair with its result, as it travels from the solvers to the writer."""

    pair: Pair
    result: ResultT
    is_cut_exact: bool = True
    """False if another cut of the circles might give a better result."""
    further: "tuple[Compared[ResultT], ...]" = ()
    """The further local hits of the pair, in order."""
    p_in: PresenceOfP | None = None
    """How X and Y hold P, if an LCS was asked to say so."""

    @property
    def hits(self) -> "list[Compared[ResultT]]":
        return [self, *self.further]


class Hits(Struct, Generic[ResultT]):
    """The results that a writer takes at once."""

    y: Record
    alphabet: Alphabet
    """That of its first pair, whether or not it is kept."""
    kept: list[Compared[ResultT]]
    pairs: int = 1
    """How many X it has met."""
    is_tied: bool = False
    """Another X did as well as the first, which owes its place to the order of the file."""

    def replace_xs(self, x_at: Callable[[int], Record]) -> None:
        for each in self.kept:
            for hit in each.hits:
                hit.pair = replace(hit.pair, x=x_at(hit.pair.x_index))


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
