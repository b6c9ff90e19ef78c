"""The three alphabets: their letters, and telling them apart."""

import re
from string import ascii_uppercase

from strlcs_cli.model import Alphabet, Composition

IUPAC = {
    "A": "A", "C": "C", "G": "G", "T": "T",
    "R": "AG", "Y": "CT", "S": "CG", "W": "AT", "K": "GT", "M": "AC",
    "B": "CGT", "D": "AGT", "H": "ACT", "V": "ACG", "N": "ACGT",
    "X": "ACGT",  # not IUPAC's, but how RepeatMasker and cross_match mask a base
}  # fmt: skip
UNKNOWN_LETTERS: dict[Alphabet, str] = {"dna": "NX", "protein": "X", "text": ""}
NUCLEOTIDES = "".join(IUPAC)
RESIDUES = ascii_uppercase + "*"
AMINO_ACIDS = {"B": "DN", "Z": "EQ", "J": "IL", "X": "ACDEFGHIKLMNOPQRSTUVWY"}
"""The codes that stand for several amino acids."""

RARE_RESIDUES = "BJOUZ"
SHORTEST_GENE = 30

_LETTER = re.compile("[A-Za-z*]")
_COMPLEMENT = bytes.maketrans(b"ACGTRYKMBDHV", b"TGCAYRMKVHDB")


ONLY_BASES = Composition(True, 1, "")


def composition_of(letters: str) -> Composition:
    """
    >>> composition_of("ACGXXR")
    Composition(has_unmasked=True, share_of_bases=0.75, foreign='')
    """
    others = letters.encode().translate(None, b"ACGTUN")
    if letters and not others:
        return ONLY_BASES
    masked = others.count(b"X")
    unmasked = len(letters) - masked
    foreign = others.translate(None, NUCLEOTIDES.encode())[:1].decode()
    return Composition(unmasked > 0, (len(letters) - len(others)) / unmasked if unmasked else 1, foreign)


def looks_like_nucleotides(letters: str) -> bool:
    composition = composition_of(letters)
    return composition.is_mostly_bases and not composition.foreign


def is_like_a_gene(letters: str) -> bool:
    """Whether a sequence that is mostly bases is long and varied enough to be no peptide."""
    has_every_base = all(base in letters for base in "ACG") and ("T" in letters or "U" in letters)
    return len(letters) >= SHORTEST_GENE and has_every_base


def letter_shares(letters: str, alphabet: Alphabet) -> dict[str, float]:
    """Each known letter's share of them all."""
    counts = {letter: letters.count(letter) for letter in sorted(set(letters) - set(UNKNOWN_LETTERS[alphabet]))}
    known = sum(counts.values())
    return {letter: count / known for letter, count in counts.items()}


def has_no_letter(text: str) -> bool:
    """Whether it has characters, such as digits, but none that a sequence of nucleotides or a protein has."""
    return not _LETTER.search(text) and bool(text.strip())


def is_too_odd_for_protein(x: str, y: str) -> bool:
    """Real proteins have far fewer than one rare residue in twenty."""
    return 20 * sum(map((x + y).count, RARE_RESIDUES)) >= len(x) + len(y)


def reverse_complement(dna: str) -> str:
    return dna[::-1].encode().translate(_COMPLEMENT).decode()  # bytes are translated several times as fast


def comparable(letters: str, alphabet: Alphabet) -> str:
    """The letters as solvers compare them: in nucleotides, U becomes T."""
    return letters.replace("U", "T") if alphabet == "dna" else letters


def thymine_of(x: str, y: str) -> str:
    """Whether a result is spelt with T or with U. X decides, unless it has neither."""
    for letters in x, y:
        if "T" in letters:
            return "T"
        if "U" in letters:
            return "U"
    return "T"


def with_thymine(letters: str, thymine: str) -> str:
    """Comparable letters, spelt with T or with U. Even a `replace` that changes nothing is slow on a genome."""
    return letters if thymine == "T" else letters.replace("T", thymine)
