"""One problem under some motifs, in one format of cells: all that the kernel needs to fill any part of its table."""

import re
from array import array
from dataclasses import dataclass
from functools import cached_property
from itertools import compress

from strlcs_cli.kernel import CELL_TYPES, GotohInput, look_up
from strlcs_cli.solvers import Problem
from strlcs_cli.solvers.scored.cell_formats import CellFormat, layer_bytes
from strlcs_cli.solvers.scored.row_plans import Profile, RowPlans, plain_plans
from strlcs_cli.solvers.scored.scheme import Mode, Scheme


@dataclass(frozen=True)
class Recurrence:
    problem: Problem
    scheme: Scheme
    plans: RowPlans
    best_pair: int
    """The highest score of a column, or 0 if that is higher."""
    cells: CellFormat

    @cached_property
    def shape(self) -> tuple[int, int]:
        return len(self.problem.x.text), len(self.problem.y.text)

    @cached_property
    def gap_in_column(self) -> int:
        """The least that a letter of X alone costs. Unless every gap is charged, a path may start further down."""
        return min(self.scheme.open, self.scheme.extend) if self.scheme.mode is Mode.GLOBAL else 0

    @cached_property
    def is_plain(self) -> bool:
        """Whether a row has one state, and any two letters may be paired."""
        plans = self.plans
        is_unbarred = not self.problem.barred.columns and all(None not in profile for profile in plans.profiles)
        return is_unbarred and plans.plans == plain_plans(b"", len(plans.profiles), self.scheme)[1]

    @cached_property
    def is_best(self) -> bytes:
        """For each symbol, whether it scores `best_pair`, and above 0, when paired with itself."""
        shared, pair = self.problem.shared_letters, self.scheme.pair
        return bytes(each in shared and 0 < pair(each, each) == self.best_pair for each in self.problem.symbols)

    @cached_property
    def _best_letters(self) -> re.Pattern[str]:
        """A run of such letters."""
        letters = re.escape("".join(compress(self.problem.symbols, self.is_best)))
        return re.compile(f"[{letters}]+" if letters else "(?!)")

    def is_perfect_run(self, top: int, bottom: int, column: int) -> bool:
        """Whether equal letters, each scoring `best_pair`, lead from that column of row `top` down to row `bottom`."""
        letters = self.problem.x.text[top:bottom]
        are_equal = self.is_plain and self.problem.y.text.startswith(letters, column)
        return are_equal and self._best_letters.fullmatch(letters) is not None

    def perfect_run(self, top: int, column: int, step: int) -> int:
        """The length of such a run from that cell, in whole steps. It stops short of the last row and column."""
        x, y = self.problem.x.text, self.problem.y.text
        length, longest = 0, min(len(x) - top, len(y) - column) - 1
        while length + step <= longest and y.startswith(x[top + length : top + length + step], column + length):
            length += step
        best_letters = self._best_letters.match(x, top, top + length)
        return (best_letters.end() - top) // step * step if best_letters else 0

    def gap_in_rows(self, bottom: int) -> int:
        """The least that a letter of Y alone costs, down to that row."""
        scheme = self.scheme
        return 0 if bottom >= self.shape[0] and scheme.mode is Mode.SEMIGLOBAL else min(scheme.open, scheme.extend)

    def is_exact(self, score: int) -> bool:
        """Whether an alignment with this score is safe from saturation."""
        return score + self.cells.bias > self.cells.most_gain

    @cached_property
    def kernel_input(self) -> GotohInput:
        return GotohInput(
            x=self.problem.x.codes[0],
            y=self.problem.y.codes[0],
            plan_of_row=self.plans.plan_of_row,
            plans=self.plans.plans,
            profiles=self._profiles(),
            cell_bytes=self.cells.size,
            mode=self.scheme.mode,
            open=self.scheme.open,
            extend=self.scheme.extend,
            bias=self.cells.bias,
            barred=self.problem.barred,
        )

    def _profiles(self) -> bytes:
        """Each profile, with a score for every column. Column 0 and those beyond Y get a context that bars steps."""
        profiles, size, (_, m) = self.plans.profiles, self.cells.size, self.shape
        no_letter = array("H", [len(profiles[0]) if profiles else 0])
        contexts = no_letter + self.plans.contexts_of_y if profiles else no_letter * (1 + m)
        contexts += no_letter * (layer_bytes(m, size) // size - len(contexts))
        return look_up(contexts.tobytes(), _as_cells(profiles, size), no_letter[0] + 1, size)


def _as_cells(profiles: list[Profile], size: int) -> bytes:
    barred = -(2 ** (8 * size - 1))
    scores = (barred if each is None else each for row in profiles for each in (*row, None))
    return array(CELL_TYPES[size], scores).tobytes()
