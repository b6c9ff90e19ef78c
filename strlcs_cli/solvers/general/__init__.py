"""The LCS under any mix of constraints, and the choice of method for it. No choice depends on threads or memory."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from math import inf, prod

from strlcs_cli.errors import LimitError
from strlcs_cli.model import Constraint
from strlcs_cli.motifs.automata import MOST_STATES, automaton_for, product_automaton
from strlcs_cli.motifs.conservation import find_in_lcs
from strlcs_cli.motifs.finding import is_subsequence, is_substring
from strlcs_cli.solvers.control import Settings
from strlcs_cli.solvers.cubic import solve_cubic
from strlcs_cli.solvers.enforcing import enforce_as_needed
from strlcs_cli.solvers.feasibility import lcs_obstacle
from strlcs_cli.solvers.general.deepening import CELLS_PER_NODE, Search
from strlcs_cli.solvers.general.dense import solve_dense
from strlcs_cli.solvers.problem import MotifSet, Problem, Solution
from strlcs_cli.steps import paired_letters

FEW_STATES, FEW_STATES_FOR_SEARCH = 500, 100
MOST_COUNTED_STATES = 5000
FEW_SPELLINGS, FEWEST_CELLS_FOR_SPELLINGS = 32, 1 << 24
MOST_SEARCHED_CELLS = 1 << 30
USUAL_CORRIDOR = 2000  # columns


def solve_general(problem: Problem, settings: Settings) -> Solution | None:
    """With many states, start with no constraints, and add only those that the last answer breaks."""
    x, y = problem.x.text, problem.y.text
    letters = "".join(letter for letter in problem.symbols if letter in x and letter in y)
    constraints = tuple(dict.fromkeys(problem.motifs.each))
    if _has_few_states(constraints, problem.motifs.anchored, letters):
        return _solve_under(problem, constraints, letters, min(len(x), len(y)), settings)

    traced = replace(settings, traceback=True, rival=None)
    plain = solve_cubic(problem._replace(motifs=MotifSet()), traced)

    def solve_under(enforced: tuple[Constraint, ...], upper_bound: int) -> Solution | None:
        return _solve_under(problem, enforced, letters, upper_bound, traced)

    try:
        return enforce_as_needed(constraints, plain, partial(_broken, problem), solve_under)
    except LimitError:
        # More constraints can leave fewer states, and a length alone needs less memory.
        if not (whole := product_automaton(constraints, problem.motifs.anchored, letters)):
            raise
        solution = solve_dense(problem, whole, letters, settings)
    return solution and solution._replace(unconstrained=plain.value)


def _broken(problem: Problem, constraints: Sequence[Constraint], steps: str) -> tuple[Constraint, ...]:
    lcs, _ = paired_letters(steps, problem.x.text, problem.y.text)

    def is_held(constraint: Constraint) -> bool:
        if constraint.kind == "include_substring":
            return find_in_lcs(constraint.motif, steps, lcs, anchored=problem.motifs.anchored) is not None
        return (is_substring if constraint.kind.endswith("substring") else is_subsequence)(constraint.motif, lcs)

    return tuple(each for each in constraints if is_held(each) != each.kind.startswith("include"))


def _suits_search(constraints: tuple[Constraint, ...]) -> bool:
    """It is at its best with several subsequences to include."""
    return sum(each.kind == "include_subsequence" for each in constraints) > 1


def _guess_states(constraints: tuple[Constraint, ...], anchored: bool, letters: str) -> int:
    """Counters multiply, but the LCS is seldom within more than one substring at a time."""
    factors = [(each.kind, automaton_for(each, anchored, letters)) for each in constraints]
    sizes = [(kind, len(factor.accepting) if factor else MOST_STATES) for kind, factor in factors]
    counters = prod(size if kind.endswith("subsequence") else 1 + kind.startswith("include") for kind, size in sizes)
    guess = counters * max(1, sum(size for kind, size in sizes if kind.endswith("substring")))
    # An exclusion can rule out most of them, so a small product is counted.
    is_counted = guess <= MOST_COUNTED_STATES and not _suits_search(constraints)
    whole = product_automaton(constraints, anchored, letters) if is_counted else None
    return len(whole.accepting) if whole else min(guess, MOST_STATES)


def _has_few_states(constraints: tuple[Constraint, ...], anchored: bool, letters: str) -> bool:
    few = FEW_STATES_FOR_SEARCH if _suits_search(constraints) else FEW_STATES
    return _guess_states(constraints, anchored, letters) <= few


def _few_spellings(problem: Problem, letters: str) -> list[str]:
    """Of a P that would be the paper's but for its degenerate places: those that can be in a solution."""
    ps = problem.motifs.of_kind("include_substring")
    if not (ps and problem.motifs.is_one_p_one_q and problem.motifs.p_is_degenerate):
        return []
    choices = [sorted(place.intersection(letters)) for place in ps[0].places]
    if prod(map(len, choices)) > FEW_SPELLINGS:
        return []
    return [each for each in map("".join, product(*choices)) if not lcs_obstacle(problem.with_p_as(each))]


def _solve_under(
    problem: Problem, constraints: tuple[Constraint, ...], letters: str, bound: int, settings: Settings
) -> Solution | None:
    """The search gets as long as the table would take, or if there can be no table, all the memory.

    `bound` is a length that no solution exceeds.
    """
    n, m = len(problem.x.text), len(problem.y.text)
    anchored = problem.motifs.anchored and any(each.kind == "include_substring" for each in constraints)
    problem = problem._replace(motifs=MotifSet(constraints, anchored))
    if n * m >= FEWEST_CELLS_FOR_SPELLINGS and (spellings := _few_spellings(problem, letters)):
        return solve_cubic(problem, settings, spellings)._replace(split=None)
    factors = [factor for each in constraints if (factor := automaton_for(each, anchored, letters))]
    can_search = len(factors) == len(constraints) and not anchored and n * m <= MOST_SEARCHED_CELLS
    search, refusal = None, None
    if can_search and not _has_few_states(constraints, anchored, letters):
        # Making a state takes about as long as a node does. Where it suits less, a node is slower and gains less.
        cells_per_node = CELLS_PER_NODE * (1 if _suits_search(constraints) else 10)
        patience = _guess_states(constraints, anchored, letters) * (1 + n * min(m, USUAL_CORRIDOR) // cells_per_node)
        try:
            search = Search(problem, factors, letters, bound, settings)
            if search.run(patience):
                return search.solution
        except LimitError as error:
            search, refusal = None, error.with_traceback(None)
    if automaton := product_automaton(constraints, anchored, letters):
        del search
        return solve_dense(problem, automaton, letters, settings)
    if search:
        search.run(inf)
        return search.solution
    raise refusal or LimitError(
        f"the constraints make more than {MOST_STATES:,} states, which is the limit. No solution has more than "
        f"{bound:,} letters. Use fewer, shorter or less degenerate motifs."
    )
