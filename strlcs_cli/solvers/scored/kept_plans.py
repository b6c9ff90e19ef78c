"""The latest row plans. Planning takes far longer than filling a small table, and one X has few plans for all its Y."""

from strlcs_cli.solvers.control import Monitor
from strlcs_cli.solvers.scored.columns import ColumnAutomaton
from strlcs_cli.solvers.scored.row_plans import RowPlans, plan_rows
from strlcs_cli.solvers.scored.scheme import Scheme

MOST_KEPT, LARGEST_KEPT = 32, 1 << 19  # plans; the bytes of one


def plans_for(automaton: ColumnAutomaton, scheme: Scheme, monitor: Monitor) -> RowPlans | None:
    """As `plan_rows`."""
    kept = scheme.recent_plans
    if plans := kept.get(automaton):
        return plans._replace(contexts_of_y=automaton.y.at)
    plans = plan_rows(automaton, scheme, monitor)
    if plans and len(plans.plans) + len(plans.plan_of_row) + 2 * len(plans.contexts_of_y) <= LARGEST_KEPT:
        if len(kept) >= MOST_KEPT:
            kept.clear()
        kept[automaton] = plans
    return plans
