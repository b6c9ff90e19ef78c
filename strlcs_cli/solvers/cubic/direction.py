"""One of the tables v and h, read through a corridor of strips.

A strip is a run of rows, with the columns and layers that a good path can visit in them. A corridor is a list of
adjacent strips. Indices are 0-based: row i and column j stand for i letters of X and j of Y, and layer k for the
paper's k + 1. h is v of the reversed strings, so each direction counts from its own end.
"""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from operator import sub
from typing import NamedTuple

from strlcs_cli.kernel import (
    BLOCK,
    TILE,
    CubicInput,
    Cursor,
    Kernel,
    Outline,
    Rows,
    Strip,
    layer_bytes,
    layer_bytes_across,
    pack,
)
from strlcs_cli.solvers.checkpoints import Sweep
from strlcs_cli.solvers.control import Monitor

LARGEST_HELD_STRIP = 1 << 22  # bytes; a larger strip is recomputed from checkpoints
WORK_PER_CALL = 1 << 23  # blocks x layers x rows in one call of the kernel: some tens of milliseconds


class Corridor(NamedTuple):
    """The same strips, as each direction sees them."""

    forward: list[Strip]
    backward: list[Strip]

    def outline(self) -> Outline:
        return [(strip.stop, strip.columns) for strip in self.forward]


class Direction:
    """The table v, or the table h."""

    def __init__(self, kernel: Kernel, table: CubicInput, monitor: Monitor) -> None:
        self.kernel = kernel
        self.table = table
        self.monitor = monitor
        self.origin = Rows(bytes(table.layers * layer_bytes(0)), pack([0]), 0, 0, table.layers)

    def sweep(self, origin: Rows, columns: range, layers: int | None = None) -> Sweep:
        """The table below `origin`, counting matches in these columns only."""
        table = self.table if layers is None else self.table._replace(layers=layers)
        last = columns.stop - 1
        first = max(min(columns.start, last - 1) // BLOCK, origin.first_block)
        blocks = max(1, -(-last // BLOCK) - first)

        def compute(origin: Rows, positions: bytes) -> Rows:
            data = self.kernel.advance(table, origin, positions, first, blocks)
            return Rows(data, positions, first, blocks, table.layers)

        rows_per_call = max(1, WORK_PER_CALL // (blocks * table.layers))
        if blocks > TILE:  # the carries between tiles take a byte for each row and layer
            rows_per_call = min(rows_per_call, BLOCK)
        return Sweep(compute, table.layers * layer_bytes(blocks), rows_per_call, self.monitor)

    def advance(self, row: Rows, stop: int, columns: range) -> Rows:
        return self.sweep(row, columns).row(row, stop)

    def rows_of(self, strip: Strip, positions: Sequence[int]) -> list[Rows]:
        return self.sweep(strip.origin, strip.columns).rows(strip.origin, positions, 1).split()

    def downwards(self, strips: list[Strip], positions: Sequence[int], room: int) -> Iterator[Rows]:
        for strip, inside in _by_strip(strips, positions):
            yield from self.sweep(strip.origin, strip.columns).downwards(strip.origin, inside, room)

    def upwards(self, strips: list[Strip], positions: Sequence[int], room: int) -> Iterator[Rows]:
        for strip, inside in _by_strip(strips[::-1], positions):
            yield from self.sweep(strip.origin, strip.columns).upwards(strip.origin, inside, room)

    def trace(self, strips: list[Strip], i: int, cursor: Cursor, room: int) -> str:
        """The steps from a cell in row i back to the origin, the last step first."""
        steps: list[str] = []
        for run, is_held in _runs_upwards(strips_holding(strips, range(i)), room):
            parts: Iterable[tuple[str, Cursor]]
            if is_held:
                parts = [self.kernel.trace_strips(self.table, tuple(run), i, cursor, self.monitor.advance)]
            else:
                parts = self._trace_from_checkpoints(run[0], i, cursor, room)
            for part, cursor in parts:
                steps.append(part)
                i -= len(part) - part.count("I")
                if cursor[0] == 0:
                    return "".join(steps) + "D" * i
        return "".join(steps) + "I" * cursor[0]

    def _trace_from_checkpoints(self, strip: Strip, i: int, cursor: Cursor, room: int) -> Iterator[tuple[str, Cursor]]:
        (origin, stop, columns, _), (j, layer, _) = strip, cursor
        # The path moves only left and into lower layers, so the rest need not be recomputed.
        sweep = self.sweep(origin, range(columns.start, min(j + 1, columns.stop)), layer + 1)
        for rows in sweep.upwards(origin, range(origin.position, min(i, stop)), room):
            part, cursor = self.kernel.trace(self.table, rows, cursor)
            yield part, cursor


def can_hold(strips: list[Strip], room: int) -> bool:
    """Whether any of these adjacent strips could be held whole, with the most rows, columns and layers of them all."""
    stops = [strip.stop for strip in strips]
    tallest: int = max(map(sub, stops, [strips[0].origin.position, *stops]))
    columns, layers = max([len(strip.columns) for strip in strips]), max([len(strip.layers) for strip in strips])
    return tallest * layers * layer_bytes_across(columns) <= min(room, LARGEST_HELD_STRIP)


def _runs_upwards(strips: list[Strip], room: int) -> Iterator[tuple[list[Strip], bool]]:
    """Runs of strips that can be held, with True, and single strips that cannot. A thin corridor is one run."""
    if strips and ((is_held := can_hold(strips, room)) or len(strips) == 1):
        yield strips, is_held
    elif strips:
        yield from _runs_upwards(strips[len(strips) // 2 :], room)
        yield from _runs_upwards(strips[: len(strips) // 2], room)


def strips_holding(strips: list[Strip], rows: range) -> list[Strip]:
    if not rows:
        return []
    first, last = (bisect_left(strips, row + 1, key=lambda strip: strip.stop) for row in (rows[0], rows[-1]))
    return strips[first : last + 1]


def _by_strip(strips: list[Strip], positions: Sequence[int]) -> Iterator[tuple[Strip, Sequence[int]]]:
    """Share out ascending positions among the strips that hold them."""
    for strip in strips:
        if inside := positions[bisect_left(positions, strip.origin.position) : bisect_left(positions, strip.stop)]:
            yield strip, inside
