"""The paper's O(nmt) algorithm on bit-parallel rows. paper/cubic_reference.py has the same algorithm in plain form.

A solution is a prefix from the forward table v, then P, then a suffix from the backward table h. The join finds the
best such split. For long sequences, both tables are computed only within a corridor, which is widened until it must
contain the optimum.

    tables.py        the tables v and h, and the memory that they may use
    band.py          finding the corridor
    short_pairs.py   the same steps within one call of the kernel, for pairs of at most 2,048 letters a side
"""

from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import partial
from math import isqrt
from typing import NamedTuple

from msgspec.structs import replace

from strlcs_cli.errors import LimitError
from strlcs_cli.kernel import follow_diagonals, pack, unpack
from strlcs_cli.model import NO_Q, Split
from strlcs_cli.solvers.control import Settings
from strlcs_cli.solvers.cubic.band import Band, Meeting, margin_for, meet_unconstrained
from strlcs_cli.solvers.cubic.tables import (
    Corridor,
    Tables,
    is_long_enough_for_a_band,
    layers_after,
    strips_holding,
    windows_of,
)
from strlcs_cli.solvers.lcs_common import lcs_obstacle
from strlcs_cli.solvers.paper.seq_ec import steps_through
from strlcs_cli.solvers.problem import Problem, Solution

STRIPS_PER_TASK = 32  # the join divides the corridor among threads in groups of this many strips

WAVEFRONT_CELLS_PER_LETTER = 8  # if the diagonals need more cells than this, the band is about as quick
MOST_WAVEFRONT_CELLS = 1 << 25  # about a tenth of a second, during which Ctrl-C has to wait for the kernel
WAVEFRONT_CELL_BYTES = 4
SHARE_FOR_P = 64  # A difference may spoil the first occurrence of P. So P is also sought in the next 1/64 of the pair.


class FoundSplit(NamedTuple):
    """A split that the join has found, with all indices 0-based.

    The spelling `p` lies in X[i:x_end] and Y[j:y_end]. Before it comes a prefix of length `prefix` from layer k of v.
    After it comes a suffix of length `suffix` that avoids Q[r:].
    """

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


class Optimum(NamedTuple):
    length: int
    unconstrained_length: int
    corridor: Corridor
    """A corridor that contains every optimal path."""
    split: FoundSplit | None
    """None if there is no P."""


def unconstrained_length(problem: Problem, settings: Settings) -> int:
    """The length of the plain LCS."""
    tables = Tables(problem, NO_Q, settings)
    return meet_unconstrained(tables).peak if tables.banded else tables.best_length(ignoring_q=True)


def cannot_reach(problem: Problem, length: int, settings: Settings) -> bool:
    """Whether a quick bound proves that no solution is that long. For unrelated sequences, the band ends early."""
    with suppress(LimitError):
        tables = Tables(problem, problem.motifs.shortest_q, settings)
        if tables.banded:
            return tables.upper_bound() < length or Meeting(tables, length, "Other strand").peak < length
        return tables.best_length(ignoring_q=True) < length
    return False


def solve_cubic(problem: Problem, settings: Settings, spellings: Sequence[str] = ()) -> Solution:
    """Solve the paper's problem, which must have no obstacle.

    For a degenerate P, give its feasible `spellings`. They are all tried in the same band.
    """
    solution = None if spellings else solve_on_diagonals(problem, settings)
    return solution or _solve_on_rows(problem, settings, spellings)


def _solve_on_rows(problem: Problem, settings: Settings, spellings: Sequence[str] = ()) -> Solution:
    tables = Tables(problem, problem.q, settings)
    if problem.p and not spellings:
        spellings = [problem.p]
    search = _search_band if tables.banded else _search_whole_table
    length, unconstrained, corridor, split = search(problem, tables, spellings)
    problem.require_minimum(length)

    steps = None
    if settings.traceback and split:
        steps = _trace_around(problem, tables, corridor, split)
    elif settings.traceback:
        settings.monitor.begin("Tracing back", tables.n)
        corner = (tables.m, len(problem.q) - 1, length)
        steps = tables.forward.trace(corridor.forward, tables.n, corner, tables.reading_room)[::-1]
    return Solution(length, split and Split(split.i + 1, split.j + 1, split.k + 1, split.r + 1), steps, unconstrained)


