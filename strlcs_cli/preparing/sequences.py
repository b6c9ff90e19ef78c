"""A pair of records as an engine's problem: in one alphabet, on one strand, and cut to their regions."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import inf

from msgspec import Struct
from msgspec.structs import replace

from strlcs_cli.errors import InputError, UsageError
from strlcs_cli.model import Alphabet, AlphabetChoice, Composition, Record, Region, Strand, StrandChoice, WrittenMotif
from strlcs_cli.model.alphabets import (
    AMINO_ACIDS,
    NUCLEOTIDES,
    ONLY_BASES,
    RESIDUES,
    comparable,
    composition_of,
    is_too_odd_for_protein,
    reverse_complement,
)
from strlcs_cli.preparing.pairing import Pair
from strlcs_cli.preparing.regions import region_letters
from strlcs_cli.preparing.shared_records import SharedRecord, Side
from strlcs_cli.result import SequenceInfo
from strlcs_cli.solvers import EncodedSequence, MotifSet, Problem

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
    y: SequenceInfo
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
    """The motifs suggest a textbook's problem, so a pair too odd for protein is compared as text."""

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
        if has_only_bases(pair):
            return "dna"
        alphabet = self._dna_or_protein(pair)
        are_words = (
            alphabet == "protein" and self.may_be_words and is_too_odd_for_protein(pair.x.letters, pair.y.letters)
        )
        return "text" if are_words else alphabet

    def _dna_or_protein(self, pair: Pair) -> Alphabet:
        strand, needs_dna = self.strand, self.strand != "forward"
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
    sides = []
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


def suggest_words(motifs: Sequence[WrittenMotif]) -> bool:
    """Whether no motif has any notation, and one has a letter that in a protein would stand for several."""
    letters = "".join(motif.spelling for motif in motifs)
    return all(motif.is_plain for motif in motifs) and any(code in letters for code in AMINO_ACIDS)


def _side(record: Record, alphabet: Alphabet, symbols: str, strand: Strand, region: Region | None, is_y: bool) -> Side:
    """Pairs that share a record get the same sequence, and with it what solvers derive from it."""
    # The symbols of text change from pair to pair.
    shared = record if isinstance(record, SharedRecord) and alphabet != "text" else None
    if shared and (known := shared.sides.get((alphabet, strand, region, is_y))):
        return known
    text = comparable(region_letters(record, region) if region else record.letters, alphabet)
    info = SequenceInfo(record.id, len(text), strand, False, region, len(record.letters) if region else None)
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
