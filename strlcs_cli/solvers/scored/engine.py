"""The engine for scored alignment. It aligns a pair without its motifs, and then enforces those that are broken."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import cast

from msgspec.structs import replace

from strlcs_cli.kernel import NEVER_TRACED
from strlcs_cli.model import AlignAlgorithm, Constraint, Reason
from strlcs_cli.motifs.conservation import broken_constraints
from strlcs_cli.motifs.finding import has_letters_for, is_subsequence, occurs
from strlcs_cli.solvers.control import Settings
from strlcs_cli.solvers.engine import Engine, enforce_as_needed, outcome_of
from strlcs_cli.solvers.problem import BelowMinimum, Infeasible, MotifSet, Outcome, Problem, Solution, facts_of
from strlcs_cli.solvers.scored.gotoh import best_alignment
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
        """One outcome for each problem, in order, with tied positions marked."""
        outcomes = super().solve_many(problems, settings)
        for index, outcome in enumerate(outcomes):
            if not isinstance(outcome, Solution) or not outcome.has_equal_alternative or outcome.position_tied:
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
        minimums, traced = {}, _traced(settings)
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
                outcomes[index] = outcome_of(problem, partial(self._under_its_motifs, best, traced))
            else:
                outcomes[index] = best
        return outcomes

    def _solve_alone(self, problem: Problem, settings: Settings) -> Solution | None:
        if self.algorithm == "gotoh-reference":
            solution = solve_gotoh_reference(problem, self.scheme.for_problem(problem), settings)
            # The reference does not look for an equal alternative, so assume one. That makes `solve_many` check.
            return solution and replace(solution, has_equal_alternative=True)
        return self._solve_in_table(problem, settings)

    def _solve_in_table(self, problem: Problem, settings: Settings) -> Solution | None:
        settings = _traced(settings) if problem.motifs.each else settings
        best = best_alignment(problem, (), None, self.scheme.for_problem(problem), settings)
        return best and self._under_its_motifs(best, settings, problem)

    def _under_its_motifs(self, unconstrained: Solution, settings: Settings, problem: Problem) -> Solution | None:
        scheme = self.scheme.for_problem(problem)

        def broken_by(constraints: Sequence[Constraint], solution: Solution) -> Sequence[Constraint]:
            return broken_constraints(constraints, scheme.mismatches, problem.aligned(solution))

        def solve_under(constraints: Sequence[Constraint], upper_bound: int) -> Solution | None:
            return best_alignment(problem, constraints, upper_bound, scheme, settings)

        return enforce_as_needed(problem.motifs.each, unconstrained, broken_by, solve_under)


def _traced(settings: Settings) -> Settings:
    """These settings with a traceback, which is needed to see which motifs an alignment breaks."""
    return settings if settings.traceback else dataclasses.replace(settings, traceback=True)


def alignment_obstacle(problem: Problem, mismatches: int) -> Infeasible | None:
    """The reason why no alignment can meet the motifs, if one can be seen without filling a table."""
    motifs, x = problem.motifs, problem.x
    if mismatches not in (in_x := facts_of(x, motifs).obstacles):
        in_x[mismatches] = _missing_motif(x.text, motifs, mismatches, "include_not_in_x", "include_not_unbroken_in_x")
    return (
        in_x[mismatches]
        or _missing_motif(problem.y.text, motifs, mismatches, "include_not_in_y", "include_not_unbroken_in_y")
        or (None if mismatches else motifs.contradiction)
    )


def _missing_motif(
    text: str, motifs: MotifSet, mismatches: int, absent: Reason, broken_up: Reason
) -> Infeasible | None:
    for index, (kind, motif) in enumerate(motifs.each):
        if kind == "include_substring" and not occurs(motif, text, mismatches):
            return Infeasible(broken_up if has_letters_for(motif, text) else absent, index)
        if kind == "include_subsequence" and not is_subsequence(motif, text):
            return Infeasible(absent, index)
    return None
