"""Filling and tracing back a table that is too large to keep in memory.

Rows can only be computed downwards, but a traceback reads them upwards. So a `Sweep` stores some rows as checkpoints,
and recomputes the rows between them on Griewank's binomial schedule. That takes one extra pass when memory is ample,
and a few more when it is tight. A leaf is a run of rows that is computed and read in one piece.

A `BandedTable` builds on that for the general and the scored solver. It computes only the cells within an outline,
which divides the rows into strips and gives the range of columns for each strip.

Throughout the solvers, `room` is the number of bytes that a step may use.
"""

import weakref
from abc import ABC, abstractmethod
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import chain, pairwise
from math import comb, isqrt
from typing import NamedTuple

from strlcs_cli.kernel import STRIPE_BYTES, Cell, Cursor, Outline, PruningBound, Rows, live_columns, pack, unpack
from strlcs_cli.solvers.control import Monitor

LEAF_BYTES = 1 << 19  # rows that are read together should stay in the L2 cache
WORKING_ROWS = 3  # the kernel's scratch space, and a row on its way to the next checkpoint
FEWEST_ROWS = 16  # Memory must hold this many rows. With fewer, recomputing would take too many passes.


class Leaf(NamedTuple):
    """Rows that are computed from the checkpoint `top` only if they are needed. They count as `units` of progress."""

    top: Rows
    compute: Callable[[], Rows]
    units: float


