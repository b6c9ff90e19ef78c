"""A file in portions of whole records, which are cut with little work, and can then be parsed anywhere."""

from collections.abc import Callable, Iterator
from itertools import accumulate

from msgspec import Struct

from strlcs_cli.model import Record
from strlcs_cli.reading import fasta, fastq, flatfile
from strlcs_cli.reading.cleaning import Cleaner, ReadingOptions
from strlcs_cli.reading.records import Parser
from strlcs_cli.reading.report import ReadingReport
from strlcs_cli.reading.sniffing import FileFormat, find_format
from strlcs_cli.reading.source import Block, Blocks, Source

LONGEST_PORTION = 160_000_000  # characters. Every parser refuses a record before it is this long.


class Portion(Struct, frozen=True):
    name: str
    file_number: int
    file_format: FileFormat
    default_id: str
    line: int
    text: str
    first_index: int
    """How many records of the file come before it."""


def read_portion(portion: Portion, options: ReadingOptions) -> tuple[Iterator[Record], ReadingReport]:
    """The report is complete once the records have been taken."""
    cleaner = Cleaner(portion.name, options)
    cleaner.report.file_number = portion.file_number
    blocks = Blocks(portion.name, [Block(portion.line, portion.text)] if portion.text else [])
    parser = Parser(blocks, cleaner, portion.default_id, portion.first_index)
    return parser.records(portion.file_format), cleaner.report


class PortionCutter:
    """It never reads on while it has a whole record, so a producer that pauses holds none back."""

    def __init__(self, source: Source, options: ReadingOptions, default_id: str, file_number: int) -> None:
        cleaner = Cleaner(source.name, options)
        self._source, self._options, self._default_id, self.report = source, options, default_id, cleaner.report
        self._format = find_format(source, cleaner)
        self.report.file_number = file_number
        self._find_ends = _end_finder(self._format)
        self._text, self._start, self._line = "", 0, 0
        """What has been read, where the part that is not taken starts, and on which line."""
        self._ends: list[int] = []
        """Where each whole record in that part ends."""
        self.is_at_the_end, self.taken = False, 0

    def available(self) -> int:
        """How many whole records are at hand. This reads until there is one, so 0 means the end."""
        if self._ends or self.is_at_the_end:
            return len(self._ends)
        pieces = [self._text[self._start :]]
        size = len(pieces[0])
        while not self._ends and size <= LONGEST_PORTION and (block := next(self._source, None)):
            self._line = self._line or block.line
            self._ends = [size + end for end in self._find_ends(block.text)]
            pieces.append(block.text)
            size += len(block.text)
        self._text, self._start = "".join(pieces), 0
        if not self._ends:
            self.is_at_the_end = True
            self._end_the_last_record()
        return len(self._ends)

    def _end_the_last_record(self) -> None:
        """In FASTA, the end of the file ends a record. In other formats, the parser says what the rest is."""
        if self._format == "FASTA":
            self._ends = [len(self._text)]
            return
        records, report = read_portion(self._portion(self._text), self._options)
        if next(records, None):
            self._ends = [len(self._text)]
        else:
            self.report.merge(report)

    @property
    def mean_size(self) -> float:
        """About the letters of a record at hand."""
        return (self._ends[-1] - self._start) / len(self._ends) / (2 if self._format == "FASTQ" else 1)

    def take(self, count: int) -> Portion:
        """So many of the records at hand."""
        portion = self._portion(self._text[self._start : self._ends[count - 1]])
        self._start, self._line, self.taken = (
            self._ends[count - 1],
            self._line + portion.text.count("\n"),
            self.taken + count,
        )
        del self._ends[:count]
        return portion

    def _portion(self, text: str) -> Portion:
        name, number = self._source.name, self.report.file_number
        return Portion(name, number, self._format, self._default_id, self._line, text, self.taken)

    def expected_records(self) -> int:
        """An estimate of how many records there will be, for a progress bar. 0 for a pipe."""
        return round(self.taken * self._source.estimated_lines() / (self._line or 1))


def _end_finder(file_format: FileFormat) -> Callable[[str], list[int]]:
    """What finds the ends of records in each block of a file in turn."""
    match file_format:
        case "FASTA":
            return _FastaEnds().find
        case "FASTQ":
            return _FastqEnds().find
        case "GenBank" | "EMBL":
            return lambda text: [end.end() - 1 for end in flatfile.END.finditer("\n" + text)]
        case "bare":
            return lambda _: []


class _FastaEnds:
    _has_seen_a_header, _is_at_a_line_start = False, True

    def find(self, text: str) -> list[int]:
        """A record ends where the next header starts."""
        before = "\n" if self._is_at_a_line_start else " "
        starts = [header.start() for header in fasta.HEADER.finditer(before + text)] if ">" in text else []
        self._is_at_a_line_start = text.endswith("\n")
        if starts and not self._has_seen_a_header:
            self._has_seen_a_header = True
            del starts[0]
        return starts


class _FastqEnds:
    """A line of qualities may start with '@' or '+', so the lines are followed as fastq.py follows them."""

    def __init__(self) -> None:
        self._unfinished = ""
        self._letters: int | None = None
        """In the present record, less the qualities so far. None between records."""
        self._is_past_the_letters = False

    def find(self, text: str) -> list[int]:
        start, lines = -len(self._unfinished), text.split("\n")
        lines[0] = self._unfinished + lines[0]
        self._unfinished = lines.pop()
        last_lines, at = list[int](), 0
        while at < len(lines) and self._letters is not None:
            last_lines += [at] * self._ends_a_record(lines[at])
            at += 1
        stop = at + (len(lines) - at) // 4 * 4
        if fastq.are_four_line_records(lines[at:stop]):
            last_lines += range(at + 3, stop, 4)
            at = stop
        last_lines += [number for number in range(at, len(lines)) if self._ends_a_record(lines[number])]
        characters = list(accumulate(map(len, lines)))
        return [start + characters[number] + number + 1 for number in last_lines]

    def _ends_a_record(self, line: str) -> bool:
        line = line.strip(fastq.BLANKS)
        if self._letters is None:
            if line.startswith("@"):
                self._letters, self._is_past_the_letters = 0, False
            return False
        if self._is_past_the_letters:
            self._letters -= len(line)
        elif line.startswith("+"):
            self._is_past_the_letters = True
        else:
            self._letters += len(line)
        if is_over := self._is_past_the_letters and self._letters <= 0:
            self._letters = None
        return is_over
