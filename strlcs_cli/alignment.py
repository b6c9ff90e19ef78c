"""An alignment as a string of steps, one for each column.

`=` pairs equal letters of X and Y, and `X` unequal ones. `D` is a letter of X alone, and `I` a letter of Y alone.
A CIGAR is the same with its runs counted.
"""

import re
from array import array
from collections.abc import Iterable
from itertools import pairwise, product

from msgspec import Struct

from strlcs_cli.kernel import cigar as cigar
from strlcs_cli.kernel import gapped_row, letters_at, tally_columns, without_outer_gaps
from strlcs_cli.kernel import letters_in as letters_in
from strlcs_cli.kernel import nth_step as nth_step
from strlcs_cli.kernel import steps_of as steps_of
from strlcs_cli.model import Region
from strlcs_cli.result import ColumnCounts, FamilyResult, Result, SequenceInfo, Stretches

_OPERATION = re.compile(r"(\d+)(\D)")


def operations(cigar: str) -> list[tuple[int, str]]:
    """The length and the step of each run."""
    return [(int(count), step) for count, step in _OPERATION.findall(cigar)]


def x_row(steps: str, x: str) -> str:
    return x if len(steps) == len(x) and "I" not in steps else gapped_row(steps, x, "I")


def y_row(steps: str, y: str) -> str:
    return gapped_row(steps, y, "D")


def ungapped(row: str, steps: str, gap_step: str) -> str:
    """A row without its gaps. Under `text` a `-` may be a letter, so the steps decide."""
    return letters_at(steps, row, "=XDI".replace(gap_step, ""), "")


def common_letters(steps: str, x: str) -> str:
    """The letters of X in the `=` columns. For an LCS, that is the LCS."""
    return letters_at(steps, x, "=", "I")


def paired_letters(steps: str, x: str, y: str) -> tuple[str, str]:
    """The letters of X and of Y that share a column."""
    return letters_at(steps, x, "=X", "I"), letters_at(steps, y, "=X", "D")


def position_after(steps: str, stop: int) -> tuple[int, int]:
    """How many letters of X and of Y the first `stop` steps take."""
    in_x, in_y = letters_in(steps, 0, stop)
    return in_x.stop, in_y.stop


def letters_of_matches(steps: str, matches: range) -> tuple[range, range]:
    """The letters of X and of Y from the first of these `=` steps to the last.

    >>> letters_of_matches("=DD=I=", range(1, 3))
    (range(3, 5), range(1, 4))
    """
    first = nth_step(steps, matches.start, "=")
    return letters_in(steps, first, nth_step(steps, len(matches) - 1, "=", first) + 1)


def overlap_columns(steps: str) -> range:
    """The columns from the first pair of letters to the last."""
    return without_outer_gaps(steps, len(steps))


def overlap_of(steps: str) -> tuple[range, range] | None:
    """The letters of X and of Y from the first pair of letters to the last, if there is one."""
    columns = overlap_columns(steps)
    return letters_in(steps, columns.start, columns.stop) if columns else None


def between_end_gaps(steps: str) -> range:
    """The columns that are in no gap before the first or after the last letter of its row.

    >>> between_end_gaps("DDI=XII")
    range(2, 5)
    """
    return without_outer_gaps(steps, 1)


def locate(steps: str, numbers: Iterable[int], kinds: str = "=") -> list[int]:
    """`nth_step` for each of some ascending numbers, in one pass over the steps.

    >>> locate("=DD=I=", [0, 2])
    [0, 5]
    """
    columns, column, last = [], 0, 0
    for number in numbers:
        column = nth_step(steps, number - last, kinds, column)
        columns.append(column)
        last = number
    return columns


def safe_columns(result: Result, steps: str) -> list[range] | None:
    """The columns of each run of safe pairs. None if the runs are not pairs of these steps, in their order."""
    runs, column, i, j = [], 0, 0, 0
    for run in result.safe or ():
        in_x, in_y = result.x.letters_of(run.x), result.y.letters_of(run.y)
        if in_x.start < i or (start := nth_step(steps, in_x.start - i, "=XD", column)) < 0:
            return None
        j += start - column - steps.count("D", column, start)
        if j != in_y.start or not steps.startswith("=" * len(in_x), start):
            return None
        runs.append(range(start, column := start + len(in_x)))
        i, j = in_x.stop, in_y.stop
    return runs


