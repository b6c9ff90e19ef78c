"""A file to records. It is cut into portions of whole records with little work, and any process can parse those."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import partial

from msgspec import Struct

from strlcs_cli.errors import InputError, LimitError
from strlcs_cli.model import Record
from strlcs_cli.reading import layout
from strlcs_cli.reading.alignments import parse_alignment
from strlcs_cli.reading.fastx import FASTQ_FILLER, FastaEnds, FastqEnds, parse_fasta, parse_fastq
from strlcs_cli.reading.flatfile import entry_ends, parse_flatfile
from strlcs_cli.reading.formats import HEADERLESS, LONGEST_SKIPPED, find_format
from strlcs_cli.reading.letters import LONGEST_SEQUENCE, ReadingOptions
from strlcs_cli.reading.parsing import Entry, Parsing, Wanted
from strlcs_cli.reading.report import ReadingReport
from strlcs_cli.reading.source import Source

LONGEST_RECORD = 160_000_000  # characters: the longest sequence, with its qualities or its annotation

LINES_TO_FASTA = """awk 'NF { print ">" NR; print }'"""
ADD_ONE_HEADER = """awk 'NR == 1 { print ">x" } 1'"""
TABLE_TO_FASTA = r"""tr -d '"' | awk -F '[\t,; ]+' '{ print ">" $1; print $NF }'"""

_PARSERS: dict[str, Callable[[str, int, Parsing], Iterator[Entry]]] = {
    "fasta": parse_fasta,
    "fastq": parse_fastq,
    "genbank": partial(parse_flatfile, kind="GenBank"),
    "embl": partial(parse_flatfile, kind="EMBL"),
}
"""For the formats that can be cut between records. A file of any other format is read whole."""


class Portion(Struct, frozen=True):
    """Some whole records, as they stand in their file."""

    name: str
    file_number: int
    file_format: str
    line: int
    text: str
    first_index: int
    """How many records of the file come before it."""

    def read(self, options: ReadingOptions, wanted: Wanted | None = None) -> tuple[Iterator[Record], ReadingReport]:
        """The report is complete once the records have been taken."""
        parsing = Parsing(options, ReadingReport(self.name, self.file_number), wanted, self.first_index)
        return parsing.records(_PARSERS[self.file_format](self.text, self.line, parsing)), parsing.report


class ListCutter:
    """Hands out records that have been read already, some at a time."""

    is_at_the_end = True

    def __init__(self, records: Sequence[Record]) -> None:
        self._records, self.taken = records, 0
        self.mean_size = sum(len(each.letters) for each in records) / (len(records) or 1)

    def available(self) -> int:
        return len(self._records) - self.taken

    def take(self, count: int) -> list[Record]:
        self.taken += count
        return list(self._records[self.taken - count : self.taken])

    def expected_records(self) -> int:
        return len(self._records)


class PortionCutter:
    """Hands out a file in portions. It never reads on while it has a whole record, so a pipe that pauses holds none."""

    def __init__(self, reader: "Reader", wanted: Wanted | None) -> None:
        self._reader, self._source, self._format, self._wanted = reader, reader.source, reader.format, wanted
        finders: dict[str, Callable[[str], list[int]]] = {"fasta": FastaEnds(), "fastq": FastqEnds()}
        self._find_ends = finders.get(self._format, entry_ends)
        self._text, self._start, self._line = "", 0, 0
        """What has been read, where the part that is not yet taken starts, and on which line."""
        self._ends: list[int] = []
        """Where each whole record in that part ends."""
        self.is_at_the_end, self.taken = False, 0

    def available(self) -> int:
        """How many whole records are at hand. This reads until there is one, so 0 means the end."""
        if self._ends or self.is_at_the_end:
            return len(self._ends)
        pieces = [self._text[self._start :]]
        size, skipped = len(pieces[0]), 0
        is_unwanted = self._starts_an_unwanted_record(pieces[0])
        while not self._ends and (block := next(self._source, None)):
            self._line = self._line or block.line
            self._ends = [size + end for end in self._find_ends(block.text)]
            if is_unwanted and not self._ends:  # so a chromosome can be passed over, however long it is
                self._line, skipped = self._line + block.text.count("\n"), skipped + len(block.text)
            else:
                is_unwanted = is_unwanted or (not size and self._starts_an_unwanted_record(block.text))
                pieces.append(block.text)
                size += len(block.text)
            if size > LONGEST_RECORD or skipped > LONGEST_SKIPPED:
                raise _too_long(self._source.location(self._line), "a record")
        self._text, self._start = "".join(pieces), 0
        if not self._ends:
            self.is_at_the_end = True
            # The end of the file ends a record of FASTA. In other formats, the parser will say what is wrong with it.
            self._ends = [] if FASTQ_FILLER.fullmatch(self._text) else [len(self._text)]
        return len(self._ends)

    def _starts_an_unwanted_record(self, text: str) -> bool:
        if self._wanted is None or self._format != "fasta" or not (header := re.match(r"[ \t]*>(.*)\n", text)):
            return False
        return not Parsing(self._reader.options, self._reader.report, self._wanted, self.taken).wants(header[1])

    @property
    def mean_size(self) -> float:
        """About the letters of a record at hand."""
        return (self._ends[-1] - self._start) / len(self._ends) / (2 if self._format == "fastq" else 1)

    def take(self, count: int) -> Portion:
        """So many of the records at hand."""
        text, report = self._text[self._start : self._ends[count - 1]], self._reader.report
        portion = Portion(report.name, report.file_number, self._format, self._line, text, self.taken)
        self._start += len(text)
        self._line += text.count("\n")
        self.taken += count
        del self._ends[:count]
        return portion

    def expected_records(self) -> int:
        """An estimate of how many records there will be, for a progress bar. 0 for a pipe."""
        return round(self.taken * self._source.estimated_lines() / (self._line or 1))


class Reader:
    """One open file of sequences. A sequence without a header gets the id `default_id`."""

    def __init__(self, source: Source, options: ReadingOptions, default_id: str, file_number: int = 0) -> None:
        self.source, self.options, self._default_id = source, options, default_id
        self.format, self.report = find_format(source, options), ReadingReport(source.name, file_number)

    def cutter(self) -> PortionCutter | ListCutter:
        return PortionCutter(self, None) if self.format in _PARSERS else ListCutter(list(self.records()))

    def records(self, wanted: Wanted | None = None) -> Iterator[Record]:
        if self.format not in _PARSERS:
            parsing, text = Parsing(self.options, self.report, wanted), self.whole_text()
            if self.format == HEADERLESS:
                yield from parsing.records(self._parse_headerless(text, parsing))
            else:
                yield from parsing.records(parse_alignment(text, self.format, parsing))
            return
        cutter = PortionCutter(self, wanted)
        while count := cutter.available():
            records, report = cutter.take(count).read(self.options, wanted)
            yield from records
            self.report.merge(report)

    def whole_text(self) -> str:
        if (text := self.source.read_all(LONGEST_RECORD)) is None:
            raise _too_long(self.source.name, "a file that is no FASTA, FASTQ, GenBank or EMBL")
        return text

    def give_notices(self) -> None:
        for message in self.report.notices():
            self.options.notify(message)

    def _parse_headerless(self, text: str, parsing: Parsing) -> Iterator[Entry]:
        name, text = self.source.name, text if parsing.is_text else layout.without_comments(text)
        if not (lines := re.findall(".+" if parsing.is_text else r"\S.*", text)):
            if not self.options.allow_empty:
                remedy = "" if self.options.allow_empty is None else " If that is expected, pass --allow-empty."
                raise InputError(f"{name}: no records. The file is empty, or holds only comments.{remedy}")
            self.report.has_no_records = True
            return
        is_codes = not parsing.is_text and layout.with_one_letter_codes(lines[0][:1000])
        if not (parsing.is_text or is_codes) and (re.search('[,;|"]', lines[0]) or layout.has_words(lines[0][:1000])):
            raise InputError(
                f"{name}: it has no header, and its first line has several words or cells. Start a title with '>'. "
                f"For a table with a name and a sequence on each line, pipe it through: {TABLE_TO_FASTA}"
            )
        letters = parsing.letters.read(text, 1)
        if len(lines) > 1 and not layout.is_wrapped(lines):
            raise InputError(
                f"{name}: it has no header, so its {len(lines):,} lines could be one sequence or several. If the first "
                f"is a title, start it with '>'. For one sequence, pipe it through: {ADD_ONE_HEADER} "
                f"For one on each line: {LINES_TO_FASTA}"
            )
        yield self._default_id, letters, ""


def _too_long(location: str, what: str) -> LimitError:
    return LimitError(
        f"{location}: {what} may have {LONGEST_RECORD:,} characters at most, "
        f"and a sequence {LONGEST_SEQUENCE:,} letters."
    )


@contextmanager
def open_reader(path: str, options: ReadingOptions, default_id: str) -> Iterator[Reader]:
    """Open a file, or standard input for `-`. On exit, notices say what reading made of it."""
    expected = "a text file of motifs, or the motif itself with -p or -q" if options.is_motif else None
    with closing(Source(path, expected)) as source:
        reader = Reader(source, options, default_id)
        yield reader
        reader.give_notices()
