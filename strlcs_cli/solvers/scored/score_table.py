"""The table of a scored alignment, as the kernel fills it and traces it back."""

from array import array

from strlcs_cli.kernel import CELL_TYPES, STRIPE_BYTES, Cursor, End, GotohInput, Rows, load_kernel, look_up, pack
from strlcs_cli.solvers import Monitor, Problem, Settings, Solution
from strlcs_cli.solvers.banded_table import BandedTable, Traceback
from strlcs_cli.solvers.scored.cell_formats import CellFormat, layer_bytes
from strlcs_cli.solvers.scored.row_plans import RowPlans
from strlcs_cli.solvers.scored.scheme import FreeEnds, Scheme
from strlcs_cli.steps import overlap_of, position_after

LONGEST_READ = 100_000  # a longer Y is not checked for a second place in X, which can take a second pass


class ScoreTable(BandedTable):
    bytes_per_call = 1 << 28

    def __init__(
        self, problem: Problem, plans: RowPlans, scheme: Scheme, best_pair: int, cells: CellFormat, monitor: Monitor
    ) -> None:
        self._problem, self.n, self.m = problem, len(problem.x.text), len(problem.y.text)
        self._plans, self._scheme, self._best_pair, self._cells = plans, scheme, best_pair, cells
        self._is_local, self._kernel = scheme.free_ends is FreeEnds.FLANKS, load_kernel()
        self._input = GotohInput(
            x=problem.x.codes[0],
            y=problem.y.codes[0],
            plan_of_row=plans.plan_of_row,
            plans=plans.plans,
            profiles=self._profiles(),
            cell_bytes=cells.size,
            free_ends=scheme.free_ends,
            open=scheme.open,
            extend=scheme.extend,
            bias=cells.bias,
        )
        nowhere = -1, (0, 0, 0)
        self._best_ends: tuple[End, End] = nowhere, nowhere
        """The first and the last of the best cells in which an alignment may end before the last row's last cell."""
        row_above_the_table = Rows(bytes(plans.layers * STRIPE_BYTES), pack([-1]), 0, 1, plans.layers)
        super().__init__(row_above_the_table, [(self.n, range(self.m + 1))], cells.size, monitor)

    def solve(self, settings: Settings, room: int) -> Solution | None:
        """The best alignment, or None if its cell may have saturated."""
        # With a traceback, that is the other half of the work.
        settings.monitor.begin("Aligning", self.n // 2 if settings.traceback else self.n)
        end, *other_ends = self._ends(self.reach(self.n, room if settings.traceback else 0))
        _, (_, _, value) = end
        if value <= self._cells.most_gain:
            return None
        score = value - self._cells.bias
        self._problem.require_minimum(score)
        if not settings.traceback:
            return Solution(score)
        settings.monitor.begin("Tracing back", self.n // 2)
        path = self.trace(*end, room)
        # Tracebacks that meet go on together. So one that starts with another pair of letters is another place.
        is_repeated = self.m <= LONGEST_READ and any(
            _first_pair(self.trace(*other, room)) not in (None, _first_pair(path))
            for other in other_ends
            if other[1][2] == value and not _passes(path, other)
        )
        if self._is_local:
            return Solution(score, steps=path.steps, start=(path.row, path.column), is_repeated=is_repeated)
        return Solution(score, steps=path.from_origin(), is_repeated=is_repeated)

    def _ends(self, last_row: Rows) -> list[End]:
        """Where the alignment to report ends, and then the furthest cells to either side where one as good may."""
        if self._is_local:
            return list(self._best_ends)
        cells, width = array(CELL_TYPES[self._cells.size], last_row.data), last_row.blocks * self.lanes
        left = last_row.first_block * self.lanes
        layer = max(self._plans.final_layers, key=lambda layer: cells[layer * width + self.m - left])
        value = cells[layer * width + self.m - left]
        ends = [(self.n, (self.m, layer, value))]
        if self._scheme.free_ends is FreeEnds.OVERHANG:
            leftmost = cells.index(value, layer * width) - layer * width + left
            ends += self._best_ends[0], (self.n, (leftmost, layer, value))
        return ends

    def _profiles(self) -> bytes:
        """Each profile, with a score for every column. Column 0 and those beyond Y get a context that bars steps."""
        profiles, size = self._plans.profiles, self._cells.size
        forbidden = -(2 ** (8 * size - 1))
        no_letter = array("H", [len(profiles[0]) if profiles else 0])
        contexts = no_letter + self._plans.contexts_of_y if profiles else no_letter * (1 + self.m)
        contexts += no_letter * (layer_bytes(self.m, size) // size - len(contexts))
        scores = array(
            CELL_TYPES[size], (forbidden if each is None else each for row in profiles for each in (*row, None))
        )
        return look_up(contexts.tobytes(), scores.tobytes(), no_letter[0] + 1, size)

    def _advance(self, above: Rows, positions: bytes, stripes: range) -> bytes:
        ends = None if self._traced_to else self._best_ends
        data, ends = self._kernel.advance_scores(self._input, above, positions, stripes.start, len(stripes), ends)
        self._best_ends = ends or self._best_ends
        return data

    def _leftmost_source(self, above: Rows, row: int, cursor: Cursor) -> int:
        if above.position < 0:
            return 0
        scheme, height = self._scheme, row - above.position
        ends_in_free_gap = scheme.free_ends is FreeEnds.OVERHANG and row == self.n
        cheapest_gap = 0 if ends_in_free_gap else min(scheme.open, scheme.extend)
        return self._kernel.leftmost_source(above, self._cells.size, height, cursor, self._best_pair, cheapest_gap)

    def _trace_leaf(self, leaf: Rows, cursor: Cursor) -> tuple[str, Cursor]:
        return self._kernel.trace_scores(self._input, leaf, cursor)

    def _is_at_start(self, cursor: Cursor) -> bool:
        column, layer, _ = cursor
        return layer < 0 or (column == 0 and not self._is_local)


def _first_pair(path: Traceback) -> tuple[int, int] | None:
    overlap = overlap_of(path.steps)
    return overlap and (path.row + overlap[0].start, path.column + overlap[1].start)


def _passes(path: Traceback, end: End) -> bool:
    """Whether that end lies in the path's last gap, or at its last pair."""
    (row, (column, _, _)), overlap = end, overlap_of(path.steps)
    if not overlap:
        return True
    x_stop, y_stop = position_after(path.steps, len(path.steps))
    return overlap[0].stop <= row - path.row <= x_stop and overlap[1].stop <= column - path.column <= y_stop
