"""A file to records: detect the format from the content, and call that format's parser."""

import re
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager

from strlcs_cli.errors import InputError
from strlcs_cli.model import Record
from strlcs_cli.model.alphabets import looks_like_nucleotides
from strlcs_cli.motifs.syntax import has_line_codes
from strlcs_cli.reading import fasta, fastq, flatfile
from strlcs_cli.reading.cleaning import Cleaner, ReadingOptions
from strlcs_cli.reading.report import Oddity
from strlcs_cli.reading.shapes import SHORTEST_IN_A_HEADER, LineWidths, header_ends_in_letters, is_table
from strlcs_cli.reading.source import Block, RawRecord, Source

LONGEST_PREAMBLE = 1 << 20
SNIFFED_CHARACTERS = 10_000
TABLE_TO_FASTA = r"""tr -d '"' | awk -F '[\t,; ]+' '{ print ">" $1; print $NF }'"""

_FIRST_HEADER = re.compile(r"^(?:[ \t]*([>@])|(LOCUS)[ \t]|(ID) {3})", re.MULTILINE)
_HEADER_AFTER_STRAY_TEXT = re.compile(r">[^>\n]*\n[-*A-Za-z]+[ \t]*$", re.MULTILINE)
_OTHER_FORMAT = re.compile(
    r"""\s*(?:CLUSTAL | MUSCLE[ ] | \#[ ]STOCKHOLM | \#NEXUS | \#mega | PileUp | !![NA]A_
    | \d+[ \t]+\d+[ \t]*\n                                    # PHYLIP
    )""",
    re.IGNORECASE | re.VERBOSE,
)
_GFF = re.compile(r"\s*##gff-version|(?:#.*\n)*(?![>@])(?:[^\t\n]*\t){3}\d+\t\d+\t[^\t\n]*\t[-+.?]\t")
_PROSITE_ENTRY = re.compile(r"ID   \S+; (?:PATTERN|MATRIX|RULE)\.")
_PIR_HEADER = re.compile(r">(?:[PF]1|[DR][LC]|N[13]|XX);[^=\n]*\n")
_PIR = re.compile(_PIR_HEADER.pattern + r".*[a-z] \w.*\n[^>]*\*")


