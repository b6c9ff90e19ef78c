"""What SAM and PAF say of a read: its primary and its secondary mappings, their parts, and their quality."""

from typing import Any

from msgspec import Struct

from strlcs_cli.reporting.segments import Segment, segments_of
from strlcs_cli.result import AnyResult
from strlcs_cli.selecting import Hits

UNKNOWN_QUALITY = 255
LCS_CANNOT_PLACE = (
    "an LCS cannot place a read: its gaps are free, so it scatters any read along X. "
    "For positions that mean something, use `strlcs align` or `batch --align`."
)


class Mapping(Struct):
    result: AnyResult
    segments: list[Segment]
    """The first stands for the mapping, and any others supplement it."""
    is_secondary: bool
    quality: int
    """None is estimated, but a position that was picked from equally good ones is known to have none."""


def mappings_of(hits: Hits[Any]) -> list[Mapping]:
    """The best result that pairs any letters is the primary mapping."""
    mappings: list[Mapping] = []
    for each in hits.kept:
        result = each.result
        if segments := segments_of(result):
            is_in_doubt = mappings or hits.is_tied or result.position_tied or result.y.strand_tied
            mappings.append(Mapping(result, segments, bool(mappings), 0 if is_in_doubt else UNKNOWN_QUALITY))
    return mappings
