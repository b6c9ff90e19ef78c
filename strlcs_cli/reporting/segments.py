"""An alignment as the formats of read mappers see it: no overhangs, and no stretch across the origin of a record."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from strlcs_cli.result import AlignResult, AnyResult, Stretches, locate_in_files
from strlcs_cli.steps import common_letters, position_after, steps_of, steps_until

UNKNOWN_QUALITY = 255


class Segment(NamedTuple):
    """It starts and ends with a pair of letters."""

    steps: str
    places: Stretches
    edits: int
    """As SAM's NM counts them, to which equal ambiguity codes are no match."""


def segments_of(result: AnyResult) -> Iterator[Segment]:
    if result.alignment is None:
        return
    steps = steps_of(result.alignment.cigar)
    sides = (result.x, "=XD"), (result.y, "=XI")
    origins = [steps_until(steps, side.before_origin, counted) for side, counted in sides if side.before_origin]
    for start, stop in pairwise(sorted({0, *origins, len(steps)})):
        if inner := steps[start:stop].strip("DI"):
            start = steps.index(inner[0], start)
            (x_start, y_start), (x_stop, y_stop) = (
                position_after(steps, start),
                position_after(steps, start + len(inner)),
            )
            equal = common_letters(inner, result.alignment.x[start : start + len(inner)])
            matches = len(re.sub("[^ACGTU]+", "", equal) if result.alphabet == "dna" else equal)
            places = locate_in_files(result.x, result.y, range(x_start, x_stop), range(y_start, y_stop))
            yield Segment(inner, places, len(inner) - matches)


def score_tag(result: AnyResult) -> str:
    """AS must be a whole number."""
    return f"AS:i:{round((result.score if isinstance(result, AlignResult) else result.length) or 0)}"


def mapping_quality(result: AnyResult, is_tied: bool) -> int:
    """None is computed, but a place that was picked from equals is known to be worthless."""
    return 0 if is_tied or result.y.strand_tied else UNKNOWN_QUALITY
