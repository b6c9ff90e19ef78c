"""The three alphabets: telling them apart, and what a motif means in each."""

import re
from functools import lru_cache
from string import ascii_uppercase

from strlcs_cli.errors import InputError
from strlcs_cli.model import Alphabet, Motif

IUPAC = {
    "A": "A", "C": "C", "G": "G", "T": "T",
    "R": "AG", "Y": "CT", "S": "CG", "W": "AT", "K": "GT", "M": "AC",
    "B": "CGT", "D": "AGT", "H": "ACT", "V": "ACG", "N": "ACGT",
}  # fmt: skip
NUCLEOTIDES = "".join(IUPAC)
RESIDUES = ascii_uppercase + "*"

_COMPLEMENT = str.maketrans("ACGTRYKMBDHV", "TGCAYRMKVHDB")
_PLACE = re.compile(r"\[[^][]+\]|[^][]")


def looks_like_nucleotides(letters: str) -> bool:
    """Whether upper-case letters are all IUPAC codes, and at least 90% of them ACGTUN."""
    unusual = letters.encode().translate(None, b"ACGTUN")
    return 10 * len(unusual) <= len(letters) and not unusual.translate(None, NUCLEOTIDES.encode())


def reverse_complement(dna: str) -> str:
    return dna.translate(_COMPLEMENT)[::-1]


def comparable(letters: str, alphabet: Alphabet) -> str:
    """The letters, spelt so that those that match are equal."""
    return letters.replace("U", "T") if alphabet == "dna" else letters


def split_places(motif: str) -> list[str]:
    """The letters written at each place of a nucleotide or protein motif.

    >>> split_places("N[ST]X")
    ['N', 'ST', 'X']
    """
    places = _PLACE.findall(motif)
    if sum(map(len, places)) != len(motif):
        raise InputError("the motif has an empty or unmatched bracket. Write a choice like [ST].")
    return [place.strip("[]") for place in places]


@lru_cache(maxsize=256)
def parse_motif(motif: str, alphabet: Alphabet) -> Motif:
    """The letters that each place of a clean motif accepts.

    >>> [sorted(place) for place in parse_motif("UR", "dna")]
    [['T'], ['A', 'G', 'R']]
    """
    if alphabet == "text":
        return tuple(map(frozenset, motif))
    return tuple(_accepted(place, alphabet) for place in split_places(comparable(motif, alphabet)))


@lru_cache(maxsize=256)
def _accepted(written: str, alphabet: Alphabet) -> frozenset[str]:
    if alphabet == "protein":
        return frozenset(written + ascii_uppercase * ("X" in written))
    choices = [set(IUPAC.get(code, "")) for code in written]
    within = [letter for letter, bases in IUPAC.items() if any(set(bases) <= choice for choice in choices)]
    return frozenset([*written, *within])
