"""What the cubic solver derives from one sequence alone. A batch computes it once for each record."""

from array import array
from typing import NamedTuple, cast

from strlcs_cli import kernel
from strlcs_cli.kernel import Rows, blocks_for, load_kernel, pack, unpack
from strlcs_cli.solvers.control import Monitor
from strlcs_cli.solvers.operand import Operand, alphabet_size, encode

LARGEST_KEPT_SOLO = 1 << 15  # bytes; larger ones count against --max-memory, and go with their pair
WINDOW_WORK = 1 << 27  # letters x places in one call of the kernel


class Windows(NamedTuple):
    """The greedy matches of P, 0-based."""

    ends: bytes
    """The ends table of kernel/cubic/cubic.h."""
    starts: "array[int]"
    rows_after: "array[int]"
    """How many letters follow each distinct end, in ascending order."""


class Solo(NamedTuple):
    """The solo bound: for each prefix and each suffix of a sequence, its longest subsequence that avoids Q."""

    behind: Rows
    ahead: Rows
    length: int
    longest: int
    """The bound for the whole sequence."""

    def reversed(self) -> "Solo":
        return Solo(self.ahead, self.behind, self.length, self.longest)


def masks_of(y: Operand) -> list[bytes]:
    """For each letter the bit vector of its positions in Y, forward and backward."""
    masks: list[bytes] | None = y.cache.get(masks_of)
    if masks is None:
        masks = y.cache[masks_of] = [kernel.masks(codes, alphabet_size(y.symbols)) for codes in y.codes]
    return masks


def windows_of(operand: Operand, p: str, anchored: bool, stop: int, monitor: Monitor) -> Windows:
    """The windows that start before `stop`. The operand remembers only the last ones asked for."""
    key, windows = operand.cache.get(Windows, (None, None))
    if key != (p, anchored, stop):
        motif, stride, length = encode(p, operand.symbols), WINDOW_WORK // len(p), len(operand.text)
        parts = []
        for start in range(0, min(stop, length), stride):
            parts.append(kernel.windows(operand.codes[0], motif, anchored, start, min(start + stride, stop, length)))
            monitor.advance(0)
        ends, starts, rows_after = map(b"".join, zip(*parts, strict=True))
        windows = Windows(ends, array("i", starts), array("i", rows_after)[::-1])
        operand.cache[Windows] = (p, anchored, stop), windows
    return cast(Windows, windows)


def solo_of(operand: Operand, q_accepts: tuple[bytes, bytes], monitor: Monitor) -> Solo:
    solo: Solo | None = operand.cache.get(q_accepts)
    if solo is None:
        length, alphabet = len(operand.text), alphabet_size(operand.symbols)
        behind, ahead = (_solo_row(*side, alphabet, monitor) for side in zip(operand.codes, q_accepts, strict=True))
        solo = Solo(behind, ahead, length, unpack(load_kernel().column(behind, length))[-1])
        if len(behind.data) <= LARGEST_KEPT_SOLO:
            operand.cache[q_accepts] = solo
    return solo


def _solo_row(codes: bytes, q_accepts: bytes, alphabet: int, monitor: Monitor) -> Rows:
    layers = [b""]
    for start in range(0, len(q_accepts), alphabet):
        layers.append(kernel.solo_layer(codes, q_accepts[start : start + alphabet], layers[-1]))
        monitor.advance(0)
    return Rows(b"".join(layers), pack([0]), 0, blocks_for(len(codes) // 2), len(layers) - 1)
