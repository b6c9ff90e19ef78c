"""How much memory is sure to be enough, whichever of the constraints come to be enforced and by whichever method."""

from collections.abc import Sequence
from itertools import product

from strlcs_cli.kernel import STRIPE_BYTES, blocks_for, layer_bytes
from strlcs_cli.motifs.automata import MOST_STATES, Automaton, automaton_for
from strlcs_cli.solvers import Problem, Settings
from strlcs_cli.solvers.checkpoints import FEWEST_ROWS
from strlcs_cli.solvers.encoding import alphabet_size
from strlcs_cli.solvers.general import methods
from strlcs_cli.solvers.general.deepening import DepthFirstSearch
from strlcs_cli.solvers.general.dense import other_remedies, table_bytes
from strlcs_cli.solvers.general.state_table import cell_bytes_for


def require_worst_case(problem: Problem, settings: Settings) -> None:
    """Refuse a budget below the worst case. With too many states for a table, no worst case is known."""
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
    if n * m <= methods.MOST_SEARCHED_CELLS and not methods.has_few_states(constraints, anchored, letters):
        nodes = methods.node_budget(problem, max(states, methods.guess_states(constraints, anchored, letters)))
        needed = max(needed, DepthFirstSearch.most_bytes(problem, automata, letters, nodes))
    what = f"at worst, an automaton of {states:,} states over {m:,} letters of Y"
    settings.require_memory(needed, what, other_remedies(settings))


def _most_states(automata: Sequence[Automaton], letter_count: int) -> int:
    """An upper bound on the states in the product of any of these automata. Counting stops beyond MOST_STATES.

    An automaton that rejects a letter starts again here, so that it never hides states of the others.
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
