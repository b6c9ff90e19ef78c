"""Finding the corridor: the part of the table that paths of at least a given length, the lower bound, can visit.

A front is the row that one direction has reached. Two fronts start from opposite corners. Each drops the columns that
could not reach the lower bound even if they gained the single-sequence bound of all that lies ahead. The columns that
remain are the band. Once the fronts meet, each goes on through the other's half. There the other's rows give the true
length of what lies ahead, so only a thin corridor is left. docs/method.md has a figure.

A wide band takes these steps twice: first with the cheap letter bound, and then exactly, within the bound's corridor.
"""

from bisect import bisect_right
from collections.abc import Callable
from functools import cache, partial
from itertools import pairwise
from math import ceil

from strlcs_cli.kernel import BLOCK, Crossing, Outline, Round, Rows, Strip, layer_bytes, pack_outline
from strlcs_cli.model import NO_Q
from strlcs_cli.solvers.checkpoints import cells_in, mirrored_outline
from strlcs_cli.solvers.control import is_taken
from strlcs_cli.solvers.cubic.tables import Corridor, Direction, SingleSequenceBound, Tables
from strlcs_cli.solvers.problem import Problem

FIRST_SLACK = 2 * BLOCK  # the slack is the distance of the lower bound below the upper bound
WIDENING = 8  # the largest factor by which the slack grows from one pass to the next
WORK_PER_ROUND = 1 << 22  # blocks x layers x rows for each front: some tens of milliseconds
FEWEST_ROUNDS = 16  # only between rounds does a front learn what the other has lost
CROSSINGS_AT_ONCE = 256  # kept rows in one call of the kernel, which makes a copy of them
ROW_OVERHEAD = 400  # bytes of Python objects around a kept row

# The letter bound pays only for a slack of at least so much in all, and so much for each place of Q.
WIDE_SLACK, SLACK_PER_PLACE = 5000, 200

# A strip is not cut into shorter ones if it needs this many cuts, or is this many blocks wide. It would gain little.
MOST_CUTS = 8


