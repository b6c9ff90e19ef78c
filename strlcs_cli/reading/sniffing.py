"""Telling the format of a file from its content."""

import re
from typing import Literal

from strlcs_cli.errors import InputError
from strlcs_cli.model.alphabets import looks_like_nucleotides
from strlcs_cli.motifs.syntax import has_line_codes
from strlcs_cli.reading import fasta
from strlcs_cli.reading.cleaning import Cleaner
from strlcs_cli.reading.shapes import is_table
from strlcs_cli.reading.source import Block, Source

FileFormat = Literal["FASTA", "FASTQ", "GenBank", "EMBL", "bare"]

LONGEST_PREAMBLE = 1 << 20
SNIFFED_CHARACTERS = 10_000
TABLE_TO_FASTA = r"""tr -d '"' | awk -F '[\t,; ]+' '{ print ">" $1; print $NF }'"""

_FORMATS: dict[str, FileFormat] = {">": "FASTA", "@": "FASTQ", "LOCUS": "GenBank", "ID": "EMBL"}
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


def find_format(source: Source, cleaner: Cleaner) -> FileFormat:
    """This moves the source to the first header."""
    head, header = _read_to_first_header(source)
    is_text = cleaner.is_text
    preamble = head[: header.start()] if header else head
    is_prosite = header and cleaner.options.is_motif and _PROSITE_ENTRY.match(head, header.start())
    if not is_text and _GFF.match(head):
        return _skip_gff_annotation(source, cleaner)
    if is_prosite or (is_text and preamble.strip()):  # under `text` nothing may be dropped, so it has no header
        return "bare"
    if not header:
        _check_headerless(head, cleaner)
        return "bare"
    if not is_text and _PIR.match(head, header.start(), header.start() + SNIFFED_CHARACTERS):
        raise InputError(f"{source.name}: this looks like PIR. Convert it to FASTA.")
    _drop_preamble(preamble, source, cleaner)
    source.skip(len(preamble))
    return _FORMATS[header[1] or header[2] or header[3]]


def _read_to_first_header(source: Source) -> tuple[str, re.Match[str] | None]:
    """Enough of the file's start to tell its format, and the first header in it. The source is not moved."""
    seen: list[Block] = []
    head, header = "", None
    for block in source:
        seen.append(block)
        head += block.text
        header = header or _FIRST_HEADER.search(head, len(head) - len(block.text))
        may_be_pir = header and _PIR_HEADER.match(head, header.start())
        if len(head) > (header.start() + SNIFFED_CHARACTERS * bool(may_be_pir) if header else LONGEST_PREAMBLE):
            break
    source.unread(seen)
    return head, header if header and header.start() <= LONGEST_PREAMBLE else None


def _skip_gff_annotation(source: Source, cleaner: Cleaner) -> FileFormat:
    """Move to the sequences of a GFF3 file, which come after its annotation."""
    for line, text in source:
        if (start := ("\n" + text).find("\n>")) >= 0:
            source.unread([Block(line + text.count("\n", 0, start), text[start:])])
            cleaner.report.removed.add("the annotation above the first header")
            return "FASTA"
        if source.characters > fasta.LONGEST_SKIPPED:
            break
    raise InputError(f"{source.name}: this is GFF with no ##FASTA section. Give the FASTA that it annotates.")


def _drop_preamble(text: str, source: Source, cleaner: Cleaner) -> None:
    if re.search(r"^\+(?![-+=])", text, re.MULTILINE):
        raise InputError(f"{source.place(1)}: the file starts inside a FASTQ record. Is it whole?")
    text = fasta.COMMENT.sub("", text)
    if header := _HEADER_AFTER_STRAY_TEXT.search(text):
        line = 1 + text.count("\n", 0, header.start())
        raise InputError(f"{source.place(line)}: stray characters before '>'. A header must start a line.")
    if text.strip():
        cleaner.report.removed.add("the text above the first header")


def _check_headerless(text: str, cleaner: Cleaner) -> None:
    """Refuse other formats and unmarked titles, whose words would otherwise be read as protein."""
    name, options = cleaner.name, cleaner.options
    if cleaner.is_text or (options.is_motif and has_line_codes(text)):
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
    starts_with_title = len(rest) >= 20 and looks_like_nucleotides(rest) and not looks_like_nucleotides(first + rest)
    if starts_with_title and options.alphabet == "auto":
        raise InputError(f"{name}: the first line looks like a title. Start it with '>'.")