def _search_band(problem: Problem, tables: Tables, spellings: Sequence[str]) -> Optimum:
    """Lower the band's bound until some split within the band reaches it. No path outside can then be longer."""
    band = Band(problem, tables, margin=margin_for(len(spellings[0])) if spellings else 0)
    lower_bound = band.peak - band.margin_for_p
    while True:
        corridor = band.corridor(lower_bound)
        if not spellings:
            return Optimum(band.peak, band.unconstrained, corridor, None)
        best = best_split(tables, problem, spellings, corridor, band.peak)
        if best and best.length >= lower_bound:
            return Optimum(best.length, band.unconstrained, corridor, best)
        del corridor  # free its rows before the next corridor is made
        lower_bound = max(band.lower(lower_bound), best.length if best else 0)


def _search_whole_table(problem: Problem, tables: Tables, spellings: Sequence[str]) -> Optimum:
    """Find the optimum without a band. This is for small tables, and for very tight memory limits."""
    tables.announce_whole_table()
    unconstrained, corridor = tables.best_length(ignoring_q=True), tables.whole()
    best = best_split(tables, problem, spellings, corridor, unconstrained)
    return Optimum(best.length if best else tables.best_length(ignoring_q=False), unconstrained, corridor, best)


def _trace_around(problem: Problem, tables: Tables, corridor: Corridor, split: FoundSplit) -> str:
    """The steps of the prefix, P and the suffix."""
    threads = min(2, tables.readers(corridor))
    room = tables.reading_room // threads
    before = (split.j, split.k, split.prefix)
    after = (tables.m - split.y_end, len(problem.q) - 1 - split.r, split.suffix)
    tasks = [
        partial(tables.forward.trace, corridor.forward, split.i, before, room),
        partial(tables.backward.trace, corridor.backward, tables.n - split.x_end, after, room),
    ]
    tables.settings.monitor.begin("Tracing back", tables.n)
    prefix, suffix = tables.settings.run_all(tasks, worth_threads=threads > 1)
    motif = steps_through(split.p, problem.x.text[split.i : split.x_end], problem.y.text[split.j : split.y_end])
    return prefix[::-1] + motif + suffix


def first_of_the_best(splits: Iterable[FoundSplit | None]) -> FoundSplit | None:
    """The longest of these splits. The smallest (i, j, k) wins a tie."""
    return min(filter(None, splits), key=lambda each: (-each.length, each.i, each.j, each.k), default=None)


def best_split(
    tables: Tables, problem: Problem, spellings: Sequence[str], corridor: Corridor, upper_bound: int
) -> FoundSplit | None:
    """The best split in the corridor for any of these spellings of P. No split can be longer than `upper_bound`."""
    return first_of_the_best(_best_split_for(p, tables, problem, corridor, upper_bound) for p in spellings)


def _best_split_for(
    p: str, tables: Tables, problem: Problem, corridor: Corridor, upper_bound: int
) -> FoundSplit | None:
    # Without Q, an early match of P usually reaches the upper bound. Then the later ones need not be found.
    if problem.q == NO_Q and len(corridor.forward) > 4 * STRIPS_PER_TASK:
        _, rows, columns, _ = corridor.forward[STRIPS_PER_TASK - 1]
        early = Join(tables, problem, p, (rows, columns.stop)).best(corridor, upper_bound, lower_bound=upper_bound)
        if early:
            return early
    return Join(tables, problem, p).best(corridor, upper_bound)


