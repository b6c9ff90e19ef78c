"""Finding the corridor: the part of the table that paths of at least a given length can visit.

Two fronts start from opposite corners and drop the columns that cannot reach the lower_bound even if all
that lay ahead matched. Once they meet, each goes on across the other's ground, where the other's
rows say what truly lies ahead, and so leaves only a thin corridor.
"""

from bisect import bisect_left
from functools import partial
from itertools import pairwise

from strlcs_cli.kernel import BLOCK, Outline, Round, Rows, Solo, layer_bytes, pack_outline, unpack
from strlcs_cli.model import NO_Q
from strlcs_cli.solvers.cubic.direction import Corridor, Direction, Strip
from strlcs_cli.solvers.cubic.tables import Tables
from strlcs_cli.solvers.problem import Problem

STRIP_HEIGHT = BLOCK
FIRST_SLACK = 2 * BLOCK
WIDENING = 8
STEPS_PER_ROUND = 1 << 22  # blocks x layers x rows for each front: some tens of milliseconds
CUTS_AT_ONCE = 256  # the kernel holds a copy of them
LEG_HEIGHT, MOST_LEGS = 128, 8
ROW_OVERHEAD = 400  # bytes of Python objects around a kept row


Crossing = tuple[Rows, Rows, range]
"""One row of the table as both directions see it, cropped to the columns where good paths cross it."""


