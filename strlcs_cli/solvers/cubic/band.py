"""Finding the corridor: the part of the table that paths of at least a given length can visit.

Two fronts start from opposite corners and drop the columns that cannot reach the floor even if all
that lay ahead matched. Once they meet, each goes on across the other's ground, where the other's
rows say what truly lies ahead, and so leaves only a thin corridor.
"""

from bisect import bisect_left
from collections import deque
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from strlcs_cli.kernel import BLOCK, Rows, layer_bytes, pack, unpack
from strlcs_cli.model import NO_Q
from strlcs_cli.solvers.cubic.direction import Corridor, Course, Direction, Span, Strip
from strlcs_cli.solvers.cubic.tables import Tables
from strlcs_cli.solvers.problem import Problem

STRIP_HEIGHT = BLOCK
FIRST_SLACK = 2 * BLOCK
WIDENING = 8
LEG_HEIGHT, MOST_LEGS = 128, 8
ROW_OVERHEAD = 400  # bytes of Python objects around a kept row


class Cut(NamedTuple):
    """One row of the table as both directions see it, cropped to where good paths cross it."""

    row: Rows
    opposite: Rows
    columns: Span


class Front:
    """One direction's progress, with evenly spaced rows from its past."""

    def __init__(self, direction: Direction, room: int) -> None:
        self.direction = direction
        self.row = direction.origin
        self.kept: list[Rows] = []
        self._room, self._used, self._spacing, self._steps = room, 0, 1, 0

    def advance(self, stop: int, columns: Span) -> None:
        if self._steps % self._spacing == 0:
            self.kept.append(self.row)
            self._used += _footprint(self.row)
        while self._used > self._room and len(self.kept) > 1:
            del self.kept[1::2]
            self._spacing *= 2
            self._used = sum(map(_footprint, self.kept))
        self._steps += 1
        self.row = self.direction.advance(self.row, stop, columns)


def _footprint(row: Rows) -> int:
    """Cropping for the opposite direction can take one block more."""
    return row.layers * layer_bytes(row.blocks + 1) + ROW_OVERHEAD


def _mirror(columns: Span, m: int) -> Span:
    return m - columns[1], m - columns[0]


def _peak(tables: Tables, row: Rows, opposite: Rows) -> int:
    """The longest path through a row that both directions have reached; -1 if they miss each other."""
    reach = partial(tables.kernel.reach, row, opposite, tables.m)
    lengths = range(min(tables.n, tables.m) + 1)
    return bisect_left(lengths, True, key=lambda length: reach(length, b"") is None) - 1


class Meeting:
    """The two fronts, run until they meet.

    `peak` is the length of a path that avoids Q, or -1. If it reaches `floor`, it is the longest.
    """

    def __init__(self, tables: Tables, floor: int, stage: str = "Filling the band") -> None:
        self.tables, self.floor = tables, floor
        self.forward = Front(tables.forward, tables.front_room)
        self.backward = Front(tables.backward, tables.front_room)

        # The fronts take strips from either end of one queue, so neither thread waits for the other.
        strips = deque(min(STRIP_HEIGHT, tables.n - top) for top in range(0, tables.n, STRIP_HEIGHT))
        x, y = tables.solos()
        tables.settings.monitor.begin(stage, tables.n)
        alive = tables.settings.run_all(
            [
                partial(self._push, self.forward, strips, strips.popleft, x.ahead, y.ahead),
                partial(self._push, self.backward, strips, strips.pop, x.behind, y.behind),
            ]
        )
        self.peak = _peak(tables, self.forward.row, self.backward.row) if all(alive) else -1

    def _push(self, front: Front, strips: deque[int], take: Callable[[], int], x_ahead: Rows, y_ahead: Rows) -> bool:
        """Advance while strips remain. False if no path can reach the floor."""
        kernel, n, m = self.tables.kernel, self.tables.n, self.tables.m
        while True:
            try:
                height = take()
            except IndexError:
                return True
            top = front.row.position
            least = pack([self.floor - gain for gain in reversed(unpack(kernel.column(x_ahead, n - top)))])
            # A path gains at most `height` on its way to any column that it visits in the strip.
            columns = kernel.reach(front.row, y_ahead, m, self.floor - height, least)
            if columns is None:
                strips.clear()
                return False
            front.advance(top + height, columns)

    def corridor(self, floor: int) -> Corridor:
        """Every path of at least this length, which must lie between `self.floor` and `self.peak`."""
        tables, forward, backward = self.tables, self.forward, self.backward
        tables.settings.monitor.begin("Narrowing the band", tables.n)
        middle = self._cut(forward, forward.row, backward, backward.row, floor)
        below, above = tables.settings.run_all(
            [
                partial(self._cross, forward, backward, middle, floor),
                partial(self._cross, backward, forward, self._flip(middle), floor),
            ]
        )
        cuts = [*map(self._flip, reversed(above)), middle, *below]
        return Corridor(_strips(cuts), _strips([self._flip(cut) for cut in reversed(cuts)]))

    def _cross(self, front: Front, other: Front, cut: Cut, floor: int) -> list[Cut]:
        """Carry a front on through the rows that the other has kept."""
        cuts = []
        for target in reversed(other.kept):
            stop = self.tables.n - target.position
            _, last = self._columns(cut.row, target, floor - (stop - cut.row.position))
            row = front.direction.advance(cut.row, stop, (cut.columns[0], last))
            cut = self._cut(front, row, other, target, floor)
            cuts.append(cut)
        return cuts

    def _cut(self, front: Front, row: Rows, other: Front, opposite: Rows, floor: int) -> Cut:
        columns = self._columns(row, opposite, floor)
        return Cut(
            front.direction.advance(row, row.position, columns),
            other.direction.advance(opposite, opposite.position, _mirror(columns, self.tables.m)),
            columns,
        )

    def _columns(self, row: Rows, opposite: Rows, total: int) -> Span:
        columns = self.tables.kernel.reach(row, opposite, self.tables.m, total, b"")
        assert columns, "the longest path crosses every row"
        return columns

    def _flip(self, cut: Cut) -> Cut:
        return Cut(cut.opposite, cut.row, _mirror(cut.columns, self.tables.m))


