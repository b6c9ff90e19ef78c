"""Alignments as steps: `=` takes a letter of X and of Y, `D` skips one of X, and `I` one of Y."""

import re
from bisect import bisect_left
from collections.abc import Iterator
from functools import lru_cache

from strlcs_cli.result import Alignment

PIECE = 1 << 16  # steps that are handled at once, so that no list grows as long as a genome

_RUN = re.compile("=+|D+|I+")
_GAP_END = re.compile("[DI]=")
_OPERATION = re.compile(r"(\d+)(\D)")


def _pieces(steps: str) -> Iterator[str]:
    """Cut only where a run of matches starts, so that runs and gaps stay whole."""
    start = 0
    while start < len(steps):
        gap_end = _GAP_END.search(steps, start + PIECE)
        stop = gap_end.end() - 1 if gap_end else len(steps)
        yield steps[start:stop]
        start = stop


@lru_cache(maxsize=256)
def _operation(run: str) -> str:
    return f"{len(run)}{run[0]}"


def _fill(steps: str, letters: str, skipping: str, forms: dict[str, str]) -> str:
    """Write each step in its %-form. Every step but `skipping` takes one of `letters`."""
    parts, start = [], 0
    for at in range(0, len(steps), PIECE):
        template = steps[at : at + PIECE]
        stop = start + len(template) - template.count(skipping)
        for step, form in forms.items():
            template = template.replace(step, form)
        parts.append(template % tuple(letters[start:stop]))
        start = stop
    return "".join(parts)


def x_row(steps: str, x: str) -> str:
    return _fill(steps, x, "I", {"I": "-", "D": "%s", "=": "%s"})


def y_row(steps: str, y: str) -> str:
    return _fill(steps, y, "D", {"D": "-", "I": "%s", "=": "%s"})


def common_letters(steps: str, row: str) -> str:
    """The letters of a row, gaps and all, that stand in its `=` columns."""
    return _fill(steps, row, "?", {"I": "%.0s", "D": "%.0s", "=": "%s"})


def spell_alignment(steps: str, x: str, y: str) -> Alignment:
    cigar = "".join("".join(map(_operation, _RUN.findall(piece))) for piece in _pieces(steps))
    return Alignment(cigar, x_row(steps, x), y_row(steps, y))


def steps_of(cigar: str) -> str:
    """
    >>> steps_of("2=1D1I")
    '==DI'
    """
    return "".join(match[2] * int(match[1]) for match in _OPERATION.finditer(cigar))


def ungapped(row: str, steps: str, gap_step: str) -> str:
    """A row without its gaps. Under `text` a `-` may be a letter, so the steps decide."""
    if row.count("-") == steps.count(gap_step):
        return row.replace("-", "")
    return "".join(letter for letter, step in zip(row, steps, strict=True) if step != gap_step)


def steps_until(steps: str, count: int, counted: str = "=") -> int:
    """How many steps it takes to pass `count` of the `counted` kinds."""
    return bisect_left(range(len(steps)), count, key=lambda stop: sum(steps.count(step, 0, stop) for step in counted))


def position_after(steps: str, stop: int) -> tuple[int, int]:
    """The letters of X and of Y that the first `stop` steps pass."""
    return stop - steps.count("I", 0, stop), stop - steps.count("D", 0, stop)
