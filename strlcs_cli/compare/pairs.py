"""Records as problems for a solver: their alphabet, strand and regions, and what several pairs can share."""

import dataclasses
import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain
from math import inf
from typing import Any, NamedTuple

from msgspec import Struct, field
from msgspec.structs import replace

from strlcs_cli.alphabets import (
    AMINO_ACIDS,
    NUCLEOTIDES,
    ONLY_BASES,
    RESIDUES,
    UNKNOWN_LETTERS,
    comparable,
    composition_of,
    is_like_a_gene,
    is_too_odd_for_protein,
    letter_shares,
    reverse_complement,
)
from strlcs_cli.errors import InputError, UsageError
from strlcs_cli.model import Alphabet, AlphabetChoice, Composition, Motifs, Pair, Record, Region, Strand, StrandChoice
from strlcs_cli.result import SequenceInfo, StrandInfo
from strlcs_cli.solvers import EncodedSequence, MotifSet, Problem
from strlcs_cli.solvers.problem import INDEX_BYTES_PER_LETTER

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


MOST_SHARED_LETTERS = 10_000_000  # what is derived from a record is some ten times its size, besides a word index
SMALLEST_SHARED_SIZE = 512  # and no less than this many letters would take

Side = tuple[EncodedSequence, Any]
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


TEXTBOOK_LETTERS = "ABCDEF"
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


@dataclass(frozen=True)
class SequenceSelection:
    """Which letters of two records are compared, and in which alphabet."""

    strand: StrandChoice = "forward"
    alphabet: AlphabetChoice = "auto"
    x_region: Region | None = None
    y_region: Region | None = None
    circular: bool = False
    may_be_words: bool = False
    """A motif has a letter that in a protein stands for several. A pair that is too odd for protein is then text."""
    may_be_textbook: bool = False
    """The motifs use only the letters A to F, and one has a B or a D. A pair of those letters is then text."""

    def __post_init__(self) -> None:
        if self.circular and self.y_region:
            raise UsageError("--circular chooses Y's region, so it does not go with --y-region.")

    @property
    def strands(self) -> list[Strand]:
        return ["+", "-"] if self.strand == "both" else ["+" if self.strand == "forward" else "-"]

    @property
    def possible_alphabets(self) -> list[Alphabet]:
        """What `choose_alphabet` may return, as far as that is known before any record is read."""
        if self.alphabet != "auto":
            return [self.alphabet]
        return ["dna", "protein"] if self.strand == "forward" else ["dna"]

    def choose_alphabet(self, pair: Pair) -> Alphabet:
        wanted, strand = self.alphabet, self.strand
        needs_dna = strand != "forward"
        if wanted != "auto":
            if needs_dna and wanted != "dna":
                raise InputError(
                    f"--strand {strand} needs nucleotides, but the alphabet is {wanted}. Leave --strand out."
                )
            return wanted
        if pair.x.is_text:
            if needs_dna:
                raise InputError(f"--strand {strand} needs nucleotides, but the pair is text. Leave --strand out.")
            return "text"
        if self.may_be_textbook and not needs_dna and _is_from_a_textbook(pair):
            return "text"
        if has_only_bases(pair):
            return "dna"
        alphabet = self._dna_or_protein(pair)
        are_words = (
            alphabet == "protein" and self.may_be_words and is_too_odd_for_protein(pair.x.letters, pair.y.letters)
        )
        return "text" if are_words else alphabet

    def for_an_lcs_under(self, motifs: Motifs) -> "SequenceSelection":
        """The paper's examples are text. That matters only if a motif has a letter that would stand for several."""
        if not all(motif.is_plain for motif in chain(*motifs)):
            return self
        letters = set("".join(motif.spelling for motif in chain(*motifs)))
        return dataclasses.replace(
            self,
            may_be_words=not letters.isdisjoint(AMINO_ACIDS),
            may_be_textbook=letters <= set(TEXTBOOK_LETTERS) and not letters.isdisjoint("BD"),
        )

    def _dna_or_protein(self, pair: Pair) -> Alphabet:
        strand, needs_dna = self.strand, self.strand != "forward"
        _refuse_stray_letter(pair)
        for record in pair.x, pair.y:
            if foreign := composition(record).foreign:
                if needs_dna:
                    raise InputError(
                        f"--strand {strand} needs nucleotides, but {record.id} has the letter {foreign}. "
                        "For proteins, leave --strand out."
                    )
                return "protein"
        evidence = [each for each in map(composition, (pair.x, pair.y)) if each.has_unmasked]
        return "dna" if needs_dna or not evidence or any(each.is_mostly_bases for each in evidence) else "protein"

    def prepare(
        self, pairs: Iterable[Pair], motifs: MotifSet, alphabet: Alphabet, strand: Strand, finds_ties: bool = True
    ) -> list[PreparedPair]:
        prepared, last_x, symbols, is_text = [], None, SYMBOLS.get(alphabet, ""), alphabet == "text"
        for pair in pairs:
            if is_text:
                symbols = "".join(sorted(set(pair.x.letters) & set(pair.y.letters)))
            if is_text or pair.x is not last_x:
                x, x_info = _side(last_x := pair.x, alphabet, symbols, "+", self.x_region, False)
            y, y_info = _side(pair.y, alphabet, symbols, strand, self.y_region, True)
            prepared.append(PreparedPair(pair, Problem(x, y, motifs, alphabet, finds_ties=finds_ties), x_info, y_info))
        return prepared


def with_regions(prepared: PreparedPair, x_region: Region | None, y_region: Region | None) -> PreparedPair:
    """The same pair on regions that are its own, and so are not worth keeping with the records."""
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


def has_textbook_letters(record: Record) -> bool:
    return not record.letters.strip(TEXTBOOK_LETTERS)


def _is_from_a_textbook(pair: Pair) -> bool:
    """In a file, a run of A and C could be a real read, and DEAD a real peptide. So there it takes a B to be sure."""
    if not (has_textbook_letters(pair.x) and has_textbook_letters(pair.y)):
        return False
    letters = pair.x.letters + pair.y.letters
    return pair.x.is_typed or "B" in letters or ("D" in letters and not letters.strip("ACD"))


def _refuse_stray_letter(pair: Pair) -> None:
    """One wrong letter must not make a protein of a gene. A peptide may be rich in A, C, G and T, but is no gene."""
    mostly_bases = [record for record in (pair.x, pair.y) if composition(record).is_mostly_bases]
    for record in mostly_bases:
        if (stray := composition(record).foreign) and any(is_like_a_gene(each.letters) for each in mostly_bases):
            position = record.letters.index(stray) + 1
            raise InputError(
                f"{record.id} looks like nucleotides, but has {stray!r} at position {position:,}. "
                "If that is a stray letter, make it an N. For a protein, use --alphabet protein."
            )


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


def composition(record: Record) -> Composition:
    record.composition = record.composition or composition_of(record.letters)
    return record.composition


def has_only_bases(pair: Pair) -> bool:
    x, y = pair.x, pair.y
    return (x.composition or composition(x)) is ONLY_BASES and (y.composition or composition(y)) is ONLY_BASES
