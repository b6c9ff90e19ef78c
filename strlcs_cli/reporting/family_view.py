"""A family's result for people: its summary, and a view with a row for each member."""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter

from rich.cells import cell_len

from strlcs_cli.alignments.steps import steps_of
from strlcs_cli.reporting.marks import lcs_tracks
from strlcs_cli.reporting.summary import UNITS, Line, motif_lines
from strlcs_cli.reporting.view import END_BLOCKS, MOST_UNABRIDGED_BLOCKS, STYLES, Paint, cell_width, padded
from strlcs_cli.reporting.wording import labelled_motifs, printable, shorten, why_no_family_solution
from strlcs_cli.result.family import FamilyResult

SITES_SHOWN = 8


def family_sections(result: FamilyResult) -> list[list[Line]]:
    shortest, longest = (extreme(member.length for member in result.members) for extreme in (min, max))
    lengths = f"{shortest:,} to {longest:,}" if shortest < longest else f"{longest:,}"
    members = Line("Members", f"{len(result.members):,}", f"{lengths} {UNITS[result.alphabet]}")
    return [[members, *motif_lines(result, ", anchored" if result.anchored else "")], list(_outcome_lines(result))]


def _outcome_lines(result: FamilyResult) -> Iterator[Line]:
    if result.length is None:
        yield Line("Length", result.status, style="bold red")
        yield Line("Why", why_no_family_solution(result))
        return
    if result.status == "optimal":
        yield Line("Length", str(result.length), "proved to be the longest", "bold")
    else:
        yield Line("Length", str(result.length), f"not proved; the longest has at most {result.upper_bound}", "bold")
        yield Line("", f"A --beam-width above {result.beam_width} may find more, or prove this.")
    shown, more = result.members[:SITES_SHOWN], ", ..." if result.members[SITES_SHOWN:] else ""
    for number, (label, _, _) in enumerate(labelled_motifs(result.constraints)[: len(shown[0].sites or ())]):
        places = ("{} {}-{}".format(each.id, *(each.sites or ())[number]) for each in shown)
        yield Line(f"{label} at", ", ".join(places) + more)


class FamilyView:
    def __init__(self, result: FamilyResult, width: int, paint: Paint) -> None:
        self._paint, self._columns = paint, steps_of(result.columns or "")
        self.tracks = list(lcs_tracks(result, self._columns))
        self._rows = [member.row or "" for member in result.members]
        self._ids = [shorten(printable(member.id), max(8, width // 6)) for member in result.members]
        self._label_width = max(map(cell_len, [*self._ids, *(track.label for track in self.tracks)]))
        self._digits = len(str(max(member.length for member in result.members)))
        self._cell_width = cell_width(set().union(*self._rows))
        self._block_width = max(10, (width - self._label_width - 2 * self._digits - 3) // self._cell_width // 5 * 5)

    def lines(self, abridge: bool) -> Iterator[str]:
        """`abridge` keeps only the ends and P of a long view."""
        starts = range(0, len(self._columns), self._block_width)
        of_p = [column for track in self.tracks if track.kind == "include_substring" for column in track.columns]
        kept = {*starts[:END_BLOCKS], *starts[-END_BLOCKS:], *(column - column % starts.step for column in of_p)}
        done, before = 0, [0] * len(self._rows)
        for start in sorted(kept) if abridge and len(starts) > MOST_UNABRIDGED_BLOCKS else starts:
            if start > done:
                yield from (self._paint(f"... {start - done:,} columns; --format aligned-fasta has all", "dim"), "")
            before = [count + _letters(row[done:start]) for count, row in zip(before, self._rows, strict=True)]
            yield from self._block(range(start, min(start + starts.step, len(self._columns))), before)
            done = start + starts.step
            before = [count + _letters(row[start:done]) for count, row in zip(before, self._rows, strict=True)]

    def _block(self, columns: range, before: list[int]) -> Iterator[str]:
        marks = ["|" if self._columns[column] == "=" else " " for column in columns]
        styles = ["" if mark == "|" else "dim" for mark in marks]
        track_lines = []
        for track in reversed(self.tracks):  # P comes last, so its colour wins a shared column
            first, last = bisect_left(track.columns, columns.start), bisect_left(track.columns, columns.stop)
            letters = [" "] * len(columns)
            for column in track.columns[first:last]:
                at = column - columns.start
                letters[at], styles[at] = self._rows[0][column], STYLES[track.kind]
                marks[at] = "#" if track.kind == "include_substring" else marks[at]
            if first < last:
                styled = self._styled("".join(letters), [STYLES[track.kind]] * len(columns))
                track_lines.append(self._line(track.label, first + 1, styled, last))
        for label, row, count in zip(self._ids, self._rows, before, strict=True):
            last = count + _letters(part := row[columns.start : columns.stop])
            yield self._line(label, min(count + 1, last), self._styled(part, styles), last)
        yield (" " * (self._label_width + self._digits + 2) + self._styled("".join(marks).rstrip(), styles)).rstrip()
        yield from (*reversed(track_lines), "")

    def _line(self, label: str, first: int, letters: str, last: int) -> str:
        label += " " * (self._label_width - cell_len(label))
        return f"{label} {first:>{self._digits}} {letters} {last:>{self._digits}}"

    def _styled(self, letters: str, styles: list[str]) -> str:
        runs = groupby(zip(letters, styles, strict=False), key=itemgetter(1))
        return "".join(self._paint(padded(map(itemgetter(0), run), self._cell_width), style) for style, run in runs)


def _letters(part_of_row: str) -> int:
    return len(part_of_row) - part_of_row.count("-")
