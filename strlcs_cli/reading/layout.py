"""What the layout of some text says about its meaning: blocks or words, wrapped lines or a list, letters or a title."""

import re
from itertools import accumulate

from strlcs_cli.alphabets import NUCLEOTIDES

GAPS = "-.~"
USUAL_LINE_WIDTHS = 60, 70, 80
OTHER_LINE_WIDTHS, FEWEST_LINES_AT_ANOTHER_WIDTH = range(40, 131), 3
LONGEST_BARCODE = 17
SHORTEST_JOINED_LINE = 40  # letters. Beside a sequence, a header may well name a primer.
FEWEST_CODES_RUN_TOGETHER = 4  # Two or three spell an ordinary peptide, such as ALAGLY, often enough.

ONE_LETTER = {
    "ALA": "A", "ARG": "R", "ASN": "N", "ASP": "D", "CYS": "C", "GLN": "Q", "GLU": "E", "GLY": "G", "HIS": "H",
    "ILE": "I", "LEU": "L", "LYS": "K", "MET": "M", "PHE": "F", "PRO": "P", "SER": "S", "THR": "T", "TRP": "W",
    "TYR": "Y", "VAL": "V", "ASX": "B", "GLX": "Z", "XLE": "J", "SEC": "U", "PYL": "O", "XAA": "X", "TER": "*",
}  # fmt: skip

# A number that is glued to the end of a word is not a position, but part of a name such as seq1.
POSITION_NUMBER = re.compile(r"^[0-9]+(?![0-9]| ?['`\u2019\u2032\u00b4])|(?<=[ \t])[0-9]+(?=\s|\Z)", re.MULTILINE)
# No word of a title is this long, or has this many bases in a row.
LONG_RUN = re.compile("[A-Za-z]{25}|[ACGTUN]{8}|[acgtun]{8}")

_COMMENT = re.compile(r"^[ \t]*([;#!])(.*)", re.MULTILINE)
_SEQUENCE_LINE = re.compile(rf"[{GAPS}!*\s]*[A-Za-z][{GAPS}!*\sA-Za-z]*")
_FINAL_RUN = re.compile(r"(?<![A-Za-z])(?:[A-Z*]{4,}|[acgtun]{4,}|[A-Za-z*]{25,})$")
_NO_SEQUENCE = re.compile(r"\s*(?:No (?:\w+ )+\w+|(?:\w+ )+(?:unavailable|not (?:available|found)))\.?\s*")
_WORD = re.compile("[A-Za-z]+")
_CHANGE_OF_CASE = re.compile("(?<=[a-z])(?=[A-Z])")


def has_words(line: str) -> bool:
    """Whether blanks divide a line into words, rather than into single letters, codons or blocks of ten.

    >>> [has_words(line) for line in ("the cat sat", "BamHI GGATCC", "G TGY CAG C", "M K V", "61 MKVLEHGKKV AD")]
    [True, True, False, False, False]
    """
    words = POSITION_NUMBER.sub("", line).split()
    if len(words) < 2 or (width := max(map(len, words))) == 1:
        return False
    if width == 3 and not "".join(words).upper().strip(NUCLEOTIDES + "UI" + GAPS):
        return any(len(word) != 3 for word in words[1:-1])
    return width != 10 or any(len(word) != 10 for word in words[:-1])


def is_wrapped(lines: list[str]) -> bool:
    """Whether several lines are plainly one sequence. Lines that are all of one length may be a list of reads.

    >>> [is_wrapped(["A" * width for width in widths]) for widths in ([60, 60, 7], [60, 60], [6, 6, 6, 4])]
    [True, False, False]
    """
    *full, last = widths = [len("".join(POSITION_NUMBER.sub("", line).split())) for line in lines]
    if [line.split()[:1] for line in lines] == [[str(start)] for start in accumulate(widths[:-1], initial=1)]:
        return min(full) > 1  # each line starts with the position of its first letter, as in GenBank
    if len(set(full)) > 1 or last >= full[0]:
        return False
    return full[0] in USUAL_LINE_WIDTHS or (full[0] in OTHER_LINE_WIDTHS and len(full) >= FEWEST_LINES_AT_ANOTHER_WIDTH)


def holds_letters(line: str) -> bool:
    """Whether a line, where a title could stand, may hold letters of a sequence.

    >>> [holds_letters(line) for line in ("Exported sequences", "Globins", "-----", "MKVLE", "rat ACGTTGCA")]
    [False, False, False, True, True]
    """
    is_laid_out = _SEQUENCE_LINE.fullmatch(POSITION_NUMBER.sub("", line)) and not (has_words(line) or line.istitle())
    return bool(is_laid_out or LONG_RUN.search(line))


def without_comments(text: str) -> str:
    """Empty each line that starts with `;`, `#` or `!`. MACSE also marks a frameshift with `!`, so its letters stay.

    >>> without_comments("AC\\n;a note\\n!Another\\n!GT")
    'AC\\n\\n\\n!GT'
    """
    if not (";" in text or "#" in text or "!" in text):
        return text
    return _COMMENT.sub(lambda line: line[0] if line[1] == "!" and _follows_a_frameshift(line[2]) else "", text)


def _follows_a_frameshift(rest: str) -> bool:
    return not rest[:1].isspace() and len(rest.split()) == 1 and holds_letters(rest)


def has_letters_in_header(title: str, letters: str, *, has_a_sequence_line: bool) -> bool:
    """Whether a header seems to end in its record's letters, or in the first line of them.

    A read that was trimmed to nothing often has a barcode there, but then an empty line stands for its sequence.
    """
    if not (run := _FINAL_RUN.search(end := title[-1000:])):
        return False
    before = end[: run.start()]
    if letters:
        is_explained = not before or before.endswith(("=", ":")) or run[0].upper() in letters
        return len(run[0]) >= SHORTEST_JOINED_LINE and not is_explained
    if len(run[0]) > LONGEST_BARCODE:
        return not before.endswith("=")
    return before.endswith((" ", "\t")) and not has_a_sequence_line


def says_there_is_no_sequence(text: str) -> bool:
    """Whether it is a sentence such as BioMart puts in place of a sequence."""
    return len(text) < 200 and any(_NO_SEQUENCE.fullmatch(text.replace("\n", end)) for end in ("", " "))


def with_one_letter_codes(text: str) -> str:
    """The text with each three-letter code as one letter. Empty unless its words are two or more codes, and perhaps x.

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
    """Whether text that is not just three-letter codes is largely made of them.

    >>> [resembles_codes(text) for text in ("H-Gly-OH", "AC-ARG-GLY-ASP", "METALAGLYLYS", "M E T A L A", "ALAGLY")]
    [True, True, True, False, False]
    """
    words = _WORD.findall(_CHANGE_OF_CASE.sub(" ", text.replace("\n", "")))
    if not "".join(words).upper().strip(NUCLEOTIDES + "U"):
        return False
    if len(words) == 1:
        triplets = re.findall("..?.?", words[0].upper())
        return len(triplets) >= FEWEST_CODES_RUN_TOGETHER and all(each in ONE_LETTER for each in triplets)
    codes = [word for word in words if word.upper() in ONE_LETTER]
    return 3 * len(codes) >= len(words) and (len(codes) >= 2 or codes[0].istitle())
