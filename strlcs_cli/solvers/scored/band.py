"""What the kernel needs to fill a scored table, and which part of that table has to be filled.

A `Recurrence` is one problem in one width of cells. `Seeds` are words that X and Y share, which show roughly where the
alignment runs. A quick pass along them gives a lower bound on the score, and a cell is then dropped once no path
through it can reach that bound. docs/method.md explains why the result is exact.
"""

import re
from array import array
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import compress, pairwise
from math import ceil, inf, log
from typing import NamedTuple

from strlcs_cli.kernel import (
    CELL_TYPES,
    STRIPE_BYTES,
    Cell,
    GotohInput,
    Outline,
    PruningBound,
    locate_seeds,
    longest_chain,
    look_up,
    seed_losses,
    unpack,
)
from strlcs_cli.solvers.checkpoints import cells_in
from strlcs_cli.solvers.control import Routes, is_taken
from strlcs_cli.solvers.problem import Problem, distinct_letters
from strlcs_cli.solvers.scored.row_plans import Profile, RowPlans, plain_plans
from strlcs_cli.solvers.scored.scheme import Mode, Scheme

RARITY = 100  # seeds are so long that about one in this many occurs in the other sequence by chance
ROWS_PER_CHAINED_SEED = 96
GUIDE_MARGIN = 24  # columns on either side of the chain of seeds

# With fewer cells, or a shorter sequence, it is quicker to fill the whole table than to find a band.
FEWEST_CELLS, FEWEST_LETTERS = 25_000_000, 400
LARGEST_TRIAL = 1 / 8  # a trial pass may cost at most this fraction of the cells that it could save
WEAKEST_BOUND = 1 / 4  # A lower bound below this fraction of a perfect score drops too few cells to be worth checking.
FIRST_SLACK = 256  # the first band allows the loss of this many perfect columns
FEWEST_ROWS_IN_A_STRIP = 256


class CellFormat(NamedTuple):
    """A cell of `size` bytes holds a score plus `bias`. It saturates at 0: a lower value is stored as 0.

    A saturated cell can later rise by at most `most_gain`, so any cell above that value is exact.
    """

    size: int
    bias: int
    most_gain: int
    can_saturate: bool
    """False if even the worst alignment ends above `most_gain`, so that every result is exact."""


def cell_formats(n: int, m: int, scheme: Scheme, scores: list[int]) -> Iterator[CellFormat]:
    """The formats that cannot overflow, from the narrowest to the first that cannot saturate either."""
    best, costliest = max(scores), max(scheme.open, scheme.extend, -min(scores))
    most_gain, most_loss = best * min(n, m), costliest * (n + m)
    for size in CELL_TYPES:
        # The kernel raises each cell by up to one `extend` for each lane.
        bias = 2 ** (8 * size - 1) - 1 - most_gain - best - costliest - STRIPE_BYTES // 2 * scheme.extend
        if size == max(CELL_TYPES):  # a band's bounds are added to a cell, and there is no wider type for that sum
            bias -= (best + costliest) * (n + m)
        if bias > most_gain:
            can_saturate = bias - most_loss <= most_gain
            yield CellFormat(size, bias, most_gain, can_saturate)
            if not can_saturate:
                return


