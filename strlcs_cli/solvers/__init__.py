"""The choice among the solvers, and what can be settled without them."""

from collections.abc import Callable, Iterator
from dataclasses import astuple, replace

from strlcs_cli.errors import LimitError, UsageError
from strlcs_cli.matching import is_subsequence, is_substring, occurrences
from strlcs_cli.model import Algorithm, AlgorithmChoice, Constraint, Problem, Reason, Solution
from strlcs_cli.solvers import automaton, cubic, cubic_reference, quartic
from strlcs_cli.solvers.control import Settings

SOLVERS: dict[Algorithm, Callable[[Problem, Settings], Solution | None]] = {
    "cubic": cubic.solve,
    "cubic-reference": cubic_reference.solve,
    "quartic": quartic.solve,
    "automaton": automaton.solve,
}

MOST_SPELLINGS = 256


def choose_algorithm(problem: Problem, wanted: AlgorithmChoice) -> Algorithm:
    kinds = [constraint.kind for constraint in problem.constraints]
    one_p_one_q = len(set(kinds)) == len(kinds) and set(kinds) <= {"include_substring", "exclude_subsequence"}
    if problem.anchored:
        if "include_substring" not in kinds:
            raise UsageError("--anchored needs a motif P. Give one with -p or -P.")
        if not one_p_one_q:
            raise UsageError("--anchored takes one P and at most one Q, and no other constraint.")
        if wanted in ("quartic", "automaton"):
            raise UsageError(f"--anchored does not work with --algorithm {wanted}. Use cubic.")
    in_paper = one_p_one_q and (problem.anchored or not _p_is_degenerate(problem))
    if wanted == "auto":
        return "cubic" if in_paper else "automaton"
    if wanted != "automaton" and not in_paper:
        raise UsageError(
            f"--algorithm {wanted} takes one P without degenerate places, one Q, and no other constraint. "
            "Use --algorithm auto."
        )
    return wanted


def run(problem: Problem, algorithm: Algorithm, settings: Settings) -> Solution | Reason:
    """The optimum, or the reason that there is none."""
    if problem.anchored and _p_is_degenerate(problem):
        return _best_spelling(problem, algorithm, settings)
    # In the paper's problem there is a solution unless `_obstacle` finds the reason.
    return _obstacle(problem) or SOLVERS[algorithm](problem, settings) or "no_common_solution"


def _p_is_degenerate(problem: Problem) -> bool:
    return any(len(place) > 1 for motif in problem.motifs("include_substring") for place in motif)


def _obstacle(problem: Problem) -> Reason | None:
    x, y = problem.x.text, problem.y.text
    included = [motif for kind, motif in problem.constraints if kind.startswith("include")]
    if not all(is_subsequence(motif, x) for motif in included):
        return "include_not_in_x"
    if not all(is_subsequence(motif, y) for motif in included):
        return "include_not_in_y"
    if any(_forced_exclusions(problem)):
        return "include_contains_exclude"
    if problem.anchored and not is_substring(included[0], x):
        return "include_not_unbroken_in_x"
    if problem.anchored and not is_substring(included[0], y):
        return "include_not_unbroken_in_y"
    return None


def _forced_exclusions(problem: Problem) -> Iterator[bool]:
    """For each motif to include that has one spelling, whether it holds each motif to exclude."""
    for kind, motif in problem.constraints:
        if kind.startswith("include") and all(len(place) == 1 for place in motif):
            letters = "".join(map(min, motif))
            yield from (is_subsequence(q, letters) for q in problem.motifs("exclude_subsequence"))
            if kind == "include_substring":
                yield from (is_substring(site, letters) for site in problem.motifs("exclude_substring"))


def _best_spelling(problem: Problem, algorithm: Algorithm, settings: Settings) -> Solution | Reason:
    """An anchored P is spelt alike in X and Y, so each spelling they share is the paper's problem."""
    if reason := _obstacle(problem):
        return reason
    (p,) = problem.motifs("include_substring")
    in_x, in_y = ({text[at : at + len(p)] for at in occurrences(p, text)} for text in (problem.x.text, problem.y.text))
    spellings = in_x & in_y
    if len(spellings) > MOST_SPELLINGS:
        raise LimitError(
            f"X and Y share {len(spellings):,} spellings of P, and --anchored tries at most {MOST_SPELLINGS}. "
            "Use a less degenerate P."
        )
    others = [constraint for constraint in problem.constraints if constraint.kind != "include_substring"]
    plain = [Constraint("include_substring", tuple(map(frozenset, spelling))) for spelling in sorted(spellings)]
    outcomes = (run(replace(problem, constraints=(each, *others)), algorithm, settings) for each in plain)
    return min(
        (outcome for outcome in outcomes if isinstance(outcome, Solution)),
        key=lambda solution: (-solution.length, solution.split and astuple(solution.split)),
        default="no_common_solution",
    )
