"""Alignments as steps: `=` takes equal letters of X and Y, `X` unequal ones, `D` one of X alone and `I` one of Y."""

import re
from collections.abc import Iterable

from strlcs_cli.kernel import cigar, gapped_row, letters_at
from strlcs_cli.result import Alignment

_OPERATION = re.compile(r"(\d+)(\D)")


def x_row(steps: str, x: str) -> str:
    return gapped_row(steps, x, "I")


def y_row(steps: str, y: str) -> str:
    return gapped_row(steps, y, "D")


def common_letters(steps: str, row: str) -> str:
    """The letters of a row, gaps and all, that stand in its `=` columns."""
    return letters_at(steps, row, "=", "")


def paired_letters(steps: str, x: str, y: str) -> tuple[str, str]:
    """The letters of X and of Y that share a column."""
    return letters_at(steps, x, "=X", "I"), letters_at(steps, y, "=X", "D")


def unequal_letters(steps: str, x: str, y: str) -> tuple[str, str]:
    """Those of them that differ."""
    return letters_at(steps, x, "X", "I"), letters_at(steps, y, "X", "D")


def paired_stretches(steps: str) -> tuple[range, range] | None:
    """The letters of X and of Y from the first pair to the last."""
    start, stop = len(steps) - len(steps.lstrip("DI")), len(steps.rstrip("DI"))
    (x_start, y_start), (x_stop, y_stop) = position_after(steps, start), position_after(steps, stop)
    return (range(x_start, x_stop), range(y_start, y_stop)) if stop else None


def between_end_gaps(steps: str) -> range:
    """The steps that are in no gap before the first or after the last letter of its row.

    >>> between_end_gaps("DDI=XII")
    range(2, 5)
    """
    start = len(steps) - len(steps.lstrip(steps[:1].strip("=X")))
    return range(start, max(start, len(steps.rstrip(steps[-1:].strip("=X")))))


def spell_alignment(steps: str, x: str, y: str) -> Alignment:
    return Alignment(cigar(steps), x_row(steps, x), y_row(steps, y))


def steps_of(cigar: str) -> str:
    """
    >>> steps_of("2=1D1I")
    '==DI'
    """
    return "".join(match[2] * int(match[1]) for match in _OPERATION.finditer(cigar))


def ungapped(row: str, steps: str, gap_step: str) -> str:
    """A row without its gaps. Under `text` a `-` may be a letter, so the steps decide."""
    return letters_at(steps, row, "=XDI".replace(gap_step, ""), "")


def locate(steps: str, numbers: Iterable[int], counted: str = "=") -> list[int]:
    """Where the steps of the `counted` kinds that have these ascending, 0-based numbers are.

    >>> locate("=DD=I=", [0, 2])
    [0, 5]
    """
    indices, stop, passed, next_counted = [], 0, 0, re.compile(f"[{counted}]").search
    for number in numbers:
        while passed <= number and (found := next_counted(steps, stop)):
            stop = found.start() + number + 1 - passed  # no stride can overshoot, as a step counts once at most
            passed += sum(steps.count(step, found.start(), stop) for step in counted)
        indices.append(stop - 1)
    return indices


def steps_until(steps: str, count: int, counted: str = "=") -> int:
    """How many steps it takes to pass `count` of the `counted` kinds."""
    return locate(steps, [count - 1], counted)[0] + 1


def position_after(steps: str, stop: int) -> tuple[int, int]:
    """The letters of X and of Y that the first `stop` steps pass."""
    return stop - steps.count("I", 0, stop), stop - steps.count("D", 0, stop)


def letters_behind(steps: str, matches: range) -> tuple[range, range]:
    """The letters of X and of Y from the first of these matches to the last."""
    first, last = locate(steps, [matches[0], matches[-1]])
    (x_start, y_start), (x_stop, y_stop) = position_after(steps, first), position_after(steps, last + 1)
    return range(x_start, x_stop), range(y_start, y_stop)
