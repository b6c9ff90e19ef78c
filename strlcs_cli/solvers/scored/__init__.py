"""Scored alignment with affine gaps, under any mix of motifs."""

from collections.abc import Sequence

from strlcs_cli.model import AlignAlgorithm, Constraint, Reason
from strlcs_cli.motifs.conservation import broken_constraints
from strlcs_cli.solvers.control import Settings
from strlcs_cli.solvers.enforcing import enforce_as_needed
from strlcs_cli.solvers.feasibility import alignment_obstacle
from strlcs_cli.solvers.problem import MotifSet, Problem, Solution
from strlcs_cli.solvers.scored.gotoh import best_alignment
from strlcs_cli.solvers.scored.gotoh_reference import solve_gotoh_reference
from strlcs_cli.solvers.scored.scheme import Scheme


def solve_scored(problem: Problem, scheme: Scheme, algorithm: AlignAlgorithm, settings: Settings) -> Solution | Reason:
    """The optimum, or the reason that there is none."""
    if obstacle := alignment_obstacle(problem, scheme.mismatches):
        return obstacle.reason
    solver = solve_gotoh_reference if algorithm == "gotoh-reference" else _solve_by_need
    return solver(problem, scheme, settings) or "no_common_solution"


def unconstrained_score(problem: Problem, scheme: Scheme, algorithm: AlignAlgorithm, settings: Settings) -> int:
    outcome = solve_scored(problem._replace(motifs=MotifSet()), scheme, algorithm, settings)
    assert isinstance(outcome, Solution)
    return outcome.value


def _solve_by_need(problem: Problem, scheme: Scheme, settings: Settings) -> Solution | None:
    def broken_by(constraints: Sequence[Constraint], steps: str) -> list[Constraint]:
        return broken_constraints(constraints, scheme.mismatches, steps, problem.x.text, problem.y.text)

    def solve_under(constraints: Sequence[Constraint], _upper_bound: int) -> Solution | None:
        return best_alignment(problem, constraints, scheme, settings)

    unconstrained = best_alignment(problem, (), scheme, settings)
    return unconstrained and enforce_as_needed(problem.motifs.each, unconstrained, broken_by, solve_under)
