"""A sample sheet, as people and spreadsheets save it."""

import csv
import re
from collections.abc import Iterator
from contextlib import closing
from io import StringIO
from itertools import islice
from typing import NamedTuple

from strlcs_cli.errors import InputError, LimitError
from strlcs_cli.model import Notify
from strlcs_cli.reading.source import Source

MOTIF_COLUMNS = "p", "q", "include_subsequence", "exclude_substring"
"""In the order of Constraints. Only these may be repeated."""
COLUMNS = "name", "x", "y", "x_id", "y_id", *MOTIF_COLUMNS

MOST_ROWS, MOST_CHARACTERS = 100_000, 64_000_000
MOST_ROWS_ABOVE_THE_HEADER = 50
SEPARATORS = "\t,;"  # in the order of preference, which decides for a single column

_EXPECTED = "a sheet as text. In a spreadsheet, save it as CSV or as tab-separated text"


class Cell(NamedTuple):
    column: str
    text: str
    place: str
    """Its file, line and column, for messages."""


class SheetRow(NamedTuple):
    line: int
    place: str
    cells: list[Cell]
    """Those of the known columns that are not empty."""


def read_sheet(path: str, notify: Notify) -> list[SheetRow]:
    with closing(Source(path, _EXPECTED)) as source:
        name, text = source.name, _whole_text(source)
    separator, header_line, header = _find_header(text, name)
    columns = list(map(_column_named, header))
    for number, column in enumerate(columns):
        if column and column not in MOTIF_COLUMNS and column in columns[:number]:
            raise InputError(f"{name}, line {header_line}, column {number + 1}: only a motif's column may be repeated.")
    rows: list[SheetRow] = []
    ignored: dict[str, None] = {}
    for line, cells in _rows(text, separator, name):
        is_comment = cells[0].startswith("#") and not any(cells[1:])
        if line <= header_line or cells == header or is_comment:  # sheets that were joined repeat their header
            continue
        place = f"{name}, line {line}"
        if any(cells[len(header) :]):
            raise InputError(
                f"{place}, column {len(header) + 1}: the row has more cells than the header. "
                f'A cell that holds {separator!r} needs quotes, as in "H-x(1,3)-K".'
            )
        filled = [(number, cell) for number, cell in enumerate(cells) if cell]
        ignored |= {header[at] or f"column {at + 1}": None for at, _ in filled if not columns[at]}
        if known := [Cell(columns[at], cell, f"{place}, column {header[at]}") for at, cell in filled if columns[at]]:
            rows.append(SheetRow(line, place, known))
        if len(rows) > MOST_ROWS:
            raise LimitError(f"{place}: a sheet may have at most {MOST_ROWS:,} rows. Split it.")
    if not rows:
        raise InputError(f"{name}: there is no row below the header, which is on line {header_line}.")
    if ignored:
        notify(f"{name}: ignored {', '.join(ignored)}. The columns of a sheet are {', '.join(COLUMNS)}.")
    return rows


def _whole_text(source: Source) -> str:
    pieces = []
    for block in source:
        pieces.append(block.text)
        if source.characters > MOST_CHARACTERS:
            raise LimitError(f"{source.name}: a sheet may have at most {MOST_CHARACTERS:,} characters. Split it.")
    return "".join(pieces)


def _column_named(heading: str) -> str:
    """Empty for a heading that is not one of ours."""
    column = re.sub(r"[\s_-]+", "_", heading.lstrip("# ").lower()).strip("_")
    return column if column in COLUMNS else ""


def _find_header(text: str, name: str) -> tuple[str, int, list[str]]:
    """Its separator, line and cells. It is the first of the rows near the top that name the most columns."""
    candidates: list[tuple[int, str, int, list[str]]] = [(0, "", 0, [])]
    for separator in SEPARATORS:
        try:
            for line, cells in islice(_rows(text, separator, name), MOST_ROWS_ABOVE_THE_HEADER):
                candidates.append((len(set(map(_column_named, cells)) - {""}), separator, line, cells))
        except InputError:  # quotes that belong to another separator
            continue
    known, separator, line, cells = max(candidates, key=lambda each: (each[0], -each[2]))
    if not known:
        raise InputError(
            f"{name}, line 1: no header names a column. Name any of {', '.join(COLUMNS)}, with tabs or commas between."
        )
    return separator, line, cells


def _rows(text: str, separator: str, name: str) -> Iterator[tuple[int, list[str]]]:
    """The first line and the cells of each row that is not empty."""
    reader, line = csv.reader(StringIO(text), delimiter=separator, skipinitialspace=True), 1
    try:
        for cells in reader:
            if cells and cells[-1].endswith("\n") and text.endswith(cells[-1][-20:]):  # csv reads on to the end
                raise csv.Error(f"the quote that opens column {len(cells)} is never closed")
            if any(cells := [cell.strip() for cell in cells]):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{name}, line {line}: {error}.") from error
