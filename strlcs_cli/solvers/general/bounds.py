"""What a search can still gain from a point (i, j), where i letters of X and j of Y lie behind it."""

from array import array
from collections import defaultdict

from strlcs_cli.kernel import CELL_TYPES, Rows, blocks_for, layer_bytes, unpack
from strlcs_cli.model import NO_Q
from strlcs_cli.motifs.automata import Automaton
from strlcs_cli.solvers.control import Monitor, Settings
from strlcs_cli.solvers.cubic.tables import Tables
from strlcs_cli.solvers.general.state_table import StateTable
from strlcs_cli.solvers.problem import Problem

ROOM_FOR_ROWS = 1 << 22


class PlainAhead:
    """The plain LCS of what lies ahead, from every row of its bit-parallel table."""

    def __init__(self, problem: Problem, settings: Settings) -> None:
        tables = Tables(problem, NO_Q, settings)
        self._n, self._m, self._column, self._rows = tables.n, tables.m, tables.kernel.column, list[Rows]()
        sweep = tables.backward.sweep(tables.backward.origin, (0, tables.m))
        for rows in sweep.downwards(tables.backward.origin, range(tables.n + 1), tables.reading_room):
            self._rows += rows.split()

    @staticmethod
    def bytes_for(n: int, m: int) -> int:
        return (n + 1) * (layer_bytes(blocks_for(m)) + 160)

    def at(self, i: int, j: int) -> int:
        return unpack(self._column(self._rows[self._n - i], self._m - j))[0]


def last_starts(automaton: Automaton, letters: str, text: str) -> list[int]:
    """For each state, the most letters that may lie behind if the rest of `text` is to be accepted; -1 for none."""
    sources = defaultdict(list)
    for state, row in enumerate(automaton.transitions):
        for letter, targets in zip(letters, row, strict=True):
            for target in targets:
                sources[target].append((letter, state))
    last = [-1] * len(automaton.accepting)
    waiting: defaultdict[str, list[int]] = defaultdict(list)  # states that this letter would lead to one already done
    reached = [state for state, accepts in enumerate(automaton.accepting) if accepts]
    for position in reversed(range(len(text) + 1)):
        for state in reached:
            if last[state] < 0:
                last[state] = position
                for letter, source in sources[state]:
                    waiting[letter].append(source)
        reached = waiting.pop(text[position - 1], []) if position else []
    return last


def own_table(
    problem: Problem, automaton: Automaton, letters: str, columns: dict[int, list[int]], monitor: Monitor
) -> dict[int, dict[int, "array[int]"]]:
    """For these columns j of each row i, and each state: one more than the longest way to finish under this
    constraint alone, or 0 if there is none."""
    n, m, found = len(problem.x.text), len(problem.y.text), {}
    table = StateTable(problem, automaton, letters, True, [(n, (0, m))], monitor)
    for rows in table.rows_downwards(ROOM_FOR_ROWS):
        cells, width = array(CELL_TYPES[table.machine.cell_bytes], rows.data), rows.blocks * table.lanes
        for number, position in enumerate(unpack(rows.positions)):
            start, stop = number * rows.layers * width, (number + 1) * rows.layers * width
            found[n - position] = {j: cells[start + m - j : stop : width] for j in columns.get(n - position, ())}
    return found
