"""The lengths or scores of a batch, for its plot, in memory that does not grow with the pairs."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from strlcs_cli.compare.hits import Compared
from strlcs_cli.result import Constraints

MOST_HEAT_MAP_RECORDS = 200


@dataclass
class BatchValues:
    """None stands for an infeasible pair."""

    counts: Counter[float | None] = field(default_factory=Counter)
    cells: dict[tuple[int, int], float | None] = field(default_factory=dict)
    """By the indices of X and of Y, as far as a heat map goes."""
    x_ids: dict[int, str] = field(default_factory=dict)
    y_ids: dict[int, str] = field(default_factory=dict)
    constraints: Constraints | None = None
    """As the first result has them."""

    def add(self, compared: Iterable[Compared[Any]]) -> None:
        for each in compared:
            pair, result = each.pair, each.result
            self.constraints = self.constraints or result.constraints
            self.counts[result.optimum] += 1
            if max(pair.x_index, pair.y_index) < MOST_HEAT_MAP_RECORDS:
                self.x_ids[pair.x_index], self.y_ids[pair.y_index] = pair.x.id, pair.y.id
                self.cells[pair.x_index, pair.y_index] = result.optimum

    def merge(self, later: "BatchValues") -> None:
        self.counts.update(later.counts)
        self.cells |= later.cells
        self.x_ids |= later.x_ids
        self.y_ids |= later.y_ids
        self.constraints = self.constraints or later.constraints
