"""The default output: a table of what was compared, under which motifs and with what outcome, and then the view."""

import os
from collections.abc import Iterable, Iterator
from io import StringIO
from itertools import compress
from typing import NamedTuple, TextIO

from msgspec.structs import asdict
from rich import box
from rich.color import ColorSystem
from rich.console import Console
from rich.style import Style
from rich.table import Table
from rich.text import Text

from strlcs_cli.alignment import steps_of, ungapped
from strlcs_cli.alphabets import comparable
from strlcs_cli.formats.tracks import tracks
from strlcs_cli.formats.view import MOST_MEMBERS_SHOWN, view_lines, without_colour
from strlcs_cli.formats.wording import (
    ROLES,
    STYLES,
    labelled_motifs,
    printable,
    shorten,
    why_infeasible,
    why_no_family_solution,
)
from strlcs_cli.formats.writer import Writer, is_named_file
from strlcs_cli.model import Alphabet, Motif, Split
from strlcs_cli.motifs.finding import first_occurrence
from strlcs_cli.motifs.notation import parse_motif, places_as_written, published_sites
from strlcs_cli.notices.log import name_a_few
from strlcs_cli.result import AlignResult, AnyResult, Chance, FamilyResult, Result, SequenceInfo, Stretches, list_motifs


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
    stream.writelines(table_and_view(result, console, abridge=abridge, fold_end_gaps=not full_view))


def as_plain_text(result: AnyResult | FamilyResult, width: int) -> str:
    """What `write_table` would send to a pipe of this width, without colour."""
    console = Console(file=StringIO(), width=width, highlight=False, force_terminal=False, force_jupyter=False)
    return "".join(table_and_view(result, console, abridge=False, fold_end_gaps=True))


def table_and_view(
    result: AnyResult | FamilyResult, console: Console, *, abridge: bool, fold_end_gaps: bool
) -> Iterator[str]:
    with console.capture() as summary:  # if Rich wrote to a closed pipe itself, it would exit with status 1
        console.print(summary_table(result))
    yield summary.get()

    paint = _in_colour if console.color_system is not None and not console.no_color else without_colour
    for line in view_lines(result, console.width, paint, abridge=abridge, fold_end_gaps=fold_end_gaps):
        yield line + "\n"
    if isinstance(result, Result) and result.tables:
        from strlcs_cli.formats.paper_tables import paper_lines

        yield from (line + "\n" for line in paper_lines(result, result.tables, paint))


def _in_colour(text: str, style: str) -> str:
    return Style.parse(style).render(text, color_system=ColorSystem.STANDARD) if style else text


UNITS = {"dna": "nt", "protein": "aa", "text": "characters"}
LONGEST_MOTIF_SHOWN = 200
LONGEST_PART_OF_Q_SHOWN = 30

# The table of an LCS suggests `strlcs align` if the sequences are at least this long, and their identity is lower.
SHORTEST_WORTH_ALIGNING = 50
LOW_IDENTITY = {"dna": 0.85, "protein": 0.6, "text": 0}


class Line(NamedTuple):
    """A line of the table. The remark follows the value in parentheses, and the style is that of the value."""

    label: str
    value: str
    remark: str = ""
    style: str = ""


def summary_table(result: AnyResult | FamilyResult) -> Table:
    """A table in two sections: the input, and the outcome."""
    if isinstance(result, FamilyResult):
        sections = _family_input_lines(result), _family_outcome_lines(result)
    else:
        sections = _input_lines(result), _score_lines(result) if isinstance(result, AlignResult) else _lcs_lines(result)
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
    if result.name is not None:
        yield Line("Name", result.name)
    for label, each in ("X", result.x), ("Y", result.y):
        strand = ", reverse strand" if each.strand == "-" else ""
        tie = ", both strands tie" if each is result.y and result.y.strand_tied else ""
        region = ": {:,}-{:,} of {:,}".format(*each.region, each.record_length) if each.region else ""
        yield Line(label, each.id, f"{each.length:,} {unit}{region}{strand}{tie}")
    if isinstance(result, AlignResult):
        p_remark = f", mismatches allowed: {result.scoring.mismatches}" if result.scoring.mismatches else ""
    else:
        p_remark = ", anchored" if result.anchored else ""
    yield from _motif_lines(result, p_remark)
    if isinstance(result, AlignResult):
        yield _scoring_line(result)


