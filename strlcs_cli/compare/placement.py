"""Where the letters of a family's LCS lie in each member. One LCS fits a member in many ways.

The placement that is chosen keeps each P in one piece wherever that is possible. Beyond that, it follows an alignment
of the members, so that the letters of one column are homologous.
"""

from array import array
from bisect import bisect_right
from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import suppress
from functools import cache
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

from strlcs_cli.errors import LimitError
from strlcs_cli.model import Motif
from strlcs_cli.motifs.conservation import find_in_lcs
from strlcs_cli.motifs.finding import find_occurrences, first_occurrence
from strlcs_cli.solvers import Monitor, MotifSet
from strlcs_cli.solvers.family.problem import Pieces, leftmost_end

if TYPE_CHECKING:
    from strlcs_cli.compare.star import Star

# The letters of the LCS together try about this many positions of the star's centre, but each at least a few.
MOST_POSITIONS_TRIED, SHORTEST_REACH = 1_000_000, 20

Targets = Callable[[str], Sequence[int]]
"""Given a member, where each letter of the LCS should ideally lie in it."""


class Placement(NamedTuple):
    positions: dict[str, Sequence[int]]
    """For each member, the index of each letter of the LCS."""
    ps: list[range]
    """Where each P lies in the LCS."""
    widths: list[int]
    """The most letters that any member has before the first letter of the LCS, and after each one."""

    @property
    def columns(self) -> str:
        """A step for each column of the rows: `=` for a letter of the LCS, and `X` for any other."""
        return "=".join("X" * width for width in self.widths)

    def row(self, member: str, letters: str) -> str:
        """The member's row, spelt with these letters. Those that are not in the LCS are moved to the left."""
        parts = (letters[start:stop] for start, stop in pairwise([0, *self.positions[member], len(letters)]))
        lead = next(parts).rjust(self.widths[0], "-")  # except that the first ones adjoin the LCS
        return lead + "".join(part.ljust(width + 1, "-") for part, width in zip(parts, self.widths[1:], strict=True))


def place(pieces: Pieces, members: Collection[str], motifs: MotifSet, targets: Targets, monitor: Monitor) -> Placement:
    lcs = "".join(pieces)
    if motifs.anchored:  # only the occurrences within one of the solver's pieces are known to fit together
        steps = "X".join("=" * len(piece) for piece in pieces)
        ps = [span for p in motifs.ps if (span := find_in_lcs(p, steps, lcs, anchored=True))]
    else:
        ps = [_least_scattered(p, lcs, members) for p in motifs.ps]

    @cache
    def keeping_whole(*spans: range) -> Pieces:
        inside = {at for span in spans for at in span[1:]}
        return [lcs[start:stop] for start, stop in pairwise(at for at in range(len(lcs) + 1) if at not in inside)]

    monitor.begin("Placing the letters", len(members))
    positions, widths = dict[str, Sequence[int]](), [0] * (len(lcs) + 1)
    for member in members:
        whole: list[range] = []
        for span in ps:
            if leftmost_end(keeping_whole(*whole, span), member) >= 0:
                whole.append(span)
        found = positions[member] = _nearest(keeping_whole(*whole), member, targets(member))
        widths = list(map(max, widths, (stop - start - 1 for start, stop in pairwise([-1, *found, len(member)]))))
        monitor.advance(1)
    return Placement(positions, ps, widths)


def _least_scattered(p: Motif, lcs: str, members: Iterable[str]) -> range:
    """The occurrence of P in the LCS that the most members can hold in one piece. The first wins a tie."""
    first = first_occurrence(p, lcs)
    assert first
    holders = {first: 0}
    with suppress(LimitError):  # with very wide ranges, the occurrences are too many to list
        holders |= dict.fromkeys(find_occurrences(p, lcs), 0)
    for member in members if len(holders) > 1 else ():
        earliest, latest = _earliest(lcs, member), _latest(lcs, member)
        for span in holders:
            holders[span] += member.find(lcs[span.start : span.stop], earliest[span[0]], latest[span[-1]] + 1) >= 0
    return max(holders, key=holders.__getitem__)


def _earliest(lcs: str, member: str) -> Sequence[int]:
    at = -1
    return array("i", (at := member.index(letter, at + 1) for letter in lcs))


def _latest(pieces: Sequence[str], member: str) -> Sequence[int]:
    """The last position at which each piece can start."""
    at = len(member)
    return array("i", (at := member.rindex(piece, 0, at) for piece in reversed(pieces)))[::-1]


def _nearest(pieces: Sequence[str], member: str, targets: Sequence[int]) -> Sequence[int]:
    """The index of each letter, if each piece in turn lies as near its target as the later pieces allow."""
    positions, end = array("i"), 0
    for piece, latest in zip(pieces, _latest(pieces, member), strict=True):
        target = min(max(targets[len(positions)], end), latest)
        start = member.index(piece, target)
        if start > target:
            nearer = member.rfind(piece, max(end, 2 * target - start + 1), target + len(piece))
            start = nearer if nearer >= 0 else start
        positions.extend(range(start, end := start + len(piece)))
    return positions


def targets_from(star: "Star", lcs: str) -> Targets:
    """The LCS is placed in the star's centre first. Each other member should have its letters in the same columns."""
    in_centre = _best_supported(star, lcs)

    def targets(member: str) -> Sequence[int]:
        return list(map(star.positions_in(member).__getitem__, in_centre))

    return targets


class _Path(NamedTuple):
    """A placement of the first letters of the LCS, as a linked list from the last of them backwards."""

    position: int
    support: int
    before: "_Path | None"


def _best_supported(star: "Star", lcs: str) -> list[int]:
    """The placement in the centre whose letters the most other members share, by dynamic programming.

    The paths for each letter are kept in the order of their positions. One that ends later is kept only if it has more
    support, so the best path to extend is always the last one that ends early enough.
    """
    paths = [_Path(-1, 0, None)]
    for letter, first, last in zip(lcs, *_ranges_tried(star, lcs), strict=True):
        longer, best, at = list[_Path](), 0, first
        while at >= 0:
            while best + 1 < len(paths) and paths[best + 1].position < at:
                best += 1
            support = paths[best].support + star.support[at]
            if not longer or support > longer[-1].support:
                longer.append(_Path(at, support, paths[best]))
            at = star.centre.find(letter, at + 1, last + 1)
        paths = longer
    path, positions = paths[-1], []
    while path.before:
        positions.append(path.position)
        path = path.before
    return positions[::-1]


def _ranges_tried(star: "Star", lcs: str) -> tuple[Sequence[int], Sequence[int]]:
    """The first and the last position of the centre that is tried for each letter.

    For genes, these are all the possible ones. For longer members they surround the letter's column in the shortest
    member, which leaves the least choice.
    """
    shortest = min([star.centre, *star.cigars], key=len)
    in_shortest, reach = star.positions_in(shortest), max(MOST_POSITIONS_TRIED // (len(lcs) or 1), SHORTEST_REACH)
    columns = [bisect_right(in_shortest, at) - 1 for at in _earliest(lcs, shortest)]
    return (
        _nearest(lcs, star.centre, [column - reach for column in columns]),
        _nearest(lcs, star.centre, [column + reach for column in columns]),
    )
