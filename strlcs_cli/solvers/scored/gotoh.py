"""The best alignment under some constraints, in the narrowest cells and the narrowest band that hold it."""

import dataclasses
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from itertools import chain

from msgspec.structs import replace

from strlcs_cli.errors import LimitError
from strlcs_cli.kernel import CELL_TYPES, STRIPE_BYTES
from strlcs_cli.model import Constraint
from strlcs_cli.solvers.checkpoints import FEWEST_ROWS
from strlcs_cli.solvers.control import Monitor, Settings
from strlcs_cli.solvers.problem import BelowMinimum, Problem, Solution
from strlcs_cli.solvers.scored.band import ScoreBand, bands_to_try
from strlcs_cli.solvers.scored.cell_formats import cell_formats, layer_bytes
from strlcs_cli.solvers.scored.columns import ColumnAutomaton
from strlcs_cli.solvers.scored.kept_plans import plans_for
from strlcs_cli.solvers.scored.recurrence import Recurrence
from strlcs_cli.solvers.scored.row_plans import plan_plain_rows, worst_case
from strlcs_cli.solvers.scored.scheme import Scheme
from strlcs_cli.solvers.scored.score_table import ScoreTable
from strlcs_cli.solvers.scored.small_tables import is_small, solve_small
from strlcs_cli.solvers.scored.ties import LONGEST_CHECKED_FOR_A_TIE, core_of, has_stray_tail

SCORED_BYTES_PER_SECOND = 6e9  # a rough rate, only for the notice that a run will be long
SHARE_OF_A_BAND_FILLED = 0.4  # likewise


def best_alignment(
    problem: Problem, constraints: Sequence[Constraint], upper_bound: int | None, scheme: Scheme, settings: Settings
) -> Solution | None:
    """Under some of the problem's constraints."""
    return _best_in_any(_recurrences(problem, constraints, scheme, settings.monitor), upper_bound, settings)


def _recurrences(
    problem: Problem, constraints: Sequence[Constraint], scheme: Scheme, monitor: Monitor
) -> list[Recurrence]:
    """One for each width of cells, the narrowest first. None at all if the letters of X rule out every alignment."""
    x, y = problem.x.text, problem.y.text
    if constraints:
        plans = plans_for(ColumnAutomaton(constraints, scheme.mismatches, x, y), scheme, monitor)
    else:
        plans = plan_plain_rows(x, y, scheme)
    if plans is None:
        return []
    scores = [0, *filter(None, chain.from_iterable(plans.profiles))]
    if not (formats := list(cell_formats(len(x), len(y), scheme, scores))):
        raise scheme.too_wide_a_range()
    return [Recurrence(problem, scheme, plans, max(scores), cells) for cells in formats]


def _best_in_any(recurrences: list[Recurrence], upper_bound: int | None, settings: Settings) -> Solution | None:
    """A result that may have saturated is computed again in wider cells, until they prove that there is none."""
    while recurrences:
        recurrence = recurrences.pop(0)  # so that its profiles go before the next are made
        if is_small(recurrence, settings) and (solution := solve_small(recurrence, settings)):
            recurrence.problem.require_minimum(solution.value)
            return solution
        for band in bands_to_try(
            recurrence, upper_bound, partial(_guided_score, recurrence, settings), settings.routes
        ):
            if solution := _solve_within(band, recurrence, settings, "Aligning"):
                return solution
        if band.lower_bound is not None:
            raise BelowMinimum  # only a minimum gives a last band that holds no alignment
        if recurrence.cells.can_saturate and not recurrences:
            raise recurrence.scheme.too_wide_a_range()
    return None


def _guided_score(recurrence: Recurrence, settings: Settings, guide: ScoreBand) -> int | None:
    solution = _solve_within(guide, recurrence, dataclasses.replace(settings, traceback=False), "Following seeds")
    return solution.value if solution else None


def _solve_within(band: ScoreBand, recurrence: Recurrence, settings: Settings, stage: str) -> Solution | None:
    """The best alignment in the band. None if it is below the band's lower bound, or may have saturated."""
    problem, plans, size = recurrence.problem, recurrence.plans, recurrence.cells.size
    table, (n, m) = ScoreTable(recurrence, band, settings), recurrence.shape
    needed = _fewest_bytes(m, table.row_bytes // plans.layers, plans.layers, len(plans.profiles), size)
    if needed > settings.max_memory:
        remedy = ", or use fewer or shorter motifs" if problem.motifs.each else ""
        worst = max(needed, _worst_case_bytes(problem, recurrence.scheme))
        settings.require_memory(worst, "at worst, this alignment", remedy)
    cells = round(band.cells * plans.total_states / max(n, 1) * (SHARE_OF_A_BAND_FILLED if band.seeds else 1))
    settings.monitor.expect(cells, cells * size / SCORED_BYTES_PER_SECOND)
    room = settings.max_memory - needed + FEWEST_ROWS * table.row_bytes

    settings.monitor.begin(stage, n // 2 if settings.traceback else n)  # a traceback is the other half of the work
    ends = table.fill(room if settings.traceback else 0)
    score = ends.score - recurrence.cells.bias
    if not recurrence.is_exact(score) or (band.lower_bound is not None and score < band.lower_bound):
        return None
    if not settings.traceback:
        return Solution(score)
    problem.require_minimum(score)
    settings.monitor.begin("Tracing back", n // 2)
    solution, may_end_otherwise = table.trace_best(ends, room)
    if problem.finds_ties and m <= LONGEST_CHECKED_FOR_A_TIE and (may_end_otherwise or has_stray_tail(solution)):
        return replace(solution, has_equal_alternative=_has_equal_alternative(solution, band, recurrence, settings))
    return solution


def _has_equal_alternative(solution: Solution, band: ScoreBand, recurrence: Recurrence, settings: Settings) -> bool:
    if not (barred := core_of(solution)).columns:
        return False
    settings.monitor.begin("Looking for a tie", recurrence.shape[0])
    table = ScoreTable(recurrence, band._replace(lower_bound=solution.value), settings, barred)
    return table.fill().score == solution.value + recurrence.cells.bias


def _fewest_bytes(m: int, band_bytes: int, layers: int, profiles: int, cell_bytes: int) -> int:
    """For the checkpoints and the first row, the profiles, and the padding of the kernel's two working rows.

    `band_bytes` are those of one layer in the widest row.
    """
    rows = (FEWEST_ROWS + 1) * layers * band_bytes
    return rows + (profiles + 2) * layer_bytes(m, cell_bytes) + 2 * layers * STRIPE_BYTES


def _worst_case_bytes(problem: Problem, scheme: Scheme) -> int:
    """Enough for every later pass, which may enforce more motifs, need wider cells, or have no band."""
    x, y = problem.x.text, problem.y.text
    scores = [0, *(scheme.pair(a, b) for a in set(x) for b in set(y))]
    size = max((cells.size for cells in cell_formats(len(x), len(y), scheme, scores)), default=max(CELL_TYPES))
    with suppress(LimitError):  # with too many states to count, no worst case is known
        automaton = ColumnAutomaton(problem.motifs.each, scheme.mismatches, x, y, rejects=False)
        return _fewest_bytes(len(y), layer_bytes(len(y), size), *worst_case(automaton, scheme), size)
    return 0
