"""The route for a table that the kernel can fill and trace back at once, even under motifs."""

from collections.abc import Sequence

from strlcs_cli.kernel import WholeTable, load_kernel
from strlcs_cli.solvers import Settings, Solution
from strlcs_cli.solvers.scored import short_pairs
from strlcs_cli.solvers.scored.recurrence import Recurrence

TABLES_PER_CALL = 16  # threads would take longer to hand over the GIL for each table than to fill it


def is_small(recurrence: Recurrence, settings: Settings) -> bool:
    plans, (n, m) = recurrence.plans, recurrence.shape
    if not n or not 0 < m <= short_pairs.LONGEST_Y or recurrence.problem.barred.columns:
        return False
    has_room = TABLES_PER_CALL * len(plans.profiles) * m * recurrence.cells.size < short_pairs.bytes_allowed(settings)
    return has_room and plans.total_states * m <= short_pairs.MOST_CELLS


def solve_small(recurrences: Sequence[Recurrence], settings: Settings) -> list[Solution | None]:
    """None where the cells saturate or memory is short. A solution below its problem's minimum has no steps."""
    settings.monitor.advance(0)
    tables = []
    for each in recurrences:
        limits = each.best_pair, each.cells.most_gain, short_pairs.lowest_traced(each.problem, settings.traceback)
        tables.append(WholeTable(each.kernel_input, each.plans.layers, *limits))
    paths = load_kernel().solve_whole_tables(tables, short_pairs.bytes_allowed(settings))
    return [path and Solution(path[0], steps=path[1], start=path[2], has_rival=path[3]) for path in paths]