class Reader:
    """The records of one file. A bare sequence gets the id `default_id`."""

    def __init__(self, source: Source, options: ReadingOptions, default_id: str) -> None:
        self.source = source
        self.cleaner = Cleaner(source.name, options)
        self._default_id = default_id
        self._count = 0

    def records(self, wanted: Callable[[str], bool] | None = None) -> Iterator[Record]:
        """Every record. `wanted` is asked about each id before its letters are read; if not, they may be left out."""
        source, cleaner = self.source, self.cleaner

        def title_wanted(title: str) -> bool:
            return wanted is None or wanted(self._id(title))

        match self._find_first_header():
            case ">":
                parsed = fasta.parse_fasta(source, cleaner, title_wanted)
            case "@":
                parsed = fastq.parse_fastq(source, cleaner, title_wanted)
            case "LOCUS" | "ID" as marker:
                parsed = flatfile.parse_flatfile(source, cleaner, title_wanted, "EMBL" if marker == "ID" else "GenBank")
            case _:
                parsed = self._parse_headerless(title_wanted)
        for title, letters, qualities in parsed:
            record = Record(self._id(title), letters, qualities)
            if not cleaner.options.is_motif and (wanted is None or wanted(record.id)):
                cleaner.report.ids.add(record.id, title)
                if not letters or title[-SHORTEST_IN_A_HEADER:].isalpha():
                    self._note_header(title, record)
            self._count += 1
            yield record

    def expected_records(self) -> int:
        """An estimate of how many records there will be, for a progress bar. 0 for a pipe."""
        return round(self._count * self.source.estimated_lines() / self.cleaner.line)

    def _id(self, title: str) -> str:
        words = title.split(None, 1)
        if not words:
            return f"record{self._count + 1}"
        return title.strip() if self.cleaner.options.full_ids else words[0]

    def _note_header(self, title: str, record: Record) -> None:
        report, has_letters = self.cleaner.report, header_ends_in_letters(title, record.letters)
        if record.letters:
            if has_letters:
                report.note(Oddity.LETTERS_IN_ITS_HEADER, title)
        elif not self.cleaner.is_placeholder:
            report.note(Oddity.EMPTY_BUT_FOR_ITS_HEADER if has_letters else Oddity.EMPTY, title or record.id)

    def _find_first_header(self) -> str | None:
        """The first header's marker (>, @, LOCUS or ID), with the source moved to it. None for a bare sequence."""
        head, header = self._read_to_first_header()
        source, is_text = self.source, self.cleaner.is_text
        preamble = head[: header.start()] if header else head
        is_prosite = header and self.cleaner.options.is_motif and _PROSITE_ENTRY.match(head, header.start())
        if not is_text and _GFF.match(head):
            return self._skip_gff_annotation()
        if is_prosite or (is_text and preamble.strip()):  # under `text` nothing may be dropped, so it has no header
            return None
        if not header:
            self._check_headerless(head)
            return None
        if not is_text and _PIR.match(head, header.start(), header.start() + SNIFFED_CHARACTERS):
            raise InputError(f"{source.name}: this looks like PIR. Convert it to FASTA.")
        self._drop_preamble(preamble)
        source.skip(len(preamble))
        return header[1] or header[2] or header[3]

    def _read_to_first_header(self) -> tuple[str, re.Match[str] | None]:
        """Enough of the file's start to tell its format, and the first header in it. The source is not moved."""
        seen: list[Block] = []
        head, header = "", None
        for block in self.source:
            seen.append(block)
            head += block.text
            header = header or _FIRST_HEADER.search(head, len(head) - len(block.text))
            may_be_pir = header and _PIR_HEADER.match(head, header.start())
            if len(head) > (header.start() + SNIFFED_CHARACTERS * bool(may_be_pir) if header else LONGEST_PREAMBLE):
                break
        self.source.unread(seen)
        return head, header if header and header.start() <= LONGEST_PREAMBLE else None

    def _skip_gff_annotation(self) -> str:
        """Move to the sequences of a GFF3 file, which come after its annotation."""
        for line, text in self.source:
            if (start := ("\n" + text).find("\n>")) >= 0:
                self.source.unread([Block(line + text.count("\n", 0, start), text[start:])])
                self.cleaner.report.removed.add("the annotation above the first header")
                return ">"
            if self.source.characters > fasta.LONGEST_SKIPPED:
                break
        raise InputError(f"{self.source.name}: this is GFF with no ##FASTA section. Give the FASTA that it annotates.")

    def _drop_preamble(self, text: str) -> None:
        if re.search(r"^\+(?![-+=])", text, re.MULTILINE):
            raise InputError(f"{self.source.place(1)}: the file starts inside a FASTQ record. Is it whole?")
        text = fasta.COMMENT.sub("", text)
        if header := _HEADER_AFTER_STRAY_TEXT.search(text):
            line = 1 + text.count("\n", 0, header.start())
            raise InputError(f"{self.source.place(line)}: stray characters before '>'. A header must start a line.")
        if text.strip():
            self.cleaner.report.removed.add("the text above the first header")

    def _check_headerless(self, text: str) -> None:
        """Refuse other formats and unmarked titles, whose words would otherwise be read as protein."""
        name, options = self.source.name, self.cleaner.options
        if self.cleaner.is_text or (options.is_motif and has_line_codes(text)):
            return
        if _OTHER_FORMAT.match(text, 0, SNIFFED_CHARACTERS):
            raise InputError(f"{name}: this looks like a multiple alignment. Convert it to FASTA.")
        text = fasta.COMMENT.sub("", text).strip()
        has_notation = options.is_motif and re.search(r"[-[{(]", text)  # among which blanks mean nothing
        if is_table(text[:SNIFFED_CHARACTERS], blanks_may_separate=not has_notation):
            raise InputError(
                f"{name}: this looks like a table, whose names would be read as letters. Convert it to FASTA. "
                f"For a name and a sequence on each line: {TABLE_TO_FASTA}"
            )
        first, _, rest = text.upper().partition("\n")
        first, rest = (re.sub("[^A-Z]+", "", part[:SNIFFED_CHARACTERS]) for part in (first, rest))
        starts_with_title = (
            len(rest) >= 20 and looks_like_nucleotides(rest) and not looks_like_nucleotides(first + rest)
        )
        if starts_with_title and options.alphabet == "auto":
            raise InputError(f"{name}: the first line looks like a title. Start it with '>'.")

    def _parse_headerless(self, wanted: Callable[[str], bool]) -> Iterator[RawRecord]:
        self.cleaner.has_headers = False
        for title, letters, qualities in fasta.parse_fasta(self.source, self.cleaner, wanted, self._default_id):
            if self.cleaner.options.is_motif and has_line_codes(letters):
                self.cleaner.report.joined_lines = LineWidths()  # PROSITE's lines are one pattern by their codes
            if not (letters if self.cleaner.is_text else letters.strip()) and wanted(title):
                options, message = self.cleaner.options, f"{self.source.name}: no records."
                if options.allow_empty:
                    options.notify(message)
                    return
                remedy = "" if options.allow_empty is None else " If that is expected, pass --allow-empty."
                raise InputError(f"{message} The file is empty, or holds only comments.{remedy}")
            yield title, letters, qualities


@contextmanager
def open_reader(path: str, options: ReadingOptions, default_id: str) -> Iterator[Reader]:
    """Open a file, or standard input for `-`. On exit, notices say what reading made of it."""
    expected = "a text file of motifs, or the motif itself with -p or -q" if options.is_motif else None
    with closing(Source(path, expected)) as source:
        reader = Reader(source, options, default_id)
        yield reader
        reader.cleaner.give_notices()
