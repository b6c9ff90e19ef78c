"""Finding the corridor: the part of the table that paths of at least a given length, the lower bound, can visit.

A front is the row that one direction has reached. Two fronts start from opposite corners, and drop the columns that
could not reach the lower bound even if they gained the single-sequence bound of all that lies ahead. Once they meet,
each goes on through the other's half. There the other's rows say what truly lies ahead, so a thin corridor is left.
"""

from functools import partial

from strlcs_cli.kernel import BLOCK, Crossing, Outline, Round, Rows, Strip, layer_bytes
from strlcs_cli.model import NO_Q
from strlcs_cli.solvers.cubic.derived import SingleSequenceBound
from strlcs_cli.solvers.cubic.direction import Corridor, Direction
from strlcs_cli.solvers.cubic.estimate import estimate_along
from strlcs_cli.solvers.cubic.outlines import cells_in, close_outline
from strlcs_cli.solvers.cubic.tables import Tables
from strlcs_cli.solvers.problem import Problem

STRIP_HEIGHT = BLOCK
FIRST_SLACK = 2 * BLOCK  # how far below the upper bound the first lower bound lies
WIDENING = 8  # the most that the slack grows from one pass to the next
WORK_PER_ROUND = 1 << 22  # blocks x layers x rows for each front: some tens of milliseconds
CROSSINGS_AT_ONCE = 256  # the kernel holds a copy of them
ROW_OVERHEAD = 400  # bytes of Python objects around a kept row


