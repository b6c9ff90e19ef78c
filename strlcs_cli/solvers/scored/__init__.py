"""Scored alignment with affine gaps, under any mix of motifs."""

from strlcs_cli.model import AlignAlgorithm, Constraint, Reason
from strlcs_cli.motifs.conservation import broken_constraints
from strlcs_cli.solvers.control import Settings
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
    """Start with no motifs, and add those that the best alignment breaks. Homologs mostly keep theirs unasked."""
    enforced: list[Constraint] = []
    unconstrained = None
    while solution := best_alignment(problem, enforced, scheme, settings):
        unconstrained = solution.value if unconstrained is None else unconstrained
        if solution.steps is None:  # it has lost to the other strand already
            return solution
        others = [each for each in dict.fromkeys(problem.motifs.each) if each not in enforced]
        broken = broken_constraints(others, scheme.mismatches, solution.steps, problem.x.text, problem.y.text)
        if not broken:
            return solution._replace(unconstrained=unconstrained)
        enforced += broken
    return None
