"""The view that follows the summary table: the LCS, and the alignment in blocks that fit the width.

A block has a row for each sequence, a line of symbols that say how the columns match, and a track for each motif:

    x 1 TCAGGCAT 8
        ||## |||
    y 1 TCAG-CAT 7
    P 1   AG     2
"""

import re
import textwrap
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from functools import cache, lru_cache, partial
from itertools import compress, groupby
from operator import eq
from typing import NamedTuple

from msgspec.structs import replace
from rich.cells import cell_len

from strlcs_cli.alignment import between_end_gaps, cigar, steps_of, ungapped, unsafe_columns, x_row, y_row
from strlcs_cli.alphabets import UNKNOWN_LETTERS, comparable
from strlcs_cli.formats.tracks import chosen_ps, tracks
from strlcs_cli.formats.wording import STYLES, printable, shorten
from strlcs_cli.kernel import letters_at
from strlcs_cli.result import AlignResult, AnyResult, FamilyResult, Result, SequenceInfo

Paint = Callable[[str, str], str]
"""A function that gives text a Rich style."""


def without_colour(text: str, style: str) -> str:
    return text


# On a terminal, a longer LCS or alignment is abridged to this many lines or blocks at each end.
MOST_UNABRIDGED_LINES, END_LINES = 8, 2
MOST_UNABRIDGED_ROWS, END_BLOCKS = 40, 2  # the rows of all blocks together
MOST_MEMBERS_SHOWN = 8

_SYMBOL_STYLES = {"|": "", ":": "yellow", "?": "yellow", ".": "dim", " ": "dim"}
_SKIPPED_IN_BOTH = re.compile("(D+I+)")


def view_lines(
    result: AnyResult | FamilyResult, width: int, paint: Paint, *, abridge: bool, fold_end_gaps: bool
) -> Iterator[str]:
    """`abridge` keeps only the ends and each P of a long view. `fold_end_gaps` reduces a long end gap to one line."""
    has_rows = result.lcs is not None if isinstance(result, FamilyResult) else result.has_rows
    if not has_rows:
        return
    if not isinstance(result, AlignResult):
        yield from ("", paint("LCS", "bold"))
        yield from _lcs_lines(result, max(width, 10), paint, abridge)
    hidden = 0
    if isinstance(result, FamilyResult) and abridge and (hidden := len(result.members[MOST_MEMBERS_SHOWN:])):
        result = _with_first_members(result)
    view = View(result, width, paint)
    yield from ("", paint("Alignment", "bold"), *view.legend(), "")
    yield from view.lines(abridge, fold_end_gaps)
    if hidden:
        yield paint(f"... {hidden:,} more member{'s' * (hidden > 1)}; --full-view shows all", "dim italic")


def _with_first_members(result: FamilyResult) -> FamilyResult:
    """The result with only the members that are shown, and without the columns in which they all have gaps."""
    members, steps = result.members[:MOST_MEMBERS_SHOWN], steps_of(result.columns or "")
    rows = [member.row or "" for member in members]
    is_kept = [step == "=" or set(column) != {"-"} for step, *column in zip(steps, *rows, strict=True)]
    steps, *rows = ("".join(compress(each, is_kept)) for each in (steps, *rows))
    narrowed = (replace(member, row=row) for member, row in zip(members, rows, strict=True))
    return replace(result, columns=cigar(steps), members=tuple(narrowed))


def _lcs_lines(result: Result | FamilyResult, width: int, paint: Paint, abridge: bool) -> Iterator[str]:
    """The LCS, wrapped to the width, with the first P in colour."""
    if not (lcs := result.lcs):
        yield paint("(empty)", "dim")
        return
    steps = steps_of(result.columns or "") if isinstance(result, FamilyResult) else ""
    p_at = next(iter(chosen_ps(result, steps)), range(0))
    starts = range(0, len(lcs), width)
    is_abridged = abridge and len(starts) > MOST_UNABRIDGED_LINES
    for start in [*starts[:END_LINES], *starts[-END_LINES:]] if is_abridged else starts:
        if is_abridged and start == starts[-END_LINES]:
            yield paint(f"... {start - END_LINES * width:,} letters; --full-view shows them", "dim italic")
        line, p_start, p_stop = lcs[start : start + width], max(p_at.start - start, 0), max(p_at.stop - start, 0)
        p = paint(printable(line[p_start:p_stop]), STYLES["include_substring"])
        yield printable(line[:p_start]) + p + printable(line[p_stop:])


