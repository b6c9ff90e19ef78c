"""The alignment columns that match each motif, for the view and the plot to mark."""

from collections.abc import Iterator
from typing import NamedTuple

from strlcs_cli.alignments.aligned import Aligned, with_flanks
from strlcs_cli.alignments.steps import locate, ungapped
from strlcs_cli.model import Kind, Motif
from strlcs_cli.model.alphabets import comparable
from strlcs_cli.motifs.conservation import best_site, conserved_greedy_match, find_in_lcs
from strlcs_cli.motifs.notation import parse_motif
from strlcs_cli.reporting.wording import labelled_motifs
from strlcs_cli.result import AlignResult, AnyResult, Result
from strlcs_cli.result.family import FamilyResult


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
