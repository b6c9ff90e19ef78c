"""Any mix of constraints, by one table over (i, j, state).

The table holds the longest way to finish Z from a state, within the last i letters of X and the last
j of Y. So it is filled over the reversed sequences, and the traceback spells Z from its start.
"""

from itertools import chain

from strlcs_cli.kernel import STRIPES, UNREACHABLE, Cursor, Machine, Rows, load_kernel, pack, unpack
from strlcs_cli.model import Problem, Solution
from strlcs_cli.solvers.automata import compile_product
from strlcs_cli.solvers.control import Settings
from strlcs_cli.solvers.encoding import alphabet_size, encode
from strlcs_cli.solvers.sweep import FEWEST_ROWS, WORKING_ROWS, Sweep

CELLS_PER_CALL = 1 << 27


def solve(problem: Problem, settings: Settings) -> Solution | None:
    x, y = problem.x.text, problem.y.text
    letters = "".join(letter for letter in problem.symbols if letter in x and letter in y)
    product = compile_product(problem.demands.each, letters)
    if not product.accepting:
        return None

    n, m, states = len(x), len(y), len(product.accepting)
    vectors = m // STRIPES + 1
    row_bytes = states * vectors * STRIPES * 4
    fixed = row_bytes + 2 * row_bytes // states + 4 * states * alphabet_size(letters)
    settings.require_memory(
        fixed + row_bytes * (FEWEST_ROWS if settings.traceback else WORKING_ROWS + 1),
        f"an automaton of {states:,} states over {m:,} letters of Y",
        ", or use fewer or shorter motifs" + ", or --length-only" * settings.traceback,
    )

    kernel = load_kernel()
    strangers = [-1] * (alphabet_size(letters) - len(letters))
    transitions = pack(chain.from_iterable(row + strangers for row in product.transitions))
    machine = Machine(encode(x[::-1], letters), encode(y[::-1], letters, True), transitions, alphabet_size(letters))
    ending = b"".join(pack([0 if accepts else UNREACHABLE]) * (vectors * STRIPES) for accepts in product.accepting)
    origin = Rows(ending, pack([0]), 0, vectors, states)

    def compute(above: Rows, positions: bytes) -> Rows:
        return Rows(kernel.advance_states(machine, above, positions), positions, 0, vectors, states)

    def length_below(rows: Rows) -> int:
        return unpack(sweep.row(rows, n).data)[m % vectors * STRIPES + m // vectors]

    sweep = Sweep(compute, row_bytes, max(1, CELLS_PER_CALL // (states * vectors * STRIPES)), settings.monitor)
    settings.monitor.begin("Filling the table", n)
    if not settings.traceback or n == 0:
        length = length_below(origin)
        return Solution(length, steps="I" * m if n == 0 else None) if length >= 0 else None

    steps, length = [], -1
    cursor: Cursor | None = None
    for rows in sweep.upwards(origin, range(n), settings.max_memory - fixed):
        if cursor is None:
            length = length_below(rows)
            if length < 0:
                return None
            cursor = (m, 0, length)
        part, cursor = kernel.trace_states(machine, rows, cursor)
        steps.append(part)
        if cursor[0] == 0:
            break
    path = "".join(steps)
    return Solution(length, steps=path + "D" * (n - length - path.count("D")) + "I" * (m - length - path.count("I")))
