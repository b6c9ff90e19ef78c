"""FASTA and FASTQ: where their records end, and checking what Biopython reads from them."""

import re
from collections.abc import Iterator
from contextlib import suppress
from io import StringIO
from itertools import accumulate, pairwise
from operator import itemgetter

from strlcs_cli.errors import InputError
from strlcs_cli.reading.layout import has_letters_in_header, without_comments
from strlcs_cli.reading.parsing import Entry, Parsing

BLANKS = " \t\xa0"
BLANK_PLUS_LINES = """awk 'NR % 4 == 3 { $0 = "+" } 1'"""

# What may stand between FASTQ records: empty lines, comments, and the -- that `grep -A3` puts there.
FASTQ_FILLER = re.compile(rf"(?:[{BLANKS}]*+(?:[;#!].*|--[{BLANKS}]*)?\n)*+")

_HEADER_START = re.compile(r"\n[ \t]*>")
_QUALITIES = bytes(range(ord("!"), ord("~") + 1))


class FastaEnds:
    """Is given each block of a file in turn, and finds where records end: at the start of the next header."""

    _has_seen_a_header, _is_at_a_line_start = False, True

    def __call__(self, text: str) -> list[int]:
        before = "\n" if self._is_at_a_line_start else " "
        starts = [header.start() for header in _HEADER_START.finditer(before + text)] if ">" in text else []
        self._is_at_a_line_start = text.endswith("\n")
        if starts and not self._has_seen_a_header:
            self._has_seen_a_header = True
            del starts[0]
        return starts


def parse_fasta(text: str, line: int, parsing: Parsing) -> Iterator[Entry]:
    from Bio.SeqIO.FastaIO import SimpleFastaParser

    text, reader = _HEADER_START.sub("\n>", text).lstrip(" \t"), parsing.letters
    as_written = text.removesuffix("\n").split("\n>")
    for (title, letters), written in zip(SimpleFastaParser(StringIO(text)), as_written, strict=True):
        if parsing.wants(title):
            _, has_a_sequence_line, body = written.partition("\n")
            if " " in body or not parsing.options.is_plain(
                letters
            ):  # Biopython has removed the blanks, which may part words
                letters = reader.read(body if parsing.is_text else without_comments(body), line + 1, title)
            may_have_letters = not letters or title[-10:].isalpha()
            if may_have_letters and has_letters_in_header(
                title, letters, has_a_sequence_line=bool(has_a_sequence_line)
            ):
                raise InputError(
                    f"{parsing.location(line)}: the header ends in what may be letters of its sequence. "
                    "If they are, put them on a line of their own. If not, write them as name=LETTERS."
                )
            yield title, letters, ""
        else:
            yield title, "", ""
        line += written.count("\n") + 1


class FastqEnds:
    """Is given each block of a file in turn, and finds where records end.

    A record may be wrapped, and a line of qualities may start with '@' or '+'. So a record ends where it has as many
    qualities as letters.
    """

    def __init__(self) -> None:
        self._unfinished_line = ""
        self._missing_qualities: int | None = None
        """The present record's letters less its qualities so far. None between records."""
        self._is_past_the_letters = False

    def __call__(self, text: str) -> list[int]:
        if not self._unfinished_line and not text.strip("\n"):
            return []
        start, lines = -len(self._unfinished_line), text.split("\n")
        lines[0] = self._unfinished_line + lines[0]
        self._unfinished_line = lines.pop()
        last_lines, at = list[int](), 0
        while at < len(lines) and self._missing_qualities is not None:
            last_lines += [at] * self._ends_a_record(lines[at])
            at += 1
        stop = at + (len(lines) - at) // 4 * 4
        if _are_four_line_records(lines[at:stop]):  # as a sequencer writes them, which is far quicker to check
            last_lines += range(at + 3, stop, 4)
            at = stop
        last_lines += [number for number in range(at, len(lines)) if self._ends_a_record(lines[number])]
        characters = list(accumulate(map(len, lines)))
        return [start + characters[number] + number + 1 for number in last_lines]

    def _ends_a_record(self, line: str) -> bool:
        line = line.strip(BLANKS)
        if self._missing_qualities is None:
            if line.startswith("@"):
                self._missing_qualities, self._is_past_the_letters = 0, False
            return False
        if self._is_past_the_letters:
            self._missing_qualities -= len(line)
        elif line.startswith("+"):
            self._is_past_the_letters = True
        else:
            self._missing_qualities += len(line)
        if is_over := self._is_past_the_letters and self._missing_qualities <= 0:
            self._missing_qualities = None
        return is_over


def _are_four_line_records(lines: list[str]) -> bool:
    try:
        first_characters = set(map(itemgetter(0), lines[::4])), set(map(itemgetter(0), lines[2::4]))
    except IndexError:  # an empty line
        return False
    return first_characters == ({"@"}, {"+"}) and list(map(len, lines[1::4])) == list(map(len, lines[3::4]))


def parse_fastq(text: str, line: int, parsing: Parsing) -> Iterator[Entry]:
    """All records at once if that shows nothing unusual. Otherwise one at a time, so that a fault has its line."""
    with suppress(ValueError):
        entries = _biopython_fastq(text)
        letters, qualities = ("".join(map(itemgetter(column), entries)) for column in (1, 2))
        if parsing.options.is_plain(letters) and not qualities.encode().translate(None, _QUALITIES):
            return iter(entries)
    return _one_at_a_time(text, line, parsing)


def _biopython_fastq(text: str) -> list[Entry]:
    from Bio.SeqIO.QualityIO import FastqGeneralIterator

    return list(FastqGeneralIterator(StringIO(text + "\n")))  # an empty read needs a line for its qualities


def _one_at_a_time(text: str, line: int, parsing: Parsing) -> Iterator[Entry]:
    ends = FastqEnds()(text)
    for start, stop in pairwise([0, *ends, len(text)]):
        filler = FASTQ_FILLER.match(text, start, stop)
        assert filler
        line += filler[0].count("\n")
        if written := text[filler.end() : stop]:
            yield _fastq_record(written, line, parsing, is_cut_off=stop not in ends[-1:] and stop == len(text))
        line += written.count("\n")


def _fastq_record(written: str, line: int, parsing: Parsing, *, is_cut_off: bool) -> Entry:
    def broken(cause: str, at: int = 0) -> InputError:
        return InputError(f"{parsing.location(line + written.count(chr(10), 0, at))}: broken FASTQ record: {cause}")

    written = re.sub(f"(?m)^[{BLANKS}]+", "", written)
    if not written.startswith("@"):
        raise broken("a record must start here, with '@'.")
    if not parsing.is_text and "\n@" in written.partition("\n+")[0]:
        raise broken("it has no '+' line.")
    try:
        ((title, letters, qualities),) = _biopython_fastq(written)
    except ValueError as error:
        if "captions differ" in str(error):
            cause = f"a '+' line must be bare, or repeat the title. This mends it: {BLANK_PLUS_LINES}"
            raise broken(cause, written.index("\n+") + 1) from error
        raise broken(f"{str(error)[:200].rstrip('.')}.{' Is the file whole?' * is_cut_off}") from error
    plus_line = written.index("\n+") + 1
    if stray := re.search("[^!-~]", qualities):
        raise broken(
            f"{stray[0]!r} is not a quality character.", written.find(stray[0], written.index("\n", plus_line))
        )
    if not parsing.wants(title):
        return title, "", ""
    letters = parsing.letters.read(written[:plus_line].partition("\n")[2], line + 1, title)
    return title, letters, qualities if len(letters) == len(qualities) else ""
