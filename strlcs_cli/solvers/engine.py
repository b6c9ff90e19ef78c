"""The interface of an engine, which solves problems, and the logic that the LCS engine and the scored engine share."""

import dataclasses
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Generator, Mapping, Sequence
from functools import partial
from typing import TypeAlias

from msgspec.structs import replace

from strlcs_cli.model import Constraint
from strlcs_cli.solvers.control import Settings, T
from strlcs_cli.solvers.problem import BelowMinimum, Infeasible, Outcome, Problem, Solution


class Engine(ABC):
    """Solves problems that share their alphabet and motifs. Any number of threads may use one engine."""

    def solve_many(self, problems: Sequence[Problem], settings: Settings) -> list[Outcome]:
        """One outcome for each problem, in order."""
        solved = self._solve_together(problems, settings) if settings.routes.short_pairs else {}
        return [solved.get(index) or self._outcome_of(problem, settings) for index, problem in enumerate(problems)]

    @abstractmethod
    def find_obstacle(self, problem: Problem) -> Infeasible | None:
        """The reason why the problem has no solution, if one can be seen without filling a table."""

    @abstractmethod
    def unconstrained(self, problem: Problem, settings: Settings) -> int:
        """The optimum with the motifs left out."""

    def _solve_together(self, problems: Sequence[Problem], settings: Settings) -> Mapping[int, Outcome]:
        """Solve those problems that are quicker to solve many at a time. Returns their outcomes by index."""
        return {}

    @abstractmethod
    def _solve_alone(self, problem: Problem, settings: Settings) -> Solution | None:
        """The optimum of a problem that has no obstacle, or None if it has no solution. May raise BelowMinimum."""

    def _outcome_of(self, problem: Problem, settings: Settings) -> Outcome:
        return self.find_obstacle(problem) or outcome_of(problem, partial(self._solve_alone, settings=settings))


def outcome_of(problem: Problem, solve: Callable[[Problem], Solution | None]) -> Outcome:
    """Call a solver, and turn whatever it returns or raises into an outcome."""
    try:
        if solution := solve(problem):
            problem.require_minimum(solution.value)
    except BelowMinimum:
        return BelowMinimum()  # the raised exception has a traceback, which would keep the solver's tables alive
    return solution or Infeasible("no_common_solution")


def enforce_as_needed(
    constraints: Sequence[Constraint],
    unconstrained: Solution,
    broken_by: Callable[[Sequence[Constraint], Solution], Sequence[Constraint]],
    solve_under: Callable[[tuple[Constraint, ...], int], Solution | None],
) -> Solution | None:
    """Add the constraints that the last solution breaks and solve again, until a solution breaks none.

    That solution is optimal under some of the constraints and meets all of them, so it is optimal under all. This saves
    work because related sequences meet most constraints by themselves. `solve_under` is given the constraints to
    enforce and the last solution's value, which is an upper bound.
    """
    waiting, enforced, solution = list(dict.fromkeys(constraints)), list[Constraint](), unconstrained
    while waiting and (broken := broken_by(waiting, solution)):
        enforced += broken
        waiting = [each for each in waiting if each not in broken]
        if not (found := solve_under(tuple(enforced), solution.value)):
            return None
        solution = found
    return replace(solution, unconstrained=unconstrained.value)


SolverTask: TypeAlias = Generator[tuple[Engine, Problem], Outcome, T]
"""Work on one pair that solves several problems, each of which depends on the outcomes before it.

A task is a generator. It yields an engine and a problem, is sent the outcome with its traceback, and finally returns
its result. So the work reads from top to bottom, and yet the problems of many pairs can be solved together.
"""


def run_in_step(tasks: Sequence[SolverTask[T]], settings: Settings) -> list[T]:
    """Run the tasks and return their results in order. Each round solves the next problem of every unfinished task."""
    settings = dataclasses.replace(settings, traceback=True)
    answers: dict[int, T] = {}
    replies: list[tuple[int, Outcome | None]] = [(number, None) for number in range(len(tasks))]
    while replies:
        waiting: defaultdict[Engine, dict[int, Problem]] = defaultdict(dict)
        for number, reply in replies:
            try:
                engine, problem = next(tasks[number]) if reply is None else tasks[number].send(reply)
                waiting[engine][number] = problem
            except StopIteration as finished:
                answers[number] = finished.value
        replies = []
        for engine, problems in waiting.items():
            replies += zip(problems, engine.solve_many(list(problems.values()), settings), strict=True)
    return [answers[number] for number in range(len(tasks))]
