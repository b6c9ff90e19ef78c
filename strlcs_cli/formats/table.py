"""The default output: a summary table, the LCS and the alignment view."""

import os
import textwrap
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from io import StringIO
from itertools import chain, groupby
from operator import itemgetter
from typing import NamedTuple, TextIO

from msgspec.structs import asdict
from rich import box
from rich.cells import cell_len
from rich.color import ColorSystem
from rich.console import Console
from rich.style import Style
from rich.table import Table
from rich.text import Text

from strlcs_cli.alignment import steps_of, ungapped
from strlcs_cli.alphabets import comparable
from strlcs_cli.formats.view import (
    END_BLOCKS,
    MOST_UNABRIDGED_BLOCKS,
    STYLES,
    Paint,
    Track,
    View,
    cell_width,
    lcs_tracks,
    padded,
    tracks,
)
from strlcs_cli.formats.wording import (
    ROLES,
    labelled_motifs,
    printable,
    shorten,
    why_infeasible,
    why_no_family_solution,
)
from strlcs_cli.formats.writer import Writer, is_named_file
from strlcs_cli.model import Split
from strlcs_cli.motifs.finding import first_occurrence
from strlcs_cli.motifs.notation import parse_motif, places_as_written, published_sites
from strlcs_cli.result import AlignResult, AnyResult, FamilyResult, MotifSpans, Result, Stretches, list_motifs

LONGEST_PART_SHOWN = 30


def split_in_words(result: Result, split: Split) -> Iterator[str]:
    is_quartic = result.algorithm == "quartic"  # whose split lies after P, and not before it
    x, y = result.x.position(split.i - 1), result.y.position(split.j - 1)
    yield f"P {'ends by' if is_quartic else 'starts at'} position {x} of X and {y} of Y."

    if result.motif and result.length is not None:
        before, after = _letters(result.motif.lcs[0] - 1), _letters(result.length - result.motif.lcs[1])
        yield f"The LCS has {before} before P, and {after} after it."
    elif result.length is not None:
        p = parse_motif(result.constraints.include_substring[0], result.alphabet)
        yield f"The LCS has {_letters(result.length - len(p.places))} besides those of P."
    if split.k is None:
        return
    q = places_as_written(result.constraints.exclude_subsequence[0], result.alphabet)
    yield f"{'Up to the end of' if is_quartic else 'Before'} P, it avoids {_part(q, 1, split.k)}."
    yield f"After P, it avoids {_part(q, split.r or split.k, len(q))}."


def _letters(count: int) -> str:
    return "1 letter" if count == 1 else f"{count or 'no'} letters"


def _part(q: list[str], first: int, last: int) -> str:
    return f"Q[{first}..{last}] = {shorten(''.join(q[first - 1 : last]), LONGEST_PART_SHOWN)}"


def why_no_split(result: Result) -> str:
    """For a feasible result that has a P."""
    motifs = [(kind, parse_motif(text, result.alphabet, kind)) for kind, text in list_motifs(result.constraints)]
    if [kind for kind, _ in motifs[1:]] not in ([], ["exclude_subsequence"]):
        return "The paper defines it for one P, at most one Q, and no other motif."
    for label, (_, motif) in zip("PQ", motifs, strict=False):
        if not motif.places:
            return f"The paper's {label} is one run of letters. This one has a range, a fixed end or two strands."
    if not motifs[0][1].spelling:
        return "The paper's P has one spelling, and this one matches several."
    return "--algorithm automaton computes none. For a split, use --algorithm auto."


UNITS = {"dna": "nt", "protein": "aa", "text": "characters"}
LONGEST_MOTIF_SHOWN = 200
SHORTEST_WORTH_ALIGNING = 50
LOW_IDENTITY = {"dna": 0.85, "protein": 0.6, "text": 0}  # below this, the table suggests `align`


class Line(NamedTuple):
    label: str
    value: str
    remark: str = ""
    style: str = ""


def pair_sections(result: AnyResult) -> list[Iterable[Line]]:
    return [_input_lines(result), _score_lines(result) if isinstance(result, AlignResult) else _lcs_lines(result)]


def summary_table(sections: Iterable[Iterable[Line]]) -> Table:
    table = Table(box=box.ROUNDED, show_header=False, border_style="dim")
    table.add_column(style="bold", no_wrap=True)
    table.add_column(overflow="fold")
    for section in sections:
        for label, value, remark, style in section:
            table.add_row(label, Text.assemble((printable(value), style), (f"  ({remark})" if remark else "", "dim")))
        table.add_section()
    return table


