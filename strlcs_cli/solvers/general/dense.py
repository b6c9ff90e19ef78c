"""The table over all states of an automaton, in the corridor of an easier problem: the plain LCS, or one Q alone.

The corridor for a lower bound holds every path of at least that length. Dropping constraints can only lengthen the
LCS, so it also holds every constrained solution that long. A solution that reaches the lower bound is thus optimal.
"""

from contextlib import suppress
from functools import partial

from msgspec.structs import replace

from strlcs_cli.errors import LimitError
from strlcs_cli.kernel import Outline
from strlcs_cli.model import NO_Q
from strlcs_cli.motifs.automata import Automaton
from strlcs_cli.motifs.finding import occurrence_starts
from strlcs_cli.solvers import Problem, Settings, Solution
from strlcs_cli.solvers.checkpoints import FEWEST_ROWS, WORKING_ROWS
from strlcs_cli.solvers.cubic.band import Band
from strlcs_cli.solvers.cubic.outlines import cells_in, mirrored_outline
from strlcs_cli.solvers.cubic.tables import Tables
from strlcs_cli.solvers.general.state_table import StateTable, cell_bytes_for

STATE_BYTES_PER_SECOND = 5e9  # a rough rate, only for the notice that a run will be long
FEWEST_THREADED_BYTES = 1 << 26


def solve_dense(problem: Problem, automaton: Automaton, letters: str, settings: Settings) -> Solution | None:
    if not automaton.accepting:
        return None
    n, m = len(problem.x.text), len(problem.y.text)
    band, unconstrained = _easier_band(problem, settings), None
    if band:
        unconstrained, lower_bound = band.unconstrained, band.peak - band.margin
        while lower_bound > 0 and cells_in(outline := band.outline(lower_bound)) < n * m / 2:
            solution = _solve_along(problem, automaton, letters, outline, lower_bound, settings)
            if solution and solution.value >= lower_bound:
                return replace(solution, unconstrained=unconstrained)
            lower_bound = solution.value if solution else band.lower(lower_bound)
    solution = _solve_along(problem, automaton, letters, [(n, range(m + 1))], 0, settings)
    return solution and replace(solution, unconstrained=unconstrained)


def _easier_band(problem: Problem, settings: Settings) -> Band | None:
    q = problem.motifs.shortest_q
    included = sum(len(motif.forms[0].places) for motif in problem.motifs.of_kind("include_substring"))
    with suppress(LimitError):  # the table itself may still fit
        if (tables := Tables(problem, q, settings)).banded:
            return Band(problem, tables, margin=2 * included + 16 + (_count_sites(problem) if q == NO_Q else 0))
    return None


def _count_sites(problem: Problem) -> int:
    """Each occurrence of an excluded substring costs about one letter, unless a Q has already broken it up."""
    sites = [motif.places for motif in problem.motifs.of_kind("exclude_substring") if motif.places]
    return sum(1 for places in sites for _ in occurrence_starts(places, min(problem.x.text, problem.y.text, key=len)))


def _solve_along(
    problem: Problem, automaton: Automaton, letters: str, outline: Outline, lower_bound: int, settings: Settings
) -> Solution | None:
    """The two directions meet in the middle row. Only a solution that reaches the lower bound is traced."""
    n, m, states, monitor = len(problem.x.text), len(problem.y.text), len(automaton.accepting), settings.monitor
    forward = StateTable(problem, automaton, letters, outline, monitor, backward=False)
    backward = StateTable(problem, automaton, letters, mirrored_outline(outline, m), monitor, backward=True)
    row_bytes = max(forward.row_bytes, backward.row_bytes)
    what = f"an automaton of {states:,} states over {m:,} letters of Y"
    settings.require_memory(table_bytes(row_bytes, settings), what, other_remedies(settings))
    work = cells_in(outline) * states
    monitor.expect(work, work * cell_bytes_for(problem) / STATE_BYTES_PER_SECOND)
    # If there is room for the checkpoints of only one direction, each makes its own in turn after they have met.
    room = settings.max_memory // 2 - row_bytes
    has_room_for_both = room >= row_bytes * _fewest_rows(settings)
    threaded = has_room_for_both and work >= FEWEST_THREADED_BYTES
    kept = room if settings.traceback and has_room_for_both else 0

    monitor.begin("Filling the table", n // 2 if kept else n)  # with checkpoints, the traceback is the other half
    rows = settings.run_all([partial(forward.reach, n // 2, kept), partial(backward.reach, n - n // 2, kept)], threaded)
    length, (j, state, value) = forward.meet(*rows)
    del rows
    problem.require_minimum(max(length, lower_bound - 1))  # outside the outline, paths are below the lower bound
    if length < 0 or length < lower_bound or not settings.traceback:
        return Solution(length) if length >= 0 else None
    monitor.begin("Tracing back", n // 2 if kept else n)
    room = settings.max_memory - row_bytes
    tracebacks = [
        partial(forward.trace, n // 2, (j, state, value), room),
        partial(backward.trace, n - n // 2, (m - j, state, length + 2 - value), room),
    ]
    before, after = settings.run_all(tracebacks, threaded)
    return Solution(length, steps=before.from_origin() + after.from_origin()[::-1])


def _fewest_rows(settings: Settings) -> int:
    return FEWEST_ROWS if settings.traceback else WORKING_ROWS + 1


def table_bytes(row_bytes: int, settings: Settings) -> int:
    """The least memory for the table: the rows of one direction, and the middle row of the other."""
    return row_bytes * (_fewest_rows(settings) + 1)


def other_remedies(settings: Settings) -> str:
    return ", or use fewer or shorter motifs" + (", or --length-only" if settings.traceback else "")
