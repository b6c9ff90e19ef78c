"""Scores as exact fractions, and substitution matrices of them."""

from dataclasses import dataclass
from fractions import Fraction
from math import floor, isclose, lcm

from strlcs_cli.model.alphabets import IUPAC

ROUNDING_ERROR = 1e-14  # some fifty times that of one operation


@dataclass(frozen=True, eq=False)
class Matrix:
    name: str
    scores: dict[str, dict[str, Fraction]]
    """Indexed by the letter of X, then by the letter of Y."""
    is_builtin: bool = False
    """A file can have any name, so only this says that the scores are those that the name stands for."""


def exact(number: float) -> Fraction:
    """The simple fraction that a float stands for, even if arithmetic has left an error in its last digits.

    >>> exact(0.1 + 0.2), exact(1 / 3)
    (Fraction(3, 10), Fraction(1, 3))
    """
    simple = Fraction(number).limit_denominator(10**6)
    is_simple = isclose(simple, number, rel_tol=ROUNDING_ERROR, abs_tol=ROUNDING_ERROR / 10)
    return simple if is_simple else Fraction(repr(float(number)))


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
