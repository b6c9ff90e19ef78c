"""An automaton's whole table, in the corridor of an easier problem: the plain LCS, or one Q alone.

Dropping constraints can only lengthen the LCS. So every solution of length L lies in the easier problem's corridor
of floor L, and a solution that reaches the floor of the corridor searched is the best of all.
"""

from contextlib import suppress
from functools import partial

from strlcs_cli.errors import LimitError
from strlcs_cli.model import NO_Q
from strlcs_cli.motifs.automata import Automaton
from strlcs_cli.motifs.finding import occurrence_starts
from strlcs_cli.solvers.checkpoints import FEWEST_ROWS, WORKING_ROWS
from strlcs_cli.solvers.control import Settings
from strlcs_cli.solvers.cubic.band import Band, mirrored_outline
from strlcs_cli.solvers.cubic.direction import Outline
from strlcs_cli.solvers.cubic.tables import Tables
from strlcs_cli.solvers.general.state_table import StateTable, cell_bytes_for
from strlcs_cli.solvers.problem import Problem, Solution

STATE_BYTES_PER_SECOND = 5e9  # roughly, for a word of warning
FEWEST_THREADED_BYTES = 1 << 26


def solve_dense(problem: Problem, automaton: Automaton, letters: str, settings: Settings) -> Solution | None:
    if not automaton.accepting:
        return None
    n, m = len(problem.x.text), len(problem.y.text)
    band, unconstrained = _easier_band(problem, settings), None
    if band:
        unconstrained, floor = band.unconstrained, band.peak - band.margin
        while floor > 0 and _cells(outline := band.outline(floor)) < n * m / 2:
            solution = _solve_along(problem, automaton, letters, outline, floor, settings)
            if solution and solution.value >= floor:
                return solution._replace(unconstrained=unconstrained)
            floor = solution.value if solution else band.lower(floor)
    solution = _solve_along(problem, automaton, letters, [(n, (0, m))], 0, settings)
    return solution and solution._replace(unconstrained=unconstrained)


def _easier_band(problem: Problem, settings: Settings) -> Band | None:
    q = problem.motifs.shortest_q
    included = sum(len(motif.chains[0].places) for motif in problem.motifs.of_kind("include_substring"))
    with suppress(LimitError):  # the table itself may still fit
        if (tables := Tables(problem, q, settings)).banded:
            return Band(problem, tables, margin=2 * included + 16 + (_count_sites(problem) if q == NO_Q else 0))
    return None


def _count_sites(problem: Problem) -> int:
    """Each site to avoid costs about one letter. Under a Q, the LCS has lost most of them already."""
    sites = [motif.places for motif in problem.motifs.of_kind("exclude_substring") if motif.places]
    return sum(1 for places in sites for _ in occurrence_starts(places, min(problem.x.text, problem.y.text, key=len)))


def _cells(outline: Outline) -> int:
    tops = [0, *(stop for stop, _ in outline)]
    return sum((stop - top) * (last + 1 - first) for top, (stop, (first, last)) in zip(tops, outline, strict=False))


def _solve_along(
    problem: Problem, automaton: Automaton, letters: str, outline: Outline, floor: int, settings: Settings
) -> Solution | None:
    """The two directions meet in the middle row. Only a solution that reaches the floor is traced."""
    n, m, states, monitor = len(problem.x.text), len(problem.y.text), len(automaton.accepting), settings.monitor
    forward = StateTable(problem, automaton, letters, False, outline, monitor)
    backward = StateTable(problem, automaton, letters, True, mirrored_outline(outline, m), monitor)
    row_bytes = max(forward.row_bytes, backward.row_bytes)
    one_reader = row_bytes * (FEWEST_ROWS if settings.traceback else WORKING_ROWS + 1)
    settings.require_memory(
        one_reader + row_bytes,
        f"an automaton of {states:,} states over {m:,} letters of Y",
        ", or use fewer or shorter motifs" + ", or --length-only" * settings.traceback,
    )
    work = _cells(outline) * states
    monitor.expect(work, work * cell_bytes_for(problem) / STATE_BYTES_PER_SECOND)
    # With room for only one direction's checkpoints, each makes its own after the meeting.
    room = settings.max_memory // 2 - row_bytes
    has_room_for_both = room >= one_reader
    abreast = has_room_for_both and work >= FEWEST_THREADED_BYTES
    kept = room if settings.traceback and has_room_for_both else 0

    monitor.begin("Filling the table", n // 2 if kept else n)  # a sweep counts its way back as the other half
    rows = settings.run_all([partial(forward.reach, n // 2, kept), partial(backward.reach, n - n // 2, kept)], abreast)
    length, (j, state, value) = forward.kernel.meet_states(forward.machine, *rows)
    del rows
    if length < 0 or length < floor or not settings.wants_steps(length):
        return Solution(length) if length >= 0 else None
    monitor.begin("Tracing back", n // 2 if kept else n)
    ends = (forward, (j, state, value)), (backward, (m - j, state, length + 2 - value))
    before, after = settings.run_all(
        [partial(table.trace, at, settings.max_memory - row_bytes) for table, at in ends], abreast
    )
    return Solution(length, steps=before[::-1] + after)
