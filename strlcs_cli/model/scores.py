"""Scores as exact fractions, and substitution matrices of them."""

from dataclasses import dataclass
from fractions import Fraction


@dataclass(frozen=True, eq=False)
class Matrix:
    name: str
    scores: dict[str, dict[str, Fraction]]
    """Indexed by the letter of X, then by the letter of Y."""
    is_builtin: bool = False
    """A file can have any name, so only this says that the scores are those that the name stands for."""


def exact(number: float) -> Fraction:
    """The simple fraction that a float stands for.

    >>> exact(0.1), exact(1 / 3)
    (Fraction(1, 10), Fraction(1, 3))
    """
    simple = Fraction(number).limit_denominator(10**6)
    return simple if float(simple) == number else Fraction(repr(float(number)))


def as_number(fraction: Fraction) -> float:
    """A fraction for output, where a whole number has no decimal point."""
    return fraction.numerator if fraction.denominator == 1 else float(fraction)
