"""The paper's O(nmt) algorithm on bit-parallel rows, inside a band that is widened until proved."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from strlcs_cli.errors import LimitError
from strlcs_cli.model import NO_Q, Split
from strlcs_cli.solvers.control import Settings
from strlcs_cli.solvers.cropping import cropped
from strlcs_cli.solvers.cubic.band import Band, Meeting, meet_unconstrained
from strlcs_cli.solvers.cubic.direction import Corridor
from strlcs_cli.solvers.cubic.join import Join, Placement, first_of_the_best, place_p
from strlcs_cli.solvers.cubic.tables import Tables
from strlcs_cli.solvers.paper.seq_ec import steps_through
from strlcs_cli.solvers.problem import Problem, Solution


class Found(NamedTuple):
    unconstrained_length: int
    corridor: Corridor
    """It holds every optimal path."""
    best: Placement | int
    """Without a P there is only a length."""


def unconstrained_length(problem: Problem, settings: Settings) -> int:
    tables = Tables(cropped(problem), NO_Q, settings)
    return meet_unconstrained(tables).peak if tables.banded else tables.plain_length()


def falls_short(problem: Problem, length: int, settings: Settings) -> bool:
    """Whether a band shows that no solution is that long. For unrelated sequences, it soon runs out."""
    with suppress(LimitError):
        tables = Tables(problem, problem.motifs.shortest_q, settings)
        if tables.banded:
            return tables.upper_bound() < length or Meeting(tables, length, "Other strand").peak < length
        return tables.plain_length() < length
    return False


def solve_cubic(problem: Problem, settings: Settings, spellings: Sequence[str] = ()) -> Solution:
    """Given the `spellings` of a degenerate P, each of which must have a place, they share one band."""
    tables = Tables(problem, problem.q, settings)
    spellings = spellings or [problem.p] * bool(problem.p)
    unconstrained, corridor, best = (_search_band if tables.banded else _search_whole)(problem, tables, spellings)

    if isinstance(best, Placement):
        steps = _trace_around(problem, tables, corridor, best) if settings.wants_steps(best.length) else None
        return Solution(best.length, Split(best.i + 1, best.j + 1, best.k + 1, best.r + 1), steps, unconstrained)
    steps = None
    if settings.wants_steps(best):
        settings.monitor.begin("Tracing back", tables.n)
        end = (tables.m, len(problem.q) - 1, best)
        steps = tables.forward.trace(corridor.forward, tables.n, end, tables.reading_room)[::-1]
    return Solution(best, None, steps, unconstrained)


def _search_band(problem: Problem, tables: Tables, spellings: Sequence[str]) -> Found:
    band = Band(problem, tables, margin=2 * len(spellings[0]) + 16 if spellings else 0)
    floor = band.peak - band.margin
    while True:
        corridor = band.corridor(floor)
        if not spellings:
            return Found(band.unconstrained, corridor, band.peak)
        placement = first_of_the_best(place_p(tables, problem, p, corridor, band.peak) for p in spellings)
        if placement and placement.length >= floor:
            return Found(band.unconstrained, corridor, placement)
        del corridor
        floor = max(band.lower(floor), placement.length if placement else 0)


def _search_whole(problem: Problem, tables: Tables, spellings: Sequence[str]) -> Found:
    """For small tables, where few calls matter more than few cells, and for very tight budgets."""
    unconstrained, corridor, floor = tables.plain_length(), tables.whole(), 0
    if tables.staired:
        # A guess that is nearly always safe: Q costs the plain LCS the share that it costs X or Y alone.
        floor = min(unconstrained * solo.longest // solo.length for solo in tables.solos()) - max(
            map(len, spellings), default=0
        )
    while True:
        if tables.staired:
            tables.keep_to_stairs(floor)
        placements = (Join(tables, problem, p).best_anywhere(upper_bound=unconstrained) for p in spellings)
        best = (first_of_the_best(placements) or 0) if spellings else tables.length(corridor)
        length = best.length if isinstance(best, Placement) else best
        if length >= floor:
            return Found(unconstrained, corridor, best)
        floor = length


def _trace_around(problem: Problem, tables: Tables, corridor: Corridor, at: Placement) -> str:
    """The steps of the prefix, P and the suffix."""
    threads = min(2, tables.readers(corridor))
    room = tables.reading_room // threads
    before = (at.j, at.k, at.prefix)
    after = (tables.m - at.y_end, len(problem.q) - 1 - at.r, at.suffix)
    tasks = [
        partial(tables.forward.trace, corridor.forward, at.i, before, room),
        partial(tables.backward.trace, corridor.backward, tables.n - at.x_end, after, room),
    ]
    tables.settings.monitor.begin("Tracing back", tables.n)
    prefix, suffix = tables.settings.run_all(tasks, worth_threads=threads > 1)
    motif = steps_through(at.p, problem.x.text[at.i : at.x_end], problem.y.text[at.j : at.y_end])
    return prefix[::-1] + motif + suffix
