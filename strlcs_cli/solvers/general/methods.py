"""The choice among three methods for one set of constraints: a table, one cubic run for each spelling, or a search.

Each method may show a different LCS of the same length, so the choice never depends on threads or memory.
"""

from itertools import product
from math import inf, prod

from msgspec.structs import replace

from strlcs_cli.errors import LimitError
from strlcs_cli.model import NO_Q, Constraint
from strlcs_cli.motifs.automata import MOST_STATES, automaton_for, product_automaton
from strlcs_cli.solvers import MotifSet, Problem, Settings, Solution
from strlcs_cli.solvers.cubic import solve_cubic
from strlcs_cli.solvers.cubic.tables import Tables
from strlcs_cli.solvers.feasibility import lcs_obstacle
from strlcs_cli.solvers.general.deepening import CELLS_PER_NODE, DepthFirstSearch
from strlcs_cli.solvers.general.dense import solve_dense

FEW_STATES, FEW_STATES_FOR_SEARCH = 500, 100
MOST_COUNTED_STATES = 5000
FEW_SPELLINGS, FEWEST_CELLS_FOR_SPELLINGS = 32, 1 << 24
MOST_SEARCHED_CELLS = 1 << 30
MOST_COST_OF_Q_FOR_SEARCH = 64  # letters
USUAL_CORRIDOR = 2000  # columns


class TooManyStates(LimitError):
    """No method can take these constraints, however much memory it is given."""


def solve_under(
    problem: Problem, constraints: tuple[Constraint, ...], upper_bound: int, letters: str, settings: Settings
) -> Solution | None:
    """The search runs for about as long as the table would take. If there can be no table, it runs to the end."""
    cells = len(problem.x.text) * len(problem.y.text)
    anchored = problem.motifs.anchored and any(each.kind == "include_substring" for each in constraints)
    problem = replace(problem, motifs=MotifSet(constraints, anchored))
    if cells >= FEWEST_CELLS_FOR_SPELLINGS and (spellings := _feasible_spellings(problem, letters)):
        return replace(solve_cubic(problem, settings, spellings), split=None)
    automata = [automaton for each in constraints if (automaton := automaton_for(each, anchored, letters))]
    can_search = len(automata) == len(constraints) and not anchored and cells <= MOST_SEARCHED_CELLS
    search = None
    if can_search and not has_few_states(constraints, anchored, letters) and _may_search_win(problem, settings):
        search = DepthFirstSearch(problem, automata, letters, upper_bound, settings)
        if search.run(node_budget(problem, _estimate_states(constraints, anchored, letters))):
            return search.solution
    if automaton := product_automaton(constraints, anchored, letters):
        del search  # the table needs its memory
        return solve_dense(problem, automaton, letters, settings)
    if can_search:
        search = search or DepthFirstSearch(problem, automata, letters, upper_bound, settings)
        search.run(most_nodes=inf)
        return search.solution
    raise TooManyStates(
        f"the constraints make more than {MOST_STATES:,} states, which is the limit. No solution has more than "
        f"{upper_bound:,} letters. Use fewer, shorter or less degenerate motifs."
    )


def has_few_states(constraints: tuple[Constraint, ...], anchored: bool, letters: str) -> bool:
    few = FEW_STATES_FOR_SEARCH if _suits_search(constraints) else FEW_STATES
    return _estimate_states(constraints, anchored, letters) <= few


def node_budget(problem: Problem, states: int) -> int:
    """How many nodes the search can try in the time that it takes to build and fill a table of so many states."""
    # Building a state costs about one node. With constraints that suit the search less, nodes are slower and gain less.
    cells_per_node = CELLS_PER_NODE if _suits_search(problem.motifs.each) else 10 * CELLS_PER_NODE
    return states * (1 + len(problem.x.text) * min(len(problem.y.text), USUAL_CORRIDOR) // cells_per_node)


def guess_states(constraints: tuple[Constraint, ...], anchored: bool, letters: str) -> int:
    """The states of subsequences multiply. Those of substrings add up, as the LCS is seldom inside two at a time."""
    combinations, inside_substrings = 1, 0
    for constraint in constraints:
        automaton = automaton_for(constraint, anchored, letters)
        states = len(automaton.accepting) if automaton else MOST_STATES
        if constraint.kind.endswith("subsequence"):
            combinations *= states
        else:
            inside_substrings += states
        if constraint.kind == "include_substring":
            combinations *= 2  # found, or not yet
    return min(combinations * max(1, inside_substrings), MOST_STATES)


def _estimate_states(constraints: tuple[Constraint, ...], anchored: bool, letters: str) -> int:
    """An exclusion can rule out most of the guessed states, so a small product is built and counted."""
    guess = guess_states(constraints, anchored, letters)
    is_counted = guess <= MOST_COUNTED_STATES and not _suits_search(constraints)
    whole = product_automaton(constraints, anchored, letters) if is_counted else None
    return len(whole.accepting) if whole else guess


def _suits_search(constraints: tuple[Constraint, ...]) -> bool:
    """The search is at its best with several subsequences to include."""
    return sum(each.kind == "include_subsequence" for each in constraints) > 1


def _may_search_win(problem: Problem, settings: Settings) -> bool:
    """The search prunes by the plain LCS, so it gets lost where a Q alone costs many letters."""
    if _suits_search(problem.motifs.each) or problem.motifs.shortest_q == NO_Q:
        return True
    tables = Tables(problem, problem.motifs.shortest_q, settings)
    return tables.best_length(ignoring_q=True) - tables.best_length(ignoring_q=False) <= MOST_COST_OF_Q_FOR_SEARCH


def few_spellings(motifs: MotifSet, letters: str, most: int) -> list[str]:
    """The spellings of P, if there are at most so many and only P's degenerate places keep the cubic solver out."""
    if not (motifs.is_str_ic_seq_ec and motifs.p_is_degenerate):
        return []
    choices = [sorted(place.intersection(letters)) for place in motifs.ps[0].places]
    return list(map("".join, product(*choices))) if prod(map(len, choices)) <= most else []


def _feasible_spellings(problem: Problem, letters: str) -> list[str]:
    spellings = few_spellings(problem.motifs, letters, FEW_SPELLINGS)
    return [each for each in spellings if not lcs_obstacle(problem.with_p_as(each))]
