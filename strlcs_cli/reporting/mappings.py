"""What SAM and PAF say of a read: which lines are primary, secondary or supplementary, and their quality."""

from typing import Any

from msgspec import Struct

from strlcs_cli.reporting.segments import Segment, segments_of
from strlcs_cli.result import AlignResult, AnyResult
from strlcs_cli.selecting import Hits

UNKNOWN_QUALITY = 255
LCS_CANNOT_PLACE = (
    "an LCS cannot place a read: its gaps are free, so it scatters any read along X. "
    "For positions that mean something, use `strlcs align` or `batch --align`."
)


class Line(Struct, eq=False):
    result: AnyResult
    segment: Segment
    quality: int
    """None is estimated, but a position that was picked from equally good ones is known to have none."""
    is_secondary: bool
    mapping: "list[Line]"
    """The lines that together place the read once, this one among them. All but the first are supplementary."""


def lines_of(hits: Hits[Any]) -> list[Line]:
    """The best X that pairs any letters has the primary mapping.

    A further hit supplements its X's first if most of its letters of Y are in no earlier hit. If not, it is secondary.
    """
    lines: list[Line] = []
    for each in hits.kept:
        is_secondary, first = bool(lines), list[Line]()
        lines += _add_lines(first, each.result, is_secondary, hits.is_tied)
        if each.further:
            is_placed = bytearray(each.result.y.record_length or each.result.y.length)
            _place(each.result, is_placed)
            for hit in each.further:
                is_new = _place(hit.result, is_placed)
                lines += _add_lines(first if is_new else [], hit.result, is_secondary or not is_new, hits.is_tied)
    return lines


def _add_lines(mapping: list[Line], result: AnyResult, is_secondary: bool, is_tied: bool) -> list[Line]:
    quality = 0 if is_secondary or is_tied or result.position_tied or result.y.strand_tied else UNKNOWN_QUALITY
    lines = [Line(result, segment, quality, is_secondary, mapping) for segment in segments_of(result)]
    mapping += lines
    return lines


def _place(hit: AlignResult, is_placed: bytearray) -> bool:
    """Mark the hit's letters in Y's record, and return whether most were not marked yet."""
    assert hit.overlap
    (first, last), new = hit.overlap.y, 0
    for start, stop in [(first - 1, last)] if first <= last else [(first - 1, len(is_placed)), (0, last)]:
        new += is_placed.count(0, start, stop)
        is_placed[start:stop] = b"\1" * (stop - start)
    return 2 * new > hit.y.count(hit.overlap.y)
