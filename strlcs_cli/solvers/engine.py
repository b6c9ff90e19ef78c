"""What a comparison asks of the code that solves its problems, and what the engines share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from functools import partial

from msgspec.structs import replace

from strlcs_cli.model import Constraint
from strlcs_cli.solvers.control import Settings
from strlcs_cli.solvers.problem import BelowMinimum, Infeasible, Outcome, Problem, Solution


class Engine(ABC):
    """Solves problems that share their alphabet and motifs. Any number of threads may use one engine."""

    def solve_many(self, problems: Sequence[Problem], settings: Settings) -> list[Outcome]:
        """One outcome for each problem, in order."""
        solved = self._solve_together(problems, settings) if settings.routes.short_pairs else {}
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
        return self.find_obstacle(problem) or outcome_of(problem, partial(self._solve_alone, settings=settings))


def outcome_of(problem: Problem, solve: Callable[[Problem], Solution | None]) -> Outcome:
    try:
        if solution := solve(problem):
            problem.require_minimum(solution.value)
    except BelowMinimum:
        return BelowMinimum()  # a new one, whose traceback does not keep the solver's tables alive
    return solution or Infeasible("no_common_solution")


def enforce_as_needed(
    constraints: Sequence[Constraint],
    unconstrained: Solution,
    broken_by: Callable[[Sequence[Constraint], Solution], Sequence[Constraint]],
    solve_under: Callable[[tuple[Constraint, ...], int], Solution | None],
) -> Solution | None:
    """Add the constraints that the last solution breaks and solve again, until it breaks none.

    That solution is optimal under some of the constraints and meets all of them, so it is optimal under all. Related
    sequences meet most constraints unasked. `solve_under` also gets the last value, which is an upper bound.
    """
    waiting, enforced, solution = list(dict.fromkeys(constraints)), list[Constraint](), unconstrained
    while waiting and (broken := broken_by(waiting, solution)):
        enforced += broken
        waiting = [each for each in waiting if each not in broken]
        if not (found := solve_under(tuple(enforced), solution.value)):
            return None
        solution = found
    return replace(solution, unconstrained=unconstrained.value)
