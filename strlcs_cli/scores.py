"""Exact scores, substitution matrices, and the bits and E-values of local alignments."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from math import floor, gcd, isclose, lcm, log
from typing import NamedTuple

from strlcs_cli.alphabets import IUPAC
from strlcs_cli.model import Alphabet

ROUNDING_ERROR = 1e-14  # some fifty times that of one operation


@dataclass(frozen=True, eq=False)
class Matrix:
    name: str
    scores: dict[str, dict[str, Fraction]]
    """Indexed by the letter of X, then by the letter of Y."""
    is_builtin: bool = False
    """A file can have any name, so only this says that the scores are those that the name stands for."""


@lru_cache(maxsize=256)
def exact(number: float) -> Fraction:
    """The simple fraction that a float stands for, even if arithmetic has left an error in its last digits.

    >>> exact(0.1 + 0.2), exact(1 / 3)
    (Fraction(3, 10), Fraction(1, 3))
    """
    simple = Fraction(number).limit_denominator(10**6)
    is_simple = isclose(simple, number, rel_tol=ROUNDING_ERROR, abs_tol=ROUNDING_ERROR / 10)
    return simple if is_simple else Fraction(repr(float(number)))


def exact_sum(counts: Mapping[float, int]) -> float:
    """The sum of numbers that each occur so many times, for output.

    >>> exact_sum({0.1: 3, -1: 2})
    -1.7
    """
    terms = [(exact(number), count) for number, count in counts.items()]
    unit = lcm(*(each.denominator for each, _ in terms))  # whole numbers are added far more quickly than fractions
    return as_number(Fraction(sum(each.numerator * unit // each.denominator * count for each, count in terms), unit))


def as_number(fraction: Fraction) -> float:
    """A fraction for output, where a whole number has no decimal point."""
    return fraction.numerator if fraction.denominator == 1 else float(fraction)


def score_of_bases(a: str, b: str, match: Fraction, mismatch: Fraction) -> Fraction:
    """As in blastn, compatible codes score the mean over the bases of the vaguer one, rounded away from zero at a half.

    >>> [int(score_of_bases("A", code, Fraction(2), Fraction(-3))) for code in "ARYN"]
    [2, -1, -3, -2]
    """
    if set(IUPAC[a]).isdisjoint(IUPAC[b]):
        return mismatch
    count, denominator = max(len(IUPAC[a]), len(IUPAC[b])), lcm(match.denominator, mismatch.denominator)
    mean = ((count - 1) * mismatch + match) / count * denominator
    return Fraction(floor(abs(mean) + Fraction(1, 2)) * (1 if mean > 0 else -1), denominator)


FEWEST_BITS = -900  # below this, an E-value would overflow
SMALLEST_EVALUE = 1e-300  # a smaller one is written as 0, since some awks take the smallest doubles for text

Pairs = str | tuple[float, float]
"""The name of a built-in matrix, or the scores of a match and a mismatch."""
ByGapCosts = dict[tuple[float, float], tuple[float, float]]


class KarlinAltschul(NamedTuple):
    lambda_: float
    k: float

    def bits(self, score: float) -> float:
        return (self.lambda_ * score - log(self.k)) / log(2)

    def score_for(self, evalue: float, cells: int) -> float:
        """The score that has this E-value in a table of so many cells."""
        allowed = min(max(evalue, SMALLEST_EVALUE), 1 / SMALLEST_EVALUE)
        return (log(self.k * max(cells, 1)) - log(allowed)) / self.lambda_


def evalue(bits: float, x_length: int, y_length: int) -> float:
    """How many hits as good two unrelated sequences of these lengths are expected to have."""
    expected = unrounded_evalue(bits, x_length, y_length)
    return expected if expected >= SMALLEST_EVALUE else 0.0


def unrounded_evalue(bits: float, x_length: int, y_length: int) -> float:
    cells = max(x_length * y_length, 1)  # an empty record must not get the best E-value there is
    return float(cells * 2 ** -max(bits, FEWEST_BITS))


def published_parameters(alphabet: Alphabet, pairs: Pairs, gap_open: float, gap_extend: float) -> KarlinAltschul | None:
    """Our opening cost includes the gap's first letter, and BLAST's does not."""
    pairs, factor = _in_lowest_terms(pairs)
    opening, extension = (gap_open - gap_extend) / factor, gap_extend / factor
    found = PUBLISHED.get(alphabet, {}).get(pairs, {}).get((opening, extension))
    if not found and alphabet == "dna" and pairs in UNGAPPED:
        (least_opening, least_extension), parameters = UNGAPPED[pairs]
        found = parameters if opening >= least_opening and extension >= least_extension else None
    return KarlinAltschul(found[0] / factor, found[1]) if found else None


def usual_gap_costs(alphabet: Alphabet, pairs: Pairs) -> tuple[float, float] | None:
    """BLAST's default gap costs for these scores, in our terms. Where blastn refuses 5/2, costs that it takes."""
    lowest, factor = _in_lowest_terms(pairs)
    if lowest not in PUBLISHED.get(alphabet, {}):
        return None
    opening, extension = _DEFAULT_GAP_COSTS.get(pairs, (5, 2))
    if not published_parameters(alphabet, pairs, opening + extension, extension):
        opening, extension = (factor * cost for cost in UNGAPPED[lowest][0])
    return opening + extension, extension


