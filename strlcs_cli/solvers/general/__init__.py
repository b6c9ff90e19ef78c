"""The LCS under any mix of constraints, which is `--algorithm automaton`.

The constraints become finite automata. There are three methods for one set of them:

    1. A table with a layer for each state of their product (table.py).
    2. A depth-first search, which builds only the states that it reaches (search.py).
    3. The cubic solver on each spelling of P, if the problem is the paper's except that P is degenerate.

This module chooses among them. Each method may show a different LCS of the same length, so the choice never depends on
the threads or the memory.
"""

import dataclasses
from collections.abc import Sequence
from functools import partial
from itertools import product
from math import prod

from msgspec.structs import replace

from strlcs_cli.alignment import common_letters
from strlcs_cli.errors import LimitError
from strlcs_cli.kernel import STRIPE_BYTES, blocks_for, layer_bytes
from strlcs_cli.model import NO_Q, Constraint
from strlcs_cli.motifs.automata import MOST_STATES, Automaton, automaton_for, product_automaton
from strlcs_cli.motifs.conservation import find_in_lcs
from strlcs_cli.motifs.finding import meets_constraint
from strlcs_cli.solvers.checkpoints import FEWEST_ROWS
from strlcs_cli.solvers.control import Settings
from strlcs_cli.solvers.cubic import solve_cubic
from strlcs_cli.solvers.cubic.tables import Tables
from strlcs_cli.solvers.engine import enforce_as_needed
from strlcs_cli.solvers.general.search import CELLS_PER_NODE, DepthFirstSearch
from strlcs_cli.solvers.general.table import cell_bytes_for, other_remedies, solve_by_table, table_bytes
from strlcs_cli.solvers.lcs_common import feasible_spellings
from strlcs_cli.solvers.problem import MotifSet, Problem, Solution, alphabet_size

# Constraints with at most this many states go to the table all at once. The second limit applies if they suit the
# search.
FEW_STATES, FEW_STATES_FOR_SEARCH = 500, 100
MOST_COUNTED_STATES = 5000  # if there seem to be more states than this, they are not counted exactly
# The cubic solver is used if P has at most this many spellings, and the table has at least this many cells.
FEW_SPELLINGS, FEWEST_CELLS_FOR_SPELLINGS = 32, 1 << 24
MOST_SEARCHED_CELLS = 1 << 30  # the search keeps the whole table of the plain LCS in memory
MOST_COST_OF_Q_FOR_SEARCH = 64  # the letters that one Q may cost, before the search is not worth trying
USUAL_CORRIDOR = 2000  # the width, in columns, that is assumed when the cost of a table is estimated


def solve_general(problem: Problem, settings: Settings) -> Solution | None:
    """Solve the problem. If its constraints have few states they are all enforced at once, and otherwise as needed."""
    x, y = problem.x.text, problem.y.text
    letters = problem.shared_letters
    constraints, anchored = tuple(dict.fromkeys(problem.motifs.each)), problem.motifs.anchored
    method = settings.routes.method
    try:
        if method in ("table", "spellings") or (
            method == "cheapest" and has_few_states(constraints, anchored, letters)
        ):
            return solve_under(problem, constraints, min(len(x), len(y)), letters, settings)
        return _solve_as_needed(problem, constraints, letters, settings)
    except TooManyStates:
        raise
    except LimitError:
        # The pass that was refused knows only its own need, and a later pass may need more.
        require_worst_case(replace(problem, motifs=MotifSet(constraints, anchored)), settings)
        raise


def _solve_as_needed(
    problem: Problem, constraints: tuple[Constraint, ...], letters: str, settings: Settings
) -> Solution | None:
    traced = dataclasses.replace(settings, traceback=True)
    plain = solve_cubic(problem.without_motifs(), traced)
    solve_pass = partial(solve_under, problem, letters=letters, settings=traced)
    try:
        return enforce_as_needed(constraints, plain, partial(_broken, problem), solve_pass)
    except LimitError as error:
        # One table for all constraints may still work: together they can have fewer states than some of them do, and
        # without a traceback it needs less memory. But if an LCS is shown, a lack of memory must not change the method,
        # since that could change the LCS.
        may_retry = isinstance(error, TooManyStates) or not settings.traceback
        whole = product_automaton(constraints, problem.motifs.anchored, letters) if may_retry else None
        if not whole:
            raise
    solution = solve_by_table(problem, whole, letters, settings)
    return solution and replace(solution, unconstrained=plain.value)


def _broken(problem: Problem, constraints: Sequence[Constraint], solution: Solution) -> tuple[Constraint, ...]:
    """The constraints that the solution does not meet."""
    steps = solution.steps or ""
    lcs = common_letters(steps, problem.x.text)

    def is_met(constraint: Constraint) -> bool:
        if constraint.kind == "include_substring":
            return find_in_lcs(constraint.motif, steps, lcs, anchored=problem.motifs.anchored) is not None
        return meets_constraint(constraint, lcs)

    return tuple(each for each in constraints if not is_met(each))


class TooManyStates(LimitError):
    """No method can take these constraints, however much memory it is given."""


