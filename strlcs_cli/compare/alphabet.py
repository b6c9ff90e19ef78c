"""Choosing the alphabet in which a pair is compared. docs/input.md has the rules."""

from collections.abc import Sequence
from itertools import chain

from strlcs_cli.alphabets import AMINO_ACIDS, ONLY_BASES, composition_of, is_like_a_gene, is_too_odd_for_protein
from strlcs_cli.errors import InputError
from strlcs_cli.model import Alphabet, Composition, Pair, Record
from strlcs_cli.request import Request

TEXTBOOK_LETTERS = "ABCDEF"


class AlphabetChooser:
    def __init__(self, request: Request) -> None:
        self._wanted, self._strand, self._needs_dna = request.alphabet, request.strand, request.strand != "forward"
        # A textbook's strings are text. That matters only if a motif has a letter that could stand for several.
        motifs = list(chain(*request.motifs))
        letters = set("".join(motif.spelling for motif in motifs))
        self.has_protein_code = not letters.isdisjoint(AMINO_ACIDS)
        is_plain_lcs = not (request.scoring or self._needs_dna) and all(motif.is_plain for motif in motifs)
        self._may_be_words = is_plain_lcs and self.has_protein_code
        self._may_be_textbook = is_plain_lcs and letters <= set(TEXTBOOK_LETTERS) and not letters.isdisjoint("BD")
        self.may_detect_text = self._wanted == "auto" and (self._may_be_words or self._may_be_textbook)

    def of_pair(self, pair: Pair) -> Alphabet:
        if self._wanted == "auto" and not pair.x.is_text:
            return "text" if self._may_be_textbook and _is_from_a_textbook(pair) else self._detect(pair)
        alphabet: Alphabet = "text" if self._wanted == "auto" else self._wanted
        if self._needs_dna and alphabet != "dna":
            raise InputError(
                f"--strand {self._strand} needs nucleotides, but the alphabet is {alphabet}. Leave --strand out."
            )
        return alphabet

    def of_family(self, records: Sequence[Record]) -> tuple[Alphabet, Pair]:
        """One protein makes it a family of proteins. The pair is one that shows why the alphabet was chosen."""
        distinct = {record.letters: record for record in reversed(records)}  # a copy must be no further evidence
        longest = distinct.pop(max(distinct, key=lambda letters: (len(letters), letters)))
        pairs = [Pair(longest, record) for record in distinct.values()] or [Pair(longest, longest)]
        is_detected = self._wanted == "auto" and not longest.is_text and not all(map(has_textbook_letters, records))
        chosen = {(self._detect if is_detected else self.of_pair)(pair): pair for pair in pairs}
        alphabet = min(chosen, key=["protein", "text", "dna"].index)
        return alphabet, chosen[alphabet]

    def _detect(self, pair: Pair) -> Alphabet:
        if has_only_bases(pair) or self._is_nucleotides(pair):
            return "dna"
        are_words = self._may_be_words and is_too_odd_for_protein(pair.x.letters, pair.y.letters)
        return "text" if are_words else "protein"

    def _is_nucleotides(self, pair: Pair) -> bool:
        x, y = composition(pair.x), composition(pair.y)
        if x.foreign or y.foreign:
            if x.is_mostly_bases or y.is_mostly_bases:
                _refuse_stray_letter(pair)
            if self._needs_dna:
                record = pair.x if x.foreign else pair.y
                raise InputError(
                    f"--strand {self._strand} needs nucleotides, but {record.id} has the letter "
                    f"{x.foreign or y.foreign}. For proteins, leave --strand out."
                )
            return False
        return self._needs_dna or x.is_mostly_bases or y.is_mostly_bases or not (x.has_unmasked or y.has_unmasked)


def composition(record: Record) -> Composition:
    record.composition = record.composition or composition_of(record.letters)
    return record.composition


def has_only_bases(pair: Pair) -> bool:
    x, y = pair.x, pair.y
    return (x.composition or composition(x)) is ONLY_BASES and (y.composition or composition(y)) is ONLY_BASES


def has_textbook_letters(record: Record) -> bool:
    return not record.letters.strip(TEXTBOOK_LETTERS)


def _is_from_a_textbook(pair: Pair) -> bool:
    """In a file, a run of A and C could be a real read, and DEAD a real peptide. So there it takes more to be sure."""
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
