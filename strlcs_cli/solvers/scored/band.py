"""The part of a scored table that has to be filled. docs/method.md explains why the result is exact.

Given a lower bound on the score, a cell is dropped once no path through it can reach that bound.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from strlcs_cli.kernel import Cell, Outline, PruningBound
from strlcs_cli.solvers.control import Routes
from strlcs_cli.solvers.scored.recurrence import Recurrence
from strlcs_cli.solvers.scored.seeds import Seeds

FEWEST_CELLS, FEWEST_LETTERS = 25_000_000, 400  # a smaller table is filled sooner than a band is found
LARGEST_TRIAL = 1 / 8  # of the cells that a pass may save, the share that it may cost
WEAKEST_BOUND = 1 / 4  # of a perfect score. A lower one drops too few cells to repay the search for them.
FIRST_SLACK = 256  # in columns of the best score
FEWEST_ROWS_IN_A_STRIP = 256


class ScoreBand(NamedTuple):
    outline: Outline
    """No cell outside it is computed."""
    lower_bound: int | None = None
    """If it is given, the band holds every alignment that scores at least this, and narrows as it is filled."""
    seeds: Seeds | None = None
    is_guide: bool = False
    """It is filled only for a score that some alignment attains, which need not be the best within it."""

    @property
    def cells(self) -> int:
        tops = [0, *(bottom for bottom, _ in self.outline)]
        return sum((bottom - top) * len(columns) for top, (bottom, columns) in zip(tops, self.outline, strict=False))


def bands_to_try(
    recurrence: Recurrence,
    upper_bound: int | None,
    score_within: Callable[[ScoreBand], int | None],
    routes: Routes,
) -> Iterator[ScoreBand]:
    """Ever wider bands. The first that holds an alignment holds the best, and the last holds all that are of interest.

    A quick pass along the seeds mostly gives a lower bound that is close, and then one band is enough.
    """
    n, m = recurrence.shape
    widest = ScoreBand([(n, range(m + 1))])
    if (
        n
        and m
        and recurrence.best_pair
        and routes.takes_a_band(pays=n * m >= FEWEST_CELLS and min(n, m) >= FEWEST_LETTERS)
    ):
        seeds = Seeds(recurrence.problem, recurrence.scheme, recurrence.best_pair)
        minimum = recurrence.problem.minimum
        if minimum is not None and recurrence.is_exact(minimum):
            widest = _band_for(minimum, recurrence, seeds)
        guide, most_cells = ScoreBand(seeds.guide(), is_guide=True), LARGEST_TRIAL * widest.cells
        if guide.cells <= most_cells and (found := score_within(guide)) is not None:
            weakest = WEAKEST_BOUND * recurrence.best_pair * min(n, m)
            if found > (weakest if widest.lower_bound is None else widest.lower_bound):
                widest = _band_for(found, recurrence, seeds)
        elif upper_bound is not None:  # the motifs pull the alignment away from the seeds
            slack = FIRST_SLACK * recurrence.best_pair
            while recurrence.is_exact(upper_bound - slack):
                if (band := _band_for(upper_bound - slack, recurrence, seeds)).cells > most_cells:
                    break
                yield band
                slack *= 4
    yield widest


def _band_for(lower_bound: int, recurrence: Recurrence, seeds: Seeds) -> ScoreBand:
    """An alignment needs so many pairs to reach the bound, which keeps it between two diagonals."""
    n, m = recurrence.shape
    pairs = min(max(0, lower_bound // recurrence.best_pair), n, m)
    height = max(FEWEST_ROWS_IN_A_STRIP, (n + m - 2 * pairs) // 16)
    outline = [
        (min(n, top + height), range(max(0, top - (n - pairs)), min(m, top + height + m - pairs) + 1))
        for top in range(0, n, height)
    ]
    return ScoreBand(outline, lower_bound, seeds)


def bound_for_filling(recurrence: Recurrence, band: ScoreBand, best_so_far: int, bottom: int) -> PruningBound | None:
    """A path must be able to reach the band's lower bound, and the best end so far, which includes the bias."""
    if band.lower_bound is None or not band.seeds:
        return None
    (n, m), seeds = recurrence.shape, band.seeds
    value = max(band.lower_bound + recurrence.cells.bias, best_so_far)
    gap = recurrence.gap_in_column  # unless every gap is charged, a path may also end further left
    losses = seeds.x_loss(bottom), seeds.y_losses, seeds.length
    return PruningBound(n, m, value, recurrence.best_pair, gap, gap, recurrence.gap_in_rows(bottom), *losses)


def bound_for_tracing(recurrence: Recurrence, cell: Cell, bottom: int) -> PruningBound:
    """A path must be able to reach this very cell."""
    gaps = recurrence.gap_in_rows(cell.row), recurrence.gap_in_column, recurrence.gap_in_rows(bottom)
    return PruningBound(cell.row, cell.column, cell.value, recurrence.best_pair, *gaps)
