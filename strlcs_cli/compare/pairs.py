"""Records as problems for a solver: their strand and regions, and what several pairs can share."""

from collections.abc import Iterable
from math import inf
from typing import Any, NamedTuple

from msgspec import Struct, field
from msgspec.structs import replace

from strlcs_cli.alphabets import (
    NUCLEOTIDES,
    RESIDUES,
    UNKNOWN_LETTERS,
    comparable,
    letter_shares,
    reverse_complement,
)
from strlcs_cli.errors import InputError
from strlcs_cli.model import Alphabet, Pair, Record, Region, Strand
from strlcs_cli.result import SequenceInfo, StrandInfo
from strlcs_cli.solvers import EncodedSequence, MotifSet, Problem
from strlcs_cli.solvers.problem import INDEX_BYTES_PER_LETTER

SHORTEST_WHOLE_CIRCLE = 0.9  # as a share of the other sequence's length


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
    """Whether one sequence is too short to be the same circle as the other."""
    return part.length < SHORTEST_WHOLE_CIRCLE * of.length


def turned_region(side: SequenceInfo, turn: int) -> Region | None:
    """The region of a whole record that moves its first `turn` letters, on the strand compared, to the end."""
    if not side.length:
        return None
    if not turn % side.length:
        return side.region or (1, side.length)
    cut_after = side.position((turn if side.strand == "-" else turn - 1) % side.length)
    return cut_after % side.length + 1, cut_after


MOST_SHARED_LETTERS = 10_000_000  # what is derived from a record is some ten times its size, besides a word index
SMALLEST_SHARED_SIZE = 512  # a shorter record takes as much memory as one of this many letters

Side = tuple[EncodedSequence, Any]
"""X or Y as a solver takes it, and its SequenceInfo or StrandInfo for the result."""


class Background(NamedTuple):
    """The composition of one X, which says how likely a random letter of Y is to match."""

    shares: dict[str, float]
    """Each letter's share of the known letters."""
    commonest: str
    has_unknown: bool
    bias: float
    """How often two of its letters are equal."""


class SharedRecord(Record):
    """A record that is in many pairs, with what has been worked out for it. Forked workers inherit that."""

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
    """The records, shared as far as memory allows, and how much of `index_bytes` their word indexes may take."""
    shared: list[Record] = []
    size = reserved = 0
    for record in records:
        size += shared_size(record)
        if size <= MOST_SHARED_LETTERS:
            has_room = reserved + INDEX_BYTES_PER_LETTER * len(record.letters) <= index_bytes
            reserved += INDEX_BYTES_PER_LETTER * len(record.letters) * has_room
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


SYMBOLS: dict[Alphabet, str] = {"dna": NUCLEOTIDES, "protein": RESIDUES}


class Cut(Struct, frozen=True):
    """Where two circles are opened, and what is known of the other places where they could be."""

    x_turn: int = 0
    y_turn: int = 0
    """How many letters move from the start to the end, on the strand that is compared."""
    upper_bound: float = inf
    """No cut gives a higher value."""
    is_exact: bool = False
    """An alignment with that value lies clear of this cut."""
    hides_a_copy: bool = False
    """Y does as well across this cut of X."""


class PreparedPair(Struct):
    """A problem, and which letters of the pair's records it is about."""

    pair: Pair
    problem: Problem
    x: SequenceInfo
    y: StrandInfo
    cut: Cut | None = None


def prepare(
    pairs: Iterable[Pair],
    motifs: MotifSet,
    alphabet: Alphabet,
    strand: Strand,
    regions: tuple[Region | None, Region | None] = (None, None),
    finds_ties: bool = True,
) -> list[PreparedPair]:
    """`strand` is that of Y, and `regions` are those of X and of Y."""
    prepared, last_x, symbols, is_text = [], None, SYMBOLS.get(alphabet, ""), alphabet == "text"
    x_region, y_region = regions
    for pair in pairs:
        if is_text:
            symbols = "".join(sorted(set(pair.x.letters) & set(pair.y.letters)))
        if is_text or pair.x is not last_x:
            x, x_info = _side(last_x := pair.x, alphabet, symbols, "+", x_region, False)
        y, y_info = _side(pair.y, alphabet, symbols, strand, y_region, True)
        prepared.append(PreparedPair(pair, Problem(x, y, motifs, alphabet, finds_ties=finds_ties), x_info, y_info))
    return prepared


def with_regions(prepared: PreparedPair, x_region: Region | None, y_region: Region | None) -> PreparedPair:
    """The same pair on other regions. No other pair will use those, so they are not kept with the records."""
    problem, pair = prepared.problem, prepared.pair
    sides: list[Side] = []
    for record, sequence, info, region in (
        (pair.x, problem.x, prepared.x, x_region),
        (pair.y, problem.y, prepared.y, y_region),
    ):
        how = problem.alphabet, problem.symbols, info.strand, region, sequence.is_y
        if region == info.region:
            sides.append((sequence, info))
        else:  # the whole record as a region can share its sequence too
            is_whole = region == (1, len(record.letters))
            sides.append(_side(record if is_whole else Record(record.id, record.letters), *how))
    (x, x_info), (y, y_info) = sides
    return PreparedPair(pair, replace(problem, x=x, y=y), x_info, y_info, prepared.cut)


def _side(record: Record, alphabet: Alphabet, symbols: str, strand: Strand, region: Region | None, is_y: bool) -> Side:
    """Pairs that share a record get the same sequence, and with it what solvers derive from it."""
    # The symbols of text change from pair to pair.
    shared = record if isinstance(record, SharedRecord) and alphabet != "text" else None
    if shared and (known := shared.sides.get((alphabet, strand, region, is_y))):
        return known
    text = comparable(region_letters(record, region) if region else record.letters, alphabet)
    whole = len(record.letters) if region else None
    info = (
        StrandInfo(id=record.id, length=len(text), region=region, record_length=whole, strand=strand)
        if is_y
        else SequenceInfo(id=record.id, length=len(text), region=region, record_length=whole)
    )
    sequence = EncodedSequence(text if strand == "+" else reverse_complement(text), symbols, is_y)
    if shared:
        sequence.is_shared, sequence.has_room_for_an_index = True, shared.has_room_for_an_index
        shared.sides[alphabet, strand, region, is_y] = sequence, info
    return sequence, info
