"""How an alignment is scored. Solvers count in whole multiples of one unit, so that fractional scores add exactly."""

from dataclasses import dataclass, field, replace
from enum import IntEnum
from fractions import Fraction
from functools import cached_property
from math import gcd, lcm

from strlcs_cli.errors import InputError, LimitError
from strlcs_cli.scores import Matrix, as_number, score_of_bases
from strlcs_cli.solvers.problem import Problem


class Mode(IntEnum):
    """What an alignment may leave out at either end without paying for it. The kernel has the same numbers."""

    GLOBAL = 0
    """Nothing: every gap is charged."""
    SEMIGLOBAL = 1
    """The letters of one sequence that lie beyond the end of the other."""
    LOCAL = 2
    """Any letters of both sequences."""


@dataclass(frozen=True, eq=False)
class Scheme:
    matrix: Matrix | None
    stand_in: str
    """A letter that the matrix lacks is scored as this one: N, or X."""
    match: Fraction
    mismatch: Fraction
    """`match` and `mismatch` are used only if there is no matrix."""
    gap_open: Fraction
    gap_extend: Fraction
    mode: Mode
    mismatches: int
    unknown: str = ""
    """The letters that score 0 against any letter."""
    knows_codes: bool = False
    """Whether nucleotide ambiguity codes are scored as in blastn. This applies only without a matrix."""
    _units: dict[tuple[str, str] | bool, int] = field(default_factory=dict, init=False)

    @cached_property
    def _scores(self) -> set[Fraction]:
        if self.matrix is None:
            codes = "RDN" if self.knows_codes else ""  # one code each for two, three and four bases
            return {
                self.match,
                self.mismatch,
                *(score_of_bases("A", code, self.match, self.mismatch) for code in codes),
            }
        return {score for row in self.matrix.scores.values() for score in row.values()}

    @cached_property
    def unit(self) -> Fraction:
        """The largest number of which every score and cost is a multiple."""
        numbers = {self.gap_open, self.gap_extend, *self._scores}
        return Fraction(gcd(*(each.numerator for each in numbers)) or 1, lcm(*(each.denominator for each in numbers)))

    @cached_property
    def open(self) -> int:
        return int(self.gap_open / self.unit)

    @cached_property
    def extend(self) -> int:
        return int(self.gap_extend / self.unit)

    @cached_property
    def best_pair(self) -> int:
        """The highest score of any column, in whole units, and at least 0."""
        return int(max(Fraction(0), *self._scores) / self.unit)

    @cached_property
    def with_free_ends(self) -> "Scheme":
        return replace(self, mode=Mode.SEMIGLOBAL) if self.mode is Mode.GLOBAL else self

    def too_wide_a_range(self) -> LimitError:
        """The error for scores whose sums do not fit the widest cells. It names the number with the most digits."""
        given = [("--gap-open", self.gap_open), ("--gap-extend", self.gap_extend)]
        if self.matrix:
            given += [("a score of --matrix", score) for score in self._scores]
        else:
            given += [("--match", self.match), ("--mismatch", self.mismatch)]
        option, number = max(given, key=lambda each: max(abs(each[1].numerator), each[1].denominator))
        fault = "finely divided. Round it" if number.denominator > 1 else "large. Scale the scores down"
        return LimitError(f"the scores cannot be added exactly, since {option}, {as_number(number)}, is too {fault}.")

    def for_problem(self, problem: Problem) -> "Scheme":
        """The scheme to use for this problem. A circle has no ends, so none of its gaps is a free end gap."""
        return self._without_overhangs if problem.is_circle and self.mode is Mode.SEMIGLOBAL else self

    @cached_property
    def _without_overhangs(self) -> "Scheme":
        return replace(self, mode=Mode.GLOBAL)

    def pair(self, a: str, b: str) -> int:
        """The score of a column of two letters, in whole units like `open` and `extend`."""
        key = (a, b) if self.matrix or self.unknown or self.knows_codes else a == b
        if key not in self._units:
            self._units[key] = int(self.score(a, b) / self.unit)
        return self._units[key]

    def score(self, a: str, b: str) -> Fraction:
        if a in self.unknown or b in self.unknown:
            return Fraction(0)
        if self.matrix is None:
            if self.knows_codes:
                return score_of_bases(a, b, self.match, self.mismatch)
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