def unsafe_columns(result: Result, steps: str) -> list[int]:
    """The columns of the letters of the LCS that are not safe. None are known unless the safe pairs were sought."""
    if result.safe is None:
        return []
    between = pairwise([range(0), *(safe_columns(result, steps) or ()), range(len(steps), len(steps))])
    return [at for before, after in between for at in range(before.stop, after.start) if steps[at] == "="]


def ps_in_lcs(result: FamilyResult, steps: str) -> list[range] | None:
    """Where each P lies in a family's LCS, by the sites of one member.

    None if each member is a text with a `-` of its own, so that no row shows which of its columns are gaps.
    """
    for member in result.members:
        if member.row is not None and len(member.row) - member.row.count("-") == member.length:
            columns = array("i", (column for column, letter in enumerate(member.row) if letter != "-"))
            sites = map(member.compared.letters_of, member.sites or ())
            return [range(*(steps.count("=", 0, end) for end in (columns[s[0]], columns[s[-1]] + 1))) for s in sites]
    return None


_FLANK = "\0"  # no motif has this letter


class Aligned(Struct, frozen=True):
    """Two sequences, and the steps that align them from x[i] and y[j] on."""

    steps: str
    x: str
    y: str
    i: int = 0
    j: int = 0

    def letters_in(self, columns: range) -> tuple[range, range]:
        """Which letters of X and of Y these columns hold."""
        in_x, in_y = letters_in(self.steps, columns.start, columns.stop)
        if not self.i and not self.j:
            return in_x, in_y
        return range(in_x.start + self.i, in_x.stop + self.i), range(in_y.start + self.j, in_y.stop + self.j)

    def paired_letters(self) -> tuple[str, str]:
        end = len(self.steps)
        return paired_letters(self.steps, self.x[self.i : self.i + end], self.y[self.j : self.j + end])


def with_flanks(hit: Aligned, x: SequenceInfo, y: SequenceInfo, overlap: Stretches) -> list[Aligned]:
    """The rows of a local hit between stand-ins for the letters around it, so that `<` and `>` keep their meaning.

    A single letter after the hit may or may not be a final stop. The list has each possibility.
    """

    def flanked(letters: str, side: SequenceInfo, stretch: Region) -> list[tuple[str, int]]:
        start = side.start_of(stretch)
        before, left_over = _FLANK if start else "", side.length - start - len(letters)
        afters = ["*", _FLANK] if left_over == 1 else [_FLANK * min(left_over, 2)]
        return [(before + letters + after, len(before)) for after in afters]

    both = product(flanked(hit.x, x, overlap.x), flanked(hit.y, y, overlap.y))
    return [Aligned(hit.steps, top, bottom, i, j) for (top, i), (bottom, j) in both]


def count_columns(
    aligned: Aligned, sheet: dict[str, float] | None, unknown: str, *, has_ends: bool
) -> tuple[ColumnCounts, dict[str, float], range, range]:
    """The counts, the part of the score sheet that the columns use, and the letters of X and of Y in the overlap.

    A column with an `unknown` letter is no identity. Without a sheet, only identities are similarities.
    """
    steps, ignored = aligned.steps, 0
    scores, paired, identities, similar, end_gaps, in_x, in_y = tally_columns(
        steps, aligned.x, aligned.y, aligned.i, aligned.j, sheet
    )
    if unknown:
        of_x, of_y = (in_x, in_y) if has_ends else aligned.letters_in(range(len(steps)))
        letters = aligned.x[of_x.start : of_x.stop] + aligned.y[of_y.start : of_y.stop]
        if ignored := sum(map(letters.count, unknown)):
            both_unknown = [
                (a, b) for a, b in zip(*aligned.paired_letters(), strict=True) if a in unknown and b in unknown
            ]
            ignored -= len(both_unknown)
            identities -= sum(a == b for a, b in both_unknown)
    gaps = len(steps) - paired
    counts = ColumnCounts(len(steps), identities, identities + similar, gaps, end_gaps if has_ends else 0, ignored)
    return counts, scores, in_x, in_y
