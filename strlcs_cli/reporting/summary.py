"""The box of figures that heads the default output."""

from collections.abc import Iterator
from typing import NamedTuple

from rich import box
from rich.table import Table
from rich.text import Text

from strlcs_cli.motifs.enzymes import ENZYME_PREFIX, enzyme_sites
from strlcs_cli.reporting.view import STYLES
from strlcs_cli.reporting.wording import ROLES, labelled_motifs, printable, shorten, why_infeasible
from strlcs_cli.result import AlignResult, AnyResult, MotifSpans, Result, Scoring, Stretches

LONGEST_MOTIF_SHOWN = 200
SHORTEST_WORTH_ALIGNING = 50
DISTANT = {"dna": 0.85, "protein": 0.6, "text": 0}  # the plain LCS over the mean length


class Line(NamedTuple):
    label: str
    value: str
    remark: str = ""
    style: str = ""


def summary_table(result: AnyResult) -> Table:
    table = Table(box=box.ROUNDED, show_header=False, border_style="dim")
    table.add_column(style="bold", no_wrap=True)
    table.add_column(overflow="fold")
    for section in _inputs(result), _score_lines(result) if isinstance(result, AlignResult) else _lcs_summary(result):
        for label, value, remark, style in section:
            table.add_row(label, Text.assemble((printable(value), style), (f"  ({remark})" if remark else "", "dim")))
        table.add_section()
    return table


def _inputs(result: AnyResult) -> Iterator[Line]:
    unit = {"dna": "nt", "protein": "aa", "text": "characters"}[result.alphabet]
    for label, each in ("X", result.x), ("Y", result.y):
        strand = ", reverse strand" * (each.strand == "-") + ", both strands tie" * each.strand_tied
        region = ": {:,}-{:,} of {:,}".format(*each.region, each.record_length) if each.region else ""
        yield Line(label, each.id, f"{each.length:,} {unit}{region}{strand}")
    if isinstance(result, AlignResult):
        how = f", mismatches allowed: {result.scoring.mismatches}" * bool(result.scoring.mismatches)
    else:
        how = ", anchored" * result.anchored
    for label, kind, motif in labelled_motifs(result):
        role = ROLES[kind] + how * (kind == "include_substring")
        if result.alphabet == "dna" and motif.startswith(ENZYME_PREFIX):
            role = f"{' or '.join(enzyme_sites(motif.removeprefix(ENZYME_PREFIX)))} on either strand, {role}"
        yield Line(label, shorten(motif, LONGEST_MOTIF_SHOWN), role, STYLES.get(kind, "bold red"))
    if isinstance(result, AlignResult):
        yield _scoring(result.scoring)


def _scoring(scoring: Scoring) -> Line:
    pairs = scoring.matrix or f"match {scoring.match}, mismatch {scoring.mismatch}"
    return Line(
        "Scoring", pairs, f"gap open {scoring.gap_open}, extend {scoring.gap_extend}, end gaps {scoring.end_gaps}"
    )


def _outcome(result: AnyResult, label: str, value: float | None, unconstrained: float) -> Iterator[Line]:
    without = f"{unconstrained} without constraints"
    if result.reason:
        yield Line(label, "infeasible", without, "bold red")
        yield Line("Why", why_infeasible(result))
    else:
        yield Line(label, str(value), without, "bold")


def _score_lines(result: AlignResult) -> Iterator[Line]:
    yield from _outcome(result, "Score", result.score, result.unconstrained_score)
    if counts := result.counts:
        for label, count in ("Identity", counts.identities), ("Similarity", counts.similarities), ("Gaps", counts.gaps):
            share = f"{count / (counts.columns or 1):.1%}"
            if label == "Identity" and counts.end_gaps:
                share += f"; {result.identity:.1%} between the end gaps"
            yield Line(label, f"{count}/{counts.columns}", share)
        if result.overlap and counts.end_gaps:
            yield Line("Overlap", _places(result.overlap))
    for (label, _, _), site in zip(labelled_motifs(result), result.sites or (), strict=False):
        yield Line(f"{label} at", _places(site))


def _places(spans: Stretches) -> str:
    return "  ".join(f"{name.upper()} {first}-{last}" for name, (first, last) in vars(spans).items())


def _lcs_summary(result: Result) -> Iterator[Line]:
    yield from _outcome(result, "Length", result.length, result.unconstrained_length)
    if result.reason:
        return
    if split := result.split:
        indices = "  ".join(f"{name}* = {value}" for name, value in vars(split).items() if value is not None)
        is_as_in_file = not (result.x.region or result.y.region or result.y.strand == "-")
        yield Line("Split", indices, "" if is_as_in_file else "along the letters compared")
    for (label, _, _), site in zip(labelled_motifs(result), result.sites or (), strict=False):
        in_lcs = "LCS {}-{}  ".format(*result.motif.lcs) if result.motif and label in ("P", "P1") else ""
        yield Line(f"{label} at", in_lcs + _places(site))
    if result.motif and (note := _scattered_note(result, result.motif)):
        yield Line("Note", note, style="yellow")
    lengths = result.x.length, result.y.length
    if (
        min(lengths) >= SHORTEST_WORTH_ALIGNING
        and result.unconstrained_length < DISTANT[result.alphabet] * sum(lengths) / 2
    ):
        note = "An LCS pays nothing for gaps, so it is a poor map of sequences this unlike. Try `strlcs align`."
        yield Line("Note", note, style="yellow")
    yield Line("Solver", result.algorithm)


def _scattered_note(result: Result, spans: MotifSpans) -> str:
    size = spans.lcs[1] - spans.lcs[0]
    scattered = [name for name, (first, last) in (("X", spans.x), ("Y", spans.y)) if last - first > size]
    if not scattered:
        return ""
    return f"P is unbroken in the LCS but scattered in {' and '.join(scattered)}. --anchored forbids that."
