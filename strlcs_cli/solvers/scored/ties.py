"""The one rule for a tied position.

Y's position is tied if an equal alternative puts it on another stretch of X. That is an alignment as good, under the
same motifs, that has none of the reported one's pairs of letters. Its stretch is another if it leaves the first or the
last letter of the reported stretch unpaired.

So the copies of a repeat in X tie, even where they overlap. An end or a gap that could lie a little differently does
not, since most pairs stay. Nor does a stretch that X has once and Y twice.

Only the core of the reported alignment counts. Charged end gaps pull a read's last few letters to the far end of X,
whichever copy the rest lies on. kernel/text/text.h says what such a stray end is.
"""

from collections.abc import Callable

from msgspec.structs import replace

from strlcs_cli.alignment import letters_in, overlap_columns, overlap_of
from strlcs_cli.kernel import WHOLE_ROW, Barred, core_pairs, pack, unpack
from strlcs_cli.solvers.problem import Problem, Solution

LONGEST_CHECKED_FOR_A_TIE = (
    100_000  # letters of Y. Looking for an equal alternative can take a further pass over the table.
)


def is_position_tied(problem: Problem, solution: Solution, has_solution: Callable[[Problem], bool]) -> bool:
    """This takes a pass or two, so ask only about a solution that `has_equal_alternative`."""
    first_row, columns = core_of(solution)
    whole_row, size = pack([WHOLE_ROW]), len(pack([0]))
    without_an_end = (columns[:-size] + whole_row, whole_row + columns[size:]) if columns else ()
    return any(
        has_solution(replace(problem, minimum=solution.value, barred=Barred(first_row, each), finds_ties=False))
        for each in without_an_end
    )


def are_at_different_places(reported: Solution, other: Solution) -> bool:
    """The same rule, for an alignment as good that is at hand."""
    ours, theirs = (
        {row: column for row, column in enumerate(unpack(core.columns), core.first_row) if column}
        for core in (core_of(reported), core_of(other))
    )
    return ours.items().isdisjoint(theirs.items()) and not {min(ours), max(ours)} <= theirs.keys()


def core_of(solution: Solution) -> Barred:
    """The pairs of its core, from the row of the first to that of the last."""
    steps, (i, j) = solution.steps or "", solution.start
    in_x, in_y = letters_in(steps, (overlap := overlap_columns(steps)).start, overlap.stop)
    columns = unpack(core_pairs(steps[overlap.start : overlap.stop], j + in_y.start))
    first = next((at for at, column in enumerate(columns) if column), 0)
    stop = next((at for at in range(len(columns), 0, -1) if columns[at - 1]), 0)
    return Barred(i + in_x.start + first + 1, bytes(columns[first:stop]))


def has_stray_tail(solution: Solution) -> bool:
    core, overlap = core_of(solution), overlap_of(solution.steps or "")
    return bool(overlap and core.first_row + len(unpack(core.columns)) <= solution.start[0] + overlap[0].stop)
