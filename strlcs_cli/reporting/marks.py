"""Where the LCS meets each motif, for the view and the plot to mark."""

from typing import NamedTuple

from strlcs_cli.alphabets import comparable
from strlcs_cli.model import Kind
from strlcs_cli.motifs.finding import greedy_match, occurrences
from strlcs_cli.motifs.notation import parse_motif
from strlcs_cli.reporting.wording import labelled_motifs
from strlcs_cli.result import Result


class Track(NamedTuple):
    label: str
    kind: Kind
    positions: list[int]
    """The 0-based position in the LCS of the motif's first place, its second, and so on."""


def tracks(result: Result) -> list[Track]:
    """An excluded subsequence gets as far as the LCS takes it. An excluded substring has no track."""
    lcs, found = comparable(result.lcs or "", result.alphabet), list[Track]()
    for label, kind, text in labelled_motifs(result):
        motif = parse_motif(text, result.alphabet)
        if kind == "include_substring":
            start = result.motif.lcs[0] - 1 if result.motif and not found else next(occurrences(motif, lcs))
            found.append(Track(label, kind, list(range(start, start + len(motif)))))
        elif kind != "exclude_substring":
            found.append(Track(label, kind, greedy_match(motif, lcs)))
    return found


def locate(steps: str, positions: list[int]) -> list[int]:
    """The index in `steps` of each of these ascending, 0-based matches."""
    indices, start, passed = [], 0, 0
    for position in positions:
        while passed <= position:  # no stride can overshoot, as a step is at most one match
            stop = steps.index("=", start) + position + 1 - passed
            start, passed = stop, passed + steps.count("=", start, stop)
        indices.append(start - 1)
    return indices
