"""A file to records, by the parser of its format."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager

from strlcs_cli.errors import InputError
from strlcs_cli.model import Record
from strlcs_cli.motifs.syntax import has_line_codes
from strlcs_cli.reading import fasta, fastq, flatfile
from strlcs_cli.reading.cleaning import Cleaner, ReadingOptions
from strlcs_cli.reading.report import Oddity
from strlcs_cli.reading.shapes import SHORTEST_IN_A_HEADER, LineWidths, header_ends_in_letters
from strlcs_cli.reading.sniffing import FileFormat, find_format
from strlcs_cli.reading.source import Blocks, RawRecord, Source

Wanted = Callable[[str], bool]
"""Is asked about each id before its letters are read. If it says no, they may be left out."""


class Parser:
    """The records in some blocks, after `count` others of the same file. A bare sequence gets the id `default_id`."""

    def __init__(self, blocks: Blocks, cleaner: Cleaner, default_id: str, count: int = 0) -> None:
        self._blocks, self._cleaner, self._default_id, self._count = blocks, cleaner, default_id, count
        self._full_ids = cleaner.options.full_ids

    def records(self, file_format: FileFormat, wanted: Wanted | None = None) -> Iterator[Record]:
        blocks, cleaner = self._blocks, self._cleaner

        def title_wanted(title: str) -> bool:
            return wanted is None or wanted(self._id(title))

        match file_format:
            case "FASTA":
                parsed = fasta.parse_fasta(blocks, cleaner, title_wanted)
            case "FASTQ":
                parsed = fastq.parse_fastq(blocks, cleaner, title_wanted)
            case "GenBank" | "EMBL":
                parsed = flatfile.parse_flatfile(blocks, cleaner, title_wanted, file_format)
            case "bare" if cleaner.options.has_a_motif_on_each_line:
                parsed = self._parse_lines()
            case "bare":
                parsed = self._parse_headerless(title_wanted)
        are_sequences, ids, titles = not cleaner.options.is_motif, cleaner.report.ids, cleaner.report.titles
        for title, letters, qualities in parsed:
            record_id = self._id(title)
            if are_sequences and (wanted is None or wanted(record_id)):
                ids.append(record_id)
                titles.append(title)
                if not letters or (len(title) >= SHORTEST_IN_A_HEADER and title[-SHORTEST_IN_A_HEADER:].isalpha()):
                    self._note_header(title or record_id, letters)
            self._count += 1
            yield Record(record_id, letters, qualities)

    def _id(self, title: str) -> str:
        words = title.split(None, 1)
        if not words:
            return f"record{self._count + 1}"
        return title.strip() if self._full_ids else words[0]

    def _note_header(self, title: str, letters: str) -> None:
        report, has_letters = self._cleaner.report, header_ends_in_letters(title, letters)
        if letters:
            if has_letters:
                report.note(Oddity.LETTERS_IN_ITS_HEADER, title)
        elif not self._cleaner.is_placeholder:
            report.note(Oddity.EMPTY_BUT_FOR_ITS_HEADER if has_letters else Oddity.EMPTY, title)

    def _parse_lines(self) -> Iterator[RawRecord]:
        """Each line is a motif, named in messages by its number. So is each pattern of PROSITE's, on its lines."""
        cleaner, lines, has_any = self._cleaner, "", False
        cleaner.has_headers = False
        for first, text in self._blocks:
            for number, line in enumerate(text.removesuffix("\n").split("\n"), first):
                if not cleaner.is_text and (not line.strip() or fasta.COMMENT.match(line)):
                    continue
                lines += line
                if has_line_codes(line) and not line.rstrip().endswith("."):
                    lines += "\n"
                elif lines:
                    cleaner.start_record(number)
                    yield str(number), cleaner.clean(lines, number), ""
                    lines, has_any = "", True
        if lines or not has_any:
            yield "1", lines, ""

    def _parse_headerless(self, wanted: Wanted) -> Iterator[RawRecord]:
        cleaner, options = self._cleaner, self._cleaner.options
        cleaner.has_headers = False
        for title, letters, qualities in fasta.parse_fasta(self._blocks, cleaner, wanted, self._default_id):
            if options.is_motif and has_line_codes(letters):
                cleaner.report.joined_lines = LineWidths()  # PROSITE's lines are one pattern by their codes
            if (letters if cleaner.is_text else letters.strip()) or not wanted(title):
                yield title, letters, qualities
            elif options.allow_empty:
                cleaner.report.has_no_records = True
            else:
                remedy = "" if options.allow_empty is None else " If that is expected, pass --allow-empty."
                raise InputError(f"{cleaner.name}: no records. The file is empty, or holds only comments.{remedy}")


class Reader:
    """The records of one whole file."""

    def __init__(self, source: Source, options: ReadingOptions, default_id: str) -> None:
        self.source, self.cleaner, self._default_id = source, Cleaner(source.name, options), default_id

    def records(self, wanted: Wanted | None = None) -> Iterator[Record]:
        file_format = find_format(self.source, self.cleaner)
        return Parser(self.source, self.cleaner, self._default_id).records(file_format, wanted)


@contextmanager
def open_reader(path: str, options: ReadingOptions, default_id: str) -> Iterator[Reader]:
    """Open a file, or standard input for `-`. On exit, notices say what reading made of it."""
    expected = "a text file of motifs, or the motif itself with -p or -q" if options.is_motif else None
    with closing(Source(path, expected)) as source:
        reader = Reader(source, options, default_id)
        yield reader
        reader.cleaner.give_notices()
