"""Results on their way from the solvers to a writer: one pair at a time, or all the pairs of one Y."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from math import inf
from typing import Any, Generic

from msgspec import Struct
from msgspec.structs import replace

from strlcs_cli.model import Alphabet, Pair, Presence, Record
from strlcs_cli.result import Constraints, ResultT

MOST_HEAT_MAP_RECORDS = 200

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
    """How X and Y hold P, if the request needs that."""
    search_evalue: float | None = None
    """The E-value over all records of X, if the request needs that. The result's own is for this one pair."""

    @property
    def hits(self) -> "list[Compared[ResultT]]":
        return [self, *self.further]


class Ranking(Struct, Generic[ResultT]):
    """The results that a writer takes at once: of one pair, or of one Y with the best first."""

    y: Record
    alphabet: Alphabet
    """The alphabet of its first pair, whether or not that pair is kept."""
    kept: list[Compared[ResultT]]
    pairs: int = 1
    """How many X this Y has been compared with so far."""
    is_tied: bool = False
    """Another X did as well as the first, which comes first only because it does so in its file."""

    def replace_xs(self, x_at: Callable[[int], Record]) -> None:
        for each in self.kept:
            for hit in each.hits:
                hit.pair = replace(hit.pair, x=x_at(hit.pair.x_index))


@dataclass
class Tally:
    """Counts of what was kept and left out, for the notices at the end of a run."""

    rankings: int = 0
    with_a_choice: int = 0
    """Rankings of more than one X."""
    without_a_pass: int = 0
    """Rankings of which nothing passed the filters."""
    passed: int = 0
    failed: int = 0
    failed_infeasible: int = 0
    written: int = 0
    by_chance: int = 0
    dna_filtered: int = 0
    dna_by_chance: int = 0
    """These two count the nucleotides among those left out, since they may be reads from the other strand."""

    def merge(self, later: "Tally") -> None:
        for name, count in vars(later).items():
            if count:
                setattr(self, name, getattr(self, name) + count)


@dataclass
class BatchValues:
    """The lengths or scores of a batch, for its plot, in bounded memory. None stands for an infeasible pair."""

    counts: Counter[float | None] = field(default_factory=Counter)
    cells: dict[tuple[int, int], float | None] = field(default_factory=dict)
    """By the indices of X and of Y, as far as a heat map goes."""
    x_ids: dict[int, str] = field(default_factory=dict)
    y_ids: dict[int, str] = field(default_factory=dict)
    constraints: Constraints | None = None
    """The motifs, as the first result spells them."""

    def add(self, compared: Iterable[Compared[Any]]) -> None:
        for each in compared:
            pair, result = each.pair, each.result
            self.constraints = self.constraints or result.constraints
            self.counts[result.value] += 1
            if max(pair.x_index, pair.y_index) < MOST_HEAT_MAP_RECORDS:
                self.x_ids[pair.x_index], self.y_ids[pair.y_index] = pair.x.id, pair.y.id
                self.cells[pair.x_index, pair.y_index] = result.value

    def merge(self, later: "BatchValues") -> None:
        self.counts.update(later.counts)
        self.cells |= later.cells
        self.x_ids |= later.x_ids
        self.y_ids |= later.y_ids
        self.constraints = self.constraints or later.constraints


def rank_of(compared: Compared[ResultT]) -> float:
    optimum = compared.result.value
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
