"""The default output: the summary table, followed by the view of the LCS and the alignment."""

import os
from collections.abc import Iterator
from io import StringIO
from typing import TextIO

from rich.color import ColorSystem
from rich.console import Console
from rich.style import Style

from strlcs_cli.formats.summary import summary_table
from strlcs_cli.formats.view import view_lines
from strlcs_cli.formats.writer import Writer, is_named_file
from strlcs_cli.result import AnyResult, FamilyResult


class TableWriter(Writer[AnyResult]):
    takes_length_only = shows_infeasible = shows_optima = True

    def write_result(self, result: AnyResult) -> None:
        write_table(result, self.stream, to_file=is_named_file(self.stream), full_view=self.full_view)


def write_table(result: AnyResult | FamilyResult, stream: TextIO, *, to_file: bool, full_view: bool = False) -> None:
    """Without `full_view`, a long end gap takes one line, and a terminal gets only parts of a long alignment."""
    columns = os.environ.get("COLUMNS", "")
    # A file or a pipe gets the same bytes, however wide the window is in which the command runs.
    piped_width = int(columns) if columns.isdecimal() else 80
    width = None if stream.isatty() else piped_width
    # FORCE_COLOR applies to standard output, not to a file named with -o.
    force_terminal = stream.isatty() if to_file else None
    console = Console(file=stream, width=width, highlight=False, force_terminal=force_terminal)
    abridge = stream.isatty() and not full_view
    stream.writelines(_table_and_view(result, console, abridge=abridge, fold_end_gaps=not full_view))


def as_plain_text(result: AnyResult | FamilyResult, width: int) -> str:
    """What `write_table` would send to a pipe of this width, without colour."""
    console = Console(file=StringIO(), width=width, highlight=False, force_terminal=False, force_jupyter=False)
    return "".join(_table_and_view(result, console, abridge=False, fold_end_gaps=True))


def _table_and_view(
    result: AnyResult | FamilyResult, console: Console, *, abridge: bool, fold_end_gaps: bool
) -> Iterator[str]:
    with console.capture() as summary:  # if Rich wrote to a closed pipe itself, it would exit with status 1
        console.print(summary_table(result))
    yield summary.get()

    has_colour = console.color_system is not None and not console.no_color

    def paint(text: str, style: str) -> str:
        return Style.parse(style).render(text, color_system=ColorSystem.STANDARD) if has_colour and style else text

    for line in view_lines(result, console.width, paint, abridge=abridge, fold_end_gaps=fold_end_gaps):
        yield line + "\n"