def _strips(cuts: list[Cut]) -> list[Strip]:
    return [Strip(top.row, bottom.row.position, (top.columns[0], bottom.columns[1])) for top, bottom in pairwise(cuts)]


def meet_unconstrained(tables: Tables) -> Meeting:
    """Ukkonen's doubling, for tables with one layer, where a wasted pass is cheap."""
    slack, known = FIRST_SLACK, 0
    while True:
        meeting = Meeting(tables, max(known, tables.upper_bound() - slack), "Plain LCS")
        if meeting.peak >= meeting.floor:
            return meeting
        slack, known = 2 * slack, max(known, meeting.peak)
        del meeting


def mirrored_course(course: Course, m: int) -> Course:
    """As the other direction sees it."""
    n, tops = course[-1][0], [0, *(stop for stop, _ in course[:-1])]
    return [(n - top, _mirror(span, m)) for top, (_, span) in zip(tops, course, strict=True)][::-1]


def estimate_along(tables: Tables, guide: Course) -> int:
    """The longest path that avoids Q inside a guide.

    With the plain LCS as the guide this is at or near the optimum, for a small part of the work.
    """

    def follow(direction: Direction, strips: Course) -> Rows:
        row = direction.origin
        for stop, columns in strips:
            row = direction.advance(row, stop, columns)
        return row

    half = len(guide) // 2
    tables.settings.monitor.begin("Estimating", tables.n)
    halves = [
        partial(follow, tables.forward, guide[:half]),
        partial(follow, tables.backward, mirrored_course(guide, tables.m)[: len(guide) - half]),
    ]
    return _peak(tables, *tables.settings.run_all(halves))


class Band:
    """The corridors of one table, for any floor. `peak` is the best length that avoids its Q.

    `margin` is what further constraints are expected to cost. It is unknown, and mostly small.
    """

    def __init__(self, problem: Problem, tables: Tables, margin: int) -> None:
        self._tables, self.margin = tables, margin
        meeting = meet_unconstrained(tables if tables.q == NO_Q else Tables(problem, NO_Q, tables.settings))
        self.unconstrained = meeting.peak
        if tables.q != NO_Q:
            guide = meeting.corridor(meeting.peak).course()
            del meeting
            estimate = estimate_along(tables, guide)
            spare = (tables.upper_bound() - estimate) // 64  # a little more band now may save a second pass
            meeting = Meeting(tables, estimate - (margin + spare) * bool(margin))
        self.peak = meeting.peak
        self._meeting: Meeting | None = meeting

    def corridor(self, floor: int) -> Corridor:
        if self._meeting is None or floor < self._meeting.floor:
            self._meeting = None  # its rows go before the next one's come
            self._meeting = Meeting(self._tables, floor)
        return self._meeting.corridor(floor)

    def course(self, floor: int) -> Course:
        """The corridor's outline, in lower strips and so closer to the paths. All its memory is given back."""
        corridor, self._meeting = self.corridor(floor), None
        self._tables.settings.monitor.begin("Outlining the band", 2 * self._tables.n)
        strips = zip(corridor.forward, reversed(corridor.backward), strict=True)
        return [leg for strip, opposite in strips for leg in self._legs(strip, opposite, floor)]

    def _legs(self, strip: Strip, opposite: Strip, floor: int) -> Course:
        tables, (first, last) = self._tables, strip.columns
        stops = range(strip.origin.position + LEG_HEIGHT, strip.stop, LEG_HEIGHT)
        if not 0 < len(stops) < MOST_LEGS or last - first > MOST_LEGS * STRIP_HEIGHT:  # or else it gains little
            return [(strip.stop, strip.columns)]
        rows = tables.forward.sweep(strip.origin, strip.columns).rows(strip.origin, stops, 1).split()
        from_below = [tables.n - stop for stop in reversed(stops)]
        opposites = (
            tables.backward.sweep(opposite.origin, opposite.columns).rows(opposite.origin, from_below, 1).split()
        )
        cuts = [
            tables.kernel.reach(*both, tables.m, floor, b"") for both in zip(rows, reversed(opposites), strict=True)
        ]
        spans = pairwise([strip.columns, *filter(None, cuts), strip.columns])
        return [(stop, (top[0], bottom[1])) for stop, (top, bottom) in zip([*stops, strip.stop], spans, strict=True)]

    def lower(self, floor: int) -> int:
        """The next floor to try, when nothing reached this one."""
        return self.peak - WIDENING * (self.peak - floor)
