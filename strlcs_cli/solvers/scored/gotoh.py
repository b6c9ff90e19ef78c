"""The best alignment under some constraints, by the kernel, in the narrowest cells that hold its score."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import chain

from strlcs_cli.errors import LimitError
from strlcs_cli.kernel import CELL_TYPES, STRIPE_BYTES
from strlcs_cli.model import Constraint
from strlcs_cli.solvers.checkpoints import FEWEST_ROWS
from strlcs_cli.solvers.control import Settings
from strlcs_cli.solvers.problem import Problem, Solution
from strlcs_cli.solvers.scored.cell_formats import cell_formats, layer_bytes
from strlcs_cli.solvers.scored.columns import ColumnAutomaton
from strlcs_cli.solvers.scored.row_plans import plan_rows, worst_case
from strlcs_cli.solvers.scored.scheme import Scheme
from strlcs_cli.solvers.scored.score_table import ScoreTable

SCORED_BYTES_PER_SECOND = 4e9  # a rough rate, only for the notice that a run will be long


def best_alignment(
    problem: Problem, constraints: Sequence[Constraint], scheme: Scheme, settings: Settings
) -> Solution | None:
    """A result that may have saturated is computed again in wider cells, until they prove that there is none."""
    x, y = problem.x.text, problem.y.text
    plans = plan_rows(ColumnAutomaton(constraints, scheme.mismatches, x, y), scheme, has_motifs=bool(constraints))
    if plans is None:
        return None
    scores = [0, *filter(None, chain.from_iterable(plans.profiles))]
    for cells in cell_formats(len(x), len(y), scheme, scores):
        needed = _fewest_bytes(len(y), plans.layers, len(plans.profiles), cells.size)
        if needed > settings.max_memory:
            remedy = ", or use fewer or shorter motifs" if problem.motifs.each else ""
            settings.require_memory(max(needed, _worst_case_bytes(problem, scheme)), "at worst, this alignment", remedy)
        seconds = plans.total_states * layer_bytes(len(y), cells.size) / SCORED_BYTES_PER_SECOND
        settings.monitor.expect(plans.total_states * len(y), seconds)
        table = ScoreTable(problem, plans, scheme, max(scores), cells, settings.monitor)
        solution = table.solve(settings, room=settings.max_memory - needed + FEWEST_ROWS * table.row_bytes)
        if solution or not cells.can_saturate:
            return solution
    raise LimitError("the scores are too large or too finely divided to be added exactly. Round them.")


def _fewest_bytes(m: int, layers: int, profiles: int, cell_bytes: int) -> int:
    """For the checkpoints, the first row, the profiles, and the padding of the kernel's two working rows."""
    return ((FEWEST_ROWS + 1) * layers + profiles + 2) * layer_bytes(m, cell_bytes) + 2 * layers * STRIPE_BYTES


def _worst_case_bytes(problem: Problem, scheme: Scheme) -> int:
    """Enough for every later pass, which may enforce more motifs or need wider cells."""
    x, y = problem.x.text, problem.y.text
    scores = [0, *(scheme.pair(a, b) for a in set(x) for b in set(y))]
    size = max((cells.size for cells in cell_formats(len(x), len(y), scheme, scores)), default=max(CELL_TYPES))
    with suppress(LimitError):  # with too many states to count, no worst case is known
        automaton = ColumnAutomaton(problem.motifs.each, scheme.mismatches, x, y, rejects=False)
        return _fewest_bytes(len(y), *worst_case(automaton, scheme), size)
    return 0
