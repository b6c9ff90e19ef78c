"""The alignment view: blocks of columns with their positions and motifs, wrapped to a width."""

import re
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from rich.cells import cell_len

from strlcs_cli.alignment import Aligned, between_end_gaps, locate, steps_of, ungapped, with_flanks, x_row, y_row
from strlcs_cli.alphabets import UNKNOWN_LETTERS, comparable
from strlcs_cli.formats.wording import labelled_motifs, printable, shorten
from strlcs_cli.model import Kind, Motif
from strlcs_cli.motifs.conservation import best_site, conserved_greedy_match, find_in_lcs
from strlcs_cli.motifs.notation import parse_motif
from strlcs_cli.result import Alignment, AlignResult, AnyResult, FamilyResult, Result, SequenceInfo


class Track(NamedTuple):
    label: str
    kind: Kind
    columns: list[int]
    """The column that matches each motif position, in order."""


def tracks(result: AnyResult, steps: str) -> list[Track]:
    """A track for each motif but the excluded substrings. That of an excluded subsequence is its matched prefix.

    In the `steps` of an LCS, skipped letters of X and Y may share a column, as an `X` step.
    """
    return list(_scored_tracks(result, steps) if isinstance(result, AlignResult) else lcs_tracks(result, steps))


def _marked_motifs(result: AnyResult | FamilyResult) -> Iterator[tuple[str, Kind, Motif]]:
    for label, kind, text in labelled_motifs(result.constraints):
        if kind != "exclude_substring":
            yield label, kind, parse_motif(text, result.alphabet, kind)


def lcs_tracks(result: Result | FamilyResult, steps: str) -> Iterator[Track]:
    lcs = comparable(result.lcs or "", result.alphabet)
    for number, (label, kind, motif) in enumerate(_marked_motifs(result)):
        if kind != "include_substring":
            in_lcs = _longest_match(kind, motif, lcs, lcs)
        elif number == 0 and result.motif:  # the result says which occurrence of the first P the solver chose
            in_lcs = list(range(result.motif.lcs[0] - 1, result.motif.lcs[1]))
        else:
            in_lcs = list(find_in_lcs(motif, steps, lcs, anchored=result.anchored) or ())
        yield Track(label, kind, locate(steps, in_lcs))


def _scored_tracks(result: AlignResult, steps: str) -> Iterator[Track]:
    assert result.alignment
    x = comparable(ungapped(result.alignment.x, steps, "I"), result.alphabet)
    y = comparable(ungapped(result.alignment.y, steps, "D"), result.alphabet)
    aligned = Aligned(steps, x, y)
    top, bottom = aligned.paired_letters()
    if result.local and result.overlap:
        aligned = with_flanks(aligned, result.x, result.y, result.overlap)[0]
    for label, kind, motif in _marked_motifs(result):
        if kind == "include_substring":
            site = best_site(motif, result.scoring.mismatches, aligned)
            yield Track(label, kind, list(site.columns if site else ()))
        else:
            yield Track(label, kind, locate(steps, _longest_match(kind, motif, top, bottom), "=X"))


def _longest_match(kind: Kind, motif: Motif, top: str, bottom: str) -> list[int]:
    """The longest greedy match of any form in two gapless rows. It would mislead for an excluded one with < or >."""
    matches = []
    for form in motif.forms:
        if kind.startswith("include") or not (form.at_start or form.at_end):
            found = conserved_greedy_match(form.required, top, bottom)
            if form.at_end and found:
                found[-1] = len(top) - (1 if top[-1] in form.required[-1] else 2)  # or before a final stop
            matches.append(found)
    return max(matches, key=len, default=[])


Paint = Callable[[str, str], str]
"""Wraps text in the escapes of a Rich style, or leaves it alone where there is no colour."""

MOST_UNABRIDGED_BLOCKS = 20
END_BLOCKS = 2

STYLES: dict[Kind, str] = {
    "include_substring": "bold green",
    "exclude_subsequence": "bold magenta",
    "include_subsequence": "bold cyan",
}

_GAP = re.compile("D+I+")
_STYLE_RUN = re.compile(r"(.)\1*")
# A style string has one of these keys for each column: a match symbol, or the number of a kind in STYLES.
_RUN_STYLES = {"|": "", ":": "yellow", " ": "dim", **{str(number): each for number, each in enumerate(STYLES.values())}}


def _side_by_side(gap: str) -> str:
    """Pair up adjacent D and I steps as `X` columns, so that a substitution in an LCS looks like one."""
    skipped_x, skipped_y = gap.count("D"), gap.count("I")
    shared = min(skipped_x, skipped_y)
    return "X" * shared + "D" * (skipped_x - shared) + "I" * (skipped_y - shared)


def _record_positions(side: SequenceInfo, start: int, stop: int) -> tuple[int, int]:
    """The positions in the record of letters `start` and `stop - 1`. A row of gaps shows the previous letter, or 0."""
    return (side.position(min(start, stop - 1)), side.position(stop - 1)) if stop else (0, 0)


def cell_width(letters: set[str]) -> int:
    """Wide characters, which only `text` has, take two cells; then every column does."""
    return max([1, *map(cell_len, letters)])


def padded(letters: Iterable[str], cells: int) -> str:
    shown = (letter if letter.isprintable() and cell_len(letter) else "?" for letter in letters)
    return "".join(letter + " " * (cells - cell_len(letter)) for letter in shown)


