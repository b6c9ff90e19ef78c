"""The rule for a tied position: whether Y aligns equally well to another stretch of X.

An equal alternative is an alignment with the same score, under the same motifs, that shares no pair of letters with the
reported one. Y's position is tied if some equal alternative lies on another stretch of X, which means that it leaves
the first or the last letter of the reported stretch unpaired.

So the copies of a repeat in X tie, even where they overlap. An end or a gap that could lie a little differently is no
tie, since most pairs stay the same. Nor is a stretch that X has once and Y has twice.

Only the core of the reported alignment counts, which is the alignment without stray ends. These arise when charged end
gaps pull a read's last few letters to the far end of X, whichever copy the rest lies on. kernel/text/text.h defines a
stray end exactly.
"""

from collections.abc import Callable

from msgspec.structs import replace

from strlcs_cli.alignment import letters_in, overlap_columns, overlap_of
from strlcs_cli.kernel import WHOLE_ROW, Barred, core_pairs, pack, unpack
from strlcs_cli.solvers.problem import Problem, Solution

# The longest Y for which an equal alternative is sought, since that can take a further pass over the table.
LONGEST_CHECKED_FOR_A_TIE = 100_000


def is_position_tied(problem: Problem, solution: Solution, has_solution: Callable[[Problem], bool]) -> bool:
    """Whether the position is tied. This takes a pass or two, so call it only if `has_equal_alternative` is set."""
    first_row, columns = core_of(solution)
    whole_row, size = pack([WHOLE_ROW]), len(pack([0]))
    without_an_end = (columns[:-size] + whole_row, whole_row + columns[size:]) if columns else ()
    return any(
        has_solution(replace(problem, minimum=solution.value, barred=Barred(first_row, each), finds_ties=False))
        for each in without_an_end
    )


def are_at_different_positions(reported: Solution, other: Solution) -> bool:
    """Whether a known alignment with the same score makes the position of the reported one tied."""
    ours, theirs = (
        {row: column for row, column in enumerate(unpack(core.columns), core.first_row) if column}
        for core in (core_of(reported), core_of(other))
    )
    return ours.items().isdisjoint(theirs.items()) and not {min(ours), max(ours)} <= theirs.keys()


def core_of(solution: Solution) -> Barred:
    """The pairs of letters in the alignment's core, in the form in which the kernel can forbid them."""
    steps, (i, j) = solution.steps or "", solution.start
    in_x, in_y = letters_in(steps, (overlap := overlap_columns(steps)).start, overlap.stop)
    columns = unpack(core_pairs(steps[overlap.start : overlap.stop], j + in_y.start))
    first = next((at for at, column in enumerate(columns) if column), 0)
    stop = next((at for at in range(len(columns), 0, -1) if columns[at - 1]), 0)
    return Barred(i + in_x.start + first + 1, bytes(columns[first:stop]))


def has_stray_tail(solution: Solution) -> bool:
    """Whether the alignment pairs letters after the end of its core."""
    core, overlap = core_of(solution), overlap_of(solution.steps or "")
    return bool(overlap and core.first_row + len(unpack(core.columns)) <= solution.start[0] + overlap[0].stop)
