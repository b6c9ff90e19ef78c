"""A record that is in many pairs, with all that those pairs share of it."""

from collections.abc import Iterable
from typing import NamedTuple

from msgspec import field

from strlcs_cli.model import Alphabet, Record, Region, Strand
from strlcs_cli.model.alphabets import UNKNOWN_LETTERS, comparable, letter_shares
from strlcs_cli.preparing.regions import region_letters
from strlcs_cli.result import SequenceInfo
from strlcs_cli.solvers import EncodedSequence
from strlcs_cli.solvers.word_index import BYTES_PER_LETTER

MOST_SHARED_LETTERS = 10_000_000  # what is derived from a record is some ten times its size, besides a word index
SMALLEST_SHARED_SIZE = 512  # and no less than this many letters would take

Side = tuple[EncodedSequence, SequenceInfo]
"""X or Y, as a solver takes it and as a result describes it."""


class Background(NamedTuple):
    """What a random letter of Y meets in one X."""

    shares: dict[str, float]
    """Each letter's share of the known letters, which is how likely it is to find its equal."""
    commonest: str
    has_unknown: bool
    bias: float
    """How often two of its letters are equal."""


class SharedRecord(Record):
    """Its fields fill as they are first needed. What the parent of a batch has filled, its forked workers share."""

    has_room_for_an_index: bool = True
    sides: dict[tuple[Alphabet, Strand, Region | None, bool], Side] = field(default_factory=dict)
    """By alphabet, strand, region, and whether it is Y. A side holds the word index."""
    backgrounds: dict[tuple[Alphabet, Region | None], Background] = field(default_factory=dict)

    @classmethod
    def of(cls, record: Record, *, has_room_for_an_index: bool = True) -> "SharedRecord":
        if isinstance(record, SharedRecord):
            return record
        return cls(
            record.id, record.letters, record.qualities, record.is_typed, record.is_text, None, has_room_for_an_index
        )


def shared_size(record: Record) -> int:
    return max(len(record.letters), SMALLEST_SHARED_SIZE)


def share_records(records: Iterable[Record], index_bytes: int) -> tuple[list[Record], int]:
    """The first of the records as shared ones, and how many of `index_bytes` their word indexes may come to take."""
    shared: list[Record] = []
    size = reserved = 0
    for record in records:
        size += shared_size(record)
        if size <= MOST_SHARED_LETTERS:
            has_room = reserved + BYTES_PER_LETTER * len(record.letters) <= index_bytes
            reserved += BYTES_PER_LETTER * len(record.letters) * has_room
            record = SharedRecord.of(record, has_room_for_an_index=has_room)
        shared.append(record)
    return shared, reserved


def background_of(x: Record, region: Region | None, alphabet: Alphabet) -> Background:
    known = x.backgrounds if isinstance(x, SharedRecord) else {}
    if not (background := known.get((alphabet, region))):
        text = comparable(region_letters(x, region), alphabet)
        shares = letter_shares(text, alphabet) or {"": 1.0}
        has_unknown = any(letter in text for letter in UNKNOWN_LETTERS[alphabet])
        commonest, bias = max(reversed(shares), key=shares.__getitem__), sum(share**2 for share in shares.values())
        background = known[alphabet, region] = Background(shares, commonest, has_unknown, bias)
    return background
