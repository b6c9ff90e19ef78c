"""Files of multiple alignments, and PIR. Biopython reads their rows, and we check that it has missed none."""

import re
import warnings
from collections.abc import Iterator
from contextlib import suppress
from io import StringIO

from strlcs_cli.alphabets import looks_like_nucleotides
from strlcs_cli.errors import InputError
from strlcs_cli.reading.layout import LONG_RUN
from strlcs_cli.reading.parsing import Entry, Parsing

Rows = list[tuple[str, str]]
"""The id and the letters of each row, with its gaps."""

_PHYLIP_DIALECTS = "phylip-relaxed", "phylip", "phylip-sequential"
_PHYLIP_HEADER = re.compile(r"^[ \t]*(\d+)[ \t]+(\d+)[ \t]*$", re.MULTILINE)


def parse_alignment(text: str, file_format: str, parsing: Parsing) -> Iterator[Entry]:
    try:
        rows = _checked_rows(text.lstrip(), file_format)
    except ValueError as error:
        name = file_format.title() if file_format in ("clustal", "stockholm") else file_format.upper()
        cause = " ".join(str(error).split())[:300].rstrip(".")
        raise InputError(f"{parsing.report.name}: this starts as {name}, but cannot be read: {cause}.") from error
    for title, row in rows:
        if "?" in row and file_format in ("nexus", "phylip"):  # their sign for missing data
            row = row.replace("?", "N" if looks_like_nucleotides(re.sub("[^A-Z]", "", row.upper())) else "X")
        yield title, parsing.letters.read_row(row, title) if parsing.wants(title) else "", ""


def _checked_rows(text: str, file_format: str) -> Rows:
    """Raises ValueError, as Biopython does."""
    if len(text.rstrip().split("\n", 1)) < 2:
        raise ValueError("it has only one line")
    if file_format == "phylip":
        return _phylip_rows(text)
    if file_format == "clustal":  # Biopython refuses a line of conservation marks whose final blanks were trimmed
        text = re.sub(r"(?m)^[ \t][ \t*:.]*$", "", text)
    if file_format == "stockholm" and not text.rstrip().endswith("//"):
        raise ValueError("it does not end with //, so it may be cut off")
    if not (rows := _rows(text, file_format)):
        raise ValueError("it has no sequences")
    if file_format == "pir":
        descriptions = re.findall(r"(?m)^>.*\n(.*)", text)
        if len(descriptions) != len(rows) or any(LONG_RUN.match(each) for each in descriptions):
            raise ValueError(
                "a header has no line of description below it. If this is FASTA, remove the ; from its ids"
            )
    return rows


def _phylip_rows(text: str) -> Rows:
    """The file does not say which dialect it is in. It is the one that gives the stated sizes, and leaves nothing."""
    widths = [int(width) for count, width in _PHYLIP_HEADER.findall(text) for _ in range(min(int(count), len(text)))]
    characters, readings = len("".join(_PHYLIP_HEADER.sub("", text).split())), dict[tuple[str, ...], Rows]()
    for dialect in _PHYLIP_DIALECTS:
        with suppress(ValueError):
            rows = _rows(text, dialect)
            has_all = sum(len("".join((title + row).split())) for title, row in rows) == characters
            if has_all and [len(row) for _, row in rows] == widths:
                readings.setdefault(tuple(row for _, row in rows), rows)
    if not readings:
        raise ValueError("its first line must give the numbers of its rows and columns, and no row may have a dot")
    # A name of ten characters can pass for a block of letters, and the reverse. But a name starts its line.
    likely = [rows for rows in readings.values() if len(readings) == 1 or _has_names_in_place(rows, text)]
    if len(likely) != 1:
        raise ValueError("it could be interleaved or sequential. Put each sequence on one line")
    return likely[0]


def _has_names_in_place(rows: Rows, text: str) -> bool:
    return all(title and f"\n{title}" in text and not re.search("[0-9_]", row) for title, row in rows)


def _rows(text: str, file_format: str) -> Rows:
    from Bio import BiopythonWarning, SeqIO

    try:
        with warnings.catch_warnings(action="ignore", category=BiopythonWarning):  # that short rows get final gaps
            return [(record.id, str(record.seq)) for record in SeqIO.parse(StringIO(text), file_format)]
    except MemoryError:
        raise
    except Exception as error:  # these parsers also stop at an assertion, a missing field or an error of their own
        is_explained = str(error) and not isinstance(error, LookupError)
        raise ValueError(
            str(error) if is_explained else "its lines are not laid out as that format requires"
        ) from error
