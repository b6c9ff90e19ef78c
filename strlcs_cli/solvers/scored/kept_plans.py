"""The latest row plans. Planning takes far longer than filling a small table, and one X has few plans for all its Y."""

from threading import Lock

from strlcs_cli.solvers.control import Monitor
from strlcs_cli.solvers.scored.columns import ColumnAutomaton
from strlcs_cli.solvers.scored.row_plans import RowPlans, plan_rows
from strlcs_cli.solvers.scored.scheme import Scheme

MOST_KEPT, MOST_KEPT_BYTES = 32, 1 << 24

_kept: dict[tuple[ColumnAutomaton, Scheme], RowPlans] = {}
_lock = Lock()


def plans_for(automaton: ColumnAutomaton, scheme: Scheme, monitor: Monitor) -> RowPlans | None:
    """As `plan_rows`."""
    if plans := _kept.get((automaton, scheme)):
        return plans._replace(contexts_of_y=automaton.y.at)
    if plans := plan_rows(automaton, scheme, monitor):
        with _lock:
            _kept[automaton, scheme] = plans
            while len(_kept) > MOST_KEPT or sum(map(_size, _kept.values())) > MOST_KEPT_BYTES:
                del _kept[next(iter(_kept))]
    return plans


def _size(plans: RowPlans) -> int:
    """About as much again is held by the automaton that goes with them."""
    return len(plans.plans) + len(plans.plan_of_row) + 2 * len(plans.contexts_of_y)