def scored_layer_bytes(columns: int, cell_bytes: int) -> int:
    """The size of one layer of a row, in whole stripes."""
    return (columns * cell_bytes // STRIPE_BYTES + 1) * STRIPE_BYTES


@dataclass(frozen=True)
class Recurrence:
    """One problem under some motifs, in one format of cells: what the kernel needs to fill any part of its table."""

    problem: Problem
    scheme: Scheme
    plans: RowPlans
    best_pair: int
    """The highest score of any column, and at least 0."""
    cells: CellFormat

    @cached_property
    def shape(self) -> tuple[int, int]:
        return len(self.problem.x.text), len(self.problem.y.text)

    @cached_property
    def gap_in_column(self) -> int:
        """The least that an unpaired letter of X costs. Unless end gaps are charged, that is 0."""
        return min(self.scheme.open, self.scheme.extend) if self.scheme.mode is Mode.GLOBAL else 0

    @cached_property
    def is_plain(self) -> bool:
        """Whether each row has a single state, and any two letters may be paired."""
        plans = self.plans
        is_unbarred = not self.problem.barred.columns and all(None not in profile for profile in plans.profiles)
        return is_unbarred and plans.plans == plain_plans(b"", len(plans.profiles), self.scheme)[1]

    @cached_property
    def is_best(self) -> bytes:
        """For each symbol, whether it scores `best_pair` when it is paired with itself, and that score is above 0."""
        shared, pair = self.problem.shared_letters, self.scheme.pair
        return bytes(each in shared and 0 < pair(each, each) == self.best_pair for each in self.problem.symbols)

    @cached_property
    def _best_letters(self) -> re.Pattern[str]:
        """A pattern for a run of the letters that `is_best` marks."""
        letters = re.escape("".join(compress(self.problem.symbols, self.is_best)))
        return re.compile(f"[{letters}]+" if letters else "(?!)")

    def is_perfect_run(self, top: int, bottom: int, column: int) -> bool:
        """Whether a perfect run leads from that column of row `top` down to row `bottom`.

        A perfect run is a diagonal of equal letters, each of which scores `best_pair`.
        """
        letters = self.problem.x.text[top:bottom]
        are_equal = self.is_plain and self.problem.y.text.startswith(letters, column)
        return are_equal and self._best_letters.fullmatch(letters) is not None

    def perfect_run(self, top: int, column: int, step: int) -> int:
        """The length of the perfect run from that cell, in multiples of `step`, short of the last row and column."""
        x, y = self.problem.x.text, self.problem.y.text
        length, longest = 0, min(len(x) - top, len(y) - column) - 1
        while length + step <= longest and y.startswith(x[top + length : top + length + step], column + length):
            length += step
        best_letters = self._best_letters.match(x, top, top + length)
        return (best_letters.end() - top) // step * step if best_letters else 0

    def gap_in_rows(self, bottom: int) -> int:
        """The least that an unpaired letter of Y costs, in the rows down to `bottom`."""
        scheme = self.scheme
        return 0 if bottom >= self.shape[0] and scheme.mode is Mode.SEMIGLOBAL else min(scheme.open, scheme.extend)

    def is_exact(self, score: int) -> bool:
        """Whether an alignment with this score is safe from saturation."""
        return score + self.cells.bias > self.cells.most_gain

    @cached_property
    def kernel_input(self) -> GotohInput:
        return GotohInput(
            x=self.problem.x.codes[0],
            y=self.problem.y.codes[0],
            plan_of_row=self.plans.plan_of_row,
            plans=self.plans.plans,
            profiles=self._profiles(),
            cell_bytes=self.cells.size,
            mode=self.scheme.mode,
            open=self.scheme.open,
            extend=self.scheme.extend,
            bias=self.cells.bias,
            barred=self.problem.barred,
        )

    def _profiles(self) -> bytes:
        """Each profile, with a score for every column. In column 0 and after the end of Y, it forbids steps."""
        profiles, size, (_, m) = self.plans.profiles, self.cells.size, self.shape
        no_letter = array("H", [len(profiles[0]) if profiles else 0])
        contexts = no_letter + self.plans.contexts_of_y if profiles else no_letter * (1 + m)
        contexts += no_letter * (scored_layer_bytes(m, size) // size - len(contexts))
        return look_up(contexts.tobytes(), _as_cells(profiles, size), no_letter[0] + 1, size)


def _as_cells(profiles: list[Profile], size: int) -> bytes:
    barred = -(2 ** (8 * size - 1))
    scores = (barred if each is None else each for row in profiles for each in (*row, None))
    return array(CELL_TYPES[size], scores).tobytes()


class Seeds:
    """What shared words say about a long pair: roughly where its alignment runs, and how much score it must lose.

    Each sequence is cut into seeds, which are words that are long enough to be rare by chance.
    """

    def __init__(self, problem: Problem, scheme: Scheme, best_pair: int) -> None:
        """`best_pair` is the highest score of a column."""
        letters = distinct_letters(problem.x.text), distinct_letters(problem.y.text)
        self._n, self._m = len(problem.x.text), len(problem.y.text)
        alphabet = 4 if problem.alphabet == "dna" else min(10, max(2, len(letters[0])))
        self.length = ceil(log(RARITY * max(self._n, self._m, 1), alphabet))
        x, y = problem.x.codes[0], problem.y.codes[0]
        self._starts_in_y = locate_seeds(x, y, self.length)

        # If the other sequence lacks a seed, any alignment has a mismatch or a gap within that seed, or leaves one of
        # its letters unpaired. `cost` is the least that this costs, given that one gap can spoil two seeds.
        mismatches = (scheme.pair(a, b) for a in letters[0] for b in letters[1] if a != b)
        by_mismatch = best_pair - max(mismatches, default=-scheme.open)
        cost = min(by_mismatch, scheme.open, best_pair + scheme.open // 2, self.length * best_pair)
        cost = max(0, min(cost, 2**31 // (max(self._n, self._m) + 1)))  # so that the sums fit 32 bits
        self._x_losses = unpack(seed_losses(self._starts_in_y, cost))
        self.y_losses = seed_losses(locate_seeds(y, x, self.length), cost)
        """For each seed of Y, the least by which the letters from there on fall short of scoring `best_pair` each."""

    def x_loss(self, row: int) -> int:
        """The least by which the letters of X below this row fall short of scoring `best_pair` each."""
        seed = -(-row // self.length)
        return self._x_losses[seed] if seed < len(self._x_losses) else 0

    def guide(self) -> Outline:
        """A narrow band from corner to corner, along the longest chain of seeds that Y has exactly once."""
        chain = unpack(longest_chain(self._starts_in_y, max(1, ROWS_PER_CHAINED_SEED // self.length)))
        starts = unpack(self._starts_in_y)
        corners = [(0, 0), *((seed * self.length, starts[seed]) for seed in chain if seed), (self._n, self._m)]
        return [
            (bottom, range(max(0, left - GUIDE_MARGIN), min(self._m, right + GUIDE_MARGIN) + 1))
            for (_, left), (bottom, right) in pairwise(corners)
        ]


class ScoreBand(NamedTuple):
    outline: Outline
    """No cell outside this outline is computed."""
    lower_bound: int | None = None
    """If it is given, the band contains every alignment that scores at least this, and narrows as it is filled."""
    seeds: Seeds | None = None
    is_guide: bool = False
    """A guide is filled only for a lower bound: the score of some alignment, not always the best within it."""

    @property
    def cells(self) -> int:
        return cells_in(self.outline)


def bands_to_try(
    recurrence: Recurrence,
    upper_bound: int | None,
    score_within: Callable[[ScoreBand], int | None],
    routes: Routes,
) -> Iterator[ScoreBand]:
    """Yield ever wider bands. The first that contains an alignment contains the best one.

    The last band contains every alignment that is of interest. A quick pass along the seeds usually gives a tight lower
    bound, and then one band is enough.
    """
    n, m = recurrence.shape
    widest = ScoreBand([(n, range(m + 1))])
    pays, is_forced = n * m >= FEWEST_CELLS and min(n, m) >= FEWEST_LETTERS, routes.band == "always"
    if n and m and recurrence.best_pair and is_taken(routes.band, pays=pays):
        seeds = Seeds(recurrence.problem, recurrence.scheme, recurrence.best_pair)
        minimum = recurrence.problem.minimum
        if minimum is not None and recurrence.is_exact(minimum):
            widest = _band_for(minimum, recurrence, seeds)
        guide, most_cells = ScoreBand(seeds.guide(), is_guide=True), inf if is_forced else LARGEST_TRIAL * widest.cells
        if guide.cells <= most_cells and (found := score_within(guide)) is not None:
            weakest = -inf if is_forced else WEAKEST_BOUND * recurrence.best_pair * min(n, m)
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
    """The band for a lower bound. To reach it an alignment needs many pairs, which keeps it between two diagonals."""
    n, m = recurrence.shape
    pairs = min(max(0, lower_bound // recurrence.best_pair), n, m)
    height = max(FEWEST_ROWS_IN_A_STRIP, (n + m - 2 * pairs) // 16)
    outline = [
        (min(n, top + height), range(max(0, top - (n - pairs)), min(m, top + height + m - pairs) + 1))
        for top in range(0, n, height)
    ]
    return ScoreBand(outline, lower_bound, seeds)


def bound_for_filling(recurrence: Recurrence, band: ScoreBand, best_so_far: int, bottom: int) -> PruningBound | None:
    """While filling, a path matters only if it can reach both the band's lower bound and the best end so far.

    `best_so_far` includes the bias.
    """
    if band.lower_bound is None or not band.seeds:
        return None
    (n, m), seeds = recurrence.shape, band.seeds
    value = max(band.lower_bound + recurrence.cells.bias, best_so_far)
    gap = recurrence.gap_in_column  # unless every gap is charged, a path may also end further left
    losses = seeds.x_loss(bottom), seeds.y_losses, seeds.length
    return PruningBound(n, m, value, recurrence.best_pair, gap, gap, recurrence.gap_in_rows(bottom), *losses)


def bound_for_tracing(recurrence: Recurrence, cell: Cell, bottom: int) -> PruningBound:
    """While tracing back, a path matters only if it can reach this cell with this cell's value."""
    gaps = recurrence.gap_in_rows(cell.row), recurrence.gap_in_column, recurrence.gap_in_rows(bottom)
    return PruningBound(cell.row, cell.column, cell.value, recurrence.best_pair, *gaps)
