"""A scored alignment together with its sequences, and what is counted in it."""

from itertools import product

from msgspec import Struct

from strlcs_cli.alignments.steps import letters_in, paired_letters
from strlcs_cli.kernel import tally_columns
from strlcs_cli.model import Region
from strlcs_cli.result import ColumnCounts, SequenceInfo, Stretches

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
