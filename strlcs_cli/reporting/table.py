"""The default output: a summary table, the LCS and the alignment view."""

import os
import textwrap
from collections.abc import Iterable, Iterator
from io import StringIO
from itertools import chain
from typing import TextIO

from rich.color import ColorSystem
from rich.console import Console
from rich.style import Style

from strlcs_cli.reporting.family_view import FamilyView, family_sections
from strlcs_cli.reporting.marks import Track
from strlcs_cli.reporting.summary import pair_sections, summary_table
from strlcs_cli.reporting.view import STYLES, Paint, View
from strlcs_cli.reporting.wording import printable
from strlcs_cli.reporting.writer import Writer
from strlcs_cli.result import AlignResult, AnyResult, MotifSpans, Result
from strlcs_cli.result.family import FamilyResult

MOST_UNABRIDGED_LINES = 8


class TableWriter(Writer[AnyResult]):
    traceback, shows_infeasible, shows_optima = "optional", True, True

    def write_result(self, result: AnyResult) -> None:
        write_table(result, self.stream, to_file=self.to_file, full_view=self.full_view)


def write_table(result: AnyResult | FamilyResult, stream: TextIO, *, to_file: bool, full_view: bool = False) -> None:
    columns = os.environ.get("COLUMNS", "")
    # A file or pipe gets the same bytes whatever window it was made in.
    piped_width = int(columns) if columns.isdecimal() else 80
    width = None if stream.isatty() else piped_width
    # FORCE_COLOR applies to standard output, not to a file named with -o.
    force_terminal = stream.isatty() if to_file else None
    console = Console(file=stream, width=width, highlight=False, force_terminal=force_terminal)
    abridge = stream.isatty() and not full_view
    stream.writelines(_table_and_view(result, console, abridge=abridge, fold_end_gaps=not full_view))


def as_plain_text(result: AnyResult | FamilyResult, width: int) -> str:
    console = Console(file=StringIO(), width=width, highlight=False, force_terminal=False, force_jupyter=False)
    return "".join(_table_and_view(result, console, abridge=False, fold_end_gaps=True))


def _table_and_view(
    result: AnyResult | FamilyResult, console: Console, *, abridge: bool, fold_end_gaps: bool
) -> Iterator[str]:
    with console.capture() as summary:  # if Rich wrote to a closed pipe itself, it would exit with status 1
        console.print(
            summary_table(family_sections(result) if isinstance(result, FamilyResult) else pair_sections(result))
        )
    yield summary.get()

    has_colour = console.color_system is not None and not console.no_color

    def paint(text: str, style: str) -> str:
        return Style.parse(style).render(text, color_system=ColorSystem.STANDARD) if has_colour and style else text

    if isinstance(result, FamilyResult):
        if result.lcs is None:
            return
        of_family = FamilyView(result, console.width, paint)
        entries, tracks, view_lines = ["| in the LCS"], of_family.tracks, of_family.lines(abridge)
    else:
        if result.alignment is None or not result.has_rows:
            return
        view = View(result, result.alignment, console.width, paint)
        entries = (
            ["| in the LCS", ". equal but left out"] if isinstance(result, Result) else ["| identical", ": similar"]
        )
        tracks, view_lines = view.tracks, view.lines(abridge=abridge, fold_end_gaps=fold_end_gaps)
    legend = _legend(entries, tracks, isinstance(result, AlignResult), console.width)
    lines: list[Iterable[str]] = []
    if not isinstance(result, AlignResult):
        lines.append(["", paint("LCS", "bold")])
        lines.append(_lcs_lines(result.lcs or "", result.motif, max(console.width, 10), abridge, paint))
    lines += [["", paint("Alignment", "bold"), *(paint(line, "dim") for line in legend), ""], view_lines]
    yield from (line + "\n" for line in chain.from_iterable(lines))


def _legend(entries: list[str], tracks: list[Track], is_scored: bool, width: int) -> list[str]:
    kinds = {track.kind for track in tracks if track.columns}
    track_entries = {
        "include_substring": "# P",
        "exclude_subsequence": f"Q rows: the prefix of Q in the {'alignment' if is_scored else 'LCS'}",
        "include_subsequence": "S rows: a subsequence to keep",
    }
    entries = entries + [entry for kind, entry in track_entries.items() if kind in kinds]
    # No-break spaces keep each entry on one line.
    lines = textwrap.wrap("   ".join(entry.replace(" ", "\xa0") for entry in entries), max(width, 10))
    return [line.replace("\xa0", " ") for line in lines]


def _lcs_lines(lcs: str, motif: MotifSpans | None, width: int, abridge: bool, paint: Paint) -> Iterator[str]:
    if not lcs:
        yield paint("(empty)", "dim")
    first, last = motif.lcs if motif else (1, 0)
    starts = range(0, len(lcs), width)
    is_abridged = abridge and len(starts) > MOST_UNABRIDGED_LINES
    for start in [*starts[:2], *starts[-2:]] if is_abridged else starts:
        if is_abridged and start == starts[-2]:
            yield paint(f"... {start - 2 * width:,} letters; --full-view shows them", "dim italic")
        line, p_start, p_stop = lcs[start : start + width], max(first - 1 - start, 0), max(last - start, 0)
        p = paint(printable(line[p_start:p_stop]), STYLES["include_substring"])
        yield printable(line[:p_start]) + p + printable(line[p_stop:])
