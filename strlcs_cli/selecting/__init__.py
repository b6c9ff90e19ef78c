"""Which results are written, and in which order."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from strlcs_cli.comparing import AnyComparison
from strlcs_cli.selecting.hits import Hits as Hits
from strlcs_cli.selecting.hits import keep_best, mark_ties, one_by_one, ranked_by_y

if TYPE_CHECKING:
    from strlcs_cli.comparing.pool import Comparer
    from strlcs_cli.selecting.chance import ChanceTest
    from strlcs_cli.selecting.filters import Filters
    from strlcs_cli.selecting.search import Search

FEWEST_TO_SCREEN = 4  # X for each Y, of which one is always traced

Step = Callable[[Iterable[Any]], Iterator[Any]]
"""From a stream to a stream. Each is lazy, so a read is written before those far behind it are even read."""


@dataclass(frozen=True)
class Selection:
    by_y: bool = False
    """All the results of one Y are ranked together."""
    best_only: bool = False
    filters: "Filters | None" = None
    chance: "ChanceTest | None" = None
    search: "Search | None" = None
    """For scored alignments."""
    max_hits: int | None = None

    def comparer(
        self, comparison: AnyComparison, xs_per_y: int, *, needs_every_pair: bool, counts_failures: bool = True
    ) -> "Comparer[Any]":
        """What finds the results that these steps may keep. Counting what fails a filter takes the losers too."""
        if not self.search:
            return comparison
        from strlcs_cli.selecting.screening import Screen
        from strlcs_cli.selecting.search import WithFurtherHits

        comparer: Comparer[Any] = comparison
        drops_losers = self.best_only and not (self.filters and counts_failures)
        has_a_bar = drops_losers or self.search.max_evalue is not None
        pays = xs_per_y >= FEWEST_TO_SCREEN or not self.by_y  # it scores each pair twice that it keeps
        if has_a_bar and pays and not needs_every_pair and not comparison.scope.circular:  # a cut can raise a score
            comparer = Screen(self.search, self.by_y, drops_losers, self.filters, self.chance)
        return WithFurtherHits(comparer, self.search, self.max_hits) if self.max_hits else comparer

    def steps(self) -> list[Step]:
        """From each `Compared` to the `Hits` that are to be written."""
        # Even for the best alone, the runner-up is needed to see a tie, and any result may outlast the tests.
        most = 2 if self.best_only and not (self.filters or self.chance) else 0
        steps: list[Step | None] = [
            partial(ranked_by_y, most=most) if self.by_y else one_by_one,
            self.filters.apply if self.filters else None,
            partial(self.chance.apply, best_only=self.best_only) if self.chance else None,
            mark_ties if self.by_y else None,
            keep_best if self.best_only else None,
        ]
        return [step for step in steps if step]
