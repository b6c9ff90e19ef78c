"""A dynamic-programming table that is filled only within a band, and traced back through checkpoints.

Row i and column j stand for i letters of X and j of Y. The band is given as an outline: for each strip of rows, its
last row and its columns. The kernel stores columns in stripes of 64 bytes, so a row holds whole stripes.
"""

import weakref
from abc import ABC, abstractmethod
from bisect import bisect_left
from collections.abc import Iterator
from functools import partial
from itertools import chain
from typing import NamedTuple

from strlcs_cli.kernel import STRIPE_BYTES, Cell, Cursor, Outline, PruningBound, Rows, live_columns, unpack
from strlcs_cli.solvers import Monitor
from strlcs_cli.solvers.checkpoints import Leaf, Sweep


class Traceback(NamedTuple):
    """A path from its first step to its last, and the cell in which it starts."""

    steps: str
    row: int
    column: int

    def from_origin(self) -> str:
        """The steps, after the gap that leads from cell (0, 0) to their start."""
        return "I" * self.column + "D" * self.row + self.steps


class BandedTable(ABC):
    """A subclass supplies the recurrence, and its caller says in which cell a path ends."""

    bytes_per_call: int
    """How much of the table one call of the kernel may fill, so that Ctrl-C stays prompt."""
    banded_rows_per_call = 512
    """One call computes every column that any of its rows needs, so more rows would widen the band."""

    def __init__(
        self, first_row: Rows, outline: Outline, cell_bytes: int, monitor: Monitor, leaf_rows: int = 0
    ) -> None:
        self._first_row, self._outline, self._stops = first_row, outline, [stop for stop, _ in outline]
        self._cell_bytes, self.lanes = cell_bytes, STRIPE_BYTES // cell_bytes
        self.row_bytes = first_row.layers * self._most_stripes() * STRIPE_BYTES
        rows_per_call = max(1, self.bytes_per_call // self.row_bytes)
        if len(outline) > 1:
            rows_per_call = min(rows_per_call, self.banded_rows_per_call)
        # A strong reference would make a cycle, which holds the profiles until a garbage collection.
        compute = partial(BandedTable._compute, weakref.proxy(self))
        self._sweep = Sweep(compute, self.row_bytes, rows_per_call, monitor, leaf_rows)
        self._leaves: Iterator[Leaf] | None = None
        self._traced_to: Cell | None = None

    @abstractmethod
    def _advance(self, above: Rows, positions: bytes, stripes: range) -> bytes:
        """The cells of these stripes in the rows at `positions`, computed from the last row of `above`."""

    def _filling_bound(self, bottom: int) -> PruningBound | None:
        """What a path through the rows down to `bottom` must be able to reach, if some paths do not matter."""
        return None

    @abstractmethod
    def _tracing_bound(self, cell: Cell, bottom: int) -> PruningBound:
        """The same for a traceback that has got back to this cell."""

    @abstractmethod
    def _trace_leaf(self, leaf: Rows, cursor: Cursor) -> tuple[str, Cursor]:
        """The steps back from the row below `leaf`, last first, up to its first row or the start of the path."""

    def _skip_leaf(self, top: Rows, cell: Cell) -> tuple[str, Cursor] | None:
        """The same from this cell up to the row `top`, if they can be told without computing the rows between."""
        return None

    def _is_at_start(self, cursor: Cursor) -> bool:
        """Whether a traceback is done. From column 0, the rest of the path can only run up that column."""
        return cursor[0] == 0

    def reach(self, row: int, room: int = 0) -> Rows:
        """Compute that row. Given `room` bytes, keep on the way the checkpoints for one traceback."""
        above = range(self._first_row.position, row)
        if not room or not above:
            return self._sweep.row(self._first_row, row)
        leaves = self._sweep.leaves_upwards(self._first_row, above, room)
        last_leaf = next(leaves)
        rows = last_leaf.compute()
        self._leaves = chain([last_leaf._replace(compute=lambda: rows)], leaves)
        return self._sweep.row(rows, row)

    def trace(self, row: int, cursor: Cursor, room: int) -> Traceback:
        """The path that ends at the cursor, in that row."""
        parts, above = [], range(self._first_row.position, row)
        self._traced_to = Cell(row, *cursor)
        leaves, self._leaves = self._leaves or self._sweep.leaves_upwards(self._first_row, above, room), None
        for leaf in leaves if above else ():
            if leaf.top.position >= row:  # the path ends above the row that was reached
                continue
            if skipped := self._skip_leaf(leaf.top, self._traced_to):
                self._sweep.monitor.advance(leaf.units)
            part, cursor = skipped or self._trace_leaf(leaf.compute().above(row), cursor)
            parts.append(part)
            row -= len(part) - part.count("I")
            self._traced_to = Cell(row, *cursor)
            if self._is_at_start(cursor):
                break
        self._traced_to = None
        return Traceback("".join(parts)[::-1], row, cursor[0])

    def rows_downwards(self, room: int) -> Iterator[Rows]:
        """Every row, a few at a time."""
        return self._sweep.downwards(self._first_row, range(self._stops[-1] + 1), room)

    def rows_upwards(self, stop: int, room: int) -> Iterator[Rows]:
        """The rows above `stop`, a few at a time, the last few first."""
        return self._sweep.upwards(self._first_row, range(stop), room) if stop else iter(())

    def _compute(self, above: Rows, positions: bytes) -> Rows:
        """The band is cropped to the columns from which a path can still meet its bound."""
        top, bottom = above.position, unpack(positions)[-1]
        columns = self._columns(top, bottom)
        if bound := self._tracing_bound(self._traced_to, bottom) if self._traced_to else self._filling_bound(bottom):
            if top < 0:  # no row is known yet
                live = range(bound.column + 1)
            else:
                live = live_columns(above, self._cell_bytes, bound, bottom) if top < bound.row else range(0)
            columns = range(max(columns.start, live.start), min(columns.stop, live.stop))
        stripes = self._stripes(columns, leftmost=above.first_block)
        return Rows(self._advance(above, positions, stripes), positions, stripes.start, len(stripes), above.layers)

    def _most_stripes(self) -> int:
        """The most that one call of the kernel computes in a row."""
        stops, lanes, final = self._stops, self.lanes, len(self._stops) - 1
        ends = [-(-columns.stop // lanes) for _, columns in self._outline]
        most = last = 0
        for stop, columns in self._outline:
            last = bisect_left(stops, stop + self.banded_rows_per_call, last, final)
            most = max(most, ends[last] - columns.start // lanes)
        return max(1, most)

    def _columns(self, top: int, bottom: int) -> range:
        """The columns of the band in the rows below `top`, down to `bottom`."""
        final = len(self._stops) - 1
        first = bisect_left(self._stops, top + 1, 0, final)
        last = bisect_left(self._stops, bottom, first, final)
        return range(self._outline[first][1].start, self._outline[last][1].stop)

    def _stripes(self, columns: range, leftmost: int = 0) -> range:
        """The stripes that hold these columns, and at least one."""
        start = max(columns.start // self.lanes, leftmost)
        return range(start, max(start + 1, -(-columns.stop // self.lanes)))
