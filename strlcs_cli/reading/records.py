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
from strlcs_cli.reading.source import Block, RawRecord, Source

LONGEST_PREAMBLE = 1 << 20
SNIFFED_CHARACTERS = 10_000

_FIRST_HEADER = re.compile(r"^(?:[ \t]*([>@])|(LOCUS)[ \t]|(ID) {3})", re.MULTILINE)
_HEADER_AFTER_STRAY_TEXT = re.compile(r">[^>\n]*\n[-*A-Za-z]+[ \t]*$", re.MULTILINE)
_OTHER_FORMAT = re.compile(
    r"""\s*(?:CLUSTAL | MUSCLE[ ] | \#[ ]STOCKHOLM | \#NEXUS | \#mega | PileUp | !![NA]A_
    | \d+[ \t]+\d+[ \t]*\n                                    # PHYLIP
    | \w{0,40}[EFIJLOPQXZ]\w{0,40}\t[A-Z]                     # a table of names and sequences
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
            self._count += 1
            yield record

    def expected_records(self) -> int:
        """An estimate of how many records there will be, for a progress bar. 0 for a pipe."""
        return round(self._count * self.source.estimated_lines() / self.cleaner.line)

    def _id(self, title: str) -> str:
        words = title.split(None, 1)
        return words[0] if words else f"record{self._count + 1}"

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
                self.cleaner.note_removed("the annotation above the first header")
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
            self.cleaner.note_removed("the text above the first header")

    def _check_headerless(self, text: str) -> None:
        """Refuse other formats and unmarked titles, whose words would otherwise be read as protein."""
        name, options = self.source.name, self.cleaner.options
        if self.cleaner.is_text or (options.is_motif and has_line_codes(text)):
            return
        if _OTHER_FORMAT.match(text, 0, SNIFFED_CHARACTERS):
            raise InputError(f"{name}: this looks like a multiple alignment or a table. Convert it to FASTA.")
        first, _, rest = fasta.COMMENT.sub("", text).strip().upper().partition("\n")
        if options.is_motif and rest:
            options.notify(f"{name}: its lines were read as one motif. For several, give each a '>' header.")
        first, rest = (re.sub("[^A-Z]+", "", part[:SNIFFED_CHARACTERS]) for part in (first, rest))
        starts_with_title = (
            len(rest) >= 20 and looks_like_nucleotides(rest) and not looks_like_nucleotides(first + rest)
        )
        if starts_with_title and options.alphabet == "auto":
            raise InputError(f"{name}: the first line looks like a title. Start it with '>'.")

    def _parse_headerless(self, wanted: Callable[[str], bool]) -> Iterator[RawRecord]:
        for title, letters, qualities in fasta.parse_fasta(self.source, self.cleaner, wanted, self._default_id):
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
    """Open a file, or standard input for `-`. On exit, one notice lists what cleaning removed."""
    expected = "a text file of motifs, or the motif itself with -p or -q" if options.is_motif else None
    with closing(Source(path, expected)) as source:
        reader = Reader(source, options, default_id)
        yield reader
        reader.cleaner.report()
