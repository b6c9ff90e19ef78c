"""An alignment as SAM and PAF hold it: without overhangs, and cut wherever it crosses the origin of a record."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from strlcs_cli.kernel import letters_at
from strlcs_cli.result import AlignResult, AnyResult, Stretches, locate_in_files
from strlcs_cli.steps import letters_in, nth_step, steps_of

UNKNOWN_QUALITY = 255


class Segment(NamedTuple):
    """A part of an alignment that starts and ends with a pair of letters."""

    steps: str
    positions: Stretches
    edits: int
    """The edit distance as in SAM's NM tag, where an ambiguity code does not match even itself."""


def segments_of(result: AnyResult) -> Iterator[Segment]:
    if result.alignment is None:
        return
    steps = steps_of(result.alignment.cigar)
    sides = (result.x, "=XD"), (result.y, "=XI")
    origins = [nth_step(steps, side.before_origin - 1, kinds) + 1 for side, kinds in sides if side.before_origin]
    for start, stop in pairwise(sorted({0, *origins, len(steps)})):
        if inner := steps[start:stop].strip("DI"):
            start = steps.index(inner[0], start)
            stop = start + len(inner)
            equal = letters_at(inner, result.alignment.x[start:stop], "=", "")
            matches = len(re.sub("[^ACGTU]+", "", equal) if result.alphabet == "dna" else equal)
            positions = locate_in_files(result.x, result.y, *letters_in(steps, start, stop))
            yield Segment(inner, positions, len(inner) - matches)


def score_tag(result: AnyResult) -> str:
    """AS must be a whole number."""
    return f"AS:i:{round((result.score if isinstance(result, AlignResult) else result.length) or 0)}"


def mapping_quality(result: AnyResult, is_tied: bool) -> int:
    """No mapping quality is estimated, but a position that was picked from equally good ones is known to have none."""
    return 0 if is_tied or result.y.strand_tied else UNKNOWN_QUALITY
