"""The table of a scored alignment, as the kernel fills it and traces it back."""

from array import array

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
from strlcs_cli.solvers import Settings, Solution
from strlcs_cli.solvers.banded_table import BandedTable
from strlcs_cli.solvers.scored.band import ScoreBand, bound_for_filling, bound_for_tracing
from strlcs_cli.solvers.scored.recurrence import Recurrence
from strlcs_cli.solvers.scored.row_plans import BEST, DOWN
from strlcs_cli.solvers.scored.scheme import Mode

ROWS_PER_LEAF = 256
ROWS_PER_LEAP = 48
WIDEST_TALL_LEAF = 2000  # columns
ONE_POSITION = len(pack([0]))  # bytes


class ScoreTable(BandedTable):
    bytes_per_call = 1 << 28
    banded_rows_per_call = ROWS_PER_LEAF

    def __init__(
        self, recurrence: Recurrence, band: ScoreBand, settings: Settings, barred: Barred | None = None
    ) -> None:
        self._recurrence, self._band, self._threads = recurrence, band, settings.threads
        self._barred, self._is_local = barred, recurrence.scheme.mode is Mode.LOCAL
        self._kernel, self._ends = load_kernel(), BestEnds()
        self._may_end_otherwise: bool | None = None
        is_plain_band = band.seeds and recurrence.is_plain and not barred and not self._is_local
        self._may_leap = is_plain_band and recurrence.scheme.open >= recurrence.scheme.extend
        layers, (_, m) = recurrence.plans.layers, recurrence.shape
        row_above_the_table = Rows(bytes(layers * STRIPE_BYTES), pack([-1]), 0, 1, layers)
        # A tall leaf saves calls. It stays in the cache if Y is short, or if a similar Y lets it be cropped to little.
        leaf_rows = ROWS_PER_LEAF if band.seeds or m <= WIDEST_TALL_LEAF else 0
        super().__init__(row_above_the_table, band.outline, recurrence.cells.size, settings.monitor, leaf_rows)

    # Filling

    def fill(self, room: int = 0) -> BestEnds:
        """Given `room` bytes, this keeps the checkpoints for a traceback."""
        if self._band.is_guide and self._recurrence.is_plain:
            self._fill_between_runs()
        else:
            self.reach(self._recurrence.shape[0], room)
        return self._ends

    def _filling_bound(self, bottom: int) -> PruningBound | None:
        return bound_for_filling(self._recurrence, self._band, self._ends.score, bottom)

    def _fill_between_runs(self) -> None:
        """A guide needs only some score that is attained. So it leaps along any perfect run from its best cell."""
        row, n = self._first_row, self._recurrence.shape[0]
        while row.position < n:
            after_run = self._after_a_run(row)
            top = after_run or row
            row = self._sweep.row(top, min(n, top.position + (2 * ROWS_PER_LEAP if after_run else self._sweep.height)))

    def _after_a_run(self, above: Rows) -> Rows | None:
        """The row in which such a run nearly ends, with no other path in it. None if there is no run."""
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
        """The alignment to report, and whether one as good may do without its last pair of letters."""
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
        """A pair wins every tie, so a run of best pairs from the top row that earns the cell's value is the path."""
        recurrence, height = self._recurrence, cell.row - top.position
        column, value = cell.column - height, cell.value - height * recurrence.best_pair
        is_first_leaf = self._may_end_otherwise is None
        if is_first_leaf or cell.layer != BEST or min(top.position, column) <= 0:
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
        """Whether the best score is lost without that pair. False also if this leaf cannot tell."""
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
