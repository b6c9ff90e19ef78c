"""The paper's O(nmt) algorithm on bit-parallel rows, inside a band that is widened until proved."""

from functools import partial

from strlcs_cli.model import NO_Q, Problem, Solution, Split
from strlcs_cli.solvers.control import Settings
from strlcs_cli.solvers.cubic.band import Meeting, estimate_along, meet_unconstrained
from strlcs_cli.solvers.cubic.join import Join, Placement
from strlcs_cli.solvers.cubic.tables import Corridor, Tables
from strlcs_cli.solvers.seq_ec import steps_through

WIDENING = 8


def unconstrained_length(problem: Problem, settings: Settings) -> int:
    tables = Tables(problem, NO_Q, settings)
    return meet_unconstrained(tables).peak if tables.banded else tables.plain_length()


def solve(problem: Problem, settings: Settings) -> Solution:
    tables = Tables(problem, problem.q, settings)
    join = Join(tables, problem) if problem.p else None
    unconstrained, corridor, placement = (_search_band if tables.banded else _search_whole)(problem, tables, join)

    if placement is None:
        length, steps = tables.length(corridor), None
        if settings.traceback:
            settings.monitor.begin("Tracing back", tables.n)
            end = (tables.m, len(problem.q) - 1, length)
            steps = tables.forward.trace(corridor.forward, tables.n, end, tables.reading_room)[::-1]
        return Solution(length, None, steps, unconstrained)

    steps = _trace_around(problem, tables, corridor, placement) if settings.traceback else None
    split = Split(placement.i + 1, placement.j + 1, placement.k + 1, placement.r + 1)
    return Solution(placement.length, split, steps, unconstrained)


def _search_whole(problem: Problem, tables: Tables, join: Join | None) -> tuple[int, Corridor, Placement | None]:
    """As `_search_band`, for small tables, where few calls matter more than few cells."""
    unconstrained, floor = tables.plain_length(), 0
    if tables.staired:
        # Kept to the letters of a plain LCS, the best of X alone loses at most the other letters of X.
        alone_x, alone_y = tables.solo_lengths()
        floor = unconstrained + max(alone_x - tables.n, alone_y - tables.m) - len(problem.p)
        tables.keep_to_stairs(floor)
    placement = join.best_anywhere(ceiling=unconstrained) if join else None
    if join and (placement is None or placement.length < floor):
        tables.keep_to_stairs(placement.length if placement else 0)
        placement = join.best_anywhere(ceiling=unconstrained)
    return unconstrained, tables.whole(), placement


def _search_band(problem: Problem, tables: Tables, join: Join | None) -> tuple[int, Corridor, Placement | None]:
    """The unconstrained length, a corridor that holds every optimum, and the best place for P."""
    plain = meet_unconstrained(Tables(problem, NO_Q, tables.settings))
    unconstrained, guide = plain.peak, plain.corridor(plain.peak).spans()
    del plain
    estimate = unconstrained if problem.q == NO_Q else estimate_along(tables, guide)
    if join is None:
        meeting = Meeting(tables, estimate)
        return unconstrained, meeting.corridor(meeting.peak), None

    # The band bounds paths that avoid Q. P costs them a margin that is unknown, and mostly small.
    margin = 2 * len(problem.p) + 16
    spare = (min(tables.solo_lengths()) - estimate) // 32  # a little more band now may save a second pass
    meeting = Meeting(tables, estimate - margin - spare)
    peak, floor = meeting.peak, meeting.peak - margin
    while True:
        corridor = meeting.corridor(floor)
        placement = join.best(corridor, ceiling=peak)
        if placement and placement.length >= floor:
            return unconstrained, corridor, placement
        del corridor
        floor = max(peak - WIDENING * (peak - floor), placement.length if placement else 0)
        if floor < meeting.floor:
            del meeting
            meeting = Meeting(tables, floor)


def _trace_around(problem: Problem, tables: Tables, corridor: Corridor, at: Placement) -> str:
    """The steps of the prefix, P and the suffix."""
    threads = min(2, tables.readers)
    room = tables.reading_room // threads
    before = (at.j, at.k, at.prefix)
    after = (tables.m - at.y_end, len(problem.q) - 1 - at.r, at.suffix)
    tasks = [
        partial(tables.forward.trace, corridor.forward, at.i, before, room),
        partial(tables.backward.trace, corridor.backward, tables.n - at.x_end, after, room),
    ]
    tables.settings.monitor.begin("Tracing back", tables.n)
    prefix, suffix = tables.settings.run_all(tasks, worth_threads=threads > 1)
    motif = steps_through(problem.p, problem.x.text[at.i : at.x_end], problem.y.text[at.j : at.y_end])
    return prefix[::-1] + motif + suffix
