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
    mapping: int
    """The number of the first of the lines that together place the read once. The others are supplementary."""

    @property
    def is_secondary(self) -> bool:
        return self.mapping > 0


def lines_of(hits: Hits[Any]) -> list[Line]:
    """The best X that pairs any letters has the primary mapping.

    A further hit supplements its X's first if most of its letters of Y are in no earlier hit. If not, it is secondary.
    """
    lines: list[Line] = []
    for each in hits.kept:
        first = len(lines)
        _add_lines(lines, each.result, first, hits.is_tied)
        if each.further:
            is_placed = bytearray(each.result.y.record_length or each.result.y.length)
            _place(each.result, is_placed)
            for hit in each.further:
                _add_lines(lines, hit.result, first if _place(hit.result, is_placed) else len(lines), hits.is_tied)
    return lines


def _add_lines(lines: list[Line], result: AnyResult, mapping: int, is_tied: bool) -> None:
    quality = 0 if mapping or is_tied or result.position_tied or result.y.strand_tied else UNKNOWN_QUALITY
    for segment in segments_of(result):
        lines.append(Line(result, segment, quality, mapping))


def _place(hit: AlignResult, is_placed: bytearray) -> bool:
    """Mark the hit's letters in Y's record, and return whether most were not marked yet."""
    assert hit.overlap
    (first, last), new = hit.overlap.y, 0
    for start, stop in [(first - 1, last)] if first <= last else [(first - 1, len(is_placed)), (0, last)]:
        new += is_placed.count(0, start, stop)
        is_placed[start:stop] = b"\1" * (stop - start)
    return 2 * new > hit.y.count(hit.overlap.y)
