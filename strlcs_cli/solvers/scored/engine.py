"""The engine for scored alignment."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import cast

from msgspec.structs import replace

from strlcs_cli.kernel import NEVER_TRACED
from strlcs_cli.model import AlignAlgorithm, Constraint
from strlcs_cli.motifs.conservation import broken_constraints
from strlcs_cli.solvers.control import Settings
from strlcs_cli.solvers.engine import Enforcement, Engine, outcome_of
from strlcs_cli.solvers.feasibility import alignment_obstacle
from strlcs_cli.solvers.problem import BelowMinimum, Infeasible, Outcome, Problem, Solution
from strlcs_cli.solvers.scored.gotoh import Pass, best_alignment, best_alignments
from strlcs_cli.solvers.scored.gotoh_reference import solve_gotoh_reference
from strlcs_cli.solvers.scored.scheme import Scheme
from strlcs_cli.solvers.scored.short_pairs import lowest_traced, solve_short_pairs
from strlcs_cli.solvers.scored.ties import is_position_tied

BELOW_MINIMUM = BelowMinimum()


@dataclass(frozen=True)
class ScoredEngine(Engine):
    scheme: Scheme
    algorithm: AlignAlgorithm

    def find_obstacle(self, problem: Problem) -> Infeasible | None:
        return alignment_obstacle(problem, self.scheme.mismatches)

    def unconstrained(self, problem: Problem, settings: Settings) -> int:
        (solution,) = self.solve_many([problem.without_motifs()], dataclasses.replace(settings, traceback=False))
        assert isinstance(solution, Solution)
        return solution.value

    def solve_many(self, problems: Sequence[Problem], settings: Settings) -> list[Outcome]:
        outcomes = super().solve_many(problems, settings)
        for index, outcome in enumerate(outcomes):
            if not isinstance(outcome, Solution) or not outcome.has_rival or outcome.position_tied:
                continue
            if settings.traceback and problems[index].finds_ties:
                is_tied = is_position_tied(problems[index], outcome, partial(self._has_solution, settings=settings))
                outcomes[index] = replace(outcome, position_tied=is_tied)
        return outcomes

    def _has_solution(self, problem: Problem, settings: Settings) -> bool:
        score_only = dataclasses.replace(settings, traceback=False)
        return isinstance(outcome_of(problem, partial(self._solve_in_table, settings=score_only)), Solution)

    def _solve_together(self, problems: Sequence[Problem], settings: Settings) -> Mapping[int, Outcome]:
        if self.algorithm == "gotoh-reference":
            return {}
        outcomes: dict[int, Outcome] = {}
        minimums, enforcements = {}, {}
        for index, problem in enumerate(problems):
            if problem.motifs.each and (obstacle := self.find_obstacle(problem)):
                outcomes[index] = obstacle
                if problem.minimum is None:  # its result will show the score without motifs
                    minimums[index] = NEVER_TRACED
            else:
                minimums[index] = lowest_traced(problem, settings.traceback or bool(problem.motifs.each))
        for index, best in solve_short_pairs(problems, minimums, self.scheme, settings).items():
            problem = problems[index]
            if index in outcomes:
                outcomes[index] = replace(cast(Infeasible, outcomes[index]), unconstrained=best.value)
            elif problem.minimum is not None and best.value < problem.minimum:
                outcomes[index] = BELOW_MINIMUM
            elif problem.motifs.each:
                enforcements[index] = self._enforcement(problem, best)
            else:
                outcomes[index] = best
        return outcomes | self._enforce_together(problems, enforcements, _traced(settings))

    def _enforce_together(
        self, problems: Sequence[Problem], enforcements: dict[int, Enforcement], settings: Settings
    ) -> dict[int, Outcome]:
        """Each round makes the next pass of every problem that needs one."""
        outcomes: dict[int, Outcome] = {}
        while enforcements:
            passes = {}
            for index, enforcement in enforcements.items():
                if wanted := enforcement.next_pass():
                    passes[index] = Pass(problems[index], *wanted)
                else:
                    outcomes[index] = cast(Solution, enforcement.result)
            for index, outcome in best_alignments(passes, self.scheme, settings).items():
                if isinstance(outcome, Solution):
                    enforcements[index].solution = outcome
                else:
                    outcomes[index] = outcome
            enforcements = {index: enforcements[index] for index in passes if index not in outcomes}
        return outcomes

    def _solve_alone(self, problem: Problem, settings: Settings) -> Solution | None:
        if self.algorithm == "gotoh-reference":
            solution = solve_gotoh_reference(problem, self.scheme.for_problem(problem), settings)
            return solution and replace(solution, has_rival=True)  # it does not look, so one has to be expected
        return self._solve_in_table(problem, settings)

    def _solve_in_table(self, problem: Problem, settings: Settings) -> Solution | None:
        scheme, settings = self.scheme.for_problem(problem), _traced(settings) if problem.motifs.each else settings

        def solve_under(constraints: Sequence[Constraint], upper_bound: int | None) -> Solution | None:
            return best_alignment(Pass(problem, constraints, upper_bound), scheme, settings)

        best = solve_under((), None)
        return best and self._enforcement(problem, best).finish(solve_under)

    def _enforcement(self, problem: Problem, unconstrained: Solution) -> Enforcement:
        def broken_by(constraints: Sequence[Constraint], solution: Solution) -> Sequence[Constraint]:
            return broken_constraints(constraints, self.scheme.mismatches, problem.aligned(solution))

        return Enforcement(problem.motifs.each, unconstrained, broken_by)


def _traced(settings: Settings) -> Settings:
    """Only an alignment shows which motifs it breaks."""
    return settings if settings.traceback else dataclasses.replace(settings, traceback=True)
