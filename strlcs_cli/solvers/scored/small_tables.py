"""The route for a table that the kernel can fill and trace back at once, even under motifs."""

from strlcs_cli.kernel import load_kernel
from strlcs_cli.solvers import Settings, Solution
from strlcs_cli.solvers.scored import short_pairs
from strlcs_cli.solvers.scored.recurrence import Recurrence


def is_small(recurrence: Recurrence, settings: Settings) -> bool:
    plans, (n, m) = recurrence.plans, recurrence.shape
    if not (settings.routes.short_pairs and n and 0 < m <= short_pairs.LONGEST_Y) or recurrence.problem.barred.columns:
        return False
    has_room = len(plans.profiles) * m * recurrence.cells.size < short_pairs.bytes_allowed(settings)
    return has_room and plans.total_states * m <= short_pairs.MOST_CELLS


def solve_small(recurrence: Recurrence, settings: Settings) -> Solution | None:
    """None if the cells saturate or memory is short. A solution below its problem's minimum has no steps."""
    settings.monitor.advance(0)
    minimum = short_pairs.lowest_traced(recurrence.problem, settings.traceback)
    limits = recurrence.best_pair, recurrence.cells.most_gain, minimum, short_pairs.bytes_allowed(settings)
    path = load_kernel().solve_whole_table(recurrence.kernel_input, recurrence.plans.layers, *limits)
    return path and Solution(path[0], steps=path[1], start=path[2], has_equal_alternative=path[3])
