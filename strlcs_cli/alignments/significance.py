"""Bits and E-values of a local alignment, from the Karlin-Altschul parameters that NCBI publishes."""

from math import log
from typing import NamedTuple

from strlcs_cli.model import Alphabet

FEWEST_BITS = -900  # below this, an E-value would overflow

Pairs = str | tuple[float, float]
"""The name of a built-in matrix, or the scores of a match and a mismatch."""
ByGapCosts = dict[tuple[float, float], tuple[float, float]]


class KarlinAltschul(NamedTuple):
    lambda_: float
    k: float

    def bits(self, score: float) -> float:
        return (self.lambda_ * score - log(self.k)) / log(2)


def evalue(bits: float, x_length: int, y_length: int) -> float:
    """How many hits as good two unrelated sequences of these lengths are expected to have."""
    cells = max(x_length * y_length, 1)  # an empty record must not get the best E-value there is
    return float(cells * 2 ** -max(bits, FEWEST_BITS))


def published_parameters(alphabet: Alphabet, pairs: Pairs, gap_open: float, gap_extend: float) -> KarlinAltschul | None:
    """Our opening cost includes the gap's first letter, and BLAST's does not."""
    found = PUBLISHED.get(alphabet, {}).get(pairs, {}).get((gap_open - gap_extend, gap_extend))
    return KarlinAltschul(*found) if found else None


# The gapped values of blast_stat.c in the NCBI C++ Toolkit, as (BLAST's opening cost, extension cost): (lambda, K).
# BLOSUM80 is left out, because BLAST's is in half bits and Biopython's, which is ours, in thirds.
# fmt: off
_OF_MATRICES: dict[Pairs, ByGapCosts] = {
    "BLOSUM45": {
        (13, 3): (0.207, 0.049), (12, 3): (0.199, 0.039), (11, 3): (0.190, 0.031), (10, 3): (0.179, 0.023),
        (16, 2): (0.210, 0.051), (15, 2): (0.203, 0.041), (14, 2): (0.195, 0.032), (13, 2): (0.185, 0.024),
        (12, 2): (0.171, 0.016), (19, 1): (0.205, 0.040), (18, 1): (0.198, 0.032), (17, 1): (0.189, 0.024),
        (16, 1): (0.176, 0.016),
    },
    "BLOSUM50": {
        (13, 3): (0.212, 0.063), (12, 3): (0.206, 0.055), (11, 3): (0.197, 0.042), (10, 3): (0.186, 0.031),
        (9, 3): (0.172, 0.022), (16, 2): (0.215, 0.066), (15, 2): (0.210, 0.058), (14, 2): (0.202, 0.045),
        (13, 2): (0.193, 0.035), (12, 2): (0.181, 0.025), (19, 1): (0.212, 0.057), (18, 1): (0.207, 0.050),
        (17, 1): (0.198, 0.037), (16, 1): (0.186, 0.025), (15, 1): (0.171, 0.015),
    },
    "BLOSUM62": {
        (11, 2): (0.297, 0.082), (10, 2): (0.291, 0.075), (9, 2): (0.279, 0.058), (8, 2): (0.264, 0.045),
        (7, 2): (0.239, 0.027), (6, 2): (0.201, 0.012), (13, 1): (0.292, 0.071), (12, 1): (0.283, 0.059),
        (11, 1): (0.267, 0.041), (10, 1): (0.243, 0.024), (9, 1): (0.206, 0.010),
    },
    "BLOSUM90": {
        (9, 2): (0.310, 0.12), (8, 2): (0.300, 0.099), (7, 2): (0.283, 0.072), (6, 2): (0.259, 0.048),
        (11, 1): (0.302, 0.093), (10, 1): (0.290, 0.075), (9, 1): (0.265, 0.044),
    },
    "PAM30": {
        (7, 2): (0.305, 0.15), (6, 2): (0.287, 0.11), (5, 2): (0.264, 0.079), (10, 1): (0.309, 0.15),
        (9, 1): (0.294, 0.11), (8, 1): (0.270, 0.072),
    },
    "PAM70": {
        (8, 2): (0.301, 0.12), (7, 2): (0.286, 0.093), (6, 2): (0.264, 0.064), (11, 1): (0.305, 0.12),
        (10, 1): (0.291, 0.091), (9, 1): (0.270, 0.060),
    },
    "PAM250": {
        (15, 3): (0.205, 0.049), (14, 3): (0.200, 0.043), (13, 3): (0.194, 0.036), (12, 3): (0.186, 0.029),
        (11, 3): (0.174, 0.020), (17, 2): (0.204, 0.047), (16, 2): (0.198, 0.038), (15, 2): (0.191, 0.031),
        (14, 2): (0.182, 0.024), (13, 2): (0.171, 0.017), (21, 1): (0.205, 0.045), (20, 1): (0.199, 0.037),
        (19, 1): (0.192, 0.029), (18, 1): (0.183, 0.021), (17, 1): (0.171, 0.014),
    },
}
_OF_BASES: dict[Pairs, ByGapCosts] = {
    (1, -1): {
        (3, 2): (1.09, 0.31), (2, 2): (1.07, 0.27), (1, 2): (1.02, 0.21), (0, 2): (0.80, 0.064), (4, 1): (1.08, 0.28),
        (3, 1): (1.06, 0.25), (2, 1): (0.99, 0.17),
    },
    (1, -2): {
        (0, 2.5): (1.28, 0.46), (2, 2): (1.33, 0.62), (1, 2): (1.30, 0.52), (0, 2): (1.19, 0.34),
        (3, 1): (1.32, 0.57), (2, 1): (1.29, 0.49), (1, 1): (1.14, 0.26),
    },
    (1, -3): {
        (2, 2): (1.37, 0.70), (1, 2): (1.35, 0.64), (0, 2): (1.25, 0.42), (2, 1): (1.34, 0.60), (1, 1): (1.21, 0.34),
    },
    (1, -4): {
        (1, 2): (1.36, 0.67), (0, 2): (1.26, 0.43), (2, 1): (1.35, 0.61), (1, 1): (1.22, 0.35),
    },
    (2, -3): {
        (4, 4): (0.63, 0.42), (2, 4): (0.615, 0.37), (0, 4): (0.55, 0.21), (3, 3): (0.615, 0.37),
        (6, 2): (0.63, 0.42), (5, 2): (0.625, 0.41), (4, 2): (0.61, 0.35), (2, 2): (0.515, 0.14),
    },
    (2, -5): {
        (2, 4): (0.67, 0.59), (0, 4): (0.62, 0.39), (4, 2): (0.67, 0.61), (2, 2): (0.56, 0.32),
    },
    (2, -7): {
        (2, 4): (0.68, 0.67), (0, 4): (0.63, 0.43), (4, 2): (0.675, 0.62), (2, 2): (0.61, 0.35),
    },
    (4, -5): {
        (6, 5): (0.28, 0.21), (5, 5): (0.27, 0.17), (4, 5): (0.25, 0.10), (3, 5): (0.23, 0.065),
    },
    (5, -4): {
        (10, 6): (0.163, 0.068), (8, 6): (0.146, 0.039),
    },
}
# fmt: on
PUBLISHED: dict[Alphabet, dict[Pairs, ByGapCosts]] = {"protein": _OF_MATRICES, "dna": _OF_BASES}
