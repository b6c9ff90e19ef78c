"""The default output: a summary table, the LCS and the alignment view."""

import os
import textwrap
from collections.abc import Iterator
from typing import TextIO

from rich import box
from rich.color import ColorSystem
from rich.console import Console
from rich.style import Style
from rich.table import Table
from rich.text import Text

from strlcs_cli.model import Split
from strlcs_cli.reporting.view import STYLES, Paint, View
from strlcs_cli.reporting.wording import REASONS, ROLES, labelled_motifs, printable, shorten
from strlcs_cli.result import MotifSpans, Result

LCS_LINES_UNCUT = 8
LONGEST_MOTIF_SHOWN = 200


def write_table(result: Result, stream: TextIO, full_view: bool, to_file: bool = False) -> None:
    columns = os.environ.get("COLUMNS", "")
    # A file or pipe gets the same bytes whatever window it was made in.
    width = None if stream.isatty() else int(columns) if columns.isdecimal() else 80
    # FORCE_COLOR speaks of standard output, not of a file that was asked for by name.
    console = Console(file=stream, width=width, highlight=False, force_terminal=stream.isatty() if to_file else None)
    with console.capture() as summary:  # Rich would answer a closed pipe with status 1
        console.print(_summary(result))
    stream.write(summary.get())
    if result.alignment is None or result.lcs is None:
        return

    has_colour = console.color_system is not None and not console.no_color

    def paint(text: str, style: str) -> str:
        return Style.parse(style).render(text, color_system=ColorSystem.STANDARD) if has_colour and style else text

    cut = stream.isatty() and not full_view
    view = View(result, result.alignment, console.width, paint)
    legend = _legend(view, console.width)
    sections = [
        ["", paint("LCS", "bold")],
        _lcs_lines(result.lcs, result.motif, max(console.width, 10), cut, paint),
        ["", paint("Alignment", "bold"), *(paint(line, "dim") for line in legend), ""],
        view.lines(cut),
    ]
    stream.writelines(line + "\n" for section in sections for line in section)


def _summary(result: Result) -> Table:
    table = Table(box=box.ROUNDED, show_header=False, border_style="dim")
    table.add_column(style="bold", no_wrap=True)
    table.add_column(overflow="fold")

    def add(label: str, value: str, remark: str = "", style: str = "") -> None:
        table.add_row(label, Text.assemble((printable(value), style), (f"  ({remark})" if remark else "", "dim")))

    unit = {"dna": "nt", "protein": "aa", "text": "characters"}[result.alphabet]
    add("X", result.x.id, f"{result.x.length:,} {unit}")
    add(
        "Y",
        result.y.id,
        f"{result.y.length:,} {unit}"
        + ", reverse strand" * (result.y.strand == "-")
        + ", both strands tie" * result.y.strand_tied,
    )
    for label, kind, motif in labelled_motifs(result):
        role = ROLES[kind] + ", anchored" * (result.anchored and kind == "include_substring")
        add(label, shorten(motif, LONGEST_MOTIF_SHOWN), role, STYLES.get(kind, "bold red"))
    table.add_section()

    without = f"{result.unconstrained_length} without constraints"
    if result.reason:
        add("Length", "infeasible", without, "bold red")
        add("Why", REASONS[result.reason])
        return table
    add("Length", str(result.length), without, "bold")
    if result.split:
        add("Split", _split(result.split))
    if spans := result.motif:
        named = ("LCS", spans.lcs), ("X", spans.x), ("Y", spans.y)
        add(f"{labelled_motifs(result)[0][0]} at", "  ".join(f"{name} {a}-{b}" for name, (a, b) in named))
        if note := _scattered_note(result, spans):
            add("Note", note, style="yellow")
    add("Solver", result.algorithm)
    return table


def _split(split: Split) -> str:
    return "  ".join(f"{name}* = {value}" for name, value in vars(split).items() if value is not None)


def _scattered_note(result: Result, spans: MotifSpans) -> str:
    size = spans.lcs[1] - spans.lcs[0]
    scattered = [name for name, (first, last) in (("X", spans.x), ("Y", spans.y)) if last - first > size]
    if not scattered:
        return ""
    labels = {label for label, _, _ in labelled_motifs(result)}
    condition = "" if labels <= {"P", "Q"} else " It takes one P and at most one Q."
    return f"P is unbroken in the LCS but scattered in {' and '.join(scattered)}. --anchored forbids that.{condition}"


def _legend(view: View, width: int) -> list[str]:
    kinds = {track.kind for track, columns in view.tracks if columns}
    # No-break spaces keep each entry on one line.
    entries = ["| in the LCS", ". equal but left out"]
    entries += ["# P"] * ("include_substring" in kinds)
    entries += ["Q rows: where the LCS moves on in Q"] * ("exclude_subsequence" in kinds)
    entries += ["S rows: a subsequence to keep"] * ("include_subsequence" in kinds)
    lines = textwrap.wrap("   ".join(entry.replace(" ", "\xa0") for entry in entries), max(width, 10))
    return [line.replace("\xa0", " ") for line in lines]


def _lcs_lines(lcs: str, motif: MotifSpans | None, width: int, cut: bool, paint: Paint) -> Iterator[str]:
    if not lcs:
        yield paint("(empty)", "dim")
    first, last = motif.lcs if motif else (1, 0)
    starts = range(0, len(lcs), width)
    is_cut = cut and len(starts) > LCS_LINES_UNCUT
    for start in [*starts[:2], *starts[-2:]] if is_cut else starts:
        if is_cut and start == starts[-2]:
            yield paint(f"... {start - 2 * width:,} letters; --full-view shows them", "dim italic")
        line, p_start, p_stop = lcs[start : start + width], max(first - 1 - start, 0), max(last - start, 0)
        p = paint(printable(line[p_start:p_stop]), STYLES["include_substring"])
        yield printable(line[:p_start]) + p + printable(line[p_stop:])
