"""How wide the cells of a scored table must be."""

from collections.abc import Iterator
from typing import NamedTuple

from strlcs_cli.kernel import CELL_TYPES, STRIPE_BYTES
from strlcs_cli.solvers.scored.scheme import Scheme


class CellFormat(NamedTuple):
    """A cell of `size` bytes holds a score plus `bias`, and saturates at 0.

    A saturated cell can later rise by at most `most_gain`, so any cell above that is exact.
    """

    size: int
    bias: int
    most_gain: int
    can_saturate: bool
    """False if even the worst alignment ends above `most_gain`."""


def cell_formats(n: int, m: int, scheme: Scheme, scores: list[int]) -> Iterator[CellFormat]:
    """The formats that cannot overflow, from the narrowest to the first that cannot saturate either."""
    best, costliest = max(scores), max(scheme.open, scheme.extend, -min(scores))
    most_gain, most_loss = best * min(n, m), costliest * (n + m)
    for size in CELL_TYPES:
        # The kernel raises each cell by up to one `extend` for each lane.
        bias = 2 ** (8 * size - 1) - 1 - most_gain - best - costliest - STRIPE_BYTES // 2 * scheme.extend
        if size == max(CELL_TYPES):  # a band's bounds are added to a cell, and have no wider type to do that in
            bias -= (best + costliest) * (n + m)
        if bias > most_gain:
            can_saturate = bias - most_loss <= most_gain
            yield CellFormat(size, bias, most_gain, can_saturate)
            if not can_saturate:
                return


def layer_bytes(columns: int, cell_bytes: int) -> int:
    return (columns * cell_bytes // STRIPE_BYTES + 1) * STRIPE_BYTES
