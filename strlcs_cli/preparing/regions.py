"""Regions of a record, linear or circular."""

import re

from strlcs_cli.errors import InputError, UsageError
from strlcs_cli.model import Record, Region
from strlcs_cli.result import SequenceInfo

SHORTEST_WHOLE_CIRCLE = 0.9  # as a share of the other sequence's length


def parse_region(region: str | Region | None, flag: str) -> Region | None:
    """
    >>> parse_region("1,401-50", "--x-region")
    (1401, 50)
    """
    if region is None:
        return None
    text = region if isinstance(region, str) else "-".join(map(str, region))
    found = re.fullmatch(r"([0-9]{1,15})(?:-|\.\.)([0-9]{1,15})", re.sub(r"[,\s]", "", text))
    if not found or not int(found[1]) or not int(found[2]):
        raise UsageError(f"{flag} {text}: write FIRST-LAST, counted from 1, such as 1,201-1,850.")
    return int(found[1]), int(found[2])


def region_letters(record: Record, region: Region | None) -> str:
    if region is None:
        return record.letters
    (first, last), letters = region, record.letters
    if max(region) > len(letters):
        raise InputError(f"the region {first:,}-{last:,} does not fit {record.id}, which has {len(letters):,} letters.")
    return letters[first - 1 : last] if first <= last else letters[first - 1 :] + letters[:last]


def region_length(record: Record, region: Region | None) -> int:
    return len(region_letters(record, region))


def is_piece(part: SequenceInfo, of: SequenceInfo) -> bool:
    """Whether it is too short to be the same circle."""
    return part.length < SHORTEST_WHOLE_CIRCLE * of.length


def turned_region(side: SequenceInfo, turn: int) -> Region | None:
    """The region of a whole record that moves its first `turn` letters, on the strand compared, to the end."""
    if not side.length:
        return None
    if not turn % side.length:
        return side.region or (1, side.length)
    cut_after = side.position((turn if side.strand == "-" else turn - 1) % side.length)
    return cut_after % side.length + 1, cut_after
