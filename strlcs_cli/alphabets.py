"""The three alphabets: their letters, and telling them apart."""

from string import ascii_uppercase
from typing import NamedTuple

from strlcs_cli.model import Alphabet

IUPAC = {
    "A": "A", "C": "C", "G": "G", "T": "T",
    "R": "AG", "Y": "CT", "S": "CG", "W": "AT", "K": "GT", "M": "AC",
    "B": "CGT", "D": "AGT", "H": "ACT", "V": "ACG", "N": "ACGT",
    "X": "ACGT",  # not IUPAC's, but how RepeatMasker and cross_match mask a base
}  # fmt: skip
NUCLEOTIDES = "".join(IUPAC)
RESIDUES = ascii_uppercase + "*"
AMINO_ACIDS = {"B": "DN", "Z": "EQ", "J": "IL", "X": "ACDEFGHIKLMNOPQRSTUVWY"}
"""The codes that stand for several."""

_COMPLEMENT = str.maketrans("ACGTRYKMBDHV", "TGCAYRMKVHDB")


class Composition(NamedTuple):
    """What tells nucleotides from protein. X counts for neither, as both are masked with it."""

    unmasked: int
    share_of_bases: float
    """Of ACGTUN among the unmasked letters; 1 if there are none."""
    foreign: str
    """The first letter that is no nucleotide code, if any."""

    @property
    def is_mostly_bases(self) -> bool:
        return self.unmasked > 0 and self.share_of_bases >= 0.9


def composition_of(letters: str) -> Composition:
    """
    >>> composition_of("ACGXXR")
    Composition(unmasked=4, share_of_bases=0.75, foreign='')
    """
    others = letters.encode().translate(None, b"ACGTUN")
    masked = others.count(b"X")
    unmasked = len(letters) - masked
    foreign = others.translate(None, NUCLEOTIDES.encode())[:1].decode()
    return Composition(unmasked, (len(letters) - len(others)) / unmasked if unmasked else 1, foreign)


def looks_like_nucleotides(letters: str) -> bool:
    composition = composition_of(letters)
    return composition.is_mostly_bases and not composition.foreign


def reverse_complement(dna: str) -> str:
    return dna.translate(_COMPLEMENT)[::-1]


def comparable(letters: str, alphabet: Alphabet) -> str:
    """The letters, spelt so that those that match are equal."""
    return letters.replace("U", "T") if alphabet == "dna" else letters
