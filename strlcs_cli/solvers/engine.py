"""What a comparison asks of the code that solves its problems."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence

from strlcs_cli.solvers.control import Settings
from strlcs_cli.solvers.problem import BelowMinimum, Infeasible, Outcome, Problem, Solution


class Engine(ABC):
    """Solves problems that share their alphabet and motifs. Any number of threads may use one engine."""

    def solve_many(self, problems: Sequence[Problem], settings: Settings) -> list[Outcome]:
        """One outcome for each problem, in order."""
        solved = self._solve_together(problems, settings)
        return [solved.get(index) or self._outcome_of(problem, settings) for index, problem in enumerate(problems)]

    @abstractmethod
    def find_obstacle(self, problem: Problem) -> Infeasible | None:
        """Why the problem has no solution, if that can be seen without filling a table."""

    @abstractmethod
    def unconstrained(self, problem: Problem, settings: Settings) -> int:
        """The optimum with the motifs left out."""

    def _solve_together(self, problems: Sequence[Problem], settings: Settings) -> Mapping[int, Outcome]:
        """The outcomes, by index, of those problems that are quicker to solve side by side in vector lanes."""
        return {}

    @abstractmethod
    def _solve_alone(self, problem: Problem, settings: Settings) -> Solution | None:
        """The optimum of a problem that has no obstacle, or None if it has no solution. May raise BelowMinimum."""

    def _outcome_of(self, problem: Problem, settings: Settings) -> Outcome:
        if obstacle := self.find_obstacle(problem):
            return obstacle
        try:
            solution = self._solve_alone(problem, settings)
            if solution:
                problem.require_minimum(solution.value)
        except BelowMinimum:
            return BelowMinimum()  # a new one, whose traceback does not keep the solver's tables alive
        return solution or Infeasible("no_common_solution")
