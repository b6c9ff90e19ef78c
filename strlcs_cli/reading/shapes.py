"""What the layout of some text says about its meaning: blocks or words, wrapped lines or a list, and tables."""

import re
from collections import Counter

from strlcs_cli.model.alphabets import NUCLEOTIDES

USUAL_LINE_WIDTHS = 60, 70, 80
FEWEST_LINES_AT_ANOTHER_WIDTH = 3
SHORTEST_IN_A_HEADER = 40  # letters. Beside a sequence, a header may well name a primer or a barcode.

_NOT_A_COLUMN = dict.fromkeys(map(ord, " \t0123456789"))
_BLANK_BETWEEN_WORDS = re.compile(r"(?<![-\s])\s+(?![-\s])")
_NOT_A_POSITION = re.compile(r"\w+\s*:|\([^A-Za-z)]*\)|[^A-Za-z*\[\]{}]")  # a prefix, a count, a mark
_CHOICE = re.compile(r"\[.*?\]|\{.*?\}|\(\w(?:/\w)+\)")
_NUMBERS_AT_THE_ENDS = re.compile(r"^\s*\d+ +|\s+\d+\s*$")
_CELL_SEPARATOR = re.compile(r"[\t,;|]")
_NO_SEQUENCE = re.compile(r"\s*(?:No (?:\w+ )+\w+|(?:\w+ )+(?:unavailable|not (?:available|found)))\.?\s*")
_LETTERS = re.compile(r"(?<!\w)(?:[A-Z*]{4,}|[acgtun]{4,}|[a-z*]{30,})$")


def has_words(line: str) -> bool:
    """Whether blanks part a line into words, rather than into single letters, codons or blocks of ten.

    >>> [has_words(line) for line in ("the cat sat", "BamHI GGATCC", "5'-GTG YCA GC-3'", "C x(2) [ST]")]
    [True, True, False, False]
    """
    pieces = _BLANK_BETWEEN_WORDS.split(re.sub(r"\s*:", ":", _CHOICE.sub("X", line)))
    words = list(filter(None, (_NOT_A_POSITION.sub("", piece) for piece in pieces)))
    if len(words) < 2:
        return False
    width = max(map(len, words))
    are_codons = width <= 3 and not "".join(words).upper().strip(NUCLEOTIDES + "UI")
    return not (are_codons or (width in (1, 10) and all(len(word) == width for word in words[1:-1])))


def says_there_is_no_sequence(text: str) -> bool:
    """Whether it is a sentence such as BioMart puts in place of a sequence."""
    return any(_NO_SEQUENCE.fullmatch(text[:200].replace("\n", line_end)) for line_end in ("", " "))


def header_ends_in_letters(title: str, letters: str) -> bool:
    """Whether the last word of a header looks like the sequence of its record, or like the start of it."""
    found = _LETTERS.search(title.rstrip()[-1000:])
    if not found or not letters:
        return bool(found)
    return len(found[0]) >= SHORTEST_IN_A_HEADER and found[0].upper() not in letters


class LineWidths:
    """The lines of a file without headers, which are joined into one sequence. Blank lines do not count."""

    def __init__(self) -> None:
        self._widths: Counter[int] = Counter()
        self._last = self._unfinished = 0

    def add(self, text: str) -> None:
        first, *others = map(len, text.translate(_NOT_A_COLUMN).split("\n"))
        *finished, self._unfinished = self._unfinished + first, *others
        if finished := list(filter(None, finished)):
            self._widths.update(finished)
            self._last = finished[-1]

    @property
    def count(self) -> int:
        return self._widths.total()

    @property
    def may_be_a_list(self) -> bool:
        """False if the lines are plainly wrapped. Reads are of one length too, so equal lines need a usual width."""
        if self.count < 2:
            return False
        width = max(self._widths)
        if self._widths[width] + (self._last < width) < self.count:
            return True
        has_short_last_line = self._last < width and self._widths[width] >= FEWEST_LINES_AT_ANOTHER_WIDTH
        return not (width in USUAL_LINE_WIDTHS or has_short_last_line)


def is_table(text: str, *, blanks_may_separate: bool) -> bool:
    """Whether most lines are rows of cells, such as a name and a sequence.

    >>> [is_table(text, blanks_may_separate=True) for text in ("rat,ACGT", "rat ACGT\\nyak AGTC", "ATG GCC\\nTAA")]
    [True, True, False]
    """
    lines = [_NUMBERS_AT_THE_ENDS.sub("", line) for line in text.splitlines() if re.search("[A-Za-z]", line)]
    names = [_name_beside_a_sequence(line) if blanks_may_separate and len(lines) > 1 else "" for line in lines]
    # A name such as NA may be more bases, so it counts only beside another row.
    are_names = any(name.upper().strip("ACGTUN") for name in names)
    rows = sum(_has_cells(line) or (are_names and bool(name)) for line, name in zip(lines, names, strict=True))
    return 2 * rows > len(lines)


def _has_cells(line: str) -> bool:
    line = re.sub(r"\(.*?\)", "", line)  # a motif's count has a comma
    cells = [cell for cell in _CELL_SEPARATOR.split(line) if cell.strip()]
    if len(cells) < 2 or re.search("[,;|]", line):
        return len(cells) >= 2
    # A tab may also follow a position number, or part the blocks of one sequence.
    return not cells[0].strip().isdecimal() and (len(cells) == 2 or has_words(" ".join(cells)))


def _name_beside_a_sequence(line: str) -> str:
    """The other words, if the first or the last word is the longest."""
    if not has_words(line):
        return ""
    words = line.split()
    *names, longest = sorted(words, key=len)
    is_at_an_end = longest in (words[0], words[-1]) and len(longest) > len(names[-1])
    return "".join(names) if is_at_an_end else ""
