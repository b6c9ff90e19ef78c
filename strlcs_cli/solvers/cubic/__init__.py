"""The paper's O(nmt) algorithm on bit-parallel rows, inside a band that is widened until it must hold the optimum.

A pair of at most 2,048 letters on each side, such as two proteins, takes the same steps within one call of the kernel:
see short_pairs.py.
"""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from strlcs_cli.errors import LimitError
from strlcs_cli.model import NO_Q, Split
from strlcs_cli.solvers.control import Settings
from strlcs_cli.solvers.cubic.band import Band, Meeting, meet_unconstrained
from strlcs_cli.solvers.cubic.diagonals import solve_on_diagonals
from strlcs_cli.solvers.cubic.direction import Corridor
from strlcs_cli.solvers.cubic.join import Placement, first_of_the_best, place_p
from strlcs_cli.solvers.cubic.tables import Tables
from strlcs_cli.solvers.paper.seq_ec import steps_through
from strlcs_cli.solvers.problem import Problem, Solution


class Optimum(NamedTuple):
    length: int
    unconstrained_length: int
    corridor: Corridor
    """Holds every optimal path."""
    placement: Placement | None
    """Where P lies, if there is a P."""


def unconstrained_length(problem: Problem, settings: Settings) -> int:
    tables = Tables(problem, NO_Q, settings)
    return meet_unconstrained(tables).peak if tables.banded else tables.best_length(ignoring_q=True)


def cannot_reach(problem: Problem, length: int, settings: Settings) -> bool:
    """Whether a band proves that no solution is that long. For unrelated sequences, the band soon runs out."""
    with suppress(LimitError):
        tables = Tables(problem, problem.motifs.shortest_q, settings)
        if tables.banded:
            return tables.upper_bound() < length or Meeting(tables, length, "Other strand").peak < length
        return tables.best_length(ignoring_q=True) < length
    return False


def solve_cubic(problem: Problem, settings: Settings, spellings: Sequence[str] = ()) -> Solution:
    """For a degenerate P, give its `spellings`. Each must be feasible, and they share one band."""
    solution = None if spellings else solve_on_diagonals(problem, settings, _solve_on_rows)
    return solution or _solve_on_rows(problem, settings, spellings)


def _solve_on_rows(problem: Problem, settings: Settings, spellings: Sequence[str] = ()) -> Solution:
    tables = Tables(problem, problem.q, settings)
    if problem.p and not spellings:
        spellings = [problem.p]
    search = _search_band if tables.banded else _search_whole_table
    length, unconstrained, corridor, at = search(problem, tables, spellings)
    problem.require_minimum(length)

    steps = None
    if settings.traceback and at:
        steps = _trace_around(problem, tables, corridor, at)
    elif settings.traceback:
        settings.monitor.begin("Tracing back", tables.n)
        corner = (tables.m, len(problem.q) - 1, length)
        steps = tables.forward.trace(corridor.forward, tables.n, corner, tables.reading_room)[::-1]
    return Solution(length, at and Split(at.i + 1, at.j + 1, at.k + 1, at.r + 1), steps, unconstrained)


def _search_band(problem: Problem, tables: Tables, spellings: Sequence[str]) -> Optimum:
    """Lower the band's bound until some placement of P reaches it. No path outside the band can be longer."""
    band = Band(problem, tables, margin=2 * len(spellings[0]) + 16 if spellings else 0)
    lower_bound = band.peak - band.margin_for_p
    while True:
        corridor = band.corridor(lower_bound)
        if not spellings:
            return Optimum(band.peak, band.unconstrained, corridor, None)
        best = first_of_the_best(place_p(tables, problem, p, corridor, band.peak) for p in spellings)
        if best and best.length >= lower_bound:
            return Optimum(best.length, band.unconstrained, corridor, best)
        del corridor  # frees its rows before the next is made
        lower_bound = max(band.lower(lower_bound), best.length if best else 0)


def _search_whole_table(problem: Problem, tables: Tables, spellings: Sequence[str]) -> Optimum:
    """For a table too small to repay a band, and for very tight budgets."""
    tables.announce_whole_table()
    unconstrained, corridor = tables.best_length(ignoring_q=True), tables.whole()
    best = first_of_the_best(place_p(tables, problem, p, corridor, unconstrained) for p in spellings)
    return Optimum(best.length if best else tables.best_length(ignoring_q=False), unconstrained, corridor, best)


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
