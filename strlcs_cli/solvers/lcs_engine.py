"""The engine for the constrained LCS. It chooses an algorithm for each problem, and runs it."""

from collections.abc import Callable, Sequence

from msgspec.structs import astuple, replace

from strlcs_cli.errors import LimitError, UsageError
from strlcs_cli.model import NO_Q, Algorithm, AlgorithmChoice, Split
from strlcs_cli.motifs.finding import shared_spellings
from strlcs_cli.solvers.control import Settings
from strlcs_cli.solvers.cubic import cannot_reach, solve_cubic, unconstrained_length
from strlcs_cli.solvers.cubic import short_pairs as cubic_short_pairs
from strlcs_cli.solvers.engine import Engine
from strlcs_cli.solvers.lcs_common import cropped, feasible_spellings, lcs_obstacle, uncropped, with_fewest_gaps
from strlcs_cli.solvers.problem import BelowMinimum, Infeasible, MotifSet, Outcome, Problem, Solution

MOST_SPELLINGS = 256  # of an anchored degenerate P, for the paper's algorithms to try one by one


class LcsEngine(Engine):
    def __init__(self, motifs: MotifSet, wanted: AlgorithmChoice) -> None:
        self._wanted, self._algorithm = wanted, _algorithm_for_motifs(motifs, wanted)
        self._tries_spellings = self._algorithm != "automaton" and motifs.p_is_degenerate

    def algorithm_for(self, problem: Problem) -> Algorithm:
        """The algorithm for this problem. If P has too many spellings for the paper's algorithms, it is `automaton`."""
        if not self._tries_spellings or len(_spellings_of_p(problem)) <= MOST_SPELLINGS:
            return self._algorithm
        if self._wanted != "auto":
            raise LimitError(
                f"X and Y share over {MOST_SPELLINGS} spellings of P, too many for {self._wanted}. "
                "Use --algorithm auto."
            )
        return "automaton"

    def find_obstacle(self, problem: Problem) -> Infeasible | None:
        return lcs_obstacle(problem)

    def unconstrained(self, problem: Problem, settings: Settings) -> int:
        return unconstrained_length(cropped(problem, settings), settings)

    def _solve_together(self, problems: Sequence[Problem], settings: Settings) -> dict[int, Outcome]:
        if self._algorithm == "automaton":
            from strlcs_cli.solvers.general.short_pairs import solve_short_pairs

            return solve_short_pairs(problems, settings)
        return cubic_short_pairs.solve_short_pairs(problems, settings) if self._algorithm == "cubic" else {}

    def _solve_alone(self, problem: Problem, settings: Settings) -> Solution | None:
        algorithm = self.algorithm_for(problem)
        if problem.minimum is not None and cannot_reach(cropped(problem, settings), problem.minimum, settings):
            raise BelowMinimum
        if not (solution := _run(algorithm, problem, settings)):
            return None
        steps = with_fewest_gaps(problem, solution, algorithm) if settings.traceback else None
        split = solution.split
        if split and problem.q == NO_Q:
            split = Split(split.i, split.j, None, None)
        return replace(solution, split=split, steps=steps)


def _algorithm_for_motifs(motifs: MotifSet, wanted: AlgorithmChoice) -> Algorithm:
    if motifs.anchored and not motifs.ps:
        raise UsageError("--anchored needs a motif P. Give one with -p or -P.")
    if motifs.anchored and wanted == "quartic":
        raise UsageError("--anchored does not work with --algorithm quartic. Use --algorithm auto.")
    suits_paper = motifs.is_str_ic_seq_ec and (motifs.anchored or not motifs.p_is_degenerate)
    if wanted == "auto":
        return "cubic" if suits_paper else "automaton"
    if wanted != "automaton" and not suits_paper:
        raise UsageError(
            f"--algorithm {wanted} takes one P without degenerate places, one Q, and no other constraint. "
            "Use --algorithm auto."
        )
    return wanted


def _run(algorithm: Algorithm, problem: Problem, settings: Settings) -> Solution | None:
    if algorithm != "automaton" and problem.motifs.p_is_degenerate:
        return _best_spelling(algorithm, problem, settings)
    part = problem
    if algorithm == "cubic":
        part = cropped(problem, settings, problem.p)
    elif algorithm == "automaton" and not problem.motifs.anchored:
        part = cropped(problem, settings)
    solution = _solver(algorithm)(part, settings)
    return solution and uncropped(solution, part, problem)


def _best_spelling(algorithm: Algorithm, problem: Problem, settings: Settings) -> Solution | None:
    """Solve a problem whose P is anchored and degenerate.

    An anchored P is spelt alike in X and in Y. So each spelling that they share gives an instance of the paper's
    problem, and the best of those is the solution.
    """
    spellings = feasible_spellings(problem, sorted(_spellings_of_p(problem)))
    if spellings and algorithm == "cubic":
        return solve_cubic(problem, settings, spellings)
    solutions = filter(None, (_solver(algorithm)(problem.with_p_as(each), settings) for each in spellings))
    return min(solutions, key=lambda each: (-each.value, *astuple(each.split or Split(0, 0, None, None))), default=None)


def _spellings_of_p(problem: Problem) -> set[str]:
    return shared_spellings(problem.motifs.ps[0], problem.x.text, problem.y.text)


def _solver(algorithm: Algorithm) -> Callable[[Problem, Settings], Solution | None]:
    """Most runs need only `cubic`, so the others are imported when they are used."""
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