class Row(NamedTuple):
    """One sequence of the alignment."""

    sequence: SequenceInfo
    letters: str
    """A letter or a gap for each column."""
    count_gaps: Callable[[int, int], int]
    """How many of the columns from a start to a stop are gaps in this row."""

    def count_letters(self, start: int, stop: int) -> int:
        return stop - start - self.count_gaps(start, stop)

    def positions(self, before: int, count: int) -> tuple[int, int]:
        """The first and last position in the record of `count` letters that follow `before` others.

        A block in which the row has only gaps shows the position of the previous letter, or 0.
        """
        last = before + count - 1
        return (self.sequence.position(min(before, last)), self.sequence.position(last)) if last >= 0 else (0, 0)


def _pair_rows(result: AnyResult) -> tuple[str, list[Row]]:
    """The step of each column, and the rows. The steps say where the gaps are, since in text a - may be a letter."""
    assert result.alignment
    steps = steps_of(result.alignment.cigar)
    x, y = ungapped(result.alignment.x, steps, "I"), ungapped(result.alignment.y, steps, "D")
    if isinstance(result, Result):
        parts = _SKIPPED_IN_BOTH.split(steps.replace("=DI=", "=X="))  # the commonest case needs no search
        parts[1::2] = map(_side_by_side, parts[1::2])
        steps = "".join(parts)
    x_info, y_info = result.sides_of_rows
    return steps, [
        Row(x_info, x_row(steps, x), partial(steps.count, "I")),
        Row(y_info, y_row(steps, y), partial(steps.count, "D")),
    ]


@lru_cache(maxsize=1024)
def _side_by_side(skipped: str) -> str:
    """Pair up adjacent D and I steps as `X` columns, so that a substitution in an LCS looks like one."""
    in_x, in_y = skipped.count("D"), skipped.count("I")
    shared = min(in_x, in_y)
    return "X" * shared + "D" * (in_x - shared) + "I" * (in_y - shared)


def _family_rows(result: FamilyResult) -> tuple[str, list[Row]]:
    """The step of each column, which is `=` in the LCS and `X` elsewhere, and the rows."""
    rows = []
    for member in result.members:
        letters = member.row or ""
        rows.append(Row(member.compared, letters, partial(letters.count, "-")))
    return steps_of(result.columns or ""), rows


