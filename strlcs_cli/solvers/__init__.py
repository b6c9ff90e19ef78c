"""The choice among the solvers."""

from collections.abc import Callable
from dataclasses import astuple
from functools import lru_cache

from strlcs_cli.errors import LimitError, UsageError
from strlcs_cli.model import Algorithm, AlgorithmChoice, Reason
from strlcs_cli.motifs.finding import shared_spellings
from strlcs_cli.solvers.control import Settings
from strlcs_cli.solvers.cropping import cropped, uncropped
from strlcs_cli.solvers.cubic import solve_cubic
from strlcs_cli.solvers.feasibility import lcs_obstacle
from strlcs_cli.solvers.problem import MotifSet, Problem, Solution

MOST_SPELLINGS = 256


def _solver(algorithm: Algorithm) -> Callable[[Problem, Settings], Solution | None]:
    """Most runs need only `cubic`, so the others load when they are used."""
    match algorithm:
        case "cubic":
            return solve_cubic
        case "automaton":
            from strlcs_cli.solvers.general import solve_general

            return solve_general
        case "quartic":
            from strlcs_cli.solvers.paper.quartic import solve_quartic

            return solve_quartic
        case "cubic-reference":
            from strlcs_cli.solvers.paper.cubic_reference import solve_cubic_reference

            return solve_cubic_reference


@lru_cache(maxsize=8)
def _algorithm_for_motifs(motifs: MotifSet, wanted: AlgorithmChoice) -> Algorithm:
    if motifs.anchored and not motifs.of_kind("include_substring"):
        raise UsageError("--anchored needs a motif P. Give one with -p or -P.")
    if motifs.anchored and wanted == "quartic":
        raise UsageError("--anchored does not work with --algorithm quartic. Use --algorithm auto.")
    in_paper = motifs.is_one_p_one_q and (motifs.anchored or not motifs.p_is_degenerate)
    if wanted == "auto":
        return "cubic" if in_paper else "automaton"
    if wanted != "automaton" and not in_paper:
        raise UsageError(
            f"--algorithm {wanted} takes one P without degenerate places, one Q, and no other constraint. "
            "Use --algorithm auto."
        )
    return wanted


def algorithm_for(problem: Problem, wanted: AlgorithmChoice) -> Algorithm:
    algorithm = _algorithm_for_motifs(problem.motifs, wanted)
    if algorithm == "automaton" or not problem.motifs.p_is_degenerate or len(_spellings(problem)) <= MOST_SPELLINGS:
        return algorithm
    if wanted != "auto":
        raise LimitError(
            f"X and Y share over {MOST_SPELLINGS} spellings of P, too many for {wanted}. Use --algorithm auto."
        )
    return "automaton"


def _spellings(problem: Problem) -> set[str]:
    return shared_spellings(problem.motifs.of_kind("include_substring")[0], problem.x.text, problem.y.text)


def run_solver(problem: Problem, wanted: AlgorithmChoice, settings: Settings) -> Solution | Reason:
    """The optimum, or the reason that there is none."""
    algorithm = algorithm_for(problem, wanted)
    if reason := lcs_obstacle(problem):
        return reason
    if algorithm != "automaton" and problem.motifs.p_is_degenerate:
        return _best_spelling(problem, algorithm, settings)
    is_croppable = algorithm == "cubic" or (algorithm == "automaton" and not problem.motifs.anchored)
    part = cropped(problem, problem.p if algorithm == "cubic" else "") if is_croppable else problem
    solution = _solver(algorithm)(part, settings)
    return uncropped(solution, part, problem) if solution else "no_common_solution"


def _best_spelling(problem: Problem, algorithm: Algorithm, settings: Settings) -> Solution | Reason:
    """An anchored P is spelt alike in X and Y, so each spelling they share is the paper's problem."""
    spelt = [each for each in map(problem.with_p_as, sorted(_spellings(problem))) if not lcs_obstacle(each)]
    if not spelt:
        return "no_common_solution"
    if algorithm == "cubic":
        return solve_cubic(problem, settings, [each.p for each in spelt])
    solutions = filter(None, (_solver(algorithm)(each, settings) for each in spelt))
    return min(solutions, key=lambda solution: (-solution.value, solution.split and astuple(solution.split)))
