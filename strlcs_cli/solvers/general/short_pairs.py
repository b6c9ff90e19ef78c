"""The general solver's route for short pairs with few states, many of which go to the kernel in one call.

For such a pair it is quicker to fill the whole table than to find a corridor. A corridor contains every optimal path,
so both ways give the same LCS.
"""

from collections import defaultdict
from collections.abc import Sequence

from strlcs_cli.kernel import STRIPE_BYTES, load_kernel
from strlcs_cli.motifs.automata import Automaton, product_automaton
from strlcs_cli.solvers.control import Settings
from strlcs_cli.solvers.cubic.short_pairs import lengths_of_short_pairs, shortfall
from strlcs_cli.solvers.general import few_spellings, has_few_states
from strlcs_cli.solvers.general.table import start_of_table
from strlcs_cli.solvers.lcs_common import FEWEST_CROPPED_CELLS, with_fewest_gaps
from strlcs_cli.solvers.problem import NO_MOTIFS, Outcome, Problem, Solution, byte_codes

MOST_SPELLINGS_IN_LANES = 16
MOST_CELLS = 1 << 24  # counting all states; for a larger table it pays to find a corridor
# The kernel needs this many rows for the longest X that suits lanes: checkpoints, one leaf and scratch space.
MOST_ROWS_IN_MEMORY = 104
CELL_BYTES = 2


def solve_short_pairs(problems: Sequence[Problem], settings: Settings) -> dict[int, Outcome]:
    """The outcomes, by index, of the problems that suit this route. They must share their motifs and alphabet."""
    if not problems or problems[0].alphabet == "text":
        return {}
    by_letters: defaultdict[str, list[int]] = defaultdict(list)
    for index, problem in enumerate(problems):
        if len(problem.x.text) * len(problem.y.text) < FEWEST_CROPPED_CELLS:
            by_letters[problem.shared_letters].append(index)
    outcomes = {}
    for letters, indices in by_letters.items():
        solved = _solve_alike([problems[index] for index in indices], letters, settings)
        outcomes.update({indices[number]: outcome for number, outcome in solved.items()})
    return outcomes


def _solve_alike(problems: Sequence[Problem], letters: str, settings: Settings) -> dict[int, Outcome]:
    """Solve pairs whose X and Y share the same letters, so that they have the same automaton and spellings of P."""
    motifs = problems[0].motifs
    # Trying each spelling gives the length far sooner. It would show another LCS, so it is not used for that.
    if not settings.traceback and (spellings := few_spellings(motifs, letters, MOST_SPELLINGS_IN_LANES)):
        return _by_spellings(problems, spellings, settings)
    constraints = tuple(dict.fromkeys(motifs.each))
    if not has_few_states(constraints, motifs.anchored, letters):
        return {}
    automaton = product_automaton(constraints, motifs.anchored, letters)
    return _by_table(problems, automaton, letters, settings) if automaton and automaton.accepting else {}


def _by_spellings(problems: Sequence[Problem], spellings: list[str], settings: Settings) -> dict[int, Outcome]:
    variants = [problems[0].with_p_as(spelling).motifs for spelling in spellings]
    return {
        index: _outcome(problems[index], plain, length, None)
        for index, (plain, length) in lengths_of_short_pairs(problems, variants, settings).items()
    }


def _by_table(
    problems: Sequence[Problem], automaton: Automaton, letters: str, settings: Settings
) -> dict[int, Outcome]:
    indices = [index for index, each in enumerate(problems) if _fits(each, len(automaton.accepting), settings)]
    plain_lengths = lengths_of_short_pairs([problems[index] for index in indices], [NO_MOTIFS], settings)
    outcomes, plains = {}, {}
    for number, (plain, _) in plain_lengths.items():
        if plain < (problems[index := indices[number]].minimum or 0):
            outcomes[index] = shortfall(problems[index], plain)
        else:
            plains[index] = plain

    symbols, chosen = problems[0].symbols, [problems[index] for index in plains]
    found = load_kernel().solve_state_pairs(
        byte_codes(symbols),
        [start_of_table(automaton, letters, symbols, CELL_BYTES, backward=backward) for backward in (False, True)],
        [problem.x.text for problem in chosen],
        [problem.y.text for problem in chosen],
        [problem.minimum or 0 for problem in chosen],
        settings.traceback,
        lambda _: settings.monitor.advance(0),
    )
    for (index, plain), (length, steps) in zip(plains.items(), found, strict=True):
        outcomes[index] = _outcome(problems[index], plain, length, steps)
    return outcomes


def _fits(problem: Problem, states: int, settings: Settings) -> bool:
    n, m = len(problem.x.text), len(problem.y.text)
    row_bytes = states * (m * CELL_BYTES + 2 * STRIPE_BYTES)
    return n * m * states <= MOST_CELLS and MOST_ROWS_IN_MEMORY * row_bytes <= settings.max_memory


def _outcome(problem: Problem, plain: int, length: int, steps: str | None) -> Outcome:
    if length < (problem.minimum or 0):
        return shortfall(problem, plain)
    if steps:
        steps = with_fewest_gaps(problem, Solution(length, steps=steps), "automaton")
    return Solution(length, None, steps, plain)
