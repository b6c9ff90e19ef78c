"""The best alignment of one pair under some constraints, by Gotoh's algorithm in the kernel.

It uses the narrowest cells and the narrowest band that give the exact result. A small table is filled and traced back
in one call of the kernel, and any other is a `ScoreTable` with checkpoints.
"""

import dataclasses
from array import array
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from itertools import chain

from msgspec.structs import replace

from strlcs_cli.errors import LimitError
from strlcs_cli.kernel import (
    CELL_TYPES,
    STRIPE_BYTES,
    Barred,
    BestEnds,
    Cell,
    Cursor,
    PruningBound,
    Rows,
    load_kernel,
    pack,
    unpack,
)
from strlcs_cli.model import Constraint
from strlcs_cli.solvers.checkpoints import FEWEST_ROWS, BandedTable
from strlcs_cli.solvers.control import Monitor, Settings
from strlcs_cli.solvers.problem import BelowMinimum, Problem, Solution
from strlcs_cli.solvers.scored.band import (
    Recurrence,
    ScoreBand,
    bands_to_try,
    bound_for_filling,
    bound_for_tracing,
    cell_formats,
    scored_layer_bytes,
)
from strlcs_cli.solvers.scored.columns import ColumnAutomaton
from strlcs_cli.solvers.scored.row_plans import BEST, DOWN, plan_plain_rows, plans_for, worst_case
from strlcs_cli.solvers.scored.scheme import Mode, Scheme
from strlcs_cli.solvers.scored.short_pairs import LONGEST_Y, MOST_CELLS, bytes_allowed, lowest_traced
from strlcs_cli.solvers.scored.ties import LONGEST_CHECKED_FOR_A_TIE, core_of, has_stray_tail

SCORED_BYTES_PER_SECOND = 6e9  # a rough rate, to estimate how long a run will take
SHARE_OF_A_BAND_FILLED = 0.4  # a rough share of a band's outline, for the same estimate

ROWS_PER_LEAP = 48  # a guide skips perfect runs in multiples of this many rows
WIDEST_TALL_LEAF = 2000  # up to this length of Y, a tall leaf stays in the cache even without a band
ONE_POSITION = len(pack([0]))  # the bytes of one packed row number


def best_alignment(
    problem: Problem, constraints: Sequence[Constraint], upper_bound: int | None, scheme: Scheme, settings: Settings
) -> Solution | None:
    """The best alignment under `constraints`, which are some of the problem's. None if no alignment meets them."""
    return _best_in_any(_recurrences(problem, constraints, scheme, settings.monitor), upper_bound, settings)


def _recurrences(
    problem: Problem, constraints: Sequence[Constraint], scheme: Scheme, monitor: Monitor
) -> list[Recurrence]:
    """A recurrence for each width of cells, the narrowest first. Empty if the letters of X rule out every alignment."""
    x, y = problem.x.text, problem.y.text
    if constraints:
        plans = plans_for(ColumnAutomaton(constraints, scheme.mismatches, x, y), scheme, monitor)
    else:
        plans = plan_plain_rows(x, y, scheme)
    if plans is None:
        return []
    scores = [0, *filter(None, chain.from_iterable(plans.profiles))]
    if not (formats := list(cell_formats(len(x), len(y), scheme, scores))):
        raise scheme.too_wide_a_range()
    return [Recurrence(problem, scheme, plans, max(scores), cells) for cells in formats]


def _best_in_any(recurrences: list[Recurrence], upper_bound: int | None, settings: Settings) -> Solution | None:
    """Try each width of cells in turn, until a result cannot have saturated, or there is proved to be no alignment."""
    while recurrences:
        recurrence = recurrences.pop(0)  # popped, so that its profiles are freed before the next ones are made
        if is_small(recurrence, settings) and (solution := solve_small(recurrence, settings)):
            recurrence.problem.require_minimum(solution.value)
            return solution
        for band in bands_to_try(
            recurrence, upper_bound, partial(_guided_score, recurrence, settings), settings.routes
        ):
            if solution := _solve_within(band, recurrence, settings, "Aligning"):
                return solution
        if band.lower_bound is not None:
            raise BelowMinimum  # a last band with a lower bound can be empty only if that bound is the minimum
        if recurrence.cells.can_saturate and not recurrences:
            raise recurrence.scheme.too_wide_a_range()
    return None


