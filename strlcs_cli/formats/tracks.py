"""Tracks: the columns of an alignment in which each motif is matched. The view and the plot both mark them."""

from collections.abc import Iterator
from typing import NamedTuple

from strlcs_cli.alignment import Aligned, locate, ps_in_lcs, ungapped, with_flanks
from strlcs_cli.alphabets import comparable
from strlcs_cli.formats.wording import labelled_motifs
from strlcs_cli.model import Kind, Motif
from strlcs_cli.motifs.conservation import best_site, conserved_greedy_match, find_in_lcs
from strlcs_cli.motifs.finding import greedy_match
from strlcs_cli.motifs.notation import parse_motif
from strlcs_cli.result import AlignResult, AnyResult, FamilyResult, Result


class Track(NamedTuple):
    label: str
    kind: Kind
    columns: list[int]
    """The column that matches each place of the motif, in order."""


def tracks(result: AnyResult | FamilyResult, steps: str) -> list[Track]:
    """A track for each motif, except for excluded substrings, which never occur.

    The track of an excluded subsequence is the longest prefix of it that does occur. `steps` are the columns as they
    are shown: in an LCS, a skipped letter of X and one of Y may share a column, as an `X` step.
    """
    return list(_scored_tracks(result, steps) if isinstance(result, AlignResult) else _lcs_tracks(result, steps))


def _marked_motifs(result: AnyResult | FamilyResult) -> Iterator[tuple[str, Kind, Motif]]:
    for label, kind, text in labelled_motifs(result.constraints):
        if kind != "exclude_substring":
            yield label, kind, parse_motif(text, result.alphabet, kind)


def chosen_ps(result: Result | FamilyResult, steps: str) -> list[range]:
    """Where the result puts its first Ps in the LCS. Any further P lies at its first occurrence."""
    if isinstance(result, FamilyResult):
        return ps_in_lcs(result, steps) or []
    return [range(result.motif.lcs[0] - 1, result.motif.lcs[1])] if result.motif else []


def _lcs_tracks(result: Result | FamilyResult, steps: str) -> Iterator[Track]:
    lcs = comparable(result.lcs or "", result.alphabet)
    chosen = chosen_ps(result, steps)
    for number, (label, kind, motif) in enumerate(_marked_motifs(result)):
        if kind != "include_substring":
            in_lcs = _longest_match(kind, motif, lcs, lcs)
        elif number < len(chosen):
            in_lcs = list(chosen[number])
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
    """The columns of the longest greedy match of any form of a subsequence, in two rows without gaps.

    An excluded form with < or > is skipped: a greedy match ignores the ends, so it could show the whole motif.
    """
    matches = []
    for form in motif.forms:
        if kind.startswith("include") or not (form.at_start or form.at_end):
            found = (
                greedy_match(form.required, top)
                if top is bottom
                else conserved_greedy_match(form.required, top, bottom)
            )
            if form.at_end and found:  # its last place is the last column, or the one before a protein's final stop
                found[-1] = len(top) - (1 if top[-1] in form.required[-1] else 2)
            matches.append(found)
    return max(matches, key=len, default=[])
