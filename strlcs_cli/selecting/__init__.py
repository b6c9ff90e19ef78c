"""Which results are written, and in which order."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from math import inf
from operator import attrgetter
from typing import TYPE_CHECKING, Any

from strlcs_cli.comparing import AnyComparison, Compared
from strlcs_cli.preparing.pairing import Pair
from strlcs_cli.selecting.hits import Hits as Hits
from strlcs_cli.selecting.hits import Tally as Tally
from strlcs_cli.selecting.hits import rank_of
from strlcs_cli.solvers import Settings

if TYPE_CHECKING:
    from strlcs_cli.selecting.chance import ChanceTest
    from strlcs_cli.selecting.filters import Filters
    from strlcs_cli.selecting.search import LocalSearch

FEWEST_TO_SCREEN = 4  # X for each Y, of which one is mostly traced


@dataclass(frozen=True)
class Selection:
    """Pairs go through `compare` and `rank` a round at a time. A Y's rankings are `merged`, and then get a `finish`."""

    by_y: bool = False
    """All the results of one Y are ranked together."""
    xs_per_y: int = 1
    best_only: bool = False
    needs_every_pair: bool = False
    """Even a pair that cannot be written needs its result, as for a plot."""
    filters: "Filters | None" = None
    chance: "ChanceTest | None" = None
    search: "LocalSearch | None" = None
    """For scored alignments."""
    max_hits: int | None = None

    def compare(
        self, comparison: AnyComparison, pairs: Sequence[Pair], settings: Settings, tally: Tally
    ) -> list[Compared[Any]]:
        """The results that may be written, with their further hits."""
        if not self.search:
            return comparison.compare(pairs, settings)
        has_a_bar = self.best_only or self.search.max_evalue is not None
        pays = self.xs_per_y >= FEWEST_TO_SCREEN or not self.by_y  # it scores each pair twice that it keeps
        if has_a_bar and pays and not self.needs_every_pair and not comparison.sequences.circular:
            from strlcs_cli.selecting.screening import Screen

            screen = Screen(self.search, self.by_y, self.best_only, self.filters, self.chance)
            compared = screen.compare(pairs, settings, tally)
        else:
            compared = comparison.compare(pairs, settings)
        if self.max_hits:
            self.search.add_further_hits(compared, self.max_hits, settings)
        return compared

    def rank(
        self, comparison: AnyComparison, pairs: Sequence[Pair], compared: list[Compared[Any]], tally: Tally
    ) -> list[Hits[Any]]:
        """What passes the filters, for each result, or by Y for each Y among the pairs."""
        are_ranked = self.by_y and self.xs_per_y > 1
        if are_ranked:
            of_each_y = {index: list(each) for index, each in groupby(compared, attrgetter("pair.y_index"))}
            groups = (list(each) for _, each in groupby(pairs, attrgetter("y_index")))
            rankings = [
                Hits(
                    first.y,
                    comparison.sequences.choose_alphabet(first),
                    of_each_y.get(first.y_index, []),
                    1 + len(rest),
                )
                for first, *rest in groups
            ]
        else:
            rankings = [Hits(each.pair.y, each.result.alphabet, [each]) for each in compared]
        if self.filters:
            self.filters.apply(rankings, tally)
        return list(map(self._sorted, rankings)) if are_ranked else rankings

    def merged(self, earlier: Hits[Any], later: Hits[Any]) -> Hits[Any]:
        return self._sorted(Hits(earlier.y, earlier.alphabet, earlier.kept + later.kept, earlier.pairs + later.pairs))

    def _sorted(self, hits: Hits[Any]) -> Hits[Any]:
        """Equal results keep their order."""
        hits.kept.sort(key=rank_of, reverse=True)
        if self.best_only and not self.chance:  # which any result may outlast
            del hits.kept[2:]  # the runner-up is needed to see a tie
        return hits

    @property
    def judges_hits(self) -> bool:
        return bool(self.by_y or self.filters or self.chance)

    def finish(self, hits: Hits[Any], settings: Settings, tally: Tally) -> None:
        tally.with_a_choice += hits.pairs > 1
        if self.filters and not hits.kept:
            tally.without_a_pass += 1
            tally.dna_filtered += hits.alphabet == "dna"
        by_chance = self.chance.apply(hits, settings, best_only=self.best_only) if self.chance else 0
        kept = hits.kept
        hits.is_tied = len(kept) > 1 and rank_of(kept[0]) == rank_of(kept[1]) != -inf
        if self.best_only:
            hits.kept, by_chance = kept[:1], 0 if kept else min(by_chance, 1)
        if by_chance:
            tally.by_chance += by_chance
            tally.dna_by_chance += hits.alphabet == "dna"
        for each in hits.kept:
            tally.written += (each.result.reason is None) + len(each.further)