class Front:
    """One direction's progress, with evenly spaced rows from its past."""

    def __init__(self, direction: Direction, x: SingleSequenceBound, y: SingleSequenceBound, room: int) -> None:
        self.direction, self._x, self._y = direction, x, y
        self.row = direction.origin
        self.kept: list[Rows] = []
        self._room, self._used = room, 0
        self._spacing, self._strips_done = 1, 0

    def losses(self) -> tuple[int, int]:
        return self.direction.kernel.losses(self.row, self._x.behind, self._y.behind)

    def push(self, rows: int, lower_bound: int, losses_ahead: tuple[int, int]) -> bool:
        """Go down at most so many rows. False if no path can reach the lower bound."""
        direction, (x_loss, y_loss) = self.direction, losses_ahead
        limits = Round(
            self._x.ahead,
            self._y.ahead,
            x_lower_bound=lower_bound + x_loss,
            y_lower_bound=lower_bound + y_loss,
            height=STRIP_HEIGHT,
            stop=self.row.position + rows,
            max_work=WORK_PER_ROUND,
            max_bytes=max(1, self._room // 4),
        )
        reached, is_alive = direction.kernel.push(direction.table, self.row, limits, direction.monitor.advance)
        *passed, self.row = self.row, *reached
        self._keep(passed[-self._strips_done % self._spacing :: self._spacing])
        self._strips_done += len(passed)
        return is_alive

    def _keep(self, rows: list[Rows]) -> None:
        """Whenever the kept rows outgrow their room, every second one goes."""
        self.kept += rows
        self._used += _footprint(rows)
        while self._used > self._room and len(self.kept) > 1:
            del self.kept[1::2]
            self._spacing *= 2
            self._used = _footprint(self.kept)


def _footprint(rows: list[Rows]) -> int:
    """The bytes that kept rows take. Cropping one for the opposite direction can take a block more."""
    extra = rows[0].layers * layer_bytes(1) + ROW_OVERHEAD if rows else 0
    return sum([len(row.data) for row in rows]) + len(rows) * extra


class Meeting:
    """The two fronts, run until they meet.

    `peak` is the length of a path that avoids Q, or -1. If it reaches `lower_bound`, it is the longest.
    """

    def __init__(self, tables: Tables, lower_bound: int, stage: str = "Filling the band") -> None:
        self.tables, self.lower_bound = tables, lower_bound
        x, y = tables.single_bounds()
        self.forward = Front(tables.forward, x, y, tables.front_room)
        self.backward = Front(tables.backward, x.reversed(), y.reversed(), tables.front_room)
        tables.settings.monitor.begin(stage, tables.n)
        is_alive = True
        while is_alive and self.rows_left:
            is_alive = self._round()
        self.peak = tables.peak(self.forward.row, self.backward.row) if is_alive else -1

    @property
    def rows_left(self) -> int:
        return self.tables.n - self.forward.row.position - self.backward.row.position

    def _round(self) -> bool:
        """What one front has lost so far lies ahead of the other, and narrows it."""
        left = self.rows_left
        share = -(-left // (2 * STRIP_HEIGHT)) * STRIP_HEIGHT
        sides = (self.forward, min(left, share), self.backward), (self.backward, left - share, self.forward)
        pushes = [
            partial(front.push, rows, self.lower_bound, other.losses()) for front, rows, other in sides if rows > 0
        ]
        return all(self.tables.settings.run_all(pushes))

    def corridor(self, lower_bound: int) -> Corridor:
        """Every path of at least this length, which must lie between `self.lower_bound` and `self.peak`."""
        tables, forward, backward = self.tables, self.forward, self.backward
        tables.settings.monitor.begin("Narrowing the band", tables.n)
        tasks = [partial(self._cross, *fronts, lower_bound) for fronts in ((forward, backward), (backward, forward))]
        (below, below_upwards), (above_upwards, above) = tables.settings.run_all(tasks)
        return Corridor(above[::-1] + below, below_upwards[::-1] + above_upwards)

    def _cross(self, front: Front, other: Front, lower_bound: int) -> tuple[list[Strip], list[Strip]]:
        """Carry a front on through the other's rows. Returns the strips as this front sees them, and as the other."""
        crossing: Crossing = front.row, range(self.tables.m + 1), range(front.row.layers)
        targets, own, opposite = [other.row, *reversed(other.kept)], list[Strip](), list[Strip]()
        table, listener = front.direction.table, front.direction.monitor.advance
        for start in range(0, len(targets), CROSSINGS_AT_ONCE):
            some = tuple(targets[start : start + CROSSINGS_AT_ONCE])
            strips, opposites, crossing = self.tables.kernel.cross(table, crossing, some, lower_bound, listener)
            own += strips
            opposite += opposites
        return own[1:], opposite[1:]  # the first is the row where the fronts met


def meet_unconstrained(tables: Tables) -> Meeting:
    """Widen the band until it holds the optimum. With one layer, a wasted pass is cheap."""
    slack, known = FIRST_SLACK, 0
    while True:
        meeting = Meeting(tables, max(known, tables.upper_bound() - slack), "Plain LCS")
        if meeting.peak >= meeting.lower_bound:
            return meeting
        # What the fronts lost in the rows done tells roughly how much all rows need. Each front is kept alive for a
        # strip's height beyond the slack.
        needed = 1.25 * (slack + 2 * STRIP_HEIGHT) * tables.n / max(1, tables.n - meeting.rows_left)
        slack, known = int(min(needed, WIDENING * slack)), max(known, meeting.peak)
        del meeting


class Band:
    """The corridors of one table, for any lower bound. `peak` is the best length that avoids its Q.

    `margin` is what further constraints are expected to cost. Their true cost is unknown, and mostly small.
    """

    def __init__(self, problem: Problem, tables: Tables, margin: int) -> None:
        self._tables, self.margin, self.margin_for_p = tables, margin, margin
        meeting = meet_unconstrained(tables if tables.q == NO_Q else Tables(problem, NO_Q, tables.settings))
        self.unconstrained = meeting.peak
        if tables.q != NO_Q:
            guide = meeting.corridor(meeting.peak).outline()
            del meeting
            # P mostly costs next to nothing. In a thin corridor a second join is cheap, and slack adds many layers.
            if cells_in(guide) < 2 * BLOCK * tables.n:
                self.margin_for_p = margin // WIDENING
            estimate = estimate_along(tables, guide)
            spare = (tables.upper_bound() - estimate) // 64  # a little more band now may save a second pass
            meeting = Meeting(tables, estimate - margin - spare if margin else estimate)
        self.peak = meeting.peak
        self._meeting: Meeting | None = meeting

    def corridor(self, lower_bound: int) -> Corridor:
        if self._meeting is None or lower_bound < self._meeting.lower_bound:
            self._meeting = None  # free its rows before the next meeting makes its own
            self._meeting = Meeting(self._tables, lower_bound)
        return self._meeting.corridor(lower_bound)

    def outline(self, lower_bound: int) -> Outline:
        """The corridor's close outline. The band's rows are freed."""
        corridor, self._meeting = self.corridor(lower_bound), None
        return close_outline(self._tables, corridor, lower_bound)

    def lower(self, lower_bound: int) -> int:
        """The next lower bound to try, when no path reached this one."""
        return self.peak - WIDENING * (self.peak - lower_bound)
