"""Enforcing only the constraints that need it. Related sequences meet most of theirs unasked."""

from collections.abc import Callable, Sequence

from strlcs_cli.model import Constraint
from strlcs_cli.solvers.problem import Solution


def enforce_as_needed(
    constraints: Sequence[Constraint],
    unconstrained: Solution,
    broken_by: Callable[[Sequence[Constraint], str], Sequence[Constraint]],
    solve_under: Callable[[tuple[Constraint, ...], int], Solution | None],
) -> Solution | None:
    """Add the constraints that the last solution breaks and solve again, until it breaks none.

    That solution is optimal under some of the constraints and meets all of them, so it is optimal under all.
    `broken_by` picks the constraints that some steps break. `solve_under` is given the constraints to enforce, and
    the last solution's value as an upper bound.
    """
    enforced: tuple[Constraint, ...] = ()
    solution: Solution | None = unconstrained
    while solution:
        assert solution.steps is not None
        broken = broken_by([each for each in dict.fromkeys(constraints) if each not in enforced], solution.steps)
        if not broken:
            break
        enforced += tuple(broken)
        solution = solve_under(enforced, solution.value)
    return solution and solution._replace(unconstrained=unconstrained.value)
