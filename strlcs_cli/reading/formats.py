"""Telling the format of a file from its first lines."""

import re

from strlcs_cli.errors import InputError
from strlcs_cli.reading.layout import holds_letters, without_comments
from strlcs_cli.reading.letters import ReadingOptions
from strlcs_cli.reading.source import Block, Source, location_in

LONGEST_PREAMBLE = 1 << 20
LONGEST_SKIPPED = 1 << 32  # characters; more than any chromosome or annotation, so it only stops an endless file

HEADERLESS = "headerless"
ALIGNMENT_FORMATS = {
    "clustal": r"CLUSTAL|MUSCLE \(|PROBCONS |MSAPROBS |Kalign |Biopython .*alignment",
    "stockholm": r"# STOCKHOLM",
    "nexus": r"(?i:#NEXUS)",
    "phylip": r"\d+[ \t]+\d+(?:[ \t]+[A-Z])?[ \t]*\n\s*\S",
    "msf": r"!![NA]A_MULTIPLE_ALIGNMENT|PileUp|.*\bMSF: +\d+ +Type:",
    "pir": r">(?:[PF]1|D[1LC]|R[LC]|N[13]|XX);[^=\n]*\n.*\n[^>]*\*",  # in FASTA, an id may start in the same way
}
"""Biopython's name for each format, and how a file of that format starts."""

_FORMATS_BY_HEADER = {">": "fasta", "@": "fastq", "LOCUS": "genbank", "ID": "embl"}
_FIRST_HEADER = re.compile(r"^(?:[ \t]*([>@])|(LOCUS)[ \t]|(ID) {3})", re.MULTILINE)
_MAY_BE_PIR = re.compile(r">\w\w;[^>]*\Z")
_GFF = re.compile(r"\s*##gff-version|(?:#.*\n)*(?![>@])(?:[^\t\n]*\t){3}\d+\t\d+\t[^\t\n]*\t[-+.?]\t")
_PROSITE_ENTRY = re.compile(r"ID   \S+; (?:PATTERN|MATRIX|RULE)\.")


def find_format(source: Source, options: ReadingOptions) -> str:
    """Biopython's name for the format, or HEADERLESS. This moves the source past any title above the first header."""
    head, header = _read_to_first_header(source)
    start = head.lstrip()
    if name := next((name for name, pattern in ALIGNMENT_FORMATS.items() if re.match(pattern, start)), None):
        return name
    if options.alphabet != "text" and _GFF.match(head):
        return _skip_gff_annotation(source)
    if not header or (options.is_motif and _PROSITE_ENTRY.match(head, header.start())):
        return HEADERLESS
    preamble = head[: header.start()]
    if options.alphabet == "text" and preamble.strip():  # any line may be text, so none is taken for a title
        return HEADERLESS
    check_title(preamble, source.name, line=1)
    source.skip(len(preamble))
    return _FORMATS_BY_HEADER[header[1] or header[2] or header[3]]


def check_title(text: str, name: str, line: int) -> None:
    """Text above a header is left out, so it must not be the remains of a record."""
    lines = without_comments(text).split("\n")
    if any(re.match(r"\+(?![-+=])", each) for each in lines):
        raise InputError(f"{location_in(name, line)}: the file starts inside a FASTQ record. Is it whole?")
    for number, each in enumerate(lines):
        if holds_letters(each):
            if number and ">" in lines[number - 1]:
                location = location_in(name, line + number - 1)
                raise InputError(f"{location}: stray characters before '>'. A header must start a line.")
            raise InputError(
                f"{location_in(name, line + number)}: these letters belong to no header. "
                "If they are a sequence, put a line that starts with '>' above them. If not, start their line with #."
            )


def _read_to_first_header(source: Source) -> tuple[str, re.Match[str] | None]:
    """Enough of the file's start to tell its format, and the first header in it. The source is not moved."""
    seen: list[Block] = []
    head, header = "", None
    for block in source:
        seen.append(block)
        head += block.text
        header = header or _FIRST_HEADER.search(head, len(head) - len(block.text))
        if len(head) > LONGEST_PREAMBLE or (header and not _MAY_BE_PIR.match(head, header.start())):
            break
    source.unread(seen)
    return head, header if header and header.start() <= LONGEST_PREAMBLE else None


def _skip_gff_annotation(source: Source) -> str:
    """Move to the sequences of a GFF3 file, which come after its annotation."""
    for line, text in source:
        if (start := ("\n" + text).find("\n>")) >= 0:
            source.unread([Block(line + text.count("\n", 0, start), text[start:])])
            return "fasta"
        if source.characters > LONGEST_SKIPPED:
            break
    raise InputError(f"{source.name}: this is GFF with no ##FASTA section. Give the FASTA that it annotates.")
