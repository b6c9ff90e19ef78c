"""The Python face of the native loops: their data, and the choice of instruction set."""

from __future__ import annotations

import os
import sys
from array import array
from collections.abc import Iterable, Sequence
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from strlcs_cli.errors import StrlcsError

if TYPE_CHECKING:
    from strlcs_cli.kernel._native import Kernel

BLOCK = 512
TILE = 4
STRIPE_BYTES = 64
STARTS_AT_ONCE = 8
CELL_TYPES = {2: "h", 4: "i", 8: "q"}
"""For `array`, by their bytes."""

Cursor = tuple[int, int, int]
"""Where a traceback stands: the column, the layer, and the table's value there."""


class CubicInput(NamedTuple):
    """One direction of the paper's problem."""

    x: bytes
    y: bytes
    masks: bytes
    in_q: bytes
    alphabet: int
    layers: int
    stairs: bytes | None = None


class AutomatonInput(NamedTuple):
    """One direction of the general problem. states.h describes a transfer."""

    x: bytes
    y: bytes
    first_transfer: bytes
    transfers: bytes
    most_transfers: int
    states: int
    first_rigid: int
    cell_bytes: int
    legs: bytes
    """The outline, as the last row and the first and last column of each strip."""


class GotohInput(NamedTuple):
    """Scored alignment: what each row does. affine.h describes a stage."""

    x: bytes
    y: bytes
    stage_of: bytes
    stages: bytes
    profiles: bytes
    cell_bytes: int
    free_ends: bool
    open: int
    extend: int


class Rows(NamedTuple):
    """Some rows of a table, each cut to the same blocks of columns."""

    data: bytes
    positions: bytes
    first_block: int
    blocks: int
    layers: int

    def split(self) -> list[Rows]:
        """Each row by itself."""
        size, starts = len(self.data) * 4 // len(self.positions), range(0, len(self.positions), 4)
        return [
            Rows(self.data[at // 4 * size : (at // 4 + 1) * size], self.positions[at : at + 4], *self[2:])
            for at in starts
        ]

    @property
    def position(self) -> int:
        """Which row of the table the last of these is."""
        return int.from_bytes(self.positions[-4:], sys.byteorder)


class Push(NamedTuple):
    """How far a front goes in one call, and what a path must be able to reach."""

    x_ahead: Rows
    y_ahead: Rows
    x_floor: int
    """For its value plus the solo length of X ahead."""
    y_floor: int
    height: int
    """Of a strip."""
    stop: int
    most_steps: int
    most_bytes: int
    threads: int


class SmallQuestion(NamedTuple):
    """What is asked of many small pairs."""

    codes: bytes
    """For each ASCII character."""
    alphabet: int
    p: bytes
    anchored: bool
    in_q: tuple[bytes, bytes]
    resume: bytes
    room: int
    most_placings: int


class Solo(NamedTuple):
    """For each prefix and each suffix of a sequence, the longest subsequence of it alone that avoids Q."""

    behind: Rows
    ahead: Rows
    length: int
    longest: int
    """For the whole sequence."""

    def reversed(self) -> Solo:
        return Solo(self.ahead, self.behind, self.length, self.longest)


def pack_outline(outline: Iterable[tuple[int, tuple[int, int]]]) -> bytes:
    return pack([number for stop, (first, last) in outline for number in (stop, first, last)])


def pack(numbers: Iterable[int]) -> bytes:
    if isinstance(numbers, range) and numbers.step == 1 and 0 <= numbers.start <= numbers.stop <= 1 << 16:
        return _counting(numbers.stop.bit_length())[4 * numbers.start : 4 * numbers.stop]
    return array("i", numbers).tobytes()


@cache
def _counting(bits: int) -> bytes:
    """A traceback asks for every row in turn, and slicing is far quicker than counting."""
    return array("i", range(1 << bits)).tobytes()


def unpack(numbers: bytes) -> Sequence[int]:
    return memoryview(numbers).cast("i")


def blocks_for(columns: int) -> int:
    return columns // BLOCK + 1


def layer_bytes(blocks: int) -> int:
    return blocks * (BLOCK // 8) + (blocks + 2) // 2 * 8


def load_kernel() -> Kernel:
    """The fastest kernel for this CPU, or the one that STRLCS_KERNEL names."""
    return _kernel_named(os.environ.get("STRLCS_KERNEL"))


def any_kernel() -> Kernel:
    """For the calls that are the same on every backend, since a look at the environment is slow."""
    return _kernel_named(None)


@cache
def _kernel_named(name: str | None) -> Kernel:
    try:
        from strlcs_cli.kernel._native import KERNELS
    except ImportError as error:
        raise StrlcsError(
            f"the native kernel is missing ({error}). Reinstall strlcs-cli with pip and a C compiler."
        ) from error
    name = name or next(iter(KERNELS))
    if name not in KERNELS:
        raise StrlcsError(f"STRLCS_KERNEL is {name!r}, but this machine can run only: {', '.join(KERNELS)}.")
    return KERNELS[name]
