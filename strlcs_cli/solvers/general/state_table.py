"""One direction of the table over (i, j, state), within an outline of strips.

Forward, a cell holds the longest way to reach its state. Backward, over the reversed sequences and the reversed
automaton, it holds the longest way to finish from it.
"""

from array import array
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain
from math import isqrt

from strlcs_cli.kernel import (
    CELL_TYPES,
    STRIPE_BYTES,
    AutomatonInput,
    Cursor,
    Rows,
    load_kernel,
    pack,
    pack_outline,
    unpack,
)
from strlcs_cli.motifs.automata import Automaton
from strlcs_cli.solvers.checkpoints import LEAF_BYTES, Sweep
from strlcs_cli.solvers.control import Monitor
from strlcs_cli.solvers.cubic.direction import Outline, Span
from strlcs_cli.solvers.operand import alphabet_size
from strlcs_cli.solvers.problem import Problem

STATE_BYTES_PER_CALL = 1 << 27
LONGEST_NARROW = (1 << 15) - 2  # so that a length plus one fits 16 bits
ROWS_AT_ONCE = 512


def cell_bytes_for(problem: Problem) -> int:
    return 2 if min(len(problem.x.text), len(problem.y.text)) <= LONGEST_NARROW else 4


@lru_cache(maxsize=16)
def _transfers(automaton: Automaton, letters: str, symbols: str, backward: bool) -> tuple[bytes, bytes, int]:
    """As states.h lays them out: where each code's start, all of them, and the most that one code has."""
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
        numbers += [len(targets), *chain(*((len(each), len(to), *each, *to) for (each, _), to in targets.items()))]
    return pack(starts), pack(numbers), max(numbers[start] for start in starts)


class StateTable:
    def __init__(
        self, problem: Problem, automaton: Automaton, letters: str, backward: bool, outline: Outline, monitor: Monitor
    ) -> None:
        self.kernel, self._outline, self._stops = load_kernel(), outline, [stop for stop, _ in outline]
        size, states = cell_bytes_for(problem), len(automaton.accepting)
        self.lanes = STRIPE_BYTES // size
        starts, transfers, most = _transfers(automaton, letters, problem.symbols, backward)
        x, y = problem.x.codes[backward], problem.y.codes[backward]
        self.machine = AutomatonInput(
            x, y, starts, transfers, most, states, states - sum(automaton.rigid), size, pack_outline(outline)
        )

        firsts = automaton.accepting if backward else [state == 0 for state in range(states)]
        ones = (array(CELL_TYPES[size], [1]) * self.lanes).tobytes()
        self._origin = Rows(b"".join(ones if each else bytes(STRIPE_BYTES) for each in firsts), pack([0]), 0, 1, states)
        tops = [0, *self._stops[:-1]]
        spans = (self._columns(top, stop + ROWS_AT_ONCE) for top, stop in zip(tops, self._stops, strict=True))
        self.row_bytes = (
            states * STRIPE_BYTES * max(last // self.lanes + 1 - first // self.lanes for first, last in spans)
        )
        height = max(1, min(ROWS_AT_ONCE, STATE_BYTES_PER_CALL // self.row_bytes))
        # The traceback needs about as many columns of a leaf as it has rows.
        self.sweep = Sweep(self._compute, self.row_bytes, height, monitor, isqrt(2 * LEAF_BYTES // (states * size)))
        self._leaves: Iterator[Rows] | None = None
        self._row = 0
        self._cursor: Cursor | None = None

    def _columns(self, top: int, bottom: int) -> Span:
        first, last = (bisect_left(self._stops, row, hi=len(self._stops) - 1) for row in (top + 1, bottom))
        return self._outline[first][1][0], self._outline[last][1][1]

    def _compute(self, above: Rows, positions: bytes) -> Rows:
        """In the columns of the outline, and once the traceback has begun, those from which it can have come."""
        top = above.position
        left, right = self._columns(top, unpack(positions)[-1])
        if self._cursor:
            source = self.kernel.leftmost_source(above, self.machine.cell_bytes, self._row - top, self._cursor, 1, 0)
            left, right = max(left, source), min(right, self._cursor[0])
        first = max(left // self.lanes, above.first_block)
        stripes = max(1, right // self.lanes + 1 - first)
        data = self.kernel.advance_states(self.machine, above, positions, first, stripes)
        return Rows(data, positions, first, stripes, above.layers)

    def reach(self, row: int, room: int) -> Rows:
        """That row of the table. With some `room`, the checkpoints for tracing back from it are made on the way."""
        self._row = row
        if not (room and row):
            return self.sweep.row(self._origin, row)
        leaves = self.sweep.upwards(self._origin, range(row), room)
        last_leaf = next(leaves)
        self._leaves = chain([last_leaf], leaves)
        return self.sweep.row(last_leaf, row)

    def trace(self, cursor: Cursor, room: int) -> str:
        """The steps from a cell of the row reached back to the origin, the last step first."""
        self._cursor, parts = cursor, []
        for rows in self._leaves or self.sweep.upwards(self._origin, range(self._row), room) if self._row else ():
            part, self._cursor = self.kernel.trace_states(self.machine, rows, self._cursor)
            parts.append(part)
            self._row -= len(part) - part.count("I")
            if not self._cursor[0]:
                break
        return "".join(parts) + "D" * self._row + "I" * self._cursor[0]

    def rows_downwards(self, room: int) -> Iterator[Rows]:
        return self.sweep.downwards(self._origin, range(self._stops[-1] + 1), room)
