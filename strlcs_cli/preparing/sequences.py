"""A pair of records as an engine's problem: in one alphabet, on one strand, and cut to their regions."""

import dataclasses
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain
from math import inf

from msgspec import Struct
from msgspec.structs import replace

from strlcs_cli.errors import InputError, UsageError
from strlcs_cli.model import Alphabet, AlphabetChoice, Composition, Motifs, Record, Region, Strand, StrandChoice
from strlcs_cli.model.alphabets import (
    AMINO_ACIDS,
    NUCLEOTIDES,
    ONLY_BASES,
    RESIDUES,
    comparable,
    composition_of,
    is_like_a_gene,
    is_too_odd_for_protein,
    reverse_complement,
)
from strlcs_cli.preparing.pairing import Pair
from strlcs_cli.preparing.regions import region_letters
from strlcs_cli.preparing.shared_records import SharedRecord, Side
from strlcs_cli.result import SequenceInfo
from strlcs_cli.solvers import EncodedSequence, MotifSet, Problem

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
