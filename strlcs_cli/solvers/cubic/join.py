"""The paper's join: the best place for P between a prefix from v and a suffix from h.

A window is a greedy match of P in one sequence. Only the rows at which a window starts or ends are read.
"""

from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from functools import partial
from typing import NamedTuple

from strlcs_cli.kernel import pack, unpack
from strlcs_cli.model import NO_Q, Places
from strlcs_cli.solvers.cubic.derived import windows_of
from strlcs_cli.solvers.cubic.direction import Corridor, can_hold, strips_holding
from strlcs_cli.solvers.cubic.tables import Tables
from strlcs_cli.solvers.paper.seq_ec import alpha
from strlcs_cli.solvers.problem import Problem

STRIPS_PER_TASK = 32


class Placement(NamedTuple):
    """P fills X[i:x_end] and Y[j:y_end], after a prefix from layer k. All are 0-based."""

    length: int
    i: int
    j: int
    k: int
    r: int
    x_end: int
    y_end: int
    prefix: int
    suffix: int
    p: str


def first_of_the_best(placements: Iterable[Placement | None]) -> Placement | None:
    return min(filter(None, placements), key=lambda each: (-each.length, each.i, each.j, each.k), default=None)


def layers_after(p: str, q: Places) -> bytes:
    """For each layer of v, the layer of h that may follow P, or -1 where P would complete Q."""
    one_based_p, one_based_q = " " + p, (frozenset[str](), *q)
    return pack(len(q) - k - alpha(one_based_p, one_based_q, k) for k in range(1, len(q) + 1))


def place_p(tables: Tables, problem: Problem, p: str, corridor: Corridor, upper_bound: int) -> Placement | None:
    """The first of the longest placements in the corridor, given that none exceeds `upper_bound`."""
    # Without Q an early P mostly reaches the upper bound, so that its later windows need never be found.
    if problem.q == NO_Q and len(corridor.forward) > 4 * STRIPS_PER_TASK:
        _, rows, columns, _ = corridor.forward[STRIPS_PER_TASK - 1]
        early = Join(tables, problem, p, (rows, columns.stop)).best(corridor, upper_bound, lower_bound=upper_bound)
        if early:
            return early
    return Join(tables, problem, p).best(corridor, upper_bound)


class Join:
    """The search over the windows of P. With `within`, only those that start in so many letters of X and of Y."""

    def __init__(self, tables: Tables, problem: Problem, p: str, within: tuple[int, int] | None = None) -> None:
        self.tables, self.p, self.p_length = tables, p, len(p)
        sides = zip((problem.x, problem.y), within or (tables.n, tables.m), strict=True)
        searches = [
            partial(windows_of, each, p, problem.motifs.anchored, stop, tables.settings.monitor) for each, stop in sides
        ]
        self.x, self.y = tables.settings.run_all(searches, worth_threads=tables.banded and not within)
        self.x_ends, self.y_ends = unpack(self.x.ends), unpack(self.y.ends)
        self.layers_after = layers_after(p, problem.q)
        self._windows = (self.x.ends, self.y.ends, self.layers_after, tables.n, tables.m)

    def best(self, corridor: Corridor, upper_bound: int, lower_bound: int = 0) -> Placement | None:
        tables, starts, readers = self.tables, self.x.starts, self.tables.readers(corridor)
        tables.settings.monitor.begin("Placing P", 2 * tables.n)
        tops = [bisect_left(starts, strip.origin.position) for strip in corridor.forward[::STRIPS_PER_TASK]]
        shares = [starts[a:b] for a, b in zip(tops, [*tops[1:], len(starts)], strict=True) if a < b]

        # Short waves first, since the upper bound may be reached soon. Longer ones then keep the threads busy.
        best, size, room = None, 1, tables.reading_room // readers
        while shares and lower_bound <= upper_bound:
            size = min(size, -(-len(shares) // readers))
            wave, shares = shares[: size * readers], shares[size * readers :]
            tasks = [
                partial(self._scan, corridor, wave[at : at + size], lower_bound, upper_bound, room)
                for at in range(0, len(wave), size)
            ]
            best = first_of_the_best([best, *tables.settings.run_all(tasks)])
            lower_bound = best.length + 1 if best else lower_bound
            size *= 4
        return best

    def _scan(
        self, corridor: Corridor, shares: list["array[int]"], lower_bound: int, upper_bound: int, room: int
    ) -> Placement | None:
        best = None
        for starts in shares:
            if lower_bound <= upper_bound and (found := self._search(corridor, starts, lower_bound, upper_bound, room)):
                best, lower_bound = found, found.length + 1
        return best

    def _search(
        self, corridor: Corridor, starts: Sequence[int], lower_bound: int, upper_bound: int, room: int
    ) -> Placement | None:
        """Walk down v at the starts, and up h at their ends, as two sorted lists are merged."""
        tables, n, rows_after = self.tables, self.tables.n, self.x.rows_after
        first = bisect_left(rows_after, n - self.x_ends[starts[-1]])
        stop = bisect_right(rows_after, n - self.x_ends[starts[0]])
        ends = rows_after[first:stop]
        down = strips_holding(corridor.forward, range(starts[0], starts[-1] + 1))
        up = strips_holding(corridor.backward, range(ends[0], ends[-1] + 1))
        if can_hold(down, room // 3) and can_hold(up, room // 3):
            v, h = (tables.forward.table, tuple(down), pack(starts)), (tables.backward.table, tuple(up), pack(ends))
            bounds = lower_bound - self.p_length, upper_bound - self.p_length
            found = tables.kernel.join_strips(v, h, self._windows, *bounds, tables.settings.monitor.advance)
            return self._placement(*found) if found else None
        befores = tables.forward.downwards(down, starts, room // 3)
        afters = tables.backward.upwards(up, ends, room - room // 3)

        best, after = None, next(afters)
        for before in befores:
            needed = n - self.x_ends[before.position]
            while True:
                if found := tables.kernel.join(before, after, self._windows, lower_bound - self.p_length):
                    best = self._placement(*found)
                    lower_bound = best.length + 1
                    if lower_bound > upper_bound:
                        return best
                if unpack(after.positions)[0] <= needed:
                    break
                after = next(afters)
        return best

    def _placement(self, i: int, j: int, k: int, prefix: int, suffix: int) -> Placement:
        r = self.tables.forward.table.layers - 1 - unpack(self.layers_after)[k]
        length = prefix + self.p_length + suffix
        return Placement(length, i, j, k, r, self.x_ends[i], self.y_ends[j], prefix, suffix, self.p)
