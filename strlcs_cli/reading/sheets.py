"""A sample sheet, as people and spreadsheets save it."""

import csv
import re
from collections.abc import Collection, Iterator
from contextlib import closing
from typing import NamedTuple

from strlcs_cli.errors import InputError, LimitError
from strlcs_cli.model import Notify
from strlcs_cli.reading.source import Source
from strlcs_cli.reading.streams import with_escapes

MOTIF_COLUMNS = "p", "q", "include_subsequence", "exclude_substring"
"""In the order of Constraints. Only these may be repeated."""
COLUMNS = "name", "x", "y", "x_id", "y_id", *MOTIF_COLUMNS
OTHER_NAMES = {"sample": "name", "include": "p", "exclude": "q"}
MISSING_VALUES = {"NA", "NAN", "<NA>", "N/A", "#N/A", "NONE", "NULL"}

MOST_ROWS, MOST_CHARACTERS = 100_000, 64_000_000
MOST_LINES_ABOVE_THE_HEADER = 50
SEPARATORS = {"\t": "tabs", ",": "commas", ";": "semicolons"}  # a sheet of one column gets the first

_EXPECTED = "a sheet as text. In a spreadsheet, save it as CSV UTF-8"
_NUMBERED_MOTIF_COLUMN = re.compile(rf"({'|'.join([*MOTIF_COLUMNS, 'include', 'exclude'])})[._]?\d+")


class Cell(NamedTuple):
    column: str
    text: str
    location: str
    """Its file, line and column, for messages."""


class SheetRow(NamedTuple):
    line: int
    location: str
    cells: list[Cell]
    """Those of the known columns that are not empty."""


class Header(NamedTuple):
    line: int
    separator: str
    headings: list[str]
    columns: list[str]
    """The column that each heading names, or "" if it names none."""


def read_sheet(path: str, notify: Notify, option_names: Collection[str]) -> list[SheetRow]:
    """`option_names` are those of the command, such as x_region. A sheet cannot set them, so none may be a heading."""
    with closing(Source(path, _EXPECTED)) as source:
        name, text = source.name, source.read_all(MOST_CHARACTERS)
    if text is None:
        raise LimitError(f"{name}: a sheet may have at most {MOST_CHARACTERS:,} characters. Split it.")
    lines = text.removesuffix("\n").split("\n")
    header, rows, ignored = _find_header(lines, name), list[SheetRow](), dict[str, None]()
    widths: set[int] = set()
    for line, cells in _rows_below(header, lines, name):
        location = f"{name}, line {line}"
        if _is_repeated_header(cells, header, location):
            continue
        _check_shape(cells, header, location)
        widths.add(len(cells))
        known = []
        for number, (heading, column, cell) in enumerate(zip(header.headings, header.columns, cells, strict=False), 1):
            if cell and column:
                known.append(_known_cell(column, cell, f"{location}, column {heading}"))
            elif cell:
                _refuse_as_option(heading, option_names, f"{name}, line {header.line}, column {number}")
                ignored[heading or f"column {number}"] = None
        if known:
            rows.append(SheetRow(line, location, known))
        if len(rows) > MOST_ROWS:
            raise LimitError(f"{location}: a sheet may have at most {MOST_ROWS:,} rows. Split it.")
    if not rows:
        raise InputError(f"{name}: there is no row below the header, which is on line {header.line}.")
    if widths == {len(header.columns) + 1}:
        raise InputError(f"{rows[0].location}: every row has one cell more than the header. {_ROW_NAMES}")
    if ignored:
        notify(f"{name}: ignored {', '.join(ignored)}. The columns of a sheet are {', '.join(COLUMNS)}.")
    return rows


_ROW_NAMES = "If R has put row names in front, write the sheet with row.names = FALSE."


def _key(heading: str) -> str:
    return re.sub(r"[\s_-]+", "_", heading.lstrip("# ").lower()).strip("_")


def _columns_of(headings: list[str]) -> list[str]:
    keys = list(map(_key, headings))
    other_names = {key: column for key, column in OTHER_NAMES.items() if column != "name" or column not in keys}
    return [key if key in COLUMNS else other_names.get(key, "") for key in keys]


def _find_header(lines: list[str], name: str) -> Header:
    """The first line that names a column. Its separator is the one by which it names the most."""
    for number, line in enumerate(lines[:MOST_LINES_ABOVE_THE_HEADER], 1):
        candidates = []
        for separator in SEPARATORS:
            headings = _cells_of(line, separator)
            candidates.append(Header(number, separator, headings, _columns_of(headings)))
        header = max(candidates, key=lambda each: sum(map(bool, each.columns)))
        named = list(filter(None, header.columns))
        is_comment = line.lstrip('" ').startswith("#") and len(named) < max(2, sum(map(bool, header.headings)) / 2)
        if named and not is_comment:
            _check_header(header, lines, name)
            return header
    raise InputError(
        f"{name}, line 1: no header names a column. Name any of {', '.join(COLUMNS)}, with tabs or commas between."
    )


