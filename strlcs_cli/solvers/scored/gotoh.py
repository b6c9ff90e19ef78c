"""The best alignment under some constraints, in the narrowest cells and the narrowest band that hold it."""

import dataclasses
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache, partial
from itertools import chain

from msgspec.structs import replace

from strlcs_cli.errors import LimitError
from strlcs_cli.kernel import ALWAYS_TRACED, CELL_TYPES, NEVER_TRACED, STRIPE_BYTES, load_kernel
from strlcs_cli.model import Constraint
from strlcs_cli.solvers.checkpoints import FEWEST_ROWS
from strlcs_cli.solvers.control import Monitor, Settings
from strlcs_cli.solvers.operand import distinct_letters
from strlcs_cli.solvers.problem import BelowMinimum, Problem, Solution
from strlcs_cli.solvers.scored import short_pairs
from strlcs_cli.solvers.scored.band import ScoreBand, bands_to_try
from strlcs_cli.solvers.scored.cell_formats import cell_formats, layer_bytes
from strlcs_cli.solvers.scored.columns import ColumnAutomaton
from strlcs_cli.solvers.scored.recurrence import Recurrence
from strlcs_cli.solvers.scored.row_plans import RowPlans, plan_plain_rows, plan_rows, worst_case
from strlcs_cli.solvers.scored.scheme import Scheme
from strlcs_cli.solvers.scored.score_table import ScoreTable
from strlcs_cli.solvers.scored.ties import LONGEST_CHECKED_FOR_A_TIE, core_of, has_stray_tail

SCORED_BYTES_PER_SECOND = 6e9  # a rough rate, only for the notice that a run will be long
SHARE_OF_A_BAND_FILLED = 0.4  # likewise
LONGEST_WITH_KEPT_PLANS = 50_000


def best_alignment(
    problem: Problem,
    constraints: Sequence[Constraint],
    scheme: Scheme,
    settings: Settings,
    upper_bound: int | None = None,
) -> Solution | None:
    """A result that may have saturated is computed again in wider cells, until they prove that there is none."""
    x, y = problem.x.text, problem.y.text
    letters = distinct_letters(x), distinct_letters(y)
    if constraints:
        plans = _plans_under(ColumnAutomaton(constraints, scheme.mismatches, x, y), scheme, settings.monitor)
    else:
        plans = plan_plain_rows(x, y, letters, scheme)
    if plans is None:
        return None
    scores = [0, *filter(None, chain.from_iterable(plans.profiles))]
    for cells in cell_formats(len(x), len(y), scheme, scores):
        recurrence = Recurrence(problem, scheme, plans, max(scores), cells)
        if solution := _solve_in_one_call(recurrence, settings):
            return solution
        for band in bands_to_try(recurrence, letters, upper_bound, partial(_guided_score, recurrence, settings)):
            if solution := _solve_within(band, recurrence, settings, "Aligning"):
                return solution
        if band.lower_bound is not None:
            raise BelowMinimum  # only a minimum gives a last band that holds no alignment
        if not cells.can_saturate:
            return None
    raise LimitError("the scores are too large or too finely divided to be added exactly. Round them.")


@dataclasses.dataclass(frozen=True)
class _Planning:
    """The arguments of `plan_rows`, as a key for its result. Who watches makes no difference to that."""

    automaton: ColumnAutomaton
    scheme: Scheme
    monitor: Monitor = dataclasses.field(compare=False)

    def run(self) -> RowPlans | None:
        return plan_rows(self.automaton, self.scheme, self.monitor)


_run_once = lru_cache(maxsize=32)(_Planning.run)


def _plans_under(automaton: ColumnAutomaton, scheme: Scheme, monitor: Monitor) -> RowPlans | None:
    """Planning takes far longer than filling a small table, and one X mostly has the same plans for every Y."""
    planning = _Planning(automaton, scheme, monitor)
    plans = _run_once(planning) if len(automaton.x_letters) <= LONGEST_WITH_KEPT_PLANS else planning.run()
    return plans and plans._replace(contexts_of_y=automaton.y.at)


def _solve_in_one_call(recurrence: Recurrence, settings: Settings) -> Solution | None:
    """The route for a small table. None leaves it to the other, as where the cells saturate."""
    problem, plans, (n, m) = recurrence.problem, recurrence.plans, recurrence.shape
    max_bytes = short_pairs.bytes_allowed(settings)
    if not (max_bytes and n and m) or m > short_pairs.LONGEST_Y or problem.barred.columns:
        return None
    if plans.total_states * m > short_pairs.MOST_CELLS or len(plans.profiles) * m * recurrence.cells.size > max_bytes:
        return None
    settings.monitor.advance(0)
    minimum = NEVER_TRACED if not settings.traceback else ALWAYS_TRACED if problem.minimum is None else problem.minimum
    limits = recurrence.best_pair, recurrence.cells.most_gain, max_bytes, minimum
    if not (path := load_kernel().solve_whole_table(recurrence.kernel_input, plans.layers, *limits)):
        return None
    score, steps, start, has_rival, _ = path
    problem.require_minimum(score)
    return Solution(score, steps=steps, start=start, has_rival=has_rival)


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
        return replace(solution, has_rival=_has_rival(solution, band, recurrence, settings))
    return solution


def _has_rival(solution: Solution, band: ScoreBand, recurrence: Recurrence, settings: Settings) -> bool:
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