def _input_lines(result: AnyResult) -> Iterator[Line]:
    unit = UNITS[result.alphabet]
    for label, each in ("X", result.x), ("Y", result.y):
        strand = ", reverse strand" if each.strand == "-" else ""
        tie = ", both strands tie" if each is result.y and result.y.strand_tied else ""
        region = ": {:,}-{:,} of {:,}".format(*each.region, each.record_length) if each.region else ""
        yield Line(label, each.id, f"{each.length:,} {unit}{region}{strand}{tie}")
    if isinstance(result, AlignResult):
        p_remark = f", mismatches allowed: {result.scoring.mismatches}" if result.scoring.mismatches else ""
    else:
        p_remark = ", anchored" if result.anchored else ""
    yield from motif_lines(result, p_remark)
    if isinstance(result, AlignResult):
        yield _scoring_line(result)


def motif_lines(result: AnyResult | FamilyResult, p_remark: str) -> Iterator[Line]:
    for label, kind, motif in labelled_motifs(result.constraints):
        role = ROLES[kind] + p_remark if kind == "include_substring" else ROLES[kind]
        if result.alphabet == "dna" and (sites := published_sites(motif)):
            role = f"{shorten(' or '.join(sites), LONGEST_MOTIF_SHOWN)} on either strand, {role}"
        yield Line(label, shorten(motif, LONGEST_MOTIF_SHOWN), role, STYLES.get(kind, "bold red"))


def _scoring_line(result: AlignResult) -> Line:
    scoring = result.scoring
    pairs = scoring.matrix or f"match {scoring.match}, mismatch {scoring.mismatch}"
    ends = "local" if result.local else f"end gaps {scoring.end_gaps}"
    gaps = f"gap open {scoring.gap_open}, extend {scoring.gap_extend}, {ends}"
    return Line("Scoring", f"{pairs}, unknown letters 0" if result.counts and result.counts.unknown else pairs, gaps)


def _outcome_lines(result: AnyResult, label: str) -> Iterator[Line]:
    without = f"{result.unconstrained_optimum} without constraints"
    if result.reason:
        yield Line(label, "infeasible", without, "bold red")
        yield Line("Why", why_infeasible(result))
    else:
        yield Line(label, str(result.optimum), without, "bold")


def _score_lines(result: AlignResult) -> Iterator[Line]:
    if result.hit > 1:
        yield Line("Rank", str(result.hit), "clear of the hits before it")
    yield from _outcome_lines(result, "Score")
    if result.local and not result.reason:
        if not result.overlap:
            yield Line("Hit", "none", "no stretch scores above 0")
            return
        if result.bits is None:
            yield Line("E-value", "unknown", "no statistics are published for this scoring")
        else:
            yield Line("E-value", f"{result.evalue:.2g}", f"{result.bits:.1f} bits; for this one pair")
    if counts := result.counts:
        for label, count in ("Identity", counts.identities), ("Similarity", counts.similarities), ("Gaps", counts.gaps):
            share = f"{count / (counts.columns or 1):.1%}"
            if label == "Identity" and result.overlap and (counts.end_gaps or counts.unknown):
                share += f"; {result.identity:.1%} of the overlap{', unknown letters aside' if counts.unknown else ''}"
            yield Line(label, f"{count}/{counts.columns}", share)
        if result.overlap and (counts.end_gaps or result.local):
            label = "Hit" if result.local else "Overlap"
            yield Line(label, _positions(result.overlap), f"{result.coverage:.1%} of the shorter")
    for (label, _, _), site in zip(labelled_motifs(result.constraints), result.sites or (), strict=False):
        yield Line(f"{label} at", _positions(site))
    if result.position_tied:
        yield Line("Note", "Y scores as well at another place in X.", style="yellow")


def _positions(spans: Stretches) -> str:
    return "  ".join(f"{name.upper()} {first}-{last}" for name, (first, last) in asdict(spans).items())


