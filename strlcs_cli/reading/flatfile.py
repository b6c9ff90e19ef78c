"""GenBank and EMBL: the id and the letters of each entry.

Bio.SeqIO insists on details of the header that exporters get wrong, and the scanner beneath it is private.
"""

import re
from collections.abc import Iterator
from itertools import pairwise
from string import whitespace

from strlcs_cli.errors import InputError
from strlcs_cli.reading.formats import check_title
from strlcs_cli.reading.layout import without_comments
from strlcs_cli.reading.parsing import Entry, Parsing

_END = re.compile(r"\n//.*(?=\n)")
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


def entry_ends(text: str) -> list[int]:
    """Where each `//` line ends."""
    return [end.end() for end in _END.finditer("\n" + text)] if "//" in text else []


def parse_flatfile(text: str, line: int, parsing: Parsing, kind: str) -> Iterator[Entry]:
    """`kind` is GenBank or EMBL."""
    for start, stop in pairwise(dict.fromkeys([0, *entry_ends(text), len(text)])):
        written = text[start:stop]
        at = _start_of_entry(written, line, parsing, kind)
        yield _read_entry(written[at:], line + written.count("\n", 0, at), parsing, kind)
        line += written.count("\n")


def _start_of_entry(written: str, line: int, parsing: Parsing, kind: str) -> int:
    """Check that the text is one whole entry, perhaps below a title."""
    starts = _START.finditer(written)
    first, second = next(starts, None), next(starts, None)
    location = parsing.location(line + written.count("\n", 0, first.start() if first else 0))
    if not first or not first[0].startswith("LOCUS" if kind == "GenBank" else "ID"):
        raise InputError(f"{location}: this is not the start of a {kind} entry. Were files joined?")
    if second or not entry_ends(written):
        question = "Were files joined?" if second else "Is the file whole?"
        raise InputError(f"{location}: the {kind} entry does not end with //. {question}")
    if re.search("Reviewed;|Unreviewed;", first[0]):
        raise InputError(f"{location}: this is UniProt's text format. Convert it to FASTA.")
    check_title(written[: first.start()], parsing.report.name, line)
    return first.start()


def _read_entry(entry: str, line: int, parsing: Parsing, kind: str) -> Entry:
    heading = _LAST_HEADING.search(entry)
    head = entry[: heading.start()] if heading else entry
    found_id = next(filter(None, (pattern.search(head) for pattern in _IDS)), None)
    title = ".".join(found_id.groups()) if found_id else ""
    if not parsing.wants(title):
        return title, "", ""
    entry_name = f"{parsing.location(line)}: the {kind} entry {title}"
    body = _AFTER_SEQUENCE.split(entry[heading.end() :], maxsplit=1)[0] if heading else ""
    body = _POSITION_NUMBER.sub("", without_comments(body)).replace(" ", "")
    count = len(body) - sum(map(body.count, whitespace))
    if not (heading and count):
        raise InputError(f"{entry_name} holds no sequence. Download it with its sequence, or as FASTA.")
    stated = _STATED_LENGTH.search(head.partition("\n")[0]) or _STATED_LENGTH.search(heading[0])
    if stated and not _is_stated_length(stated, count):
        raise InputError(f"{entry_name} should have {stated[1]} letters, but has {count}. Was it edited?")
    return title, parsing.letters.read(body, line + entry.count("\n", 0, heading.end()), title), ""


def _is_stated_length(stated: re.Match[str], length: int) -> bool:
    """Some exporters run the name into the length, and then only the last digits count."""
    stands_alone = stated.string[stated.start() - 1].isspace()
    return stated[1] == str(length) if stands_alone else stated[1].endswith(str(length))