def _motif_lines(result: AnyResult | FamilyResult, p_remark: str) -> Iterator[Line]:
    for label, kind, motif in labelled_motifs(result.constraints):
        role = ROLES[kind] + p_remark if kind == "include_substring" else ROLES[kind]
        if result.alphabet == "dna" and (sites := published_sites(motif)):
            role = f"{shorten(' or '.join(sites), LONGEST_MOTIF_SHOWN)} on either strand, {role}"
        yield Line(label, shorten(motif, LONGEST_MOTIF_SHOWN), role, STYLES[kind])


def _scoring_line(result: AlignResult) -> Line:
    scoring = result.scoring
    pairs = scoring.matrix or f"match {scoring.match}, mismatch {scoring.mismatch}"
    ends = "local" if result.local else f"end gaps {scoring.end_gaps}"
    gaps = f"gap open {scoring.gap_open}, extend {scoring.gap_extend}, {ends}"
    return Line("Scoring", f"{pairs}, unknown letters 0" if result.counts and result.counts.unknown else pairs, gaps)


def _outcome_lines(result: AnyResult, label: str) -> Iterator[Line]:
    without = f"{result.unconstrained_value} without constraints"
    if result.reason:
        yield Line(label, "infeasible", without, "bold red")
        yield Line("Why", why_infeasible(result))
    else:
        yield Line(label, str(result.value), without, "bold")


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
    if result.safe_length is not None:
        yield Line("Safe", f"{result.safe_length} of {result.length}", "pairs of letters that every optimum has")
    if result.chance:
        yield Line("Chance", _chance_in_words(result.chance, result.unconstrained_length))
    if result.rank > 1:
        yield Line("Rank", f"{result.rank:,}", "as good as those before it")
    if result.reason:
        return
    if split := result.split:
        indices = "  ".join(f"{name}* = {value}" for name, value in asdict(split).items() if value is not None)
        is_as_in_file = not (result.x.region or result.y.region or result.y.strand == "-")
        yield Line("Split", indices, "" if is_as_in_file else "counted along the letters compared")
        yield from (Line("", sentence) for sentence in _split_in_words(result, split))
    elif result.constraints.include_substring:
        yield Line("Split", "none")
        yield Line("", _why_no_split(result))
    for (label, _, _), site in zip(labelled_motifs(result.constraints), result.sites or (), strict=False):
        in_lcs = "LCS {}-{}  ".format(*result.motif.lcs) if result.motif and label in ("P", "P1") else ""
        yield Line(f"{label} at", in_lcs + _positions(site))
    yield from (Line("Note", note, style="yellow") for note in _scattered_notes(result))
    is_distant = 2 * result.unconstrained_length < LOW_IDENTITY[result.alphabet] * (result.x.length + result.y.length)
    if is_distant and min(result.x.length, result.y.length) >= SHORTEST_WORTH_ALIGNING:
        note = "An LCS has no gap penalty, so it aligns sequences this divergent poorly. Try `strlcs align`."
        yield Line("Note", note, style="yellow")
    yield Line("Solver", result.algorithm)


def _chance_in_words(chance: Chance, unconstrained: int) -> str:
    spread = "" if chance.sd is None else f" ± {chance.sd:.1f}"
    reaching = f"{chance.as_long:,} of {chance.shuffles:,}" if chance.as_long else f"none of {chance.shuffles:,}"
    return f"Without motifs, shuffles of Y give {chance.mean:.1f}{spread}, and {reaching} reached {unconstrained}."


def _scattered_notes(result: Result) -> Iterator[str]:
    """A note for each P whose letters are not adjacent in X or in Y. It says where each has P unbroken."""
    if not (result.alignment and result.sites):
        return
    rows, steps = result.alignment, steps_of(result.alignment.cigar)
    for track, text in zip(tracks(result, steps), result.constraints.include_substring, strict=False):
        between = steps[track.columns[0] : track.columns[-1]]
        if not (scattered := [name for name, skip in (("X", "D"), ("Y", "I")) if skip in between]):
            continue
        sides = ("X", result.x, ungapped(rows.x, steps, "I")), ("Y", result.y, ungapped(rows.y, steps, "D"))
        yield _scattered_note(track.label, parse_motif(text, result.alphabet), scattered, sides, result.alphabet)


