"""What the fast path derives from one sequence alone. A batch computes it once for each record."""

from array import array
from functools import cached_property
from typing import NamedTuple

from strlcs_cli.kernel import Rows, Solo, blocks_for, load_kernel, pack, unpack
from strlcs_cli.model import Letters
from strlcs_cli.solvers.control import Monitor
from strlcs_cli.solvers.encoding import alphabet_size, encode

LARGEST_KEPT_SOLO = 1 << 15  # bytes; larger ones count against --max-memory, and go with their pair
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
        self._solos: dict[bytes, Solo] = {}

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

    def solo(self, in_q: tuple[bytes, bytes], monitor: Monitor) -> Solo:
        solo = self._solos.get(in_q[0])
        if solo is None:
            behind, ahead = (self._solo_row(*side, monitor) for side in zip(self.codes, in_q, strict=True))
            solo = Solo(behind, ahead, self.length, unpack(self.kernel.column(behind, self.length))[-1])
            if len(behind.data) <= LARGEST_KEPT_SOLO:
                self._solos[in_q[0]] = solo
        return solo

    def _solo_row(self, codes: bytes, in_q: bytes, monitor: Monitor) -> Rows:
        alphabet, layers = alphabet_size(self.symbols), [b""]
        for start in range(0, len(in_q), alphabet):
            layers.append(self.kernel.solo_layer(codes, in_q[start : start + alphabet], layers[-1]))
            monitor.advance(0)
        return Rows(b"".join(layers), pack([0]), 0, blocks_for(self.length), len(layers) - 1)


def prepare(letters: Letters, symbols: str, is_y: bool) -> Prepared:
    # Under `text` the symbols change from pair to pair, so only the latest are kept.
    prepared: Prepared | None = letters.memo.get((Prepared, is_y))
    if prepared is None or prepared.symbols != symbols:
        prepared = letters.memo[Prepared, is_y] = Prepared(letters.text, symbols, is_y)
    return prepared
