"""One direction of the table over (i, j, state).

A forward cell holds the length of the longest common subsequence that reaches its state. The backward table runs
over the reversed sequences and the reversed automaton, so its cells hold the longest way to finish from a state.
Cells store that length plus one, and 0 where there is none.
"""

from array import array
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from math import isqrt

from strlcs_cli.kernel import (
    CELL_TYPES,
    STRIPE_BYTES,
    AutomatonInput,
    Cell,
    Cursor,
    Outline,
    PruningBound,
    Rows,
    load_kernel,
    pack,
    pack_outline,
)
from strlcs_cli.motifs.automata import Automaton
from strlcs_cli.solvers import Monitor, Problem
from strlcs_cli.solvers.banded_table import BandedTable
from strlcs_cli.solvers.checkpoints import LEAF_BYTES
from strlcs_cli.solvers.encoding import alphabet_size

LONGEST_NARROW = (1 << 15) - 2  # so that a length plus one fits 16 bits


def cell_bytes_for(problem: Problem) -> int:
    return 2 if min(len(problem.x.text), len(problem.y.text)) <= LONGEST_NARROW else 4


def _transfers(automaton: Automaton, letters: str, symbols: str, backward: bool) -> tuple[bytes, bytes, int]:
    """The transitions as the kernel reads them. A transfer leads from some states to all that have just those sources.

    Returns where each letter's transfers start, the transfers, and the most that any one letter has.
    """
    starts, numbers = [0] * alphabet_size(symbols), [0]
    for number, letter in enumerate(letters):
        sources = defaultdict(list)
        for state, row in enumerate(automaton.transitions):
            for after in row[number]:
                sources[state if backward else after].append(after if backward else state)
        targets = defaultdict(list)
        for target, each in sources.items():
            targets[tuple(each), automaton.rigid[target]].append(target)
        starts[symbols.index(letter)] = len(numbers)
        numbers.append(len(targets))
        for (from_states, _), to_states in targets.items():
            numbers += [len(from_states), len(to_states), *from_states, *to_states]
    return pack(starts), pack(numbers), max(numbers[start] for start in starts)


def start_of_table(
    automaton: Automaton, letters: str, symbols: str, cell_bytes: int, *, backward: bool
) -> tuple[AutomatonInput, Rows]:
    """What one direction is for every pair: the kernel's input without sequences or an outline, and row 0."""
    states = len(automaton.accepting)
    transfers, first_rigid = _transfers(automaton, letters, symbols, backward), states - sum(automaton.rigid)
    is_start = automaton.accepting if backward else [state == 0 for state in range(states)]
    ones = (array(CELL_TYPES[cell_bytes], [1]) * (STRIPE_BYTES // cell_bytes)).tobytes()
    first_row = Rows(b"".join(ones if each else bytes(STRIPE_BYTES) for each in is_start), pack([0]), 0, 1, states)
    return AutomatonInput(b"", b"", *transfers, states, first_rigid, cell_bytes, b""), first_row


def _cell(cells: Sequence[int], start: int, left: int, width: int, column: int, state: int) -> int:
    return cells[start + state * width + column - left] if 0 <= column - left < width else 0


class StateTable(BandedTable):
    bytes_per_call = 1 << 27

    def __init__(
        self,
        problem: Problem,
        automaton: Automaton,
        letters: str,
        outline: Outline,
        monitor: Monitor,
        *,
        backward: bool,
    ) -> None:
        self.cell_bytes, states = cell_bytes_for(problem), len(automaton.accepting)
        blank, first_row = start_of_table(automaton, letters, problem.symbols, self.cell_bytes, backward=backward)
        x, y = problem.x.codes[backward], problem.y.codes[backward]
        self._kernel, self._input = load_kernel(), blank._replace(x=x, y=y, outline=pack_outline(outline))
        # The traceback needs about as many columns of a leaf as it has rows.
        leaf_rows = isqrt(2 * LEAF_BYTES // (states * self.cell_bytes))
        super().__init__(first_row, outline, self.cell_bytes, monitor, leaf_rows)

    def meet(self, row: Rows, opposite: Rows) -> tuple[int, Cursor]:
        """The length of the longest path through a row that both directions have reached, or -1, and its cell."""
        return self._kernel.meet_states(self._input, row, opposite)

    def cells_upwards(self, stop: int, room: int) -> Iterator[Callable[[int, int], int]]:
        """For each row above `stop`, last first, its cell by column and state. Outside the outline that may be 0."""
        for rows in self.rows_upwards(stop, room):
            cells = memoryview(rows.data).cast("h" if self.cell_bytes == 2 else "i")
            left, width = rows.first_block * self.lanes, rows.blocks * self.lanes
            for start in reversed(range(0, len(cells), rows.layers * width)):
                yield partial(_cell, cells, start, left, width)

    def _advance(self, above: Rows, positions: bytes, stripes: range) -> bytes:
        return self._kernel.advance_states(self._input, above, positions, stripes.start, len(stripes))

    def _tracing_bound(self, cell: Cell, bottom: int) -> PruningBound:
        return PruningBound(cell.row, cell.column, cell.value, best_pair=1)

    def _trace_leaf(self, leaf: Rows, cursor: Cursor) -> tuple[str, Cursor]:
        return self._kernel.trace_states(self._input, leaf, cursor)
