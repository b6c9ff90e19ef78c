"""The table of a scored alignment, as the kernel fills it and traces it back."""

from array import array

from strlcs_cli.kernel import CELL_TYPES, STRIPE_BYTES, Cursor, End, Goal, Rows, load_kernel, pack
from strlcs_cli.solvers import Settings, Solution
from strlcs_cli.solvers.banded_table import BandedTable, Traceback
from strlcs_cli.solvers.scored.band import Band
from strlcs_cli.solvers.scored.recurrence import Recurrence
from strlcs_cli.solvers.scored.scheme import FreeEnds
from strlcs_cli.steps import letters_in, overlap_of

LONGEST_READ = 100_000  # a longer Y is not checked for a second place in X, which can take a second pass
LONGEST_SHORT_READ, NEAREST_PLACE = 2000, 100
ROWS_PER_LEAF = 192
NO_ENDS: tuple[End, End] = (-1, (0, 0, 0)), (-1, (0, 0, 0))


class ScoreTable(BandedTable):
    bytes_per_call = 1 << 28
    banded_rows_per_call = ROWS_PER_LEAF

    def __init__(self, recurrence: Recurrence, band: Band, settings: Settings) -> None:
        self._recurrence, self._band, self._settings = recurrence, band, settings
        self._cells, self._free_ends, (self.n, self.m) = recurrence.cells, recurrence.scheme.free_ends, recurrence.shape
        self._kernel = load_kernel()
        self._drops_last_column = self._free_ends is FreeEnds.OVERHANG and not recurrence.has_motifs
        """Without motifs nothing can happen to a path that has reached the last column, and its end is on record."""
        self._best_ends = NO_ENDS
        """The first and the last of the best cells in which an alignment may end before the last row's last cell."""
        layers = recurrence.plans.layers
        row_above_the_table = Rows(bytes(layers * STRIPE_BYTES), pack([-1]), 0, 1, layers)
        # A tall leaf saves calls. It stays in the cache if Y is short, or if a similar Y lets it be cropped to little.
        leaf_rows = ROWS_PER_LEAF if band.seeds or self.m <= LONGEST_SHORT_READ else 0
        super().__init__(row_above_the_table, band.outline, self._cells.size, settings.monitor, leaf_rows)

    def solve(self, stage: str, room: int) -> Solution | None:
        """The best alignment in the band. None if it is below the band's lower bound, or may have saturated."""
        settings, lower_bound = self._settings, self._band.lower_bound
        # With a traceback, that is the other half of the work.
        settings.monitor.begin(stage, self.n // 2 if settings.traceback else self.n)
        end, *other_ends = self._ends(self.reach(self.n, room if settings.traceback else 0))
        last_row, (_, _, value) = end
        score = value - self._cells.bias
        if not self._recurrence.is_exact(score) or (lower_bound is not None and score < lower_bound):
            return None
        if not settings.traceback:
            return Solution(score)
        self._recurrence.problem.require_minimum(score)
        settings.monitor.begin("Tracing back", self.n // 2)
        path = self.trace(*end, room)
        if self._may_have_lost_a_tie(path):
            self._drops_last_column, self._best_ends = False, NO_ENDS
            return self.solve(stage, room)
        # Tracebacks that meet go on together. So one that starts with another pair of letters is another place.
        is_repeated = any(
            _first_pair(self.trace(*other, room)) not in (None, _first_pair(path))
            for other in other_ends
            if other[1][2] == value and self._is_worth_a_pass(path, other) and not _passes(path, other)
        )
        if self._free_ends is FreeEnds.FLANKS:
            return Solution(score, steps=path.steps, start=(path.row, path.column), is_repeated=is_repeated)
        return Solution(score, steps=path.from_origin() + "D" * (self.n - last_row), is_repeated=is_repeated)

    def _is_worth_a_pass(self, path: Traceback, other: End) -> bool:
        """For a long Y, a traceback from an end close to this path's all but always meets the path."""
        if self.m <= LONGEST_SHORT_READ or not (overlap := overlap_of(path.steps)):
            return True
        (row, (column, _, _)), (in_x, in_y) = other, overlap
        apart = abs(path.row + in_x.stop - row) + abs(path.column + in_y.stop - column)
        return self.m <= LONGEST_READ and apart >= NEAREST_PLACE

    def _ends(self, last_row: Rows) -> list[End]:
        """Where the alignment to report ends, and then the furthest cells to either side where one as good may."""
        first, last = self._best_ends
        if self._free_ends is FreeEnds.FLANKS:
            return [first, last]
        cells, width = array(CELL_TYPES[self._cells.size], last_row.data), last_row.blocks * self.lanes
        left = last_row.first_block * self.lanes
        final_layers = self._recurrence.plans.final_layers if self.m in range(left, left + width) else []
        corners = {layer: cells[layer * width + self.m - left] for layer in final_layers}
        layer, value = max(corners.items(), key=lambda corner: corner[1], default=(0, 0))
        if self._free_ends is FreeEnds.NONE or not last[1][2]:
            return [(self.n, (self.m, layer, value))]
        if value < last[1][2]:  # the band has left the free gap that runs down the last column
            return [last, first]
        leftmost = cells.index(value, layer * width) - layer * width + left
        return [(self.n, (self.m, layer, value)), first, (self.n, (leftmost, layer, value))]

    def _may_have_lost_a_tie(self, path: Traceback) -> bool:
        """A traceback prefers the last column's free gap to an insertion, but the band may have dropped that gap."""
        steps, (first_row, _) = path.steps.rstrip("D"), self._best_ends[0]
        if not (self._drops_last_column and self._band.seeds and steps.endswith("I")):
            return False
        return first_row < path.row + len(steps) - steps.count("I")

    def _advance(self, above: Rows, positions: bytes, stripes: range) -> bytes:
        ends = None if self._traced_to else self._best_ends
        data, ends = self._kernel.advance_scores(
            self._recurrence.kernel_input, above, positions, stripes.start, len(stripes), ends, self._settings.threads
        )
        self._best_ends = ends or self._best_ends
        return data

    def _goal(self, bottom: int) -> Goal | None:
        best_pair, scheme = self._recurrence.best_pair, self._recurrence.scheme
        has_overhangs, is_global = self._free_ends is FreeEnds.OVERHANG, self._free_ends is FreeEnds.NONE
        gap = min(scheme.open, scheme.extend)
        early_insertion = 0 if has_overhangs and bottom >= self.n else gap
        deletion = gap if is_global else 0  # otherwise a path may start further down, or end further up
        if self._traced_to:
            row, (column, _, _) = self._traced_to
            insertion = 0 if has_overhangs and row == self.n else gap
            return Goal(self._traced_to, best_pair, insertion, deletion, column, early_insertion)
        _, lower_bound, seeds = self._band
        if lower_bound is None or not seeds:
            return None
        corner = self.n, (self.m, 0, max(lower_bound + self._cells.bias, self._best_ends[0][1][2]))
        last_source = self.m - 1 if self._drops_last_column else self.m
        insertion, losses = gap if is_global else 0, (seeds.x_loss(bottom), seeds.y_losses, seeds.length)
        return Goal(corner, best_pair, insertion, deletion, last_source, early_insertion, *losses)

    def _trace_leaf(self, leaf: Rows, cursor: Cursor) -> tuple[str, Cursor]:
        return self._kernel.trace_scores(self._recurrence.kernel_input, leaf, cursor)

    def _is_at_start(self, cursor: Cursor) -> bool:
        column, layer, _ = cursor
        return layer < 0 or (column == 0 and self._free_ends is not FreeEnds.FLANKS)


def _first_pair(path: Traceback) -> tuple[int, int] | None:
    overlap = overlap_of(path.steps)
    return overlap and (path.row + overlap[0].start, path.column + overlap[1].start)


def _passes(path: Traceback, end: End) -> bool:
    """Whether that end lies in the path's last gap, or at its start. A traceback from there is part of this path."""
    (row, (column, _, _)), steps = end, path.steps
    in_x, in_y = letters_in(steps, len(steps.rstrip(steps[-1:].strip("=X"))), len(steps))
    return in_x.start <= row - path.row <= in_x.stop and in_y.start <= column - path.column <= in_y.stop