def _guided_score(recurrence: Recurrence, settings: Settings, guide: ScoreBand) -> int | None:
    solution = _solve_within(guide, recurrence, dataclasses.replace(settings, traceback=False), "Following seeds")
    return solution.value if solution else None


def _solve_within(band: ScoreBand, recurrence: Recurrence, settings: Settings, stage: str) -> Solution | None:
    """The best alignment in the band. None if it is below the band's lower bound, or may have saturated."""
    problem, plans, size = recurrence.problem, recurrence.plans, recurrence.cells.size
    table, (n, m) = ScoreTable(recurrence, band, settings), recurrence.shape
    needed = _fewest_bytes(m, table.row_bytes // plans.layers, plans.layers, len(plans.profiles), size)
    if needed > settings.max_memory:
        remedy = ", or use fewer or shorter motifs" if problem.motifs.each else ""
        worst = max(needed, _worst_case_bytes(problem, recurrence.scheme))
        settings.require_memory(worst, "at worst, this alignment", remedy)
    settings.monitor.expect(table.expected_cells, table.expected_seconds)
    room = settings.max_memory - needed + FEWEST_ROWS * table.row_bytes

    settings.monitor.begin(stage, n // 2 if settings.traceback else n)  # a traceback is the other half of the work
    ends = table.fill(room if settings.traceback else 0)
    score = ends.score - recurrence.cells.bias
    if not recurrence.is_exact(score) or (band.lower_bound is not None and score < band.lower_bound):
        return None
    if not settings.traceback:
        return Solution(score)
    problem.require_minimum(score)
    settings.monitor.begin("Tracing back", n // 2)
    solution, may_end_otherwise = table.trace_best(ends, room)
    if problem.finds_ties and m <= LONGEST_CHECKED_FOR_A_TIE and (may_end_otherwise or has_stray_tail(solution)):
        return replace(solution, has_equal_alternative=_has_equal_alternative(solution, band, recurrence, settings))
    return solution


def _has_equal_alternative(solution: Solution, band: ScoreBand, recurrence: Recurrence, settings: Settings) -> bool:
    """Fill the table again without the pairs of the solution's core, and see whether the score stays the same."""
    if not (barred := core_of(solution)).columns:
        return False
    settings.monitor.begin("Looking for a tie", recurrence.shape[0])
    table = ScoreTable(recurrence, band._replace(lower_bound=solution.value), settings, barred)
    return table.fill().score == solution.value + recurrence.cells.bias


def _fewest_bytes(m: int, band_bytes: int, layers: int, profiles: int, cell_bytes: int) -> int:
    """The least memory for a table: the checkpoints, the first row, the profiles, and padding for two working rows.

    `band_bytes` is the size of one layer in the widest row.
    """
    rows = (FEWEST_ROWS + 1) * layers * band_bytes
    return rows + (profiles + 2) * scored_layer_bytes(m, cell_bytes) + 2 * layers * STRIPE_BYTES


def _worst_case_bytes(problem: Problem, scheme: Scheme) -> int:
    """Enough memory for every later pass, which may enforce more motifs, need wider cells, or have no band."""
    x, y = problem.x.text, problem.y.text
    scores = [0, *(scheme.pair(a, b) for a in set(x) for b in set(y))]
    size = max((cells.size for cells in cell_formats(len(x), len(y), scheme, scores)), default=max(CELL_TYPES))
    with suppress(LimitError):  # with too many states to count, no worst case is known
        automaton = ColumnAutomaton(problem.motifs.each, scheme.mismatches, x, y, rejects=False)
        return _fewest_bytes(len(y), scored_layer_bytes(len(y), size), *worst_case(automaton, scheme), size)
    return 0


def is_small(recurrence: Recurrence, settings: Settings) -> bool:
    """Whether the kernel can fill this table and trace it back in one call."""
    plans, (n, m) = recurrence.plans, recurrence.shape
    if not (settings.routes.short_pairs and n and 0 < m <= LONGEST_Y) or recurrence.problem.barred.columns:
        return False
    has_room = len(plans.profiles) * m * recurrence.cells.size < bytes_allowed(settings)
    return has_room and plans.total_states * m <= MOST_CELLS


def solve_small(recurrence: Recurrence, settings: Settings) -> Solution | None:
    """Solve a small table. None if its cells saturate or memory is short. A solution below the minimum has no steps."""
    settings.monitor.advance(0)
    minimum = lowest_traced(recurrence.problem, settings.traceback)
    limits = recurrence.best_pair, recurrence.cells.most_gain, minimum, bytes_allowed(settings)
    path = load_kernel().solve_whole_table(recurrence.kernel_input, recurrence.plans.layers, *limits)
    return path and Solution(path[0], steps=path[1], start=path[2], has_equal_alternative=path[3])


class ScoreTable(BandedTable):
    """The table of a scored alignment within one band, as the kernel fills it and traces it back."""

    bytes_per_call = 1 << 28

    def __init__(
        self, recurrence: Recurrence, band: ScoreBand, settings: Settings, barred: Barred | None = None
    ) -> None:
        self._recurrence, self._band, self._routes = recurrence, band, settings.routes
        self._barred, self._is_local = barred, recurrence.scheme.mode is Mode.LOCAL
        self._kernel, self._ends = load_kernel(), BestEnds()
        self._may_end_otherwise: bool | None = None
        is_plain_band = band.seeds and recurrence.is_plain and not barred and not self._is_local
        self._may_leap = self._routes.leaps and is_plain_band and recurrence.scheme.open >= recurrence.scheme.extend
        layers, (n, m) = recurrence.plans.layers, recurrence.shape
        share_filled = SHARE_OF_A_BAND_FILLED if band.seeds else 1
        self.expected_cells = round(band.cells * recurrence.plans.total_states / max(n, 1) * share_filled)
        self.expected_seconds = self.expected_cells * recurrence.cells.size / SCORED_BYTES_PER_SECOND
        self._threads = settings.for_work_of(self.expected_seconds).thread_count
        row_above_the_table = Rows(bytes(layers * STRIPE_BYTES), pack([-1]), 0, 1, layers)
        # A tall leaf saves calls. It stays in the cache if Y is short, or so similar that few columns are needed.
        height = self._routes.scored_leaf_height
        leaf_rows = height if band.seeds or m <= WIDEST_TALL_LEAF else 0
        super().__init__(row_above_the_table, band.outline, recurrence.cells.size, settings.monitor, leaf_rows, height)

    # Filling

    def fill(self, room: int = 0) -> BestEnds:
        """Fill the table and return its best ends. If `room` is given, also store the checkpoints for a traceback."""
        if self._routes.leaps and self._band.is_guide and self._recurrence.is_plain:
            self._fill_between_runs()
        else:
            self.reach(self._recurrence.shape[0], room)
        return self._ends

    def _filling_bound(self, bottom: int) -> PruningBound | None:
        return bound_for_filling(self._recurrence, self._band, self._ends.score, bottom)

    def _fill_between_runs(self) -> None:
        """Fill a guide. It needs only some alignment's score, so it may skip any perfect run from its best cell."""
        row, n = self._first_row, self._recurrence.shape[0]
        while row.position < n:
            after_run = self._after_a_run(row)
            top = after_run or row
            row = self._sweep.row(top, min(n, top.position + (2 * ROWS_PER_LEAP if after_run else self._sweep.height)))

    def _after_a_run(self, above: Rows) -> Rows | None:
        """A row near the end of the perfect run from the best cell, with only that path in it. None without a run."""
        recurrence, top, cells = self._recurrence, above.position, self._best_cells(above)
        if top <= 0 or not (value := max(cells)):
            return None
        start = above.first_block * self.lanes + cells.index(value)
        length = recurrence.perfect_run(top, start, ROWS_PER_LEAP)
        if not length or start + length not in self._columns(top + length - 1, top + length):
            return None
        self._sweep.monitor.advance(length)
        value += length * recurrence.best_pair
        stripe, lane = divmod(start + length, self.lanes)
        row = array(cells.typecode, bytes(above.layers * STRIPE_BYTES))
        row[BEST * self.lanes + lane], row[DOWN * self.lanes + lane] = value, max(0, value - recurrence.scheme.open)
        return Rows(row.tobytes(), pack([top + length]), stripe, 1, above.layers)

    def _best_cells(self, row: Rows) -> "array[int]":
        """The layer BEST of a single row without motifs."""
        size = row.blocks * STRIPE_BYTES
        return array(CELL_TYPES[self._cell_bytes], row.data[BEST * size : (BEST + 1) * size])

    def _advance(self, above: Rows, positions: bytes, stripes: range) -> bytes:
        recurrence, gotoh = self._recurrence, self._recurrence.kernel_input
        if self._may_leap and len(above.positions) == len(positions) == ONE_POSITION:
            (bottom,) = unpack(positions)
            above = self._kernel.leap(gotoh, recurrence.best_pair, recurrence.is_best, above, bottom, stripes) or above
        data, ends = self._kernel.advance_scores(
            gotoh._replace(barred=self._barred) if self._barred else gotoh,
            above,
            positions,
            stripes.start,
            len(stripes),
            None if self._traced_to else self._ends,  # rows that are computed again have no new ends
            self._threads,
        )
        self._ends = ends or self._ends
        return data

    # Tracing

    def trace_best(self, ends: BestEnds, room: int) -> tuple[Solution, bool]:
        """The alignment to report, and whether an equally good one might do without its last pair of letters."""
        end, score = ends.first if self._is_local else ends.last, ends.score - self._recurrence.cells.bias
        path = self.trace(end.row, (end.column, end.layer, end.value), room)
        if self._is_local:
            solution = Solution(score, steps=path.steps, start=(path.row, path.column))
        else:
            solution = Solution(score, steps=path.from_origin() + "D" * (self._recurrence.shape[0] - end.row))
        return solution, bool(self._may_end_otherwise)

    def _tracing_bound(self, cell: Cell, bottom: int) -> PruningBound:
        return bound_for_tracing(self._recurrence, cell, bottom)

    def _skip_leaf(self, top: Rows, cell: Cell) -> tuple[str, Cursor] | None:
        """Skip a leaf if a perfect run from its top row gives this cell's value.

        A pair of letters wins every tie in the traceback, so that run is the path.
        """
        recurrence, height = self._recurrence, cell.row - top.position
        column, value = cell.column - height, cell.value - height * recurrence.best_pair
        is_first_leaf = self._may_end_otherwise is None
        if not self._routes.leaps or is_first_leaf or cell.layer != BEST or min(top.position, column) <= 0:
            return None
        is_past_start = value >= recurrence.cells.bias if self._is_local else value > 0
        at, cells = column - top.first_block * self.lanes, self._best_cells(top)
        is_earned = is_past_start and 0 <= at < len(cells) and cells[at] == value
        if is_earned and recurrence.is_perfect_run(top.position, cell.row, column):
            return "=" * height, (column, BEST, value)
        return None

    def _trace_leaf(self, leaf: Rows, cursor: Cursor) -> tuple[str, Cursor]:
        steps_back, cursor = self._kernel.trace_scores(self._recurrence.kernel_input, leaf, cursor)
        if self._may_end_otherwise is None:  # only this first leaf has the rows just above the end
            self._may_end_otherwise = not self._needs_its_last_pair(leaf, steps_back)
        return steps_back, cursor

    def _needs_its_last_pair(self, leaf: Rows, steps_back: str) -> bool:
        """Whether forbidding the alignment's last pair lowers the best score. Also False if this leaf cannot tell."""
        score, first, end = self._ends
        last_gaps = steps_back[: len(steps_back) - len(steps_back.lstrip("DI"))]
        row, column = end.row - last_gaps.count("D"), end.column - last_gaps.count("I")
        if first != end or last_gaps == steps_back:
            return False
        gotoh = self._recurrence.kernel_input._replace(barred=Barred(row, pack([column])))
        stripes = self._stripes(range(end.column + 1), leftmost=leaf.first_block)
        _, ends = self._kernel.advance_scores(
            gotoh, leaf.above(row), pack([end.row]), stripes.start, len(stripes), BestEnds(), 1
        )
        return bool(ends and ends.score < score)

    def _is_at_start(self, cursor: Cursor) -> bool:
        column, layer, _ = cursor
        return layer < 0 or (column == 0 and not self._is_local)
