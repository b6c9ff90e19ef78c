"""Where an alignment meets each motif, for the view and the plot to mark."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from strlcs_cli.alphabets import comparable
from strlcs_cli.model import Kind, Motif, Places
from strlcs_cli.motifs.conservation import conserved_greedy_match, conserved_sites, find_in_lcs
from strlcs_cli.motifs.finding import greedy_match
from strlcs_cli.motifs.notation import parse_motif
from strlcs_cli.reporting.wording import labelled_motifs
from strlcs_cli.result import AlignResult, AnyResult, Result
from strlcs_cli.steps import locate, paired_letters, steps_until, ungapped


class Track(NamedTuple):
    label: str
    kind: Kind
    columns: list[int]
    """That of the motif's first place, its second, and so on."""


def tracks(result: AnyResult, columns: str) -> list[Track]:
    """An excluded subsequence gets as far as it is taken. An excluded substring has no track.

    `columns` are the result's steps. In those of an LCS, skipped letters may be set side by side as X.
    """
    return _conserved_tracks(result, columns) if isinstance(result, AlignResult) else _lcs_tracks(result, columns)


def _lcs_tracks(result: Result, columns: str) -> list[Track]:
    lcs, found = comparable(result.lcs or "", result.alphabet), list[Track]()
    for label, kind, text in labelled_motifs(result):
        motif = parse_motif(text, result.alphabet, kind)
        if kind == "include_substring":
            is_first = result.motif and not found
            span = (
                range(result.motif.lcs[0] - 1, result.motif.lcs[1])
                if result.motif and is_first
                else find_in_lcs(motif, columns, lcs, anchored=result.anchored)
            )
            found.append(Track(label, kind, locate(columns, span or ())))
        elif kind != "exclude_substring":
            found.append(
                Track(label, kind, locate(columns, _furthest(kind, motif, partial(greedy_match, text=lcs), len(lcs))))
            )
    return found


def _conserved_tracks(result: AlignResult, steps: str) -> list[Track]:
    assert result.alignment
    rows = (result.alignment.x, "I"), (result.alignment.y, "D")
    x, y = (comparable(ungapped(row, steps, gap), result.alphabet) for row, gap in rows)
    found = []
    for label, kind, text in labelled_motifs(result):
        motif = parse_motif(text, result.alphabet, kind)
        if kind == "include_substring":
            in_x, _ = next(conserved_sites(motif, result.scoring.mismatches, steps, x, y))
            start = steps_until(steps, in_x.start + 1, "=XD") - 1
            found.append(Track(label, kind, list(range(start, start + len(in_x)))))
        elif kind != "exclude_substring":
            top, bottom = paired_letters(steps, x, y)
            pairs = _furthest(kind, motif, partial(conserved_greedy_match, top=top, bottom=bottom), len(top))
            found.append(Track(label, kind, locate(steps, pairs, "=X")))
    return found


def _furthest(kind: Kind, motif: Motif, match: Callable[[Places], list[int]], letters: int) -> list[int]:
    """The greedy match of the chain that gets furthest. That tells nothing of an excluded chain with ends."""
    matches = []
    for chain in motif.chains:
        if kind.startswith("include") or not (chain.at_start or chain.at_end):
            found = match(chain.required)
            matches.append([*found[:-1], letters - 1] if chain.at_end and found else found)
    return max(matches, key=len, default=[])
