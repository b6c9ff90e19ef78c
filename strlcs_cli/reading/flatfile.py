"""GenBank and EMBL: the id and the letters of each entry.

Bio.SeqIO insists on details of the header that exporters get wrong, and the scanner beneath it is private.
"""

import re
from collections.abc import Callable, Iterator
from string import whitespace
from typing import Literal

from strlcs_cli.errors import InputError, LimitError
from strlcs_cli.reading.cleaning import Cleaner
from strlcs_cli.reading.fasta import COMMENT
from strlcs_cli.reading.source import Block, Blocks, RawRecord

LONGEST_ENTRY = 150_000_000  # characters: the longest sequence in the layout of these formats, with features

FlatFormat = Literal["GenBank", "EMBL"]

END = re.compile(r"\n//.*\n")
_START = re.compile(r"^(?:LOCUS[ \t]|ID {3}|[>@]).*", re.MULTILINE)
_LAST_HEADING = re.compile(r"^(?:ORIGIN|SQ {3}).*\n", re.MULTILINE)
_AFTER_SEQUENCE = re.compile(r"^(?://|CONTIG |CO {3}|XX *$)", re.MULTILINE)
# GenBank's position number starts a line, and EMBL's ends it.
_POSITION_NUMBER = re.compile(r"^[ \t]*[0-9]+|[ \t][0-9]+[ \t]*$", re.MULTILINE)
_STATED_LENGTH = re.compile(r"(\d+) +(?:bp|aa)\b", re.IGNORECASE)
_IDS = [  # in order of preference
    re.compile(pattern, re.MULTILINE)
    for pattern in (
        r"^VERSION +(\w\S*)",
        r"^ACCESSION +(?!unknown)(\w\S*)",
        r"\AID +([^\s;]+); SV (\d+)",
        r"\A\w+\s+([^\s;]+)",
    )
]


def parse_flatfile(
    source: Blocks, cleaner: Cleaner, wanted: Callable[[str], bool], kind: FlatFormat
) -> Iterator[RawRecord]:
    for line, entry in _entries(source, cleaner, kind):
        heading = _LAST_HEADING.search(entry)
        head = entry[: heading.start()] if heading else entry
        found_id = next(filter(None, (pattern.search(head) for pattern in _IDS)), None)
        title = ".".join(found_id.groups()) if found_id else ""
        if not wanted(title):
            yield title, "", ""
            continue
        entry_name = f"{source.place(line)}: the {kind} entry {title}"
        body = _AFTER_SEQUENCE.split(entry[heading.end() :], maxsplit=1)[0] if heading else ""
        body = _POSITION_NUMBER.sub("", COMMENT.sub("", body))
        count = len(body) - sum(map(body.count, whitespace))
        if not count:
            raise InputError(f"{entry_name} holds no sequence. Download it with its sequence, or as FASTA.")
        assert heading
        stated = _STATED_LENGTH.search(head.partition("\n")[0]) or _STATED_LENGTH.search(heading[0])
        if stated and not _is_stated_length(stated, count):
            raise InputError(f"{entry_name} should have {stated[1]} letters, but has {count}. Was it edited?")
        cleaner.start_record(line)
        yield title, cleaner.finish_record(title, cleaner.clean(body, line + entry.count("\n", 0, heading.end()))), ""


def _is_stated_length(stated: re.Match[str], length: int) -> bool:
    """Some exporters run the name into the length, and then only the last digits count."""
    stands_alone = stated.string[stated.start() - 1].isspace()
    return stated[1] == str(length) if stands_alone else stated[1].endswith(str(length))


def _entries(source: Blocks, cleaner: Cleaner, kind: FlatFormat) -> Iterator[Block]:
    """Each entry, from its first line to its `//`. Biopython would silently skip text that is out of place."""
    for line, text in _split_at_terminators(source, kind):
        is_closed = END.search("\n" + text)
        starts = _START.finditer(text)
        first, second = next(starts, None), next(starts, None)
        if not is_closed and not COMMENT.sub("", text).strip():
            return
        line += text.count("\n", 0, first.start()) if first else 0
        if not first or not first[0].startswith("LOCUS" if kind == "GenBank" else "ID"):
            raise InputError(f"{source.place(line)}: this is not the start of a {kind} entry. Were files joined?")
        if second or not is_closed:
            question = "Were files joined?" if second else "Is the file whole?"
            raise InputError(f"{source.place(line)}: the {kind} entry does not end with //. {question}")
        if re.search("Reviewed;|Unreviewed;", first[0]):
            raise InputError(f"{source.place(line)}: this is UniProt's text format. Convert it to FASTA.")
        if COMMENT.sub("", text[: first.start()]).strip():
            cleaner.report.removed.add("text between entries")
        yield Block(line, text[first.start() :])


def _split_at_terminators(source: Blocks, kind: FlatFormat) -> Iterator[Block]:
    """The file, cut after each `//` line."""
    pieces: list[str] = []
    size, first = 0, 0
    for line, text in source:
        first, start = first or line, 0
        for end in END.finditer("\n" + text) if "//" in text else ():
            stretch = "".join([*pieces, text[start : end.end() - 1]])
            yield Block(first, stretch)
            pieces, size, first, start = [], 0, first + stretch.count("\n"), end.end() - 1
        pieces.append(text[start:])
        size += len(pieces[-1])
        if size > LONGEST_ENTRY:
            raise LimitError(f"{source.place(first)}: a {kind} entry may have at most {LONGEST_ENTRY:,} characters.")
    yield Block(first, "".join(pieces))