def _lcs_lines(result: Result) -> Iterator[Line]:
    yield from _outcome_lines(result, "Length")
    if result.has_count:
        count = f"about 10^{result.log10_optima:,.1f}" if result.optima is None else f"{result.optima:,}"
        yield Line("Optima", count, "" if result.optima in (0, 1) else "different strings of this length")
    if result.rank > 1:
        yield Line("Rank", f"{result.rank:,}", "as good as those before it")
    if result.reason:
        return
    if split := result.split:
        indices = "  ".join(f"{name}* = {value}" for name, value in asdict(split).items() if value is not None)
        is_as_in_file = not (result.x.region or result.y.region or result.y.strand == "-")
        yield Line("Split", indices, "" if is_as_in_file else "counted along the letters compared")
        yield from (Line("", sentence) for sentence in split_in_words(result, split))
    elif result.constraints.include_substring:
        yield Line("Split", "none")
        yield Line("", why_no_split(result))
    for (label, _, _), site in zip(labelled_motifs(result.constraints), result.sites or (), strict=False):
        in_lcs = "LCS {}-{}  ".format(*result.motif.lcs) if result.motif and label in ("P", "P1") else ""
        yield Line(f"{label} at", in_lcs + _positions(site))
    yield from (Line("Note", note, style="yellow") for note in _scattered_notes(result))
    is_distant = 2 * result.unconstrained_length < LOW_IDENTITY[result.alphabet] * (result.x.length + result.y.length)
    if is_distant and min(result.x.length, result.y.length) >= SHORTEST_WORTH_ALIGNING:
        note = "An LCS has no gap penalty, so it aligns sequences this divergent poorly. Try `strlcs align`."
        yield Line("Note", note, style="yellow")
    yield Line("Solver", result.algorithm)


def _scattered_notes(result: Result) -> Iterator[str]:
    """For each P whose letters the alignment takes from apart: where X and Y have it in one piece, if anywhere."""
    if not (result.alignment and result.sites):
        return
    rows, steps = result.alignment, steps_of(result.alignment.cigar)
    for track, text in zip(tracks(result, steps), result.constraints.include_substring, strict=False):
        between = steps[track.columns[0] : track.columns[-1]]
        if not (scattered := [name for name, skip in (("X", "D"), ("Y", "I")) if skip in between]):
            continue
        p, places = parse_motif(text, result.alphabet).unpinned, []
        for name, side, row, gap_step in ("X", result.x, rows.x, "I"), ("Y", result.y, rows.y, "D"):
            found = first_occurrence(p, comparable(ungapped(row, steps, gap_step), result.alphabet))
            places.append(
                f"{name} has it unbroken " + ("at {}-{}".format(*side.in_file(found)) if found else "nowhere")
            )
        yield (
            f"{track.label} is unbroken in the LCS but scattered in {' and '.join(scattered)}. "
            f"{', and '.join(places)}. --anchored forbids scattering."
        )


SITES_SHOWN = 8


def family_sections(result: FamilyResult) -> list[list[Line]]:
    shortest, longest = (extreme(member.length for member in result.members) for extreme in (min, max))
    lengths = f"{shortest:,} to {longest:,}" if shortest < longest else f"{longest:,}"
    members = Line("Members", f"{len(result.members):,}", f"{lengths} {UNITS[result.alphabet]}")
    return [
        [members, *motif_lines(result, ", anchored" if result.anchored else "")],
        list(_family_outcome_lines(result)),
    ]


def _family_outcome_lines(result: FamilyResult) -> Iterator[Line]:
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
            before = [count + _letters_in(row[done:start]) for count, row in zip(before, self._rows, strict=True)]
            yield from self._block(range(start, min(start + starts.step, len(self._columns))), before)
            done = start + starts.step
            before = [count + _letters_in(row[start:done]) for count, row in zip(before, self._rows, strict=True)]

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
            last = count + _letters_in(part := row[columns.start : columns.stop])
            yield self._line(label, min(count + 1, last), self._styled(part, styles), last)
        yield (" " * (self._label_width + self._digits + 2) + self._styled("".join(marks).rstrip(), styles)).rstrip()
        yield from (*reversed(track_lines), "")

    def _line(self, label: str, first: int, letters: str, last: int) -> str:
        label += " " * (self._label_width - cell_len(label))
        return f"{label} {first:>{self._digits}} {letters} {last:>{self._digits}}"

    def _styled(self, letters: str, styles: list[str]) -> str:
        runs = groupby(zip(letters, styles, strict=False), key=itemgetter(1))
        return "".join(self._paint(padded(map(itemgetter(0), run), self._cell_width), style) for style, run in runs)


def _letters_in(part_of_row: str) -> int:
    return len(part_of_row) - part_of_row.count("-")


MOST_UNABRIDGED_LINES = 8


class TableWriter(Writer[AnyResult]):
    takes_length_only = shows_infeasible = shows_optima = True

    def write_result(self, result: AnyResult) -> None:
        write_table(result, self.stream, to_file=is_named_file(self.stream), full_view=self.full_view)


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
        lines.append(_wrapped_lcs(result.lcs or "", result.motif, max(console.width, 10), abridge, paint))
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


def _wrapped_lcs(lcs: str, motif: MotifSpans | None, width: int, abridge: bool, paint: Paint) -> Iterator[str]:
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
