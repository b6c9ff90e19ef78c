"""The engine for scored alignment."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from msgspec.structs import replace

from strlcs_cli.model import AlignAlgorithm, Constraint
from strlcs_cli.motifs.conservation import broken_constraints
from strlcs_cli.solvers.control import Settings
from strlcs_cli.solvers.engine import Engine, enforce_as_needed, outcome_of
from strlcs_cli.solvers.feasibility import alignment_obstacle
from strlcs_cli.solvers.operand import Operand
from strlcs_cli.solvers.problem import BelowMinimum, Infeasible, Outcome, Problem, Solution
from strlcs_cli.solvers.scored.gotoh import best_alignment
from strlcs_cli.solvers.scored.gotoh_reference import solve_gotoh_reference
from strlcs_cli.solvers.scored.lanes import solve_in_lanes
from strlcs_cli.solvers.scored.scheme import FreeEnds, Scheme
from strlcs_cli.solvers.scored.score_table import LONGEST_READ
from strlcs_cli.steps import between_end_gaps, letters_in, overlap_columns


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
        if self.scheme.free_ends is FreeEnds.OVERHANG and self.algorithm == "gotoh" and settings.traceback:
            self._find_repeats_before_insertions(problems, outcomes, settings)
        return outcomes

    def _find_repeats_before_insertions(
        self, problems: Sequence[Problem], outcomes: list[Outcome], settings: Settings
    ) -> None:
        """A traceback prefers the free gap after Y to an insertion, so it misses a second place that ends in one.

        Y without the inserted letters has the same two places, and there it is not missed.
        """
        shortened = {}
        for index, outcome in enumerate(outcomes):
            if isinstance(outcome, Solution) and (steps := outcome.steps or "").endswith("D"):
                overlap, inner, problem = overlap_columns(steps), between_end_gaps(steps), problems[index]
                is_checked = not outcome.is_repeated and not problem.is_circle and len(problem.y.text) <= LONGEST_READ
                if overlap and overlap.stop < inner.stop and is_checked:
                    y = problem.y.text[: letters_in(steps, 0, overlap.stop)[1].stop]
                    shortened[index] = replace(problem, y=Operand(y, problem.symbols, is_y=True), minimum=None)
        for index, found in zip(shortened, super().solve_many(list(shortened.values()), settings), strict=True):
            if isinstance(found, Solution) and found.is_repeated:
                outcomes[index] = replace(outcomes[index], is_repeated=True)  # type: ignore[type-var]

    def _solve_together(self, problems: Sequence[Problem], settings: Settings) -> Mapping[int, Outcome]:
        if self.algorithm == "gotoh-reference":
            return {}
        outcomes: dict[int, Outcome] = {}

        def wants_steps(index: int, score: int) -> bool:
            problem = problems[index]
            if problem.minimum is not None and score < problem.minimum:
                outcomes[index] = BelowMinimum()
            elif problem.motifs.each and (obstacle := self.find_obstacle(problem)):
                outcomes[index] = replace(obstacle, unconstrained=score)
            return index not in outcomes and (settings.traceback or bool(problem.motifs.each))

        for index, best in solve_in_lanes(problems, self.scheme, settings, wants_steps).items():
            if index not in outcomes:
                outcomes[index] = outcome_of(problems[index], partial(self._enforce, best, settings=settings))
        return outcomes

    def _solve_alone(self, problem: Problem, settings: Settings) -> Solution | None:
        scheme = self.scheme.for_problem(problem)
        if self.algorithm == "gotoh-reference":
            return solve_gotoh_reference(problem, scheme, settings)
        best = best_alignment(problem, (), scheme, _traced(settings) if problem.motifs.each else settings)
        return best and self._enforce(best, problem, settings)

    def _enforce(self, unconstrained: Solution, problem: Problem, settings: Settings) -> Solution | None:
        """The best alignment under the motifs, given the best one without them."""
        if not problem.motifs.each:
            return replace(unconstrained, unconstrained=unconstrained.value)
        scheme = self.scheme.for_problem(problem)

        def broken_by(constraints: Sequence[Constraint], solution: Solution) -> Sequence[Constraint]:
            if solution.is_repeated:  # the other place counts only if it meets the motifs too
                return constraints
            return broken_constraints(constraints, scheme.mismatches, problem.aligned(solution))

        def solve_under(constraints: Sequence[Constraint], upper_bound: int) -> Solution | None:
            return best_alignment(problem, constraints, scheme, _traced(settings), upper_bound)

        return enforce_as_needed(problem.motifs.each, unconstrained, broken_by, solve_under)


def _traced(settings: Settings) -> Settings:
    """Only an alignment shows which motifs it breaks."""
    return dataclasses.replace(settings, traceback=True)
