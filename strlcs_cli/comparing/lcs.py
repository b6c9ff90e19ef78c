"""The constrained LCS of two records."""

from dataclasses import dataclass, replace

from strlcs_cli.alphabets import comparable
from strlcs_cli.comparing.comparison import BaseFields, Comparison
from strlcs_cli.model import NO_Q, AlgorithmChoice, Reason, Split
from strlcs_cli.motifs.finding import occurrences
from strlcs_cli.result import MotifSpans, Result
from strlcs_cli.solvers import choose_algorithm, run_solver
from strlcs_cli.solvers.control import Settings
from strlcs_cli.solvers.cubic import unconstrained_length
from strlcs_cli.solvers.problem import Problem, Solution
from strlcs_cli.steps import common_letters, deletions_first, position_after, steps_until


@dataclass(frozen=True, kw_only=True)
class LcsComparison(Comparison[Result]):
    algorithm: AlgorithmChoice = "auto"

    def solve(self, problem: Problem, settings: Settings) -> Solution | Reason:
        return run_solver(problem, choose_algorithm(problem.motifs, self.algorithm), settings)

    def finish_steps(self, problem: Problem, solution: Solution) -> str:
        return deletions_first(solution.steps or "")

    def report(self, fields: BaseFields, problem: Problem, solution: Solution | None, settings: Settings) -> Result:
        plain = solution.unconstrained if solution else None
        lcs = motif = None
        if solution and solution.steps is not None and fields["alignment"]:
            lcs = common_letters(solution.steps, fields["alignment"].x)
            motif = _motif_spans(problem, solution, solution.steps, comparable(lcs, fields["alphabet"]))
        return Result(
            **fields,
            algorithm=choose_algorithm(problem.motifs, self.algorithm),
            anchored=self.anchored,
            length=solution.value if solution else None,
            unconstrained_length=unconstrained_length(problem, settings) if plain is None else plain,
            lcs=lcs,
            split=_reported_split(problem, solution.split) if solution and solution.split else None,
            motif=motif,
        )


def _reported_split(problem: Problem, split: Split) -> Split:
    return replace(split, k=None, r=None) if problem.q == NO_Q else split


def _motif_spans(problem: Problem, solution: Solution, steps: str, lcs: str) -> MotifSpans | None:
    """Where the first P first lies in the LCS; under --anchored, where it lies unbroken."""
    p = next(iter(problem.motifs.of_kind("include_substring")), None)
    if p is None:
        return None
    if problem.motifs.anchored and solution.split:
        first = steps.count("=", 0, steps_until(steps, solution.split.i, "=D"))
    else:
        first = next(occurrences(p, lcs)) + 1
    last = first + len(p) - 1
    (x_first, y_first), (x_last, y_last) = (position_after(steps, steps_until(steps, at)) for at in (first, last))
    return MotifSpans((first, last), (x_first, x_last), (y_first, y_last))