class Front:
    """One direction's progress, with evenly spaced rows from its past."""

    def __init__(self, direction: Direction, x: Solo, y: Solo, room: int) -> None:
        self.direction, self._x, self._y = direction, x, y
        self.row = direction.origin
        self.kept: list[Rows] = []
        self._room, self._used, self._spacing, self._steps = room, 0, 1, 0

    def losses(self) -> tuple[int, int]:
        return self.direction.kernel.losses(self.row, self._x.behind, self._y.behind)

    def push(self, rows: int, lower_bound: int, losses_ahead: tuple[int, int], threads: int) -> bool:
        """One round, of at most so many rows. False if no path can reach the lower_bound."""
        x_lower_bound, y_lower_bound = (lower_bound + loss for loss in losses_ahead)
        stop, room = self.row.position + rows, max(1, self._room // 4)
        how = Round(
            self._x.ahead,
            self._y.ahead,
            x_lower_bound,
            y_lower_bound,
            STRIP_HEIGHT,
            stop,
            threads * STEPS_PER_ROUND,
            room,
            threads,
        )
        reached, is_alive = self.direction.kernel.push(
            self.direction.table, self.row, how, self.direction.monitor.advance
        )
        *passed, self.row = self.row, *reached
        passed, self._steps = passed[-self._steps % self._spacing :: self._spacing], self._steps + len(passed)
        self.kept += passed
        self._used += sum(map(_footprint, passed))
        while self._used > self._room and len(self.kept) > 1:
            del self.kept[1::2]
            self._spacing *= 2
            self._used = sum(map(_footprint, self.kept))
        return is_alive


def _footprint(row: Rows) -> int:
    """Cropping for the opposite direction can take one block more."""
    return row.layers * layer_bytes(row.blocks + 1) + ROW_OVERHEAD


def _mirror(columns: range, m: int) -> range:
    return range(m + 1 - columns.stop, m + 1 - columns.start)


def _peak(tables: Tables, row: Rows, opposite: Rows) -> int:
    """The longest path through a row that both directions have reached; -1 if they miss each other."""
    reach = partial(tables.kernel.reach, row, opposite, tables.m)
    lengths = range(min(tables.n, tables.m) + 1)
    return bisect_left(lengths, True, key=lambda length: not reach(length, b"")) - 1


class Meeting:
    """The two fronts, run until they meet.

    `peak` is the length of a path that avoids Q, or -1. If it reaches `lower_bound`, it is the longest.
    """

    def __init__(self, tables: Tables, lower_bound: int, stage: str = "Filling the band") -> None:
        self.tables, self.lower_bound = tables, lower_bound
        x, y = tables.solos()
        self.forward = Front(tables.forward, x, y, tables.front_room)
        self.backward = Front(tables.backward, x.reversed(), y.reversed(), tables.front_room)
        tables.settings.monitor.begin(stage, tables.n)
        is_alive = True
        while is_alive and self.rows_left:
            is_alive = self._round()
        self.peak = _peak(tables, self.forward.row, self.backward.row) if is_alive else -1

    @property
    def rows_left(self) -> int:
        return self.tables.n - self.forward.row.position - self.backward.row.position

    def _round(self) -> bool:
        """What one front has lost so far lies ahead of the other, and narrows it."""
        left, threads = self.rows_left, max(1, self.tables.settings.threads // 2)
        share = -(-left // (2 * STRIP_HEIGHT)) * STRIP_HEIGHT
        sides = (self.forward, min(left, share), self.backward), (self.backward, left - share, self.forward)
        pushes = [
            partial(front.push, rows, self.lower_bound, other.losses(), threads)
            for front, rows, other in sides
            if rows > 0
        ]
        return all(self.tables.settings.run_all(pushes))

    def corridor(self, lower_bound: int) -> Corridor:
        """Every path of at least this length, which must lie between `self.lower_bound` and `self.peak`."""
        tables, forward, backward = self.tables, self.forward, self.backward
        tables.settings.monitor.begin("Narrowing the band", tables.n)
        (middle,) = self._cross(forward, (forward.row, backward.row, range(tables.m + 1)), [backward.row], lower_bound)
        below, above = tables.settings.run_all(
            [
                partial(self._cross, forward, middle, backward.kept, lower_bound),
                partial(self._cross, backward, self._flip(middle), forward.kept, lower_bound),
            ]
        )
        # Each direction has its own row of every cut, and reads the strips between them from its own end.
        rows, opposites, spans = zip(*map(self._flip, reversed(above)), middle, *below, strict=True)
        n, m, positions = tables.n, tables.m, unpack(b"".join([row.positions for row in rows]))
        columns = [range(top.start, bottom.stop) for top, bottom in pairwise(spans)]
        mirrored = [_mirror(each, m) for each in columns]
        upwards = list(map(Strip, opposites[1:], [n - top for top in positions], mirrored))
        return Corridor(list(map(Strip, rows, positions[1:], columns)), upwards[::-1])

    def _cross(self, front: Front, cut: Crossing, kept: list[Rows], lower_bound: int) -> list[Crossing]:
        """Carry a front on through the rows that the other has kept."""
        cuts, direction, targets = [cut], front.direction, tuple(reversed(kept))
        for start in range(0, len(targets), CUTS_AT_ONCE):
            row, _, columns = cuts[-1]
            some = targets[start : start + CUTS_AT_ONCE]
            cuts += direction.kernel.cross(direction.table, row, columns, some, lower_bound, direction.monitor.advance)
        return cuts[1:]

    def _flip(self, cut: Crossing) -> Crossing:
        return cut[1], cut[0], _mirror(cut[2], self.tables.m)


def meet_unconstrained(tables: Tables) -> Meeting:
    """Ukkonen's doubling, for tables with one layer, where a wasted pass is cheap."""
    slack, known = FIRST_SLACK, 0
    while True:
        meeting = Meeting(tables, max(known, tables.upper_bound() - slack), "Plain LCS")
        if meeting.peak >= meeting.lower_bound:
            return meeting
        # The slack lasted for the rows done, which tells roughly how much all of them need.
        needed = 1.1 * slack * tables.n / max(1, tables.n - meeting.rows_left)
        slack, known = int(min(max(needed, 2 * slack), WIDENING * slack)), max(known, meeting.peak)
        del meeting


def mirrored_outline(outline: Outline, m: int) -> Outline:
    """As the other direction sees it."""
    n, tops = outline[-1][0], [0, *(stop for stop, _ in outline[:-1])]
    return [(n - top, _mirror(span, m)) for top, (_, span) in zip(tops, outline, strict=True)][::-1]


def _diagonal(top: int, stop: int, columns: range) -> Outline:
    """A strip that is about square has its paths near its diagonal, and half of it is guide enough."""
    slack = abs(len(columns) - 1 - (stop - top)) + 8
    if stop - top < STRIP_HEIGHT or 8 * slack > STRIP_HEIGHT:
        return [(stop, columns)]
    middle, centre = (top + stop) // 2, (columns.start + columns.stop - 1) // 2
    return [(middle, range(columns.start, centre + slack + 1)), (stop, range(centre - slack, columns.stop))]


def estimate_along(tables: Tables, guide: Outline) -> int:
    """The longest path that avoids Q inside a guide.

    With the plain LCS as the guide this is at or near the optimum, for a small part of the work.
    """

    def follow(direction: Direction, outline: Outline) -> Rows:
        return direction.kernel.follow(
            direction.table, direction.origin, pack_outline(outline), direction.monitor.advance
        )

    guide = [
        leg
        for top, strip in zip([0, *(stop for stop, _ in guide)], guide, strict=False)
        for leg in _diagonal(top, *strip)
    ]
    half = len(guide) // 2
    tables.settings.monitor.begin("Estimating", tables.n)
    halves = [
        partial(follow, tables.forward, guide[:half]),
        partial(follow, tables.backward, mirrored_outline(guide, tables.m)[: len(guide) - half]),
    ]
    return _peak(tables, *tables.settings.run_all(halves))


class Band:
    """The corridors of one table, for any lower_bound. `peak` is the best length that avoids its Q.

    `margin` is what further constraints are expected to cost. It is unknown, and mostly small.
    """

    def __init__(self, problem: Problem, tables: Tables, margin: int) -> None:
        self._tables, self.margin = tables, margin
        meeting = meet_unconstrained(tables if tables.q == NO_Q else Tables(problem, NO_Q, tables.settings))
        self.unconstrained = meeting.peak
        if tables.q != NO_Q:
            guide = meeting.corridor(meeting.peak).outline()
            del meeting
            estimate = estimate_along(tables, guide)
            spare = (tables.upper_bound() - estimate) // 64  # a little more band now may save a second pass
            meeting = Meeting(tables, estimate - (margin + spare) * bool(margin))
        self.peak = meeting.peak
        self._meeting: Meeting | None = meeting

    def corridor(self, lower_bound: int) -> Corridor:
        if self._meeting is None or lower_bound < self._meeting.lower_bound:
            self._meeting = None  # its rows go before the next one's come
            self._meeting = Meeting(self._tables, lower_bound)
        return self._meeting.corridor(lower_bound)

    def outline(self, lower_bound: int) -> Outline:
        """The corridor's outline, in lower strips and so closer to the paths. All its memory is given back."""
        corridor, self._meeting = self.corridor(lower_bound), None
        self._tables.settings.monitor.begin("Outlining the band", 2 * self._tables.n)
        strips = zip(corridor.forward, reversed(corridor.backward), strict=True)
        return [leg for strip, opposite in strips for leg in self._legs(strip, opposite, lower_bound)]

    def _legs(self, strip: Strip, opposite: Strip, lower_bound: int) -> Outline:
        tables = self._tables
        stops = range(strip.origin.position + LEG_HEIGHT, strip.stop, LEG_HEIGHT)
        if (
            not 0 < len(stops) < MOST_LEGS or len(strip.columns) - 1 > MOST_LEGS * STRIP_HEIGHT
        ):  # or else it gains little
            return [(strip.stop, strip.columns)]
        rows = tables.forward.sweep(strip.origin, strip.columns).rows(strip.origin, stops, 1).split()
        from_below = [tables.n - stop for stop in reversed(stops)]
        opposites = (
            tables.backward.sweep(opposite.origin, opposite.columns).rows(opposite.origin, from_below, 1).split()
        )
        cuts = [
            tables.kernel.reach(*both, tables.m, lower_bound, b"")
            for both in zip(rows, reversed(opposites), strict=True)
        ]
        spans = pairwise([strip.columns, *filter(None, cuts), strip.columns])
        return [
            (stop, range(top.start, bottom.stop))
            for stop, (top, bottom) in zip([*stops, strip.stop], spans, strict=True)
        ]

    def lower(self, lower_bound: int) -> int:
        """The next lower_bound to try, when nothing reached this one."""
        return self.peak - WIDENING * (self.peak - lower_bound)