class View:
    def __init__(self, result: AnyResult, alignment: Alignment, width: int, paint: Paint) -> None:
        self._paint, self._alphabet = paint, result.alphabet
        self._sequences = result.sides_of_rows
        self._scoring = result.scoring if isinstance(result, AlignResult) else None
        self._ignored = UNKNOWN_LETTERS[result.alphabet] if self._scoring and self._scoring.ignore_unknown else ""
        self._has_ends = isinstance(result, AlignResult) and not (result.circular or result.local)
        steps = steps_of(alignment.cigar)
        self._columns = steps if self._scoring else _GAP.sub(lambda gap: _side_by_side(gap[0]), steps)
        self._x = x_row(self._columns, ungapped(alignment.x, steps, "I"))
        self._y = y_row(self._columns, ungapped(alignment.y, steps, "D"))
        self.tracks = tracks(result, self._columns)

        self._digits = len(str(max(each.record_length or each.length for each in self._sequences)))
        self._ids = [shorten(printable(each.id), max(8, width // 6)) for each in (result.x, result.y)]
        self._label_width = max(map(cell_len, [*self._ids, *(track.label for track in self.tracks)]))
        self._cell_width = cell_width(set(self._x + self._y)) if self._alphabet == "text" else 1
        room = (width - self._label_width - 2 * self._digits - 3) // self._cell_width
        self._block_width = max(10, room // 10 * 10 if room >= 50 else room // 5 * 5)

    def lines(self, abridge: bool, fold_end_gaps: bool) -> Iterator[str]:
        """`abridge` keeps only the ends and P of a long view. `fold_end_gaps` reduces a long end gap to one line."""
        first, last = 0, len(self._columns)
        if fold_end_gaps and self._has_ends:
            inner = between_end_gaps(self._columns)
            first = inner.start if inner.start > self._block_width else first
            last = inner.stop if last - inner.stop > self._block_width else last
        if first:
            yield from self._remark(self._overhang(self._columns[0], first, "before {} starts"))
        starts = range(first, last, self._block_width)
        done, (x_before, y_before) = first, self._advance(0, 0, 0, first)
        for start in self._abridged(starts) if abridge and len(starts) > MOST_UNABRIDGED_BLOCKS else starts:
            stop = min(start + self._block_width, last)
            if start > done:
                yield from self._remark(f"{start - done:,} columns; --full-view shows them")
            x_before, y_before = self._advance(x_before, y_before, done, start)
            x_last, y_last = self._advance(x_before, y_before, start, stop)
            yield from self._block(start, stop, (x_before, x_last), (y_before, y_last))
            yield ""
            done, x_before, y_before = stop, x_last, y_last
        if last < len(self._columns):
            yield from self._remark(self._overhang(self._columns[-1], len(self._columns) - last, "after {} ends"))

    def _overhang(self, step: str, letters: int, where: str) -> str:
        longer, other = self._ids if step == "D" else self._ids[::-1]
        return f"{letters:,} letters of {longer} {where.format(other)}"

    def _remark(self, text: str) -> list[str]:
        return [self._paint(f"... {text}", "dim italic"), ""]

    def _advance(self, x: int, y: int, start: int, stop: int) -> tuple[int, int]:
        """The positions in X and in Y after columns `start` to `stop`, given those before."""
        count = self._columns.count
        return x + stop - start - count("I", start, stop), y + stop - start - count("D", start, stop)

    def _abridged(self, starts: range) -> list[int]:
        shown = {*starts[:END_BLOCKS], *starts[-END_BLOCKS:]}
        for track in self.tracks:
            if track.kind == "include_substring":
                touched = sorted({starts[(column - starts.start) // starts.step] for column in track.columns})
                shown.update(touched[: 2 * END_BLOCKS], touched[-2 * END_BLOCKS :])
        return sorted(shown)

    def _match_symbol(self, column: str, a: str, b: str) -> str:
        if column != "X":
            return "|" if column == "=" and a not in self._ignored else " "
        if self._scoring:
            return ":" if self._scoring.of_pair(a, b) > 0 else " "
        return "." if a == b else " "

    def _block(self, start: int, stop: int, x_span: tuple[int, int], y_span: tuple[int, int]) -> Iterator[str]:
        columns, x, y = self._columns[start:stop], self._x[start:stop], self._y[start:stop]
        symbols = list(map(self._match_symbol, columns, comparable(x, self._alphabet), comparable(y, self._alphabet)))
        styles = [symbol.replace(".", " ") for symbol in symbols]

        track_lines = []
        for track in reversed(self.tracks):  # P comes last, so its colour wins a shared column
            first, last = bisect_left(track.columns, start), bisect_left(track.columns, stop)
            if first == last:
                continue
            letters, style = [" "] * len(columns), str(list(STYLES).index(track.kind))
            for at in (column - start for column in track.columns[first:last]):
                letters[at], styles[at] = x[at], style
                if track.kind == "include_substring" and columns[at] == "=":
                    symbols[at] = "#"
            track_lines.append(self._line(track.label, (first + 1, last), "".join(letters), style * len(columns)))

        painted = "".join(styles)
        yield self._line(self._ids[0], _record_positions(self._sequences[0], *x_span), x, painted)
        indent = " " * (self._label_width + self._digits + 2)
        yield indent + self._styled("".join(symbols).rstrip(), painted)
        yield self._line(self._ids[1], _record_positions(self._sequences[1], *y_span), y, painted)
        yield from reversed(track_lines)

    def _line(self, label: str, span: tuple[int, int], letters: str, styles: str) -> str:
        label += " " * (self._label_width - cell_len(label))
        return f"{label} {span[0]:>{self._digits}} {self._styled(letters, styles)} {span[1]:>{self._digits}}"

    def _styled(self, letters: str, styles: str) -> str:
        return "".join(
            self._paint(self._padded(letters[run.start() : run.end()]), _RUN_STYLES[run[1]])
            for run in _STYLE_RUN.finditer(styles, 0, len(letters))
        )

    def _padded(self, letters: str) -> str:
        return padded(letters, self._cell_width) if self._alphabet == "text" else letters
