"""How an alignment is scored. Solvers count in whole units, so that fractions are exact."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property
from math import gcd, lcm
from typing import Any

from strlcs_cli.errors import InputError


@dataclass(frozen=True, eq=False)
class Matrix:
    name: str
    scores: dict[str, dict[str, Fraction]]
    """[letter of X][letter of Y]"""


def exact(number: float) -> Fraction:
    """The fraction that a float stands for.

    >>> exact(0.1), exact(1 / 3)
    (Fraction(1, 10), Fraction(1, 3))
    """
    simple = Fraction(number).limit_denominator(10**6)
    return simple if float(simple) == number else Fraction(repr(float(number)))


def as_number(fraction: Fraction) -> float:
    """For output, where a whole number has no decimal point."""
    return fraction.numerator if fraction.denominator == 1 else float(fraction)


def matrix_from_array(name: str, array: Any) -> Matrix:
    """From one of Biopython's."""
    if not isinstance(array.alphabet, str) or len(array.shape) != 2:
        raise InputError(f"the matrix {name} does not score pairs of single letters.")
    fractions = {value: exact(value) for value in set(array.flat)}
    rows = zip(array.alphabet, array.tolist(), strict=True)
    return Matrix(name, {a: dict(zip(array.alphabet, map(fractions.__getitem__, row), strict=True)) for a, row in rows})


@cache
def builtin_matrix(name: str) -> Matrix:
    from Bio.Align import substitution_matrices

    return matrix_from_array(name, substitution_matrices.load(name))


@dataclass(frozen=True, eq=False)
class Scheme:
    matrix: Matrix | None
    stand_in: str
    """The letter that scores for one that the matrix lacks."""
    match: Fraction
    mismatch: Fraction
    """These two serve where there is no matrix."""
    gap_open: Fraction
    gap_extend: Fraction
    free_ends: bool
    mismatches: int

    @cached_property
    def unit(self) -> Fraction:
        """The largest number of which every score and cost is a multiple."""
        rows = self.matrix.scores.values() if self.matrix else [{"=": self.match, "X": self.mismatch}]
        numbers = {self.gap_open, self.gap_extend, *(score for row in rows for score in row.values())}
        return Fraction(gcd(*(each.numerator for each in numbers)) or 1, lcm(*(each.denominator for each in numbers)))

    @cached_property
    def open(self) -> int:
        return int(self.gap_open / self.unit)

    @cached_property
    def extend(self) -> int:
        return int(self.gap_extend / self.unit)

    @cached_property
    def _units(self) -> dict[object, int]:
        return {}

    def pair(self, a: str, b: str) -> int:
        """In units, as `open` and `extend` are."""
        key = (a, b) if self.matrix else a == b
        if key not in self._units:
            self._units[key] = int(self.score(a, b) / self.unit)
        return self._units[key]

    def score(self, a: str, b: str) -> Fraction:
        if self.matrix is None:
            return self.match if a == b else self.mismatch
        return self.matrix.scores[self._known(a, self.matrix)][self._known(b, self.matrix)]

    def _known(self, letter: str, matrix: Matrix) -> str:
        is_rna_matrix = letter == "T" and self.stand_in == "N"
        for candidate in letter + "U" * is_rna_matrix + self.stand_in:
            if candidate in matrix.scores:
                return candidate
        raise InputError(
            f"the matrix {matrix.name} has no score for {letter!r}, and no {self.stand_in} to stand in. "
            "Choose another, or give --match and --mismatch."
        )
