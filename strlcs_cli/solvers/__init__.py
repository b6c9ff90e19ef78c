"""The choice among the solvers."""

from collections.abc import Callable
from dataclasses import astuple
from functools import lru_cache

from strlcs_cli.errors import LimitError, UsageError
from strlcs_cli.model import Algorithm, AlgorithmChoice, Constraint, Reason, plain_motif
from strlcs_cli.motifs.finding import occurrences
from strlcs_cli.solvers.control import Settings
from strlcs_cli.solvers.cubic import solve_cubic
from strlcs_cli.solvers.feasibility import lcs_obstacle
from strlcs_cli.solvers.general.dense import solve_dense
from strlcs_cli.solvers.paper.cubic_reference import solve_cubic_reference
from strlcs_cli.solvers.paper.quartic import solve_quartic
from strlcs_cli.solvers.problem import MotifSet, Problem, Solution

SOLVERS: dict[Algorithm, Callable[[Problem, Settings], Solution | None]] = {
    "cubic": solve_cubic,
    "cubic-reference": solve_cubic_reference,
    "quartic": solve_quartic,
    "automaton": solve_dense,
}

MOST_SPELLINGS = 256


@lru_cache(maxsize=8)
def choose_algorithm(motifs: MotifSet, wanted: AlgorithmChoice) -> Algorithm:
    kinds = [constraint.kind for constraint in motifs.each]
    one_p_one_q = len(set(kinds)) == len(kinds) and set(kinds) <= {"include_substring", "exclude_subsequence"}
    one_p_one_q &= all(constraint.motif.places for constraint in motifs.each)
    if motifs.anchored:
        if "include_substring" not in kinds:
            raise UsageError("--anchored needs a motif P. Give one with -p or -P.")
        if not one_p_one_q:
            raise UsageError("--anchored takes one P and at most one Q, of fixed lengths, and no other constraint.")
        if wanted in ("quartic", "automaton"):
            raise UsageError(f"--anchored does not work with --algorithm {wanted}. Use cubic.")
    in_paper = one_p_one_q and (motifs.anchored or not motifs.p_is_degenerate)
    if wanted == "auto":
        return "cubic" if in_paper else "automaton"
    if wanted != "automaton" and not in_paper:
        raise UsageError(
            f"--algorithm {wanted} takes one P without degenerate places, one Q, and no other constraint. "
            "Use --algorithm auto."
        )
    return wanted


def run_solver(problem: Problem, algorithm: Algorithm, settings: Settings) -> Solution | Reason:
    """The optimum, or the reason that there is none."""
    if reason := lcs_obstacle(problem):
        return reason
    if problem.motifs.anchored and problem.motifs.p_is_degenerate:
        return _best_spelling(problem, algorithm, settings)
    return SOLVERS[algorithm](problem, settings) or "no_common_solution"


def _best_spelling(problem: Problem, algorithm: Algorithm, settings: Settings) -> Solution | Reason:
    """An anchored P is spelt alike in X and Y, so each spelling they share is the paper's problem."""
    p = problem.motifs.of_kind("include_substring")[0].places
    in_x, in_y = ({text[at : at + len(p)] for at in occurrences(p, text)} for text in (problem.x.text, problem.y.text))
    spellings = in_x & in_y
    if len(spellings) > MOST_SPELLINGS:
        raise LimitError(
            f"X and Y share {len(spellings):,} spellings of P, and --anchored tries at most {MOST_SPELLINGS}. "
            "Use a less degenerate P."
        )
    others = [constraint for constraint in problem.motifs.each if constraint.kind != "include_substring"]
    plain = [Constraint("include_substring", plain_motif(map(frozenset, spelling))) for spelling in sorted(spellings)]
    outcomes = (
        run_solver(problem._replace(motifs=MotifSet((each, *others), anchored=True)), algorithm, settings)
        for each in plain
    )
    return min(
        (outcome for outcome in outcomes if isinstance(outcome, Solution)),
        key=lambda solution: (-solution.value, solution.split and astuple(solution.split)),
        default="no_common_solution",
    )
