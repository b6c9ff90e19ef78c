"""Reading chosen rows of a table that is too large to hold, in either order.

Rows can only be computed downwards. To read them upwards in little memory we keep checkpoints and
recompute between them, on Griewank's binomial schedule: one extra pass when memory is ample, and a
few more as it tightens. A leaf is a run of rows that is computed and read in one piece.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from math import comb, isqrt
from typing import NamedTuple

from strlcs_cli.kernel import Rows, pack
from strlcs_cli.solvers import Monitor

LEAF_BYTES = 1 << 19  # rows that are read together should stay in the L2 cache
WORKING_ROWS = 3  # the kernel's scratch space, and a row on its way to the next checkpoint
FEWEST_ROWS = 16  # below this, recomputing would take too many passes


class Leaf(NamedTuple):
    """Rows that are computed only if they are needed, from the checkpoint `top`. `units` are their progress."""

    top: Rows
    compute: Callable[[], Rows]
    units: float


class Sweep(NamedTuple):
    """A table, given by the function that computes rows from a row above. `room` is in bytes, `positions` ascend."""

    compute: Callable[[Rows, bytes], Rows]
    row_bytes: int
    height: int
    """The most rows in one call of `compute`, which keeps Ctrl-C prompt."""
    monitor: Monitor
    leaf_rows: int = 0
    """The rows in a leaf, for a table whose traceback crops them to far less than `row_bytes`."""

    def rows(self, origin: Rows, positions: Sequence[int], units_per_row: float) -> Rows:
        """The rows at `positions`, which lie within `height` of each other."""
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
        """The rows at `positions` in leaves, the first leaf first."""
        size = min(LEAF_BYTES, room // 4) // self.row_bytes
        for leaf in self._leaves(positions, size):
            origin = self.rows(origin, leaf, 1)
            yield origin

    def upwards(self, origin: Rows, positions: Sequence[int], room: int) -> Iterator[Rows]:
        """The rows at `positions` in leaves, the last leaf first."""
        return (leaf.compute() for leaf in self.leaves_upwards(origin, positions, room))

    def leaves_upwards(self, origin: Rows, positions: Sequence[int], room: int) -> Iterator[Leaf]:
        """The same, for a reader that can do without some leaves."""
        capacity = room // self.row_bytes
        # One extra pass takes the least memory when a leaf has about as many rows as there are leaves.
        preferred = max(LEAF_BYTES // self.row_bytes, self.leaf_rows or isqrt(len(positions) // 2))
        size = max(1, min(preferred, capacity // 8))
        leaves = self._leaves(positions, size)
        if len(leaves) == 1:
            yield self._leaf(origin, positions, 1)
            return
        slots = capacity - WORKING_ROWS - 2 * size  # the caller still holds the previous leaf

        # Progress is in rows of the table, however often each is computed.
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
    """Moves that visit the leaves from last to first, with `slots` checkpoints besides the first.

    (a, b) makes the checkpoint of leaf b from that of leaf a, and (a, a) reads leaf a.

    >>> list(schedule(3, slots=1))
    [(0, 2), (2, 2), (0, 1), (1, 1), (0, 0)]
    """
    held = [0]
    for last in reversed(range(leaves)):
        while held[-1] < last:
            # With f free slots and r passes, comb(f + r, r) leaves can be visited.
            free, left = slots + 1 - len(held), last + 1 - held[-1]
            passes = 1
            while comb(free + passes, passes) < left:
                passes += 1
            stride = max(1, left - comb(free - 1 + passes, passes))
            yield held[-1], held[-1] + stride
            held.append(held[-1] + stride)
        yield last, held.pop()