class Join:
    """The paper's join: the search over all pairs of windows for the best split.

    A window is a greedy match of P in one sequence. Only the rows at which a window starts or ends are read. `within`
    limits the search to windows that start in the first so many letters of X and of Y.
    """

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

    def best(self, corridor: Corridor, upper_bound: int, lower_bound: int = 0) -> FoundSplit | None:
        """The best split with a length of at least `lower_bound`. The search stops when it reaches `upper_bound`."""
        tables, starts, readers = self.tables, self.x.starts, self.tables.readers(corridor)
        tables.settings.monitor.begin("Finding the split", 2 * tables.n)
        tops = [bisect_left(starts, strip.origin.position) for strip in corridor.forward[::STRIPS_PER_TASK]]
        groups = [starts[a:b] for a, b in zip(tops, [*tops[1:], len(starts)], strict=True) if a < b]

        # The upper bound may be reached soon, so the first tasks are small. Later ones grow, to keep threads busy.
        best, size, room = None, 1, tables.reading_room // readers
        while groups and lower_bound <= upper_bound:
            size = min(size, -(-len(groups) // readers))
            wave, groups = groups[: size * readers], groups[size * readers :]
            tasks = [
                partial(self._scan, corridor, wave[start : start + size], lower_bound, upper_bound, room)
                for start in range(0, len(wave), size)
            ]
            best = first_of_the_best([best, *tables.settings.run_all(tasks)])
            lower_bound = best.length + 1 if best else lower_bound
            size *= 4
        return best

    def _scan(
        self, corridor: Corridor, groups: list["array[int]"], lower_bound: int, upper_bound: int, room: int
    ) -> FoundSplit | None:
        """Search these groups of window starts one after another."""
        best = None
        for starts in groups:
            if lower_bound <= upper_bound and (found := self._search(corridor, starts, lower_bound, upper_bound, room)):
                best, lower_bound = found, found.length + 1
        return best

    def _search(
        self, corridor: Corridor, starts: Sequence[int], lower_bound: int, upper_bound: int, room: int
    ) -> FoundSplit | None:
        """Search the windows of X with these starts.

        It walks down v at their starts and up h at their ends, much as two sorted lists are merged.
        """
        tables, n, rows_after = self.tables, self.tables.n, self.x.rows_after
        first = bisect_left(rows_after, n - self.x_ends[starts[-1]])
        stop = bisect_right(rows_after, n - self.x_ends[starts[0]])
        ends = rows_after[first:stop]
        down = strips_holding(corridor.forward, range(starts[0], starts[-1] + 1))
        up = strips_holding(corridor.backward, range(ends[0], ends[-1] + 1))
        if tables.forward.fits_whole(down, room // 3) and tables.backward.fits_whole(up, room // 3):
            v, h = (tables.forward.table, tuple(down), pack(starts)), (tables.backward.table, tuple(up), pack(ends))
            bounds = lower_bound - self.p_length, upper_bound - self.p_length
            found = tables.kernel.join_strips(v, h, self._windows, *bounds, tables.settings.monitor.advance)
            return self._found_split(*found) if found else None
        befores = tables.forward.downwards(down, starts, room // 3)
        afters = tables.backward.upwards(up, ends, room - room // 3)

        best, after = None, next(afters)
        for before in befores:
            needed = n - self.x_ends[before.position]
            while True:
                if found := tables.kernel.join(before, after, self._windows, lower_bound - self.p_length):
                    best = self._found_split(*found)
                    lower_bound = best.length + 1
                    if lower_bound > upper_bound:
                        return best
                if unpack(after.positions)[0] <= needed:
                    break
                after = next(afters)
        return best

    def _found_split(self, i: int, j: int, k: int, prefix: int, suffix: int) -> FoundSplit:
        r = self.tables.forward.table.layers - 1 - unpack(self.layers_after)[k]
        length = prefix + self.p_length + suffix
        return FoundSplit(length, i, j, k, r, self.x_ends[i], self.y_ends[j], prefix, suffix, self.p)


def solve_on_diagonals(problem: Problem, settings: Settings) -> Solution | None:
    """Solve a nearly equal pair without Q, in a time that depends on the number of its differences.

    P usually costs no letter and fits early. So only the start of the pair is solved with P, up to a cell through which
    every plain LCS passes. If P costs nothing there, no later split can win, and the rest of the solution is the plain
    LCS. Returns what `_solve_on_rows` would, or None if the pair is not of this kind.
    """
    x, y, p = problem.x, problem.y, problem.p
    n, m = len(x.text), len(y.text)
    cells = min(WAVEFRONT_CELLS_PER_LETTER * n, MOST_WAVEFRONT_CELLS, settings.max_memory // 2 // WAVEFRONT_CELL_BYTES)
    max_distance = min(isqrt(2 * cells), n, m)
    is_long = is_long_enough_for_a_band(n, m, settings)
    if problem.q != NO_Q or not (is_long and settings.routes.diagonals) or abs(n - m) > max_distance:
        return None

    direction, rows_for_p = 0, 0
    if p:
        # P usually costs letters unless both sequences contain it, and a late P would leave little to save.
        sites = [each.text.find(p, 0, n // 2) for each in (x, y)]
        if min(sites) < 0:
            return None
        # As in `_solve_on_rows`, the part after P is traced in the backward table, so that ties fall alike.
        direction, rows_for_p = 1, max(sites) + len(p) + n // SHARE_FOR_P
    found = follow_diagonals(x.codes[direction], y.codes[direction], max_distance, n - rows_for_p)
    if not found:
        return None
    distance, i, j, steps = found
    length = (n + m - distance) // 2
    problem.require_minimum(length)
    if not p:
        return Solution(length, None, steps[::-1] if settings.traceback else None, length)

    start = replace(problem, x=x.stretch(range(n - i)), y=y.stretch(range(m - j)), minimum=None)
    if lcs_obstacle(start):
        return None
    solution = _solve_on_rows(start, settings)
    if solution.value != solution.unconstrained:
        return None
    return Solution(length, solution.split, solution.steps and solution.steps + steps, length)
