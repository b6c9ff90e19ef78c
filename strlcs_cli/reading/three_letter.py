"""Residues written by their three-letter codes, as in Arg-Gly-Asp."""

import re

from strlcs_cli.model.alphabets import NUCLEOTIDES

ONE_LETTER = {
    "ALA": "A", "ARG": "R", "ASN": "N", "ASP": "D", "CYS": "C", "GLN": "Q", "GLU": "E", "GLY": "G", "HIS": "H",
    "ILE": "I", "LEU": "L", "LYS": "K", "MET": "M", "PHE": "F", "PRO": "P", "SER": "S", "THR": "T", "TRP": "W",
    "TYR": "Y", "VAL": "V", "ASX": "B", "GLX": "Z", "XLE": "J", "SEC": "U", "PYL": "O", "XAA": "X", "TER": "*",
}  # fmt: skip
FEWEST_RUN_TOGETHER = 4  # codes. Two or three spell an ordinary peptide, such as ALAGLY, often enough.

_WORD = re.compile("[A-Za-z]+")
_CHANGE_OF_CASE = re.compile("(?<=[a-z])(?=[A-Z])")


def with_one_letter_codes(text: str) -> str:
    """The text with each code as its one letter. Empty unless its words are two or more codes, and perhaps x.

    >>> [with_one_letter_codes(text) for text in ("ArgGlyAsp", "GLY-X-GLY", "ALAGLY")]
    ['R G D', 'G-X-G', '']
    """
    for line_end in "", " ":  # a line may end inside a code, or between two
        apart = _CHANGE_OF_CASE.sub(" ", text.replace("\n", line_end))
        words = [word for word in _WORD.findall(apart.upper()) if word != "X"]
        if len(words) >= 2 and all(word in ONE_LETTER for word in words):
            return _WORD.sub(lambda word: ONE_LETTER.get(word[0], "X"), apart.upper())
    return ""


def resembles_codes(text: str) -> bool:
    """For text that is not read as codes: whether it is largely made of them, as H-Arg-Gly-Asp-OH is."""
    words = _WORD.findall(_CHANGE_OF_CASE.sub(" ", text).upper())
    letters = "".join(words)
    if not letters.strip(NUCLEOTIDES + "U"):
        return False
    codes = sum(word in ONE_LETTER for word in words)
    if codes >= 2 and 2 * codes >= len(words):
        return True
    starts = range(0, len(letters), 3)
    return len(starts) >= FEWEST_RUN_TOGETHER and all(letters[at : at + 3] in ONE_LETTER for at in starts)