class View:
    """The alignment of a pair or of a family."""

    def __init__(self, result: AnyResult | FamilyResult, width: int, paint: Paint) -> None:
        self._result, self._width, self._paint = result, width, paint
        self._is_family, self._is_text = isinstance(result, FamilyResult), result.alphabet == "text"
        self._steps, self._rows = _family_rows(result) if isinstance(result, FamilyResult) else _pair_rows(result)
        self._tracks = tracks(result, self._steps)
        self._symbols = _symbols(result, self._steps, self._rows)
        self._unsafe = unsafe_columns(result, self._steps) if isinstance(result, Result) else []

        sequences = [row.sequence for row in self._rows]
        self._ids = [shorten(printable(each.id), max(8, width // 6)) for each in sequences]
        self._label_width = max(map(cell_len, [*self._ids, *(track.label for track in self._tracks)]))
        self._padded = cache(lambda label: label + " " * (self._label_width - cell_len(label)))
        self._digits = len(str(max(each.record_length or each.length for each in sequences)))
        # Text may have wide characters, which take two cells of a terminal. Then every column takes two.
        characters = {letter for row in self._rows for letter in set(row.letters)} if self._is_text else set()
        self._cell_width = max([1, *map(cell_len, characters)])
        room = (width - self._label_width - 2 * self._digits - 3) // self._cell_width
        multiple = 10 if room >= 50 and not self._is_family else 5
        self._block_width = max(10, room - room % multiple)

    def legend(self) -> list[str]:
        is_scored = isinstance(self._result, AlignResult)
        if is_scored:
            entries = ["| identical", ": similar"]
        else:
            entries = ["| in the LCS"] if self._is_family else ["| in the LCS", ". equal but left out"]
        if self._unsafe:
            entries[:1] = "| in the LCS, and safe", "? in the LCS, but not safe"
        track_entries = {
            "include_substring": "# P",
            "exclude_subsequence": f"Q rows: the prefix of Q in the {'alignment' if is_scored else 'LCS'}",
            "include_subsequence": "S rows: a subsequence to keep",
        }
        kinds_shown = {track.kind for track in self._tracks if track.columns}
        entries += [entry for kind, entry in track_entries.items() if kind in kinds_shown]
        # No-break spaces keep each entry on one line.
        lines = textwrap.wrap("   ".join(entry.replace(" ", "\xa0") for entry in entries), max(self._width, 10))
        return [self._paint(line.replace("\xa0", " "), "dim") for line in lines]

    def lines(self, abridge: bool, fold_end_gaps: bool) -> Iterator[str]:
        """The blocks, with a remark wherever columns are left out."""
        total = len(self._steps)
        first, end = self._between_long_end_gaps() if fold_end_gaps else (0, total)
        if first:
            yield from self._end_gap_remark(self._steps[0], first, "before {} starts")
        starts = range(first, end, self._block_width)
        shown_to, letters_before = first, [row.count_letters(0, first) for row in self._rows]
        is_abridged = abridge and len(starts) * len(self._rows) > MOST_UNABRIDGED_ROWS
        for start in self._abridged(starts) if is_abridged else starts:
            if start > shown_to:
                yield from self._abridgement_remark(start - shown_to)
            stop, positions = min(start + self._block_width, end), []
            for number, row in enumerate(self._rows):
                before = letters_before[number] + (row.count_letters(shown_to, start) if start > shown_to else 0)
                count = row.count_letters(start, stop)
                positions.append(row.positions(before, count))
                letters_before[number] = before + count
            yield from self._block(start, stop, positions)
            shown_to = stop
        if end < total:
            yield from self._end_gap_remark(self._steps[-1], total - end, "after {} ends")

    def _between_long_end_gaps(self) -> tuple[int, int]:
        """The start and the stop of the columns that remain without any end gap that is longer than a block."""
        result, total = self._result, len(self._steps)
        if not isinstance(result, AlignResult) or result.circular or result.local:
            return 0, total
        inner = between_end_gaps(self._steps)
        start = inner.start if inner.start > self._block_width else 0
        stop = inner.stop if total - inner.stop > self._block_width else total
        return start, stop

    def _abridged(self, starts: range) -> list[int]:
        """The starts of the blocks at both ends, and of those with a P, or with the ends of a long P."""
        shown = {*starts[:END_BLOCKS], *starts[-END_BLOCKS:]}
        for track in self._tracks:
            if track.kind == "include_substring":
                with_p = sorted({starts[(column - starts.start) // starts.step] for column in track.columns})
                shown.update(with_p[: 2 * END_BLOCKS] + with_p[-2 * END_BLOCKS :])
        return sorted(shown)

    def _end_gap_remark(self, step: str, letters: int, where: str) -> list[str]:
        longer, other = self._ids if step == "D" else self._ids[::-1]
        return [self._paint(f"... {letters:,} letters of {longer} {where.format(other)}", "dim italic"), ""]

    def _abridgement_remark(self, columns: int) -> list[str]:
        return [self._paint(f"... {columns:,} columns; --full-view shows them", "dim italic"), ""]

    def _block(self, start: int, stop: int, positions: list[tuple[int, int]]) -> list[str]:
        """The lines for these columns. `positions` has the first and the last position of each row in them."""
        steps, rows = self._steps[start:stop], [row.letters[start:stop] for row in self._rows]
        symbols = self._symbols[start:stop]
        styles: dict[int, str] = {}  # of the columns whose symbol does not decide their style

        track_lines: list[str] = []
        for track in reversed(self._tracks):  # P is handled last, so a column of several motifs gets its colour
            first, last = bisect_left(track.columns, start), bisect_left(track.columns, stop)
            if first == last:
                continue
            letters, style = [" "] * len(steps), STYLES[track.kind]
            for at in (column - start for column in track.columns[first:last]):
                letters[at], styles[at] = rows[0][at], style
                if track.kind == "include_substring" and steps[at] == "=":
                    symbols = f"{symbols[:at]}#{symbols[at + 1 :]}"
            track_lines.insert(0, self._line(track.label, (first + 1, last), self._painted("".join(letters), style)))

        for column in self._unsafe[bisect_left(self._unsafe, start) : bisect_left(self._unsafe, stop)]:
            symbols = f"{symbols[: column - start]}?{symbols[column - start + 1 :]}"

        runs = []
        if self._paint is not without_colour:
            runs = _runs_of([styles.get(at) or _SYMBOL_STYLES[symbol] for at, symbol in enumerate(symbols)])
        lines = [
            self._line(label, span, self._painted_runs(letters, runs))
            for label, span, letters in zip(self._ids, positions, rows, strict=True)
        ]
        indent = " " * (self._label_width + self._digits + 2)
        symbol_line = indent + self._painted_runs(symbols.rstrip(), runs)
        if self._is_family:
            return [*lines, symbol_line.rstrip(), *track_lines, ""]
        return [lines[0], symbol_line, lines[1], *track_lines, ""]

    def _line(self, label: str, span: tuple[int, int], letters: str) -> str:
        digits = self._digits
        return f"{self._padded(label)} {str(span[0]).rjust(digits)} {letters} {str(span[1]).rjust(digits)}"

    def _painted_runs(self, letters: str, runs: list[tuple[int, int, str]]) -> str:
        """There are no runs where there is no colour."""
        if not runs:
            return self._painted(letters, "") if self._is_text else letters
        return "".join(
            [self._painted(letters[start:stop], style) for start, stop, style in runs if start < len(letters)]
        )

    def _painted(self, letters: str, style: str) -> str:
        """In text, each character is also padded to the width of a column, and one that cannot be shown becomes ?."""
        if self._is_text:
            shown = (letter if letter.isprintable() and cell_len(letter) else "?" for letter in letters)
            letters = "".join(letter + " " * (self._cell_width - cell_len(letter)) for letter in shown)
        return self._paint(letters, style)


def _symbols(result: AnyResult | FamilyResult, steps: str, rows: list[Row]) -> str:
    """A symbol for each column, as the legend explains them."""
    symbols = steps.translate(str.maketrans("=DI", "|  "))
    if isinstance(result, FamilyResult):
        return symbols.replace("X", " ")
    top, bottom = (comparable(letters_at(steps, row.letters, "X", ""), result.alphabet) for row in rows)
    if isinstance(result, Result):
        return _filled_in(symbols, "X", ["." if is_equal else " " for is_equal in map(eq, top, bottom)])
    if result.scoring.ignore_unknown and any(map(rows[0].letters.count, unknown := UNKNOWN_LETTERS[result.alphabet])):
        equal = letters_at(steps, rows[0].letters, "=", "")
        symbols = _filled_in(symbols, "|", (" " if letter in unknown else "|" for letter in equal))
    return _filled_in(symbols, "X", (":" if score > 0 else " " for score in map(result.scoring.of_pair, top, bottom)))


def _filled_in(text: str, mark: str, fillings: Iterable[str]) -> str:
    """
    >>> _filled_in("aXbX", "X", "12")
    'a1b2'
    """
    return text.replace(mark, "%s") % tuple(fillings)


def _runs_of(styles: list[str]) -> list[tuple[int, int, str]]:
    """The start, the stop and the style of each run of columns that have the same style."""
    runs, start = [], 0
    for style, run in groupby(styles):
        stop = start + len(list(run))
        runs.append((start, stop, style))
        start = stop
    return runs
