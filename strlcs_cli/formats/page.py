"""HTML: the table and the view in the colours of a terminal, as a page that needs no other file, or for a notebook."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from html import escape
from io import StringIO
from typing import TextIO

from rich.console import Console

from strlcs_cli.formats.table import table_and_view
from strlcs_cli.formats.writer import Writer
from strlcs_cli.model import Record
from strlcs_cli.result import AnyResult, FamilyResult

WIDTH = 80

PAGE_START = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<meta name="color-scheme" content="light dark">
<title>strlcs</title>
</head>
<body>
"""
PAGE_END = "</body>\n</html>\n"

_FONTS = "Menlo,'DejaVu Sans Mono',Consolas,monospace"  # these have the lines of the table's frame
_PRE = f'<pre style="font-family:{_FONTS};font-size:14px;line-height:1.15;white-space:pre">'
_TERMINAL_STYLE = re.compile("\x1b\\[([0-9;]+)m")
_CSS = {
    "1": "font-weight:bold",
    "2": "opacity:.6",
    "3": "font-style:italic",
    "31": "color:#d33",
    "32": "color:#193",
    "33": "color:#b70",
    "35": "color:#b4c",
    "36": "color:#09a",
}
"""For each of a terminal's codes that the view uses. The colours can be read on white and on black."""


class PageWriter(Writer[AnyResult]):
    takes_length_only = shows_infeasible = shows_optima = True

    def start(self, references: Sequence[Record]) -> None:
        self.stream.write(PAGE_START)

    def write_result(self, result: AnyResult) -> None:
        self.stream.writelines(as_html(result, abridge=False, fold_end_gaps=not self.full_view))

    def finish(self) -> None:
        self.stream.write(PAGE_END)


def write_page(results: Iterable[AnyResult | FamilyResult], stream: TextIO, *, full_view: bool) -> None:
    stream.write(PAGE_START)
    for result in results:
        stream.writelines(as_html(result, abridge=False, fold_end_gaps=not full_view))
    stream.write(PAGE_END)


def as_html(result: AnyResult | FamilyResult, *, abridge: bool, fold_end_gaps: bool) -> Iterator[str]:
    """The text for a terminal, escaped, with its codes for colours turned into tags. Ids never hold such codes.

    Rich's own export keeps an object for each run of colour, of which a megabase has hundreds of thousands.
    """
    console = Console(
        file=StringIO(),
        width=WIDTH,
        highlight=False,
        force_terminal=True,
        force_jupyter=False,
        color_system="standard",
        no_color=False,
        height=WIDTH,  # with both sizes given, the terminal has no say in them
    )
    yield _PRE
    for text in table_and_view(result, console, abridge=abridge, fold_end_gaps=fold_end_gaps):
        parts = _TERMINAL_STYLE.split(escape(text))
        parts[1::2] = map(_as_tag, parts[1::2])
        yield "".join(parts)
    yield "</pre>\n"


@cache
def _as_tag(codes: str) -> str:
    if codes == "0":
        return "</span>"
    css = ";".join(_CSS[code] for code in codes.split(";"))
    return f'<span style="{css}">'
