"""The Python side of the native kernel: the types of its arguments, and the choice of instruction set.

_native.pyi documents each call, and the C headers document how the bytes are laid out. The paths of headers are
relative to this folder.
"""

from __future__ import annotations

import os
import sys
from array import array
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from functools import cache
from struct import Struct, unpack_from
from typing import NamedTuple

from strlcs_cli.errors import StrlcsError

try:
    from strlcs_cli.kernel._native import *  # noqa: F403 (KERNELS, and the functions of _native.pyi)
    from strlcs_cli.kernel._native import KERNELS, Kernel, count_up
except ImportError as error:
    raise StrlcsError(
        f"the native kernel is missing ({error}). Reinstall strlcs-cli with pip and a C compiler."
    ) from error

INSTRUCTION_SET = os.environ.get("STRLCS_KERNEL")

BLOCK = 512  # the columns of a bit-parallel row that are stored together
TILE = 4  # the blocks that are computed together, row after row
STRIPE_BYTES = 64  # a row of numeric cells consists of whole stripes of this size
ABSENT, REPEATED = -1, -2  # given instead of the position of a seed that occurs never, or more than once
# In a family's automata, NOWHERE stands for no state, and SETTLED marks a state that accepts whatever follows.
NOWHERE, SETTLED = 0xFFFF, 2
WHOLE_ROW = -1  # bars every column of a row; see Barred
LETTER_CODES = 32  # the number of codes for short scored pairs; the last stands for no letter
ALWAYS_TRACED, NEVER_TRACED = -sys.maxsize, sys.maxsize  # special values for the lowest score that is traced back
WALK_NODE, WALK_EVENT = Struct("6id"), Struct("3i")  # as in general/walk.h, which also explains the next two
JOIN = NOT_EXPANDED = -1
CELL_TYPES = {2: "h", 4: "i", 8: "q"}
"""The type code for `array` of each cell size, in bytes."""

Outline = list[tuple[int, range]]
"""The last row and the columns of each strip, from the top of the table down."""

Cursor = tuple[int, int, int]
"""Where a traceback stands: the column, the layer, and the table's value there."""

Path = tuple[int, str | None, tuple[int, int], bool, bool]
"""A Solution's `value`, `steps`, `start` and `has_equal_alternative`, and whether a copy was seen elsewhere in X."""


class Cell(NamedTuple):
    row: int
    column: int
    layer: int
    value: int


class BestEnds(NamedTuple):
    """The highest score so far, plus the bias, and the first and the last cell in which an alignment ends with it."""

    score: int = 0
    first: Cell = Cell(-1, 0, 0, 0)
    last: Cell = Cell(-1, 0, 0, 0)


class Barred(NamedTuple):
    """The pairs of letters that an alignment may not have."""

    first_row: int = 0
    columns: bytes = b""
    """For each row from the first on, the column into which no pair may lead. 0 bars none, and WHOLE_ROW all."""


class CubicInput(NamedTuple):
    """The input for the table v or h of the paper's problem. cubic/cubic.h describes the fields."""

    x: bytes
    y: bytes
    masks: bytes
    q_accepts: bytes
    alphabet: int
    layers: int
    is_letter_bound: bool = False
    """Whether `push` and `cross` compute the letter bound in place of the table itself."""


class AutomatonInput(NamedTuple):
    """The input for the general solver's forward or backward table. general/state_table.h describes a transfer."""

    x: bytes
    y: bytes
    first_transfer: bytes
    transfers: bytes
    most_transfers: int
    states: int
    first_rigid: int
    cell_bytes: int
    outline: bytes
    """From `pack_outline`."""


class WalkInput(NamedTuple):
    """The input for a walk along all optimal paths. general/walk.h describes the fields."""

    x: bytes
    y: bytes
    length: int
    facts: bytes
    offsets: bytes
    targets: bytes
    cell_bytes: int
    is_leftmost: bool
    is_recorded: bool
    max_work: int
    max_bytes: int


class WalkFront(NamedTuple):
    """How far a walk has come."""

    row: int
    nodes: bytes
    last_rows: bytes
    """For each letter, the last row so far that has it."""
    events: int
    """The number of events so far."""


class BeamInput(NamedTuple):
    """One search of a family. family/beam.h describes the fields."""

    members: Sequence[bytes]
    letters: int
    symbols: int
    after: bytes
    accepting: bytes
    starts: bytes
    first_lenient: int
    q_layers: int
    measured: int
    pairs: Sequence[tuple[int, int, bytes]]
    """Two members, and their table from `pair_table`."""
    penalties: bytes
    width: int
    to_beat: int
    threads: int


class GotohInput(NamedTuple):
    """The input for a scored table. scored/row_plan.h describes a plan."""

    x: bytes
    y: bytes
    plan_of_row: bytes
    plans: bytes
    profiles: bytes
    cell_bytes: int
    mode: int
    """A Mode of solvers/scored/scheme.py."""
    open: int
    extend: int
    bias: int
    barred: Barred = Barred()


