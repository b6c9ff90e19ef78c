"""Results as writers take them: one pair at a time, or all the pairs of one Y with the best first."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf
from typing import Generic

from msgspec import Struct
from msgspec.structs import replace

from strlcs_cli.comparing import Compared
from strlcs_cli.model import Alphabet, Record
from strlcs_cli.result import ResultT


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


@dataclass
class Tally:
    """What the selection did, for the notices at the end."""

    rankings: int = 0
    with_a_choice: int = 0
    """Rankings of several X."""
    passed: int = 0
    failed: int = 0
    failed_infeasible: int = 0
    without_a_pass: int = 0
    """Rankings of which nothing passed the filters."""
    written: int = 0
    by_chance: int = 0
    dna_filtered: int = 0
    dna_by_chance: int = 0
    """Of those left out, the nucleotides, which may be reads from the other strand."""

    def merge(self, later: "Tally") -> None:
        for name, count in vars(later).items():
            setattr(self, name, getattr(self, name) + count)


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