def _cells_of(line: str, separator: str) -> list[str]:
    return [cell.strip() for cell in next(csv.reader([line[:100_000]], delimiter=separator, skipinitialspace=True))]


def _check_header(header: Header, lines: list[str], name: str) -> None:
    for number, column in enumerate(header.columns):
        if column and column not in MOTIF_COLUMNS and column in header.columns[:number]:
            raise InputError(f"{name}, line {header.line}, column {number + 1}: only a motif's column may be repeated.")
    for number, line in enumerate(lines[: header.line - 1], 1):
        cells = _cells_of(line, header.separator)
        if len(cells) == len(header.columns) > 1 and all(cells) and not cells[0].startswith("#"):
            raise InputError(
                f"{name}, line {number}: this looks like a row, but stands above the header, which is on line "
                f"{header.line}. Move it down, or if it is a title, start it with #."
            )


def _rows_below(header: Header, lines: list[str], name: str) -> Iterator[tuple[int, list[str]]]:
    """The first line and the cells of each row that is neither empty nor a comment."""
    # Comments are emptied first, so that a quote in one opens no cell.
    below = ("\n" if line.lstrip(" ").startswith("#") else line + "\n" for line in lines[header.line :])
    reader, line = csv.reader(below, delimiter=header.separator, skipinitialspace=True), header.line + 1
    try:
        for cells in reader:
            next_line = header.line + reader.line_num + 1
            for number, cell in enumerate(cells, 1):
                if _has_swallowed_cells(cell, number, header.separator, is_last_row=next_line > len(lines)):
                    raise csv.Error(
                        f"the quote that opens column {number} is not closed in its cell. "
                        "If it is a ditto mark, write the value again"
                    )
            cells = [cell.strip() for cell in cells]
            if any(cells) and not cells[0].startswith("#"):
                yield line, cells
            line = next_line
    except csv.Error as error:
        raise InputError(f"{name}, line {line}: {error}.") from error


def _has_swallowed_cells(cell: str, number: int, separator: str, *, is_last_row: bool) -> bool:
    """To `csv`, a lone quote opens a cell that runs on to the next quote. A note may have several lines too, though."""
    if cell.startswith((separator, "\n")) or (is_last_row and cell.endswith("\n")):
        return True
    return any(line.count(separator) >= max(1, number - 1) for line in cell.split("\n")[1:])


def _is_repeated_header(cells: list[str], header: Header, location: str) -> bool:
    """Sheets that were joined have their header again. A single letter such as Q is more likely a motif."""
    filled, columns = sum(map(bool, cells)), _columns_of(cells)
    headings = [cell for cell, column in zip(cells, columns, strict=True) if column]
    telling = [cell for cell in headings if len(cell) > 1 or cell.islower() or cell in header.headings]
    if len(telling) < min(2, filled):
        return False
    if columns != header.columns or len("".join(cells)) == 1:
        raise InputError(
            f"{location}: this looks like a second header, which does not repeat that of line {header.line}. "
            "Give all rows the same columns, under one header. If a cell is a motif, write it in brackets, as [P]."
        )
    return True


def _check_shape(cells: list[str], header: Header, location: str) -> None:
    """Empty cells at the end of a row may be missing or too many, since editors add and remove them."""
    if any(cells[len(header.columns) :]):
        raise InputError(
            f"{location}, column {len(header.columns) + 1}: the row has more cells than the header. "
            f'A cell that holds {header.separator!r} needs quotes, as in "H-x(1,3)-K". {_ROW_NAMES}'
        )
    last_column = header.columns[len(cells) - 1] if len(cells) < len(header.columns) else None
    is_unchecked = last_column == "name" or (last_column == "" and len(cells) == 1)  # any text passes in such a cell
    if is_unchecked and (len(cells) == 1 or re.search("[\t,; ]", cells[-1])):
        raise InputError(
            f"{location}: the row has {len(cells)} of the header's {len(header.columns)} cells. "
            f"Separate all its cells by {SEPARATORS[header.separator]}, as the header does, even empty ones."
        )


def _known_cell(column: str, text: str, location: str) -> Cell:
    if column in MOTIF_COLUMNS and text.upper() in MISSING_VALUES:
        raise InputError(
            f"{location}: {text} could be a missing value or a motif. For no motif, leave the cell empty. "
            f"For these letters, write {'-'.join(re.findall('[A-Z]', text.upper()))}."
        )
    is_a_name = column in ("name", "x_id", "y_id")  # where a no-break space was pasted in, and looks like a blank
    return Cell(column, with_escapes(text).replace("\xa0", " ") if is_a_name else text, location)


def _refuse_as_option(heading: str, option_names: Collection[str], location: str) -> None:
    """To ignore such a column would be to answer another question than the sheet asks."""
    if numbered := _NUMBERED_MOTIF_COLUMN.fullmatch(key := _key(heading)):
        raise InputError(f"{location}: {heading} is no column. For several motifs, repeat the heading {numbered[1]}.")
    if key in option_names:
        raise InputError(
            f"{location}: {heading} is no column of a sheet. Give --{key.replace('_', '-')} on the command line, "
            "where it holds for every row. If the column is only a note, rename it."
        )