class PruningBound(NamedTuple):
    """A path matters only if it can reach this row and column with this value. scored/band.h describes the rest."""

    row: int
    column: int
    value: int
    best_pair: int
    insertion: int = 0
    deletion: int = 0
    early_insertion: int = 0
    x_loss: int = 0
    y_losses: bytes = b""
    seed_length: int = 0


class ShortPairInput(NamedTuple):
    """The input that many scored pairs with a short Y share. scored/short_pairs.h has the details."""

    codes: bytes
    """The code of each of the 256 bytes."""
    scores: bytes
    """As int16, for each of LETTER_CODES in X and then each in Y."""
    best_pair: int
    costliest_step: int
    max_bytes: int
    gotoh: GotohInput
    seeks_alternatives: bool = True
    """Whether a traceback is followed by the search for an equal alternative."""


class WordIndex(NamedTuple):
    """An index of the positions at which X has each word of `word_length` letters."""

    x: str
    letters: str
    """The different letters of X."""
    table: bytes
    word_length: int


class Rows(NamedTuple):
    """Some rows of a table, each cut to the same blocks of columns."""

    data: bytes
    positions: bytes
    first_block: int
    blocks: int
    layers: int

    def split(self) -> list[Rows]:
        """Each row by itself."""
        count = len(self.positions) // 4
        size = len(self.data) // count
        return [
            Rows(self.data[row * size : (row + 1) * size], self.positions[4 * row : 4 * row + 4], *self[2:])
            for row in range(count)
        ]

    def above(self, row: int) -> Rows:
        """Only the rows that lie above that row of the table."""
        count, size = bisect_left(unpack(self.positions), row), len(self.data) * 4 // len(self.positions)
        return Rows(self.data[: count * size], self.positions[: 4 * count], *self[2:])

    @property
    def position(self) -> int:
        """The number, within the table, of the last of these rows."""
        last: int = unpack_from("i", self.positions, -4)[0]
        return last


Crossing = tuple[Rows, range, range]
"""A row, and the columns and layers in which it is crossed by good paths: those that reach the lower bound."""


class Strip(NamedTuple):
    """The rows from `origin` down to `stop`, and the columns and layers that a good path can visit in them."""

    origin: Rows
    stop: int
    columns: range
    layers: range


class Round(NamedTuple):
    """How far a front of the band goes in one call, and what a path must be able to reach to stay in the band."""

    x_ahead: Rows
    y_ahead: Rows
    x_lower_bound: int
    """A cell is kept if its value plus the single-sequence bound of the rest of X reaches this, and likewise for Y."""
    y_lower_bound: int
    height: int
    """The rows in a strip."""
    stop: int
    max_work: int
    max_bytes: int


class LaneInput(NamedTuple):
    """The input that many short pairs of the paper's problem share. They are solved side by side in vector lanes."""

    codes: bytes
    """The code of each of the 256 bytes."""
    alphabet: int
    p: bytes
    anchored: bool
    q_accepts: tuple[bytes, bytes]
    layer_after_p: bytes
    max_bytes: int
    max_gap_cells: int
    """The `max_cells` of `join_gaps`."""


def pack_outline(outline: Outline) -> bytes:
    return array("l", [each for stop, columns in outline for each in (stop, columns.start, columns.stop)]).tobytes()


def pack(numbers: Iterable[int]) -> bytes:
    """The numbers as int32."""
    if isinstance(numbers, range) and numbers.step == 1:  # a traceback asks for every row in turn
        return count_up(numbers.start, numbers.stop)
    return array("i", numbers).tobytes()


def unpack(numbers: bytes) -> Sequence[int]:
    return memoryview(numbers).cast("i")


def blocks_for(columns: int) -> int:
    """The number of blocks in a bit-parallel row for a Y of that length."""
    return columns // BLOCK + 1


def layer_bytes(blocks: int) -> int:
    """The size of one layer of a bit-parallel row: its bits, and its value at each edge of a block."""
    return blocks * (BLOCK // 8) + (blocks + 2) // 2 * 8


def layer_bytes_across(columns: int) -> int:
    """The largest size of a layer that covers that many columns, which may begin and end inside a block."""
    return layer_bytes((columns - 1) // BLOCK + 2)


def load_kernel() -> Kernel:
    """The fastest kernel for this CPU, or the one that STRLCS_KERNEL names."""
    return _kernel_named(INSTRUCTION_SET)


@cache
def _kernel_named(name: str | None) -> Kernel:
    name = name or next(iter(KERNELS))
    if name not in KERNELS:
        raise StrlcsError(f"STRLCS_KERNEL is {name!r}, but this machine can run only: {', '.join(KERNELS)}.")
    return KERNELS[name]