class Front:
    """The row that one direction has reached, and evenly spaced rows that it has kept on the way."""

    def __init__(self, direction: Direction, x: SingleSequenceBound, y: SingleSequenceBound, room: int) -> None:
        self.direction, self._x, self._y = direction, x, y
        self.row = direction.origin
        self.kept: list[Rows] = []
        self._room, self._used = room, 0
        self._spacing, self._strips_done = 1, 0

    def losses(self) -> tuple[int, int]:
        """How far every cell of the row has fallen below the single-sequence bounds of X and of Y, at least."""
        return self.direction.kernel.losses(self.row, self._x.behind, self._y.behind)

    def push(self, rows: int, lower_bound: int, losses_ahead: tuple[int, int]) -> bool:
        """Move down by at most that many rows. Returns False if no path can reach the lower bound."""
        direction, (x_loss, y_loss) = self.direction, losses_ahead
        limits = Round(
            self._x.ahead,
            self._y.ahead,
            x_lower_bound=lower_bound + x_loss,
            y_lower_bound=lower_bound + y_loss,
            height=direction.routes.strip_height,
            stop=self.row.position + rows,
            max_work=WORK_PER_ROUND,
            max_bytes=max(1, self._room // 4),
        )
        reached, is_alive = direction.kernel.push(direction.table, self.row, limits, direction.monitor.advance)
        *passed, self.row = self.row, *reached
        self._keep(passed[-self._strips_done % self._spacing :: self._spacing])
        self._strips_done += len(passed)
        return is_alive

    def cross(self, targets: list[Rows], lower_bound: int) -> tuple[list[Strip], list[Strip], Rows]:
        """Go on from the row through these rows of the other direction, as far as paths of that length need.

        Returns the strips in this direction's coordinates and in the other's, and the last row.
        """
        direction, own, opposite = self.direction, list[Strip](), list[Strip]()
        crossing: Crossing = self.row, range(self._y.length + 1), range(self.row.layers)
        for start in range(0, len(targets), CROSSINGS_AT_ONCE):
            some = tuple(targets[start : start + CROSSINGS_AT_ONCE])
            strips, opposites, crossing = direction.kernel.cross(
                direction.table, crossing, some, lower_bound, direction.monitor.advance
            )
            own += strips
            opposite += opposites
        return own, opposite, crossing[0]

    def follow(self, opposite_strips: list[Strip], lower_bound: int) -> None:
        """Move down through these strips of a corridor, whose rows bound what lies ahead."""
        strips, _, self.row = self.cross([strip.origin for strip in opposite_strips], lower_bound)
        self._keep([strip.origin for strip in strips])

    def _keep(self, rows: list[Rows]) -> None:
        """Keep these rows. Whenever the kept rows take too much memory, drop every second one."""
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
    """The two fronts, moved towards each other until they meet.

    `peak` is the length of the longest path within the band that avoids Q, or -1 if there is none. If it reaches
    `lower_bound`, it is the longest path in the whole table. `within` is a corridor that the letter bound has found.
    """

    def __init__(
        self, tables: Tables, lower_bound: int, stage: str = "Filling the band", within: Corridor | None = None
    ) -> None:
        self.tables, self.lower_bound = tables, lower_bound
        x, y = tables.single_bounds()
        self.forward = Front(tables.forward, x, y, tables.front_room)
        self.backward = Front(tables.backward, x.reversed(), y.reversed(), tables.front_room)
        tables.settings.monitor.begin(stage, tables.n)
        if within:
            self._follow(within)
        is_alive = True
        with tables.settings.kept_threads() as run_all:
            while is_alive and self.rows_left:
                is_alive = all(run_all(self._round()))
        self.peak = tables.peak(self.forward.row, self.backward.row) if is_alive else -1

    @property
    def rows_left(self) -> int:
        return self.tables.n - self.forward.row.position - self.backward.row.position

    def _follow(self, corridor: Corridor) -> None:
        """Move each front through its half of a corridor."""
        half = len(corridor.forward) // 2
        halves = (self.forward, corridor.backward[::-1][:half]), (self.backward, corridor.forward[half:][::-1])
        self.tables.settings.run_all([partial(front.follow, strips, self.lower_bound) for front, strips in halves])

    def _round(self) -> list[Callable[[], bool]]:
        """A push for each front. What one front has lost so far still lies ahead of the other, and narrows its band."""
        left, height = self.rows_left, self.tables.settings.routes.strip_height
        share = ceil(min(left, self.tables.n / FEWEST_ROUNDS) / (2 * height)) * height
        sides = (self.forward, min(left, share), self.backward), (self.backward, min(left - share, share), self.forward)
        return [partial(front.push, rows, self.lower_bound, other.losses()) for front, rows, other in sides if rows > 0]

    def corridor(self, lower_bound: int) -> Corridor:
        """The corridor of all paths of at least this length, which must be from `self.lower_bound` to `self.peak`."""
        tables, forward, backward = self.tables, self.forward, self.backward
        tables.settings.monitor.begin("Narrowing the band", tables.n)
        tasks = [
            partial(front.cross, [other.row, *reversed(other.kept)], lower_bound)
            for front, other in ((forward, backward), (backward, forward))
        ]
        (below, below_upwards, _), (above_upwards, above, _) = tables.settings.run_all(tasks)
        # The first strip of each is only the row where the fronts met.
        return Corridor(above[:0:-1] + below[1:], below_upwards[:0:-1] + above_upwards[1:])


def meet(tables: Tables, lower_bound: int) -> Meeting:
    """The meeting for a lower bound that some path reaches. A wide band is first narrowed with the letter bound."""
    route, slack, t = tables.settings.routes.letter_bound, tables.upper_bound() - lower_bound, len(tables.q)
    corridor = None
    if is_taken(route, pays=len(set(tables.q)) <= 2 * t / 3 and slack >= max(WIDE_SLACK, SLACK_PER_PLACE * t)):
        bound = Meeting(tables.letter_bounds(), lower_bound, "Bounding the band")
        if is_taken(route, pays=bound.peak - lower_bound < slack / 4):  # long indels and repeats can make it too loose
            corridor = bound.corridor(lower_bound)
        del bound
    return Meeting(tables, lower_bound, within=corridor)


def meet_unconstrained(tables: Tables) -> Meeting:
    """Find the plain LCS by widening the band until it contains the optimum. With one layer, a wasted pass is cheap."""
    slack, known, height = FIRST_SLACK, 0, tables.settings.routes.strip_height
    while True:
        meeting = Meeting(tables, max(known, tables.upper_bound() - slack), "Plain LCS")
        if meeting.peak >= meeting.lower_bound:
            return meeting
        # The fronts used up the slack in the rows that they covered, so scale it up to all rows. Each front survives
        # for about one strip after the slack is gone.
        needed = 1.25 * (slack + 2 * height) * tables.n / max(1, tables.n - meeting.rows_left)
        slack, known = int(min(needed, WIDENING * slack)), max(known, meeting.peak)
        del meeting


def margin_for(p_length: int) -> int:
    """A guess at how many letters it costs to include substrings of that total length."""
    return 2 * p_length + 16


class Band:
    """Gives the corridor of one table for any lower bound. `peak` is the best length that avoids the table's Q.

    `margin` is a guess at how many letters the other constraints will cost. The true cost is unknown, and usually
    small.
    """

    def __init__(self, problem: Problem, tables: Tables, margin: int) -> None:
        self._tables, self.margin, self.margin_for_p = tables, margin, margin
        meeting = meet_unconstrained(tables if tables.q == NO_Q else Tables(problem, NO_Q, tables.settings))
        self.unconstrained = meeting.peak
        if tables.q != NO_Q:
            guide = meeting.corridor(meeting.peak).outline()
            del meeting
            # P usually costs very little. In a thin corridor a second join is cheap, whereas slack adds many layers.
            if cells_in(guide) < 2 * BLOCK * tables.n:
                self.margin_for_p = margin // WIDENING
            estimate = estimate_along(tables, guide)
            spare = (tables.upper_bound() - estimate) // 256  # a little more band now may save a second pass
            meeting = meet(tables, estimate - margin - spare if margin else estimate)
        self.peak = meeting.peak
        self.meeting: Meeting | None = meeting

    def corridor(self, lower_bound: int) -> Corridor:
        if self.meeting is None or lower_bound < self.meeting.lower_bound:
            self.meeting = None  # free its rows before the next meeting makes its own
            self.meeting = meet(self._tables, lower_bound)
        return self.meeting.corridor(lower_bound)

    def outline(self, lower_bound: int) -> Outline:
        """The tight outline of the corridor. This frees the band's rows."""
        corridor, self.meeting = self.corridor(lower_bound), None
        return tight_outline(self._tables, corridor, lower_bound)

    def lower(self, lower_bound: int) -> int:
        """The next lower bound to try, when no path reached this one."""
        return self.peak - WIDENING * (self.peak - lower_bound)


def estimate_along(tables: Tables, guide: Outline) -> int:
    """Cheaply find a length that avoids Q and is close to the best. `guide` is the outline of the plain LCS.

    It is the length of the longest path that stays within the guide, and that changes layer at about the points where
    the sequence with the lower single-sequence bound would do so by itself. That usually needs only one layer in one or
    two blocks. Each direction follows half of the guide.
    """
    x, y = tables.single_bounds()
    bound, is_of_y = (y, True) if y.longest < x.longest else (x, False)
    upwards, half = mirrored_outline(guide, tables.m), len(guide) // 2
    tables.settings.monitor.begin("Estimating", tables.n)
    halves = [
        partial(_follow, tables.forward, guide, half, bound, is_of_y),
        partial(_follow, tables.backward, upwards, len(guide) - half, bound.reversed(), is_of_y),
    ]
    return tables.peak(*tables.settings.run_all(halves))


def _follow(direction: Direction, guide: Outline, count: int, bound: SingleSequenceBound, is_of_y: bool) -> Rows:
    """Follow the first `count` strips of the guide, and return the last row."""
    # How many letters every path has passed at the end of each strip. With more, the halves might not meet.
    ends = [*(columns.start for _, columns in guide[1:]), bound.length] if is_of_y else [stop for stop, _ in guide]
    layer_at = cache(bound.best_layer)
    row, done, layer = direction.origin, 0, 0
    while done < count:
        # Take either all strips that stay in this layer, or the one strip that leaves it.
        stop = max(done + 1, bisect_right(ends, layer, done, count, key=layer_at))
        layers = range(layer, layer_at(ends[stop - 1]) + 1)
        strips = pack_outline(guide[done:stop])
        row = direction.kernel.follow(direction.table, row, strips, layers, direction.monitor.advance)
        done, layer = stop, layers[-1]
    return row


def tight_outline(tables: Tables, corridor: Corridor, lower_bound: int) -> Outline:
    """The corridor's columns, in shorter strips that fit the paths more tightly. Other solvers use it as a band."""
    tables.settings.monitor.begin("Outlining the band", 2 * tables.n)
    strips = zip(corridor.forward, reversed(corridor.backward), strict=True)
    return [part for strip, opposite in strips for part in _cut(tables, strip, opposite, lower_bound)]


def _cut(tables: Tables, strip: Strip, opposite: Strip, lower_bound: int) -> Outline:
    """Cut one strip into several shorter ones, each with only the columns that good paths visit."""
    height = tables.settings.routes.outline_height
    stops = range(strip.origin.position + height, strip.stop, height)
    if not stops or len(stops) >= MOST_CUTS or len(strip.columns) - 1 > MOST_CUTS * BLOCK:
        return [(strip.stop, strip.columns)]
    rows = tables.forward.rows_of(strip, stops)
    opposites = tables.backward.rows_of(opposite, [tables.n - stop for stop in reversed(stops)])
    pairs = zip(rows, reversed(opposites), strict=True)
    crossed = [tables.kernel.reach(row, other, tables.m, lower_bound) for row, other in pairs]
    columns = [range(top.start, bottom.stop) for top, bottom in pairwise([strip.columns, *crossed, strip.columns])]
    return list(zip([*stops, strip.stop], columns, strict=True))