def _scattered_note(
    label: str, p: Motif, scattered: list[str], sides: Iterable[tuple[str, SequenceInfo, str]], alphabet: Alphabet
) -> str:
    """`sides` has the name, the positions and the letters of each sequence in which to look for an unbroken P."""
    clauses = []
    for name, side, letters in sides:
        found = first_occurrence(p.unpinned, comparable(letters, alphabet))
        clauses.append(f"{name} has it unbroken " + ("at {}-{}".format(*side.in_file(found)) if found else "nowhere"))
    return (
        f"{label} is unbroken in the LCS but scattered in {name_a_few(scattered)}. "
        f"{', and '.join(clauses)}. --anchored forbids scattering."
    )


def _split_in_words(result: Result, split: Split) -> Iterator[str]:
    is_quartic = result.algorithm == "quartic"  # its split lies after P, and that of the others before P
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
    yield f"{'Up to the end of' if is_quartic else 'Before'} P, it avoids {_part_of_q(q, 1, split.k)}."
    yield f"After P, it avoids {_part_of_q(q, split.r or split.k, len(q))}."


def _letters(count: int) -> str:
    return "1 letter" if count == 1 else f"{count or 'no'} letters"


def _part_of_q(q: list[str], first: int, last: int) -> str:
    return f"Q[{first}..{last}] = {shorten(''.join(q[first - 1 : last]), LONGEST_PART_OF_Q_SHOWN)}"


def _why_no_split(result: Result) -> str:
    """Why a result that has a solution and a P has no split."""
    motifs = [(kind, parse_motif(text, result.alphabet, kind)) for kind, text in list_motifs(result.constraints)]
    if [kind for kind, _ in motifs[1:]] not in ([], ["exclude_subsequence"]):
        return "The paper defines it for one P, at most one Q, and no other motif."
    for label, (_, motif) in zip("PQ", motifs, strict=False):
        if not motif.places:
            return f"The paper's {label} is one run of letters. This one has a range, a fixed end or two strands."
    if not motifs[0][1].spelling:
        return "The paper's P has one spelling, and this one matches several."
    return "--algorithm automaton computes none. For a split, use --algorithm auto."


def _family_input_lines(result: FamilyResult) -> Iterator[Line]:
    lengths = [member.length for member in result.members]
    shortest, longest = min(lengths), max(lengths)
    span = f"{shortest:,} to {longest:,}" if shortest < longest else f"{longest:,}"
    yield Line("Members", f"{len(result.members):,}", f"{span} {UNITS[result.alphabet]}")
    if reversed_ids := [member.id for member in result.members if member.strand == "-"]:
        yield Line("Reversed", name_a_few(reversed_ids), "compared on the other strand")
    yield from _motif_lines(result, ", anchored" if result.anchored else "")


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
    shown, more = result.members[:MOST_MEMBERS_SHOWN], ", ..." if result.members[MOST_MEMBERS_SHOWN:] else ""
    for number, (label, _, _) in enumerate(labelled_motifs(result.constraints)[: len(shown[0].sites or ())]):
        sites = ("{} {}-{}".format(each.id, *(each.sites or ())[number]) for each in shown)
        yield Line(f"{label} at", ", ".join(sites) + more)
    yield from (Line("Note", note, style="yellow") for note in _family_scattered_notes(result))


def _family_scattered_notes(result: FamilyResult) -> Iterator[str]:
    """A note for each P whose letters are not adjacent in some members. It says where the first has P unbroken."""
    steps = steps_of(result.columns or "")
    for number, (track, text) in enumerate(
        zip(tracks(result, steps), result.constraints.include_substring, strict=False)
    ):
        lengths = (each.compared.count((each.sites or ())[number]) for each in result.members)
        if scattered := list(compress(result.members, (length > len(track.columns) for length in lengths))):
            first, p = scattered[0], parse_motif(text, result.alphabet)
            sides = [(first.id, first.compared, (first.row or "").replace("-", ""))]
            yield _scattered_note(track.label, p, [each.id for each in scattered], sides, result.alphabet)
