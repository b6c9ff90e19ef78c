"""The engine for scored alignment."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass

from msgspec.structs import replace

from strlcs_cli.model import AlignAlgorithm, Constraint
from strlcs_cli.motifs.conservation import broken_constraints
from strlcs_cli.solvers.control import Settings
from strlcs_cli.solvers.engine import Engine, enforce_as_needed
from strlcs_cli.solvers.feasibility import alignment_obstacle
from strlcs_cli.solvers.problem import Infeasible, Problem, Solution
from strlcs_cli.solvers.scored.gotoh import best_alignment
from strlcs_cli.solvers.scored.gotoh_reference import solve_gotoh_reference
from strlcs_cli.solvers.scored.scheme import Scheme


@dataclass(frozen=True)
class ScoredEngine(Engine):
    scheme: Scheme
    algorithm: AlignAlgorithm

    def find_obstacle(self, problem: Problem) -> Infeasible | None:
        return alignment_obstacle(problem, self.scheme.mismatches)

    def unconstrained(self, problem: Problem, settings: Settings) -> int:
        solution = self._solve_alone(problem.without_motifs(), dataclasses.replace(settings, traceback=False))
        assert solution
        return solution.value

    def _solve_alone(self, problem: Problem, settings: Settings) -> Solution | None:
        scheme, motifs = self.scheme.for_problem(problem), problem.motifs.each
        if self.algorithm == "gotoh-reference":
            return solve_gotoh_reference(problem, scheme, settings)
        if not motifs:
            solution = best_alignment(problem, (), scheme, settings)
            return solution and replace(solution, unconstrained=solution.value)

        def broken_by(constraints: Sequence[Constraint], solution: Solution) -> Sequence[Constraint]:
            if solution.is_repeated:  # the other place counts only if it meets the motifs too
                return constraints
            return broken_constraints(constraints, scheme.mismatches, problem.aligned(solution))

        def solve_under(constraints: Sequence[Constraint], _upper_bound: int) -> Solution | None:
            return best_alignment(problem, constraints, scheme, traced)

        traced = dataclasses.replace(settings, traceback=True)  # only an alignment shows which motifs it breaks
        unconstrained = solve_under((), 0)
        return unconstrained and enforce_as_needed(motifs, unconstrained, broken_by, solve_under)
