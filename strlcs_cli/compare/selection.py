"""Which results are written, and in which order. search.py adds what only scored alignments have."""

from collections.abc import Sequence
from itertools import groupby
from math import inf
from operator import attrgetter
from typing import Any

from strlcs_cli.compare.comparison import AnyComparison
from strlcs_cli.compare.ranking import Compared, Ranking, Tally, rank_of
from strlcs_cli.model import Pair
from strlcs_cli.solvers import Settings


class Selection:
    """Pairs go through `compare` and `rank`, some at a time. The hits of one Y are `merged`, and then `finish`ed."""

    keeps_every_rank = False
    """Whether, under --best, a result far down the ranking may still turn out to be the best."""

    def __init__(self, comparison: AnyComparison, xs_per_y: int = 1) -> None:
        self.comparison, self.request, self.xs_per_y = comparison, comparison.request, xs_per_y
        self.by_y = self.has_work_to_finish = self.request.ranks_by_y

    def compare(self, pairs: Sequence[Pair], settings: Settings, tally: Tally) -> list[Compared[Any]]:
        """The results that may be written."""
        return self.comparison.compare(pairs, settings)

    def rank(self, pairs: Sequence[Pair], compared: list[Compared[Any]], tally: Tally) -> list[Ranking[Any]]:
        """The results that pass any filters: those of each Y together if the request asks so, or else each alone."""
        if not (self.by_y and self.xs_per_y > 1):
            return self._filtered([Ranking(each.pair.y, each.result.alphabet, [each]) for each in compared], tally)
        of_each_y = {index: list(each) for index, each in groupby(compared, attrgetter("pair.y_index"))}
        rankings = []
        for index, (first, *others) in ((index, list(each)) for index, each in groupby(pairs, attrgetter("y_index"))):
            alphabet = self.comparison.alphabets.of_pair(first)
            rankings.append(Ranking(first.y, alphabet, of_each_y.get(index, []), pairs=1 + len(others)))
        return list(map(self._sorted, self._filtered(rankings, tally)))

    def merged(self, earlier: Ranking[Any], later: Ranking[Any]) -> Ranking[Any]:
        return self._sorted(
            Ranking(earlier.y, earlier.alphabet, earlier.kept + later.kept, earlier.pairs + later.pairs)
        )

    def finish(self, ranking: Ranking[Any], settings: Settings, tally: Tally) -> None:
        """For a Y that has met every X: note whether the first place is tied, and under --best keep only that."""
        kept = ranking.kept
        ranking.is_tied = len(kept) > 1 and rank_of(kept[0]) == rank_of(kept[1]) != -inf
        if self.request.best:
            ranking.kept = kept[:1]

    def _filtered(self, rankings: list[Ranking[Any]], tally: Tally) -> list[Ranking[Any]]:
        return rankings

    def _sorted(self, ranking: Ranking[Any]) -> Ranking[Any]:
        """Equal results keep their order."""
        ranking.kept.sort(key=rank_of, reverse=True)
        if self.request.best and not self.keeps_every_rank:
            del ranking.kept[2:]  # the runner-up is needed to see a tie
        return ranking
