"""The LCS under any mix of constraints."""

import dataclasses
from collections.abc import Sequence
from functools import partial

from msgspec.structs import replace

from strlcs_cli.alignment import common_letters
from strlcs_cli.errors import LimitError
from strlcs_cli.model import Constraint
from strlcs_cli.motifs.automata import product_automaton
from strlcs_cli.motifs.conservation import find_in_lcs
from strlcs_cli.motifs.finding import meets_constraint
from strlcs_cli.solvers import MotifSet, Problem, Settings, Solution
from strlcs_cli.solvers.cubic import solve_cubic
from strlcs_cli.solvers.engine import enforce_as_needed
from strlcs_cli.solvers.general.dense import solve_dense
from strlcs_cli.solvers.general.memory import require_worst_case
from strlcs_cli.solvers.general.methods import TooManyStates, has_few_states, solve_under


def solve_general(problem: Problem, settings: Settings) -> Solution | None:
    """Constraints that make few states are enforced all at once, and others only as they are needed."""
    x, y = problem.x.text, problem.y.text
    letters = problem.shared_letters
    constraints, anchored = tuple(dict.fromkeys(problem.motifs.each)), problem.motifs.anchored
    try:
        if has_few_states(constraints, anchored, letters):
            return solve_under(problem, constraints, min(len(x), len(y)), letters, settings)
        return _solve_as_needed(problem, constraints, letters, settings)
    except TooManyStates:
        raise
    except LimitError:
        # The pass that was refused knows only its own need, and a later pass may need more.
        require_worst_case(replace(problem, motifs=MotifSet(constraints, anchored)), settings)
        raise


def _solve_as_needed(
    problem: Problem, constraints: tuple[Constraint, ...], letters: str, settings: Settings
) -> Solution | None:
    traced = dataclasses.replace(settings, traceback=True)
    plain = solve_cubic(problem.without_motifs(), traced)
    solve_pass = partial(solve_under, problem, letters=letters, settings=traced)
    try:
        return enforce_as_needed(constraints, plain, partial(_broken, problem), solve_pass)
    except LimitError as error:
        # All the constraints together can make fewer states than some of them, and a length alone needs less memory.
        # But a lack of memory must not change the method where an LCS is shown.
        may_retry = isinstance(error, TooManyStates) or not settings.traceback
        whole = product_automaton(constraints, problem.motifs.anchored, letters) if may_retry else None
        if not whole:
            raise
    solution = solve_dense(problem, whole, letters, settings)
    return solution and replace(solution, unconstrained=plain.value)


def _broken(problem: Problem, constraints: Sequence[Constraint], solution: Solution) -> tuple[Constraint, ...]:
    steps = solution.steps or ""
    lcs = common_letters(steps, problem.x.text)

    def is_met(constraint: Constraint) -> bool:
        if constraint.kind == "include_substring":
            return find_in_lcs(constraint.motif, steps, lcs, anchored=problem.motifs.anchored) is not None
        return meets_constraint(constraint, lcs)

    return tuple(each for each in constraints if not is_met(each))
