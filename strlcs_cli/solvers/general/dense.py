"""Any mix of constraints, by one table over (i, j, state).

The table holds the longest way to finish Z from a state, within the last i letters of X and the last
j of Y. So it is filled over the reversed sequences, and the traceback spells Z from its start.
"""

from array import array
from itertools import chain

from strlcs_cli.kernel import STRIPE_BYTES, Machine, Rows, load_kernel, pack
from strlcs_cli.motifs.automata import Product, compile_product
from strlcs_cli.solvers.checkpoints import FEWEST_ROWS, WORKING_ROWS, Sweep
from strlcs_cli.solvers.control import Settings
from strlcs_cli.solvers.operand import alphabet_size, encode
from strlcs_cli.solvers.problem import Problem, Solution

BYTES_PER_CALL = 1 << 28
LONGEST_NARROW = (1 << 15) - 2  # so that one more than the highest cell still fits 16 bits


def solve_dense(problem: Problem, settings: Settings) -> Solution | None:
    x, y = problem.x.text, problem.y.text
    letters = "".join(letter for letter in problem.symbols if letter in x and letter in y)
    product = compile_product(problem.motifs.each, letters)
    if not product.accepting:
        return None
    table = StateTable(x, y, letters, product, settings)
    settings.monitor.begin("Filling the table", len(x))
    length, steps = table.trace() if settings.traceback else (table.length_below(table.origin), None)
    return Solution(length, steps=steps) if length >= 0 else None


class StateTable:
    """A cell holds a length plus a bias. One that cannot end well starts at 0, and never reaches the bias."""

    def __init__(self, x: str, y: str, letters: str, product: Product, settings: Settings) -> None:
        self.n, self.m = len(x), len(y)
        narrow = min(self.n, self.m) <= LONGEST_NARROW
        self._bias = array("H", [1 << 15]) if narrow else array("I", [1 << 30])
        self._lanes = STRIPE_BYTES // self._bias.itemsize
        states, alphabet, stripes = len(product.accepting), alphabet_size(letters), self.m // self._lanes + 1
        layer_bytes = stripes * STRIPE_BYTES
        row_bytes = states * layer_bytes
        fixed = row_bytes + 2 * layer_bytes + 4 * states * alphabet  # the first row, Y and the transitions
        settings.require_memory(
            fixed + row_bytes * (FEWEST_ROWS if settings.traceback else WORKING_ROWS + 1),
            f"an automaton of {states:,} states over {self.m:,} letters of Y",
            ", or use fewer or shorter motifs" + ", or --length-only" * settings.traceback,
        )
        self._room = settings.max_memory - fixed

        self._kernel = load_kernel()
        transitions = pack(chain.from_iterable(row + [-1] * (alphabet - len(letters)) for row in product.transitions))
        codes = encode(x[::-1], letters), encode(y[::-1], letters, True)
        self._machine = Machine(*codes, transitions, alphabet, narrow)
        ending = {True: (self._bias * (stripes * self._lanes)).tobytes(), False: bytes(layer_bytes)}
        self.origin = Rows(b"".join(ending[accepts] for accepts in product.accepting), pack([0]), 0, stripes, states)
        self._sweep = Sweep(self._compute, row_bytes, max(1, BYTES_PER_CALL // row_bytes), settings.monitor)
        self._column = self.m

    def _compute(self, above: Rows, positions: bytes) -> Rows:
        """The traceback never turns back, so columns beyond where it stands are left out."""
        data = self._kernel.advance_states(self._machine, above, positions, self._column)
        return Rows(data, positions, 0, self._column // self._lanes + 1, above.layers)

    def length_below(self, rows: Rows) -> int:
        """The length at the far corner in the start state; negative if there is no solution."""
        lane, stripe = divmod(self.m, rows.blocks)
        start_state = self._sweep.row(rows, self.n).data[: rows.blocks * STRIPE_BYTES]
        return array(self._bias.typecode, start_state)[stripe * self._lanes + lane] - self._bias[0]

    def trace(self) -> tuple[int, str]:
        leaves = self._sweep.upwards(self.origin, range(self.n), self._room) if self.n else iter(())
        rows = next(leaves, None)
        length = self.length_below(rows or self.origin)
        parts, cursor = [], (self.m, 0, length + self._bias[0])
        while rows and length >= 0:
            part, cursor = self._kernel.trace_states(self._machine, rows, cursor)
            parts.append(part)
            self._column = cursor[0]
            rows = next(leaves, None) if self._column else None
        steps = "".join(parts)
        return length, steps + "D" * (self.n - len(steps) + steps.count("I")) + "I" * self._column
