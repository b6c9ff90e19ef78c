"""Where an alignment meets each motif, for the view and the plot to mark."""

from typing import NamedTuple

from strlcs_cli.alphabets import comparable
from strlcs_cli.model import Kind
from strlcs_cli.motifs.conservation import conserved_places, conserved_sites
from strlcs_cli.motifs.finding import greedy_match, occurrences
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
        motif = parse_motif(text, result.alphabet)
        if kind == "include_substring":
            start = result.motif.lcs[0] - 1 if result.motif and not found else next(occurrences(motif, lcs))
            found.append(Track(label, kind, locate(columns, range(start, start + len(motif)))))
        elif kind != "exclude_substring":
            found.append(Track(label, kind, locate(columns, greedy_match(motif, lcs))))
    return found


def _conserved_tracks(result: AlignResult, steps: str) -> list[Track]:
    assert result.alignment
    rows = (result.alignment.x, "I"), (result.alignment.y, "D")
    x, y = (comparable(ungapped(row, steps, gap), result.alphabet) for row, gap in rows)
    found = []
    for label, kind, text in labelled_motifs(result):
        motif = parse_motif(text, result.alphabet)
        if kind == "include_substring":
            in_x, _ = next(conserved_sites(motif, result.scoring.mismatches, steps, x, y))
            start = steps_until(steps, in_x.start + 1, "=XD") - 1
            found.append(Track(label, kind, list(range(start, start + len(in_x)))))
        elif kind != "exclude_substring":
            pairs = conserved_places(motif, *paired_letters(steps, x, y))
            found.append(Track(label, kind, locate(steps, pairs, "=X")))
    return found