def _in_lowest_terms(pairs: Pairs) -> tuple[Pairs, int]:
    """Scores that are a multiple of published ones have their statistics, if the gap costs are the same multiple."""
    if isinstance(pairs, str) or pairs[0] % 1 or pairs[1] % 1:
        return pairs, 1
    factor = gcd(int(pairs[0]), int(pairs[1])) or 1
    return (pairs[0] / factor, pairs[1] / factor), factor


# The gapped values of blast_stat.c in the NCBI C++ Toolkit, as (BLAST's opening cost, extension cost): (lambda, K).
# An opening cost of 0 with an extension of match / 2 - mismatch is megablast's linear cost.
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
        (9, 1): (0.294, 0.11), (8, 1): (0.270, 0.072), (15, 3): (0.339, 0.28), (14, 2): (0.337, 0.27),
        (13, 3): (0.338, 0.27), (14, 1): (0.333, 0.27),
    },
    "PAM70": {
        (8, 2): (0.301, 0.12), (7, 2): (0.286, 0.093), (6, 2): (0.264, 0.064), (11, 1): (0.305, 0.12),
        (10, 1): (0.291, 0.091), (9, 1): (0.270, 0.060), (11, 2): (0.323, 0.186), (12, 3): (0.330, 0.219),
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
        (0, 3.5): (1.374, 0.711),
        (2, 2): (1.37, 0.70), (1, 2): (1.35, 0.64), (0, 2): (1.25, 0.42), (2, 1): (1.34, 0.60), (1, 1): (1.21, 0.34),
    },
    (1, -4): {
        (0, 4.5): (1.383, 0.738),
        (1, 2): (1.36, 0.67), (0, 2): (1.26, 0.43), (2, 1): (1.35, 0.61), (1, 1): (1.22, 0.35),
    },
    (1, -5): {
        (0, 5.5): (1.39, 0.747), (3, 3): (1.39, 0.747),
    },
    (2, -3): {
        (4, 4): (0.63, 0.42), (2, 4): (0.615, 0.37), (0, 4): (0.55, 0.21), (3, 3): (0.615, 0.37),
        (6, 2): (0.63, 0.42), (5, 2): (0.625, 0.41), (4, 2): (0.61, 0.35), (2, 2): (0.515, 0.14),
    },
    (2, -5): {
        (0, 6): (0.675, 0.65), (2, 4): (0.67, 0.59), (0, 4): (0.62, 0.39), (4, 2): (0.67, 0.61), (2, 2): (0.56, 0.32),
    },
    (2, -7): {
        (0, 8): (0.69, 0.73), (2, 4): (0.68, 0.67), (0, 4): (0.63, 0.43), (4, 2): (0.675, 0.62), (2, 2): (0.61, 0.35),
    },
    (3, -2): {
        (5, 5): (0.208, 0.030),
    },
    (3, -4): {
        (6, 3): (0.389, 0.25), (5, 3): (0.375, 0.21), (4, 3): (0.351, 0.14), (6, 2): (0.362, 0.16),
        (5, 2): (0.330, 0.092), (4, 2): (0.281, 0.046),
    },
    (4, -5): {
        (0, 7): (0.22, 0.061), (6, 5): (0.28, 0.21), (5, 5): (0.27, 0.17), (4, 5): (0.25, 0.10), (3, 5): (0.23, 0.065),
    },
    (5, -4): {
        (10, 6): (0.163, 0.068), (8, 6): (0.146, 0.039),
    },
}
# From these gap costs up, gaps are so rare that blastn takes the ungapped values, which are given as it prints them.
UNGAPPED: dict[Pairs, tuple[tuple[int, int], tuple[float, float]]] = {
    (1, -1): ((4, 2), (1.10, 0.333)), (1, -2): ((2, 2), (1.33, 0.621)), (1, -3): ((2, 2), (1.37, 0.711)),
    (1, -4): ((2, 2), (1.38, 0.738)), (1, -5): ((3, 3), (1.39, 0.747)), (2, -3): ((6, 4), (0.634, 0.408)),
    (2, -5): ((4, 4), (0.681, 0.515)), (2, -7): ((4, 4), (0.690, 0.548)), (3, -2): ((5, 5), (0.271, 0.130)),
    (3, -4): ((6, 3), (0.410, 0.340)), (4, -5): ((12, 8), (0.301, 0.306)), (5, -4): ((25, 10), (0.192, 0.176)),
}
_DEFAULT_GAP_COSTS: dict[Pairs, tuple[int, int]] = {
    "BLOSUM45": (14, 2), "BLOSUM50": (13, 2), "BLOSUM62": (11, 1), "BLOSUM90": (10, 1),
    "PAM30": (9, 1), "PAM70": (10, 1), "PAM250": (14, 2),
}
# fmt: on
PUBLISHED: dict[Alphabet, dict[Pairs, ByGapCosts]] = {"protein": _OF_MATRICES, "dna": _OF_BASES}
