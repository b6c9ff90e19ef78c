"""The three alphabets: their letters, and telling them apart."""

from string import ascii_uppercase

from strlcs_cli.model import Alphabet

IUPAC = {
    "A": "A", "C": "C", "G": "G", "T": "T",
    "R": "AG", "Y": "CT", "S": "CG", "W": "AT", "K": "GT", "M": "AC",
    "B": "CGT", "D": "AGT", "H": "ACT", "V": "ACG", "N": "ACGT",
}  # fmt: skip
NUCLEOTIDES = "".join(IUPAC)
RESIDUES = ascii_uppercase + "*"

_COMPLEMENT = str.maketrans("ACGTRYKMBDHV", "TGCAYRMKVHDB")


def looks_like_nucleotides(letters: str) -> bool:
    """Whether upper-case letters are all IUPAC codes, and at least 90% of them ACGTUN."""
    unusual = letters.encode().translate(None, b"ACGTUN")
    return 10 * len(unusual) <= len(letters) and not unusual.translate(None, NUCLEOTIDES.encode())


def reverse_complement(dna: str) -> str:
    return dna.translate(_COMPLEMENT)[::-1]


def comparable(letters: str, alphabet: Alphabet) -> str:
    """The letters, spelt so that those that match are equal."""
    return letters.replace("U", "T") if alphabet == "dna" else letters