class Sweep(NamedTuple):
    """Reads chosen rows of a table, downwards or upwards. Row `positions` are always given in ascending order."""

    compute: Callable[[Rows, bytes], Rows]
    """Given a known row and some packed positions below it, returns the rows at those positions."""
    row_bytes: int
    height: int
    """The most rows that one call of `compute` may cover, so that Ctrl-C takes effect promptly."""
    monitor: Monitor
    leaf_rows: int = 0
    """The preferred height of a leaf, for a table whose traceback needs only a small part of each row."""

    def rows(self, origin: Rows, positions: Sequence[int], units_per_row: float) -> Rows:
        """Compute the rows at `positions` from the row `origin`. They must lie within `height` of each other."""
        at = origin.position
        while positions[-1] - at > self.height:
            rise = min(self.height, positions[0] - at)
            at += rise
            origin = self.compute(origin, pack([at]))
            self.monitor.advance(rise * units_per_row)
        self.monitor.advance((positions[-1] - at) * units_per_row)
        return self.compute(origin, pack(positions))

    def row(self, origin: Rows, position: int, units_per_row: float = 1) -> Rows:
        return self.rows(origin, [position], units_per_row)

    def downwards(self, origin: Rows, positions: Sequence[int], room: int) -> Iterator[Rows]:
        """Yield the rows at `positions` one leaf at a time, from the top down."""
        size = min(LEAF_BYTES, room // 4) // self.row_bytes
        for leaf in self._leaves(positions, size):
            origin = self.rows(origin, leaf, 1)
            yield origin

    def upwards(self, origin: Rows, positions: Sequence[int], room: int) -> Iterator[Rows]:
        """Yield the rows at `positions` one leaf at a time, from the bottom up."""
        return (leaf.compute() for leaf in self.leaves_upwards(origin, positions, room))

    def leaves_upwards(self, origin: Rows, positions: Sequence[int], room: int) -> Iterator[Leaf]:
        """Like `upwards`, but a leaf is computed only when the caller asks for it, so that it can skip some."""
        capacity = room // self.row_bytes
        # One extra pass takes the least memory when a leaf has about as many rows as there are leaves.
        preferred = max(LEAF_BYTES // self.row_bytes, self.leaf_rows or isqrt(len(positions) // 2))
        size = max(1, min(preferred, capacity // 8))
        leaves = self._leaves(positions, size)
        if len(leaves) == 1:
            yield self._leaf(origin, positions, 1)
            return
        slots = capacity - WORKING_ROWS - 2 * size  # the caller still holds the previous leaf

        # Progress is measured in rows of the table, so a row that is computed twice counts half each time.
        tops = [origin.position, *(leaf[0] for leaf in leaves[1:])]
        span = positions[-1] - origin.position
        moves = list(schedule(len(leaves), slots))
        repeated = sum(tops[to] - tops[start] for start, to in moves)
        units_per_row = span / (span + repeated or 1)

        checkpoints = {0: origin}
        for start, to in moves:
            if start == to:
                yield self._leaf(checkpoints.pop(start), leaves[start], units_per_row)
            else:
                checkpoints[to] = self.row(checkpoints[start], tops[to], units_per_row)

    def _leaf(self, top: Rows, positions: Sequence[int], units_per_row: float) -> Leaf:
        units = (positions[-1] - top.position) * units_per_row
        return Leaf(top, partial(self.rows, top, positions, units_per_row), units)

    def _leaves(self, positions: Sequence[int], size: int) -> list[Sequence[int]]:
        if isinstance(positions, range) and positions.step == 1:
            size = min(max(size, 1), self.height + 1)
            return [positions[start : start + size] for start in range(0, len(positions), size)]
        leaves: list[Sequence[int]] = []
        start = 0
        while start < len(positions):
            stop = min(start + max(size, 1), bisect_right(positions, positions[start] + self.height))
            leaves.append(positions[start:stop])
            start = stop
        return leaves


def schedule(leaves: int, slots: int) -> Iterator[tuple[int, int]]:
    """The moves that visit the leaves from last to first, with at most `slots` checkpoints besides the first.

    The move (a, b) computes the checkpoint of leaf b from that of leaf a, and (a, a) reads leaf a.

    >>> list(schedule(3, slots=1))
    [(0, 2), (2, 2), (0, 1), (1, 1), (0, 0)]
    """
    stored = [0]
    for last in reversed(range(leaves)):
        while stored[-1] < last:
            # With f free slots and r passes, comb(f + r, r) leaves can be visited.
            free, left = slots + 1 - len(stored), last + 1 - stored[-1]
            passes = 1
            while comb(free + passes, passes) < left:
                passes += 1
            stride = max(1, left - comb(free - 1 + passes, passes))
            yield stored[-1], stored[-1] + stride
            stored.append(stored[-1] + stride)
        yield last, stored.pop()


class Traceback(NamedTuple):
    """The steps of a path, from first to last, and the cell in which it starts."""

    steps: str
    row: int
    column: int

    def from_origin(self) -> str:
        """The steps, preceded by the gap that leads from cell (0, 0) to their start."""
        return "I" * self.column + "D" * self.row + self.steps


class BandedTable(ABC):
    """A table that is filled only within an outline, and traced back through checkpoints.

    A subclass supplies the recurrence. The kernel stores cells in stripes of 64 bytes, so a row consists of whole
    stripes. One call of the kernel computes every column that any of its rows needs. `banded_rows_per_call` limits
    those rows, because more of them would widen the band.
    """

    bytes_per_call: int
    """How much of the table one call of the kernel may fill, so that Ctrl-C takes effect promptly."""

    def __init__(
        self,
        first_row: Rows,
        outline: Outline,
        cell_bytes: int,
        monitor: Monitor,
        leaf_rows: int,
        banded_rows_per_call: int,
    ) -> None:
        self._banded_rows_per_call = banded_rows_per_call
        self._first_row, self._outline, self._stops = first_row, outline, [stop for stop, _ in outline]
        self._cell_bytes, self.lanes = cell_bytes, STRIPE_BYTES // cell_bytes
        self.row_bytes = first_row.layers * self._most_stripes() * STRIPE_BYTES
        rows_per_call = max(1, self.bytes_per_call // self.row_bytes)
        if len(outline) > 1:
            rows_per_call = min(rows_per_call, self._banded_rows_per_call)
        # A strong reference would make a cycle, and keep the table's memory until a garbage collection.
        compute = partial(BandedTable._compute, weakref.proxy(self))
        self._sweep = Sweep(compute, self.row_bytes, rows_per_call, monitor, leaf_rows)
        self._leaves: Iterator[Leaf] | None = None
        self._traced_to: Cell | None = None

    @abstractmethod
    def _advance(self, above: Rows, positions: bytes, stripes: range) -> bytes:
        """The cells of these stripes in the rows at `positions`, computed from the last row of `above`."""

    def _filling_bound(self, bottom: int) -> PruningBound | None:
        """What a path must be able to reach to matter, in the rows down to `bottom`. None if all paths matter."""
        return None

    @abstractmethod
    def _tracing_bound(self, cell: Cell, bottom: int) -> PruningBound:
        """Like `_filling_bound`, for a traceback that has got back to this cell."""

    @abstractmethod
    def _trace_leaf(self, leaf: Rows, cursor: Cursor) -> tuple[str, Cursor]:
        """Trace back from the row below `leaf` to its first row, or to the start of the path.

        Returns the steps, last first, and the new cursor.
        """

    def _skip_leaf(self, top: Rows, cell: Cell) -> tuple[str, Cursor] | None:
        """Like `_trace_leaf`, if the steps from this cell up to `top` are known without the rows between."""
        return None

    def _is_at_start(self, cursor: Cursor) -> bool:
        """Whether a traceback is done. From column 0, the rest of the path can only run up that column."""
        return cursor[0] == 0

    def reach(self, row: int, room: int = 0) -> Rows:
        """Compute that row. If `room` is given, also store the checkpoints for one traceback."""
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
        """The rows above `stop`, a few at a time, from the bottom up."""
        return self._sweep.upwards(self._first_row, range(stop), room) if stop else iter(())

    def _compute(self, above: Rows, positions: bytes) -> Rows:
        """Compute the rows at `positions`, in those columns of the band from which a path can still meet its bound."""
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
        """The most stripes that one call of the kernel computes in a row."""
        stops, lanes, final = self._stops, self.lanes, len(self._stops) - 1
        ends = [-(-columns.stop // lanes) for _, columns in self._outline]
        most = last = 0
        for stop, columns in self._outline:
            last = bisect_left(stops, stop + self._banded_rows_per_call, last, final)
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


def with_tops(outline: Outline) -> list[tuple[int, int, range]]:
    """The first row, the last row and the columns of each strip."""
    return [(top, stop, columns) for (top, _), (stop, columns) in pairwise([(0, range(0)), *outline])]


def cells_in(outline: Outline) -> int:
    return sum((stop - top) * len(columns) for top, stop, columns in with_tops(outline))


def mirrored_outline(outline: Outline, m: int) -> Outline:
    """The same outline in the table of the reversed sequences."""
    n = outline[-1][0]
    return [(n - top, range(m + 1 - each.stop, m + 1 - each.start)) for top, _, each in reversed(with_tops(outline))]
