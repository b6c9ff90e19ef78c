"""What the fast path derives from one sequence alone. A batch computes it once for each record."""

from array import array
from functools import cached_property
from typing import NamedTuple

from strlcs_cli.kernel import Rows, blocks_for, load_kernel, pack
from strlcs_cli.model import Letters
from strlcs_cli.solvers.control import Monitor
from strlcs_cli.solvers.encoding import alphabet_size, encode

LONGEST_KEPT = 200_000  # beyond this, preparing is a trifle beside solving, and keeping it is not
WINDOW_WORK = 1 << 27  # letters x places in one call of the kernel


class Windows(NamedTuple):
    """The greedy matches of P, 0-based."""

    ends: bytes
    """The ends table of kernel.h."""
    starts: "array[int]"
    rows_after: "array[int]"
    """Where they end, counted from the back; ascending."""


class Prepared:
    """Pairs of values are (forward, backward)."""

    def __init__(self, text: str, symbols: str, is_y: bool) -> None:
        self.kernel = load_kernel()
        self.length = len(text)
        self.symbols = symbols
        self.codes = encode(text, symbols, is_y), encode(text[::-1], symbols, is_y)
        self._windows: dict[tuple[str, bool], Windows] = {}

    @cached_property
    def masks(self) -> tuple[bytes, bytes]:
        forward, backward = (self.kernel.masks(codes, alphabet_size(self.symbols)) for codes in self.codes)
        return forward, backward

    def windows(self, p: str, anchored: bool, monitor: Monitor) -> Windows:
        if (p, anchored) not in self._windows:
            motif, stride = encode(p, self.symbols), WINDOW_WORK // len(p)
            parts = []
            for start in range(0, self.length, stride):
                stop = min(start + stride, self.length)
                parts.append(self.kernel.windows(self.codes[0], motif, anchored, start, stop))
                monitor.advance(0)
            ends, starts, rows_after = map(b"".join, zip(*parts, strict=True))
            self._windows[p, anchored] = Windows(ends, array("i", starts), array("i", rows_after)[::-1])
        return self._windows[p, anchored]


def prepare(letters: Letters, symbols: str, is_y: bool) -> Prepared:
    # Under `text` the symbols change from pair to pair, so only the latest are kept.
    prepared: Prepared | None = letters.memo.get((Prepared, is_y))
    if prepared is None or prepared.symbols != symbols:
        prepared = Prepared(letters.text, symbols, is_y)
        if len(letters.text) <= LONGEST_KEPT:
            letters.memo[Prepared, is_y] = prepared
    return prepared


def solo_row(codes: bytes, in_q: bytes, layers: int, monitor: Monitor) -> Rows:
    """For each prefix and layer, the longest subsequence of this sequence alone that avoids Q."""
    kernel, alphabet = load_kernel(), len(in_q) // layers
    stack = [b""]
    for k in range(layers):
        stack.append(kernel.solo_layer(codes, in_q[k * alphabet : (k + 1) * alphabet], stack[-1]))
        monitor.advance(0)
    return Rows(b"".join(stack), pack([0]), 0, blocks_for(len(codes) // 2), layers)
