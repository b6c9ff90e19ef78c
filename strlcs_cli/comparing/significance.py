"""Bits and E-values of a local alignment, from the Karlin-Altschul parameters that NCBI publishes."""

from math import log
from typing import NamedTuple

from strlcs_cli.model import Alphabet

FEWEST_BITS = -900  # below this, an E-value would overflow


class KarlinAltschul(NamedTuple):
    lambda_: float
    k: float

    def bits(self, score: float) -> float:
        return (self.lambda_ * score - log(self.k)) / log(2)


def evalue(bits: float, x_length: int, y_length: int) -> float:
    """How many hits as good two unrelated sequences of these lengths are expected to have."""
    return float(x_length * y_length * 2 ** -max(bits, FEWEST_BITS))


_PUBLISHED: dict[tuple[object, ...], KarlinAltschul] = {
    ("dna", (2, -3), 7, 2): KarlinAltschul(0.625, 0.41),
    ("protein", "BLOSUM62", 12, 1): KarlinAltschul(0.267, 0.041),
}


def published_parameters(
    alphabet: Alphabet, pairs: str | tuple[float, float], gap_open: float, gap_extend: float
) -> KarlinAltschul | None:
    """`pairs` is the name of a built-in matrix, or the scores of a match and a mismatch."""
    return _PUBLISHED.get((alphabet, pairs, gap_open, gap_extend))
