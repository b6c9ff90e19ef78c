"""A depth-first search under many constraints, which builds their combined states only as it reaches them.

The search asks whether some solution is as long as the upper bound, then whether one is a letter shorter, and so on. A
point (i, j) lies after i letters of X and j of Y. From a point, each move takes the next occurrence of one letter in
both sequences. A move is pruned if a bound shows that the rest cannot be long enough, or if a state that dominates it
has already failed at that point.
"""

from array import array
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import inf
from operator import getitem

from strlcs_cli.errors import LimitError
from strlcs_cli.kernel import CELL_TYPES, Rows, blocks_for, layer_bytes, unpack
from strlcs_cli.model import NO_Q, Constraint
from strlcs_cli.motifs.automata import Automaton
from strlcs_cli.solvers.control import Monitor, Settings, format_size
from strlcs_cli.solvers.cubic.tables import Tables
from strlcs_cli.solvers.general.table import StateTable
from strlcs_cli.solvers.problem import Problem, Solution

NODES_BETWEEN_PAUSES = 1000
CELLS_PER_NODE = 30_000  # a table fills this many cells in the time that the search takes for one node
MOST_CONSTRAINT_TABLE_BYTES = 1 << 27
POINT_BYTES, FAILURE_BYTES, ARRAY_BYTES = 900, 50, 100  # the sizes of the Python objects

State = tuple[int, ...]
"""The state of each constraint's automaton."""

ROOM_FOR_ROWS = 1 << 22


class Point:
    """The origin, or the cell just after a match. `plain` is the length of the unconstrained LCS from there on."""

    __slots__ = ("constraint_bounds", "failures", "i", "j", "letter", "moves", "plain")

    def __init__(self, i: int, j: int, letter: int, plain: int) -> None:
        self.i, self.j, self.letter, self.plain = i, j, letter, plain
        self.moves: list[Point] | None = None
        self.failures: list[int] = []  # the ranks of the states that have failed here; see `_ranks`
        self.constraint_bounds: list[array[int]] | None = None