def solve_under(
    problem: Problem, constraints: tuple[Constraint, ...], upper_bound: int, letters: str, settings: Settings
) -> Solution | None:
    """Solve the problem under just these constraints.

    Where the search may win, it is tried first, for about as long as the table would take. If there are too many states
    for a table, the search runs to its end.
    """
    cells, method = len(problem.x.text) * len(problem.y.text), settings.routes.method
    anchored = problem.motifs.anchored and any(each.kind == "include_substring" for each in constraints)
    problem = replace(problem, motifs=MotifSet(constraints, anchored))
    if cells >= FEWEST_CELLS_FOR_SPELLINGS or method == "spellings":
        spellings = feasible_spellings(problem, few_spellings(problem.motifs, letters, FEW_SPELLINGS))
        if spellings:
            return replace(solve_cubic(problem, settings, spellings), split=None)
    automata = [automaton for each in constraints if (automaton := automaton_for(each, anchored, letters))]
    can_search = len(automata) == len(constraints) and not anchored and _allows_search(cells, settings)
    search = None
    if can_search and method == "search":
        return DepthFirstSearch(problem, automata, letters, upper_bound, settings).finish()
    if can_search and not has_few_states(constraints, anchored, letters) and _may_search_win(problem, settings):
        search = DepthFirstSearch(problem, automata, letters, upper_bound, settings)
        if search.run(node_budget(problem, _estimate_states(constraints, anchored, letters))):
            return search.solution
    if automaton := product_automaton(constraints, anchored, letters):
        del search  # the table needs its memory
        return solve_by_table(problem, automaton, letters, settings)
    if can_search:
        search = search or DepthFirstSearch(problem, automata, letters, upper_bound, settings)
        return search.finish()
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
    """Guess the number of states of the product automaton, without building it.

    The states of subsequences multiply. Those of substrings add up, as the LCS is seldom inside two of them at once.
    """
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
    """Improve on `guess_states`. An exclusion can rule out most guessed states, so a small product is counted."""
    guess = guess_states(constraints, anchored, letters)
    is_counted = guess <= MOST_COUNTED_STATES and not _suits_search(constraints)
    whole = product_automaton(constraints, anchored, letters) if is_counted else None
    return len(whole.accepting) if whole else guess


def _allows_search(cells: int, settings: Settings) -> bool:
    return cells <= MOST_SEARCHED_CELLS and settings.routes.method in ("cheapest", "search")


def _suits_search(constraints: tuple[Constraint, ...]) -> bool:
    """The search does best when several subsequences must be included."""
    return sum(each.kind == "include_subsequence" for each in constraints) > 1


def _may_search_win(problem: Problem, settings: Settings) -> bool:
    """The search prunes by the length of the plain LCS, so it is hopeless if a Q alone costs many letters."""
    if _suits_search(problem.motifs.each) or problem.motifs.shortest_q == NO_Q:
        return True
    tables = Tables(problem, problem.motifs.shortest_q, settings)
    return tables.best_length(ignoring_q=True) - tables.best_length(ignoring_q=False) <= MOST_COST_OF_Q_FOR_SEARCH


def few_spellings(motifs: MotifSet, letters: str, most: int) -> list[str]:
    """The spellings of a degenerate P, if there are at most `most` and the problem is otherwise the paper's."""
    if not (motifs.is_str_ic_seq_ec and motifs.p_is_degenerate):
        return []
    choices = [sorted(place.intersection(letters)) for place in motifs.ps[0].places]
    return list(map("".join, product(*choices))) if prod(map(len, choices)) <= most else []


def require_worst_case(problem: Problem, settings: Settings) -> None:
    """Refuse a memory limit that is below the worst case, so that the error names an amount that is sure to be enough.

    The worst case covers every method, and every subset of the constraints that may be enforced. If there are too many
    states for a table, no worst case is known and nothing is refused.
    """
    n, m = len(problem.x.text), len(problem.y.text)
    constraints, anchored = problem.motifs.each, problem.motifs.anchored
    letters = "".join(letter for letter in problem.symbols if letter in problem.x.text)  # for either strand of Y
    automata = [automaton for each in constraints if (automaton := automaton_for(each, anchored, letters))]
    if len(automata) < len(constraints) or (states := _most_states(automata, len(letters))) > MOST_STATES:
        return
    row_bytes = states * STRIPE_BYTES * (m * cell_bytes_for(problem) // STRIPE_BYTES + 1)
    layers = 1 + max((len(q.places) for q in problem.motifs.of_kind("exclude_subsequence")), default=0)
    cubic_bytes = (2 * alphabet_size(problem.symbols) + FEWEST_ROWS * layers) * (layer_bytes(blocks_for(m)) + layers)
    needed = max(table_bytes(row_bytes, settings), cubic_bytes)
    if _allows_search(n * m, settings) and not has_few_states(constraints, anchored, letters):
        nodes = node_budget(problem, max(states, guess_states(constraints, anchored, letters)))
        needed = max(needed, DepthFirstSearch.most_bytes(problem, automata, letters, nodes))
    what = f"at worst, an automaton of {states:,} states over {m:,} letters of Y"
    settings.require_memory(needed, what, other_remedies(settings))


def _most_states(automata: Sequence[Automaton], letter_count: int) -> int:
    """An upper bound on the states in the product of any subset of these automata. Counting stops above MOST_STATES.

    Here an automaton that rejects a letter returns to its start, so that it never hides states of the others.
    """
    transitions = [each.transitions for each in automata if each.accepting]
    queue: list[tuple[int, ...]] = [(0,) * len(transitions)]
    seen = set(queue)
    for states in queue:
        for letter in range(letter_count):
            targets = [table[state][letter] or (0,) for table, state in zip(transitions, states, strict=True)]
            found = set(product(*targets)) - seen
            seen |= found
            queue += found
        if len(seen) > MOST_STATES:
            break
    return len(seen)
