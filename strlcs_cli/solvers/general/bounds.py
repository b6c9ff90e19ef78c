"""Upper bounds on what the search can still gain from a point (i, j), after i letters of X and j of Y."""

from array import array
from collections import defaultdict

from strlcs_cli.kernel import CELL_TYPES, Rows, blocks_for, layer_bytes, unpack
from strlcs_cli.model import NO_Q
from strlcs_cli.motifs.automata import Automaton
from strlcs_cli.solvers import Monitor, Problem, Settings
from strlcs_cli.solvers.cubic.tables import Tables
from strlcs_cli.solvers.general.state_table import StateTable

ROOM_FOR_ROWS = 1 << 22


class SuffixLcs:
    """The length of the unconstrained LCS of X[i:] and Y[j:], from a bit-parallel table that is held whole."""

    def __init__(self, problem: Problem, settings: Settings) -> None:
        tables = Tables(problem, NO_Q, settings)
        self._n, self._m, self._column, self._rows = tables.n, tables.m, tables.kernel.column, list[Rows]()
        sweep = tables.backward.sweep(tables.backward.origin, range(tables.m + 1))
        for rows in sweep.downwards(tables.backward.origin, range(tables.n + 1), tables.reading_room):
            self._rows += rows.split()

    @staticmethod
    def bytes_for(n: int, m: int) -> int:
        return (n + 1) * (layer_bytes(blocks_for(m)) + 160)

    def at(self, i: int, j: int) -> int:
        return unpack(self._column(self._rows[self._n - i], self._m - j))[0]


def last_starts(automaton: Automaton, letters: str, text: str) -> list[int]:
    """For each state, the last position from which a subsequence of the rest of `text` leads to acceptance, or -1."""
    sources = defaultdict(list)
    for state, row in enumerate(automaton.transitions):
        for letter, targets in zip(letters, row, strict=True):
            for target in targets:
                sources[target].append((letter, state))
    last = [-1] * len(automaton.accepting)
    # For each letter, the states that it takes to a state whose last position is known.
    waiting: defaultdict[str, list[int]] = defaultdict(list)
    reached = [state for state, accepts in enumerate(automaton.accepting) if accepts]
    for position in reversed(range(len(text) + 1)):
        for state in reached:
            if last[state] < 0:
                last[state] = position
                for letter, source in sources[state]:
                    waiting[letter].append(source)
        reached = waiting.pop(text[position - 1], []) if position else []
    return last


def single_constraint_table(
    problem: Problem, automaton: Automaton, letters: str, columns: dict[int, list[int]], monitor: Monitor
) -> dict[int, dict[int, "array[int]"]]:
    """The longest way to finish under one constraint alone, as table[i][j][state], for the given columns of each row.

    A cell holds that length plus one, or 0 if the constraint can no longer be met.
    """
    n, m, found = len(problem.x.text), len(problem.y.text), {}
    table = StateTable(problem, automaton, letters, [(n, range(m + 1))], monitor, backward=True)
    for rows in table.rows_downwards(ROOM_FOR_ROWS):
        cells, width = array(CELL_TYPES[table.cell_bytes], rows.data), rows.blocks * table.lanes
        for number, position in enumerate(unpack(rows.positions)):
            start, stop = number * rows.layers * width, (number + 1) * rows.layers * width
            found[n - position] = {j: cells[start + m - j : stop : width] for j in columns.get(n - position, ())}
    return found