class DepthFirstSearch:
    """A search that can be paused. `automata` has one automaton for each of the problem's constraints."""

    def __init__(
        self, problem: Problem, automata: Sequence[Automaton], letters: str, upper_bound: int, settings: Settings
    ) -> None:
        self._problem, self._automata, self._letters, self._settings = problem, automata, letters, settings
        self.upper_bound, self._nodes, constraints = upper_bound, 0, problem.motifs.each
        self.solution: Solution | None = None
        x, y = problem.x.text, problem.y.text
        self._used = 0
        self._allocate(SuffixLcs.bytes_for(len(x), len(y)))
        self._suffix_lcs = SuffixLcs(problem, settings)
        # For each letter, the positions just after its occurrences.
        self._in_x, self._in_y = (
            [[at + 1 for at, each in enumerate(text) if each == letter] for letter in letters] for text in (x, y)
        )
        self._last_x, self._last_y = ([last_starts(each, letters, text) for each in automata] for text in (x, y))
        # The next state by letter, constraint and state, or -1 if the letter breaks the constraint.
        self._after = [
            [[next(iter(row[letter]), -1) for row in each.transitions] for each in automata]
            for letter in range(len(letters))
        ]
        # An extra letter can break only an exclusion, a substring or a motif that is tied to an end.
        self._extra_letters_are_safe = all(
            kind == "include_subsequence" and not motif.is_pinned for kind, motif in constraints
        )
        self._ranks, self._rank_bits = _ranks(constraints, automata)
        self._points: dict[tuple[int, int], Point] = {}
        self._origin = Point(0, 0, -1, self._suffix_lcs.at(0, 0))
        self._constraint_tables: list[dict[int, dict[int, array[int]]]] = []
        self._pauses = self._descend()

    def run(self, most_nodes: float) -> bool:
        """Search to the end, or until `most_nodes` nodes have been tried in all. Returns whether it is over."""
        return all(self._nodes <= most_nodes for _ in self._pauses)

    def finish(self) -> Solution | None:
        """Run the search to its end, however long that takes."""
        self.run(most_nodes=inf)
        return self.solution

    @staticmethod
    def most_bytes(problem: Problem, automata: Sequence[Automaton], letters: str, most_nodes: int) -> int:
        """An upper bound on the memory of a search under these constraints, or under only some of them."""
        x, y = problem.x.text, problem.y.text
        matches = sum(x.count(letter) * y.count(letter) for letter in letters)
        moves = (most_nodes + NODES_BETWEEN_PAUSES + len(x) + 1) * len(letters)
        _, rank_bits = _ranks(problem.motifs.each, automata)
        tables = min(matches * _bound_bytes_per_point(automata), MOST_CONSTRAINT_TABLE_BYTES)
        failures = moves * (FAILURE_BYTES + rank_bits // 7)
        return SuffixLcs.bytes_for(len(x), len(y)) + tables + min(matches, moves) * POINT_BYTES + failures

    def _allocate(self, size: int) -> None:
        self._used += size
        if self._used > self._settings.max_memory:
            self._settings.require_all_memory()
            raise LimitError(
                f"the search under these motifs outgrew --max-memory {format_size(self._settings.max_memory)}. "
                f"It proved that no solution has more than {self.upper_bound:,} letters. "
                "Allow more, or use fewer motifs."
            )

    def _descend(self) -> Iterator[None]:
        """Try each length from the upper bound down, so that the first solution is optimal. Yields to allow a pause."""
        n, m, start = len(self._problem.x.text), len(self._problem.y.text), (0,) * len(self._automata)
        table_cells = n * m * sum(len(each.accepting) for each in self._automata)
        while self.upper_bound >= 0 and all(each.accepting for each in self._automata):
            self._settings.monitor.begin(f"Searching for {self.upper_bound:,} letters", 0)
            for path in self._depth_first(start, self.upper_bound):
                if path is not None:
                    self.solution = Solution(len(path), steps=_steps(path, n, m))
                    return
                self._settings.monitor.advance(0)
                if table_cells and self._nodes * CELLS_PER_NODE > table_cells:
                    table_cells = 0
                    self._add_constraint_tables()
                yield
            self.upper_bound -= 1

    def _depth_first(self, start: State, length: int) -> Iterator[list[Point] | None]:
        """Yields a path of that many matches if there is one, and None now and then so that the caller can pause."""
        accepting, path = [each.accepting for each in self._automata], list[Point]()
        if not length and all(map(getitem, accepting, start)):
            yield path
        stack = [self._children(self._origin, start, length - 1)] if length else []
        while stack:
            point, state = next(stack[-1], (None, start))
            if point is None:
                stack.pop()
                del path[-1:]
            elif len(path) + 1 < length:
                path.append(point)
                stack.append(self._children(point, state, length - len(path) - 1))
                self._nodes += 1
                if self._nodes % NODES_BETWEEN_PAUSES == 0:
                    yield None
            elif all(map(getitem, accepting, state)):
                yield [*path, point]

    def _children(self, point: Point, state: State, need: int) -> Iterator[tuple[Point, State]]:
        """The moves after which `need` more letters may yet follow, the most promising first.

        The caller asks for the next move only if the last one has failed, so that failure is recorded then.
        """
        children: list[tuple[int, int, Point, State]] = []
        for move in self._moves(point) if point.moves is None else point.moves:
            if move.plain < need:
                break
            after = tuple(map(getitem, self._after[move.letter], state))
            if -1 in after:
                continue
            if move.constraint_bounds is None and self._constraint_tables:
                move.constraint_bounds = [table[move.i][move.j] for table in self._constraint_tables]
            if move.constraint_bounds:
                bounds = list(map(getitem, move.constraint_bounds, after))
                if min(bounds) <= need:
                    continue
                promise = sum(bounds)
            else:
                in_x, in_y = list(map(getitem, self._last_x, after)), list(map(getitem, self._last_y, after))
                if min(in_x) < move.i or min(in_y) < move.j:
                    continue
                promise = move.plain
            children.append((-promise, len(children), move, after))
        for _, _, move, after in sorted(children):
            # Needing fewer letters sets more bits, so one subset test compares the state and the need together.
            slack_bits = (2 << (move.plain - need)) - 1
            rank = sum(map(getitem, self._ranks, after)) | (slack_bits << self._rank_bits)
            for failed in move.failures:
                if failed | rank == failed:
                    break
            else:
                yield move, after
                kept = [rank, *(failed for failed in move.failures if failed | rank != rank)]
                self._allocate((len(kept) - len(move.failures)) * (FAILURE_BYTES + self._rank_bits // 7))
                move.failures = kept

    def _moves(self, point: Point) -> list[Point]:
        """The points that one more letter leads to, those with the longest plain LCS ahead of them first."""
        ahead = []
        for letter, (in_x, in_y) in enumerate(zip(self._in_x, self._in_y, strict=True)):
            a, b = bisect_left(in_x, point.i + 1), bisect_left(in_y, point.j + 1)
            if a < len(in_x) and b < len(in_y):
                ahead.append((in_x[a], in_y[b], letter))
        point.moves, lowest = [], len(self._problem.y.text) + 1
        for i, j, letter in sorted(ahead):
            if j < lowest or not self._extra_letters_are_safe:  # otherwise another match fits in before this one
                if (i, j) not in self._points:
                    self._points[i, j] = Point(i, j, letter, self._suffix_lcs.at(i, j))
                    self._allocate(POINT_BYTES)
                point.moves.append(self._points[i, j])
            lowest = min(lowest, j)
        point.moves.sort(key=lambda move: -move.plain)
        return point.moves

    def _add_constraint_tables(self) -> None:
        """Fill a table for each constraint alone. If constraints cost many letters, these give far tighter bounds."""
        columns = {i: in_y for in_x, in_y in zip(self._in_x, self._in_y, strict=True) for i in in_x}
        size = sum(map(len, columns.values())) * _bound_bytes_per_point(self._automata)
        if size <= MOST_CONSTRAINT_TABLE_BYTES:
            self._allocate(size)
            monitor = self._settings.monitor
            self._constraint_tables = [
                single_constraint_table(self._problem, each, self._letters, columns, monitor) for each in self._automata
            ]


def _bound_bytes_per_point(automata: Sequence[Automaton]) -> int:
    return sum(2 * ARRAY_BYTES + 2 * len(each.accepting) for each in automata)


def _ranks(constraints: Sequence[Constraint], automata: Sequence[Automaton]) -> tuple[list[list[int]], int]:
    """A rank for each state of each automaton, and the number of bits that all ranks take together.

    A rank is a bit set, and a state dominates another if it has all of the other's bits. For a motif to include,
    the bits are those of its scanner, which say how far the motif has come. For one to exclude, they are inverted.
    """
    ranks, offset = [], 0
    for (kind, motif), automaton in zip(constraints, automata, strict=True):
        width = sum(len(form.places) + 1 + len(form.stop_letter) for form in motif.forms)
        bits = (label if kind.startswith("include") else ~label for label in automaton.labels)
        ranks.append([(each & (2 << width) - 1) << offset for each in bits])
        offset += width + 1  # FOUND has all bits, and one that no other state has
    return ranks, offset


def _steps(path: list[Point], n: int, m: int) -> str:
    steps, i, j = [], 0, 0
    for point in path:
        steps.append("D" * (point.i - 1 - i) + "I" * (point.j - 1 - j) + "=")
        i, j = point.i, point.j
    return "".join(steps) + "D" * (n - i) + "I" * (m - j)


class SuffixLcs:
    """The length of the plain LCS of X[i:] and Y[j:], from a bit-parallel table that is kept in memory whole."""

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
