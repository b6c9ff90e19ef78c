"""A search that makes the states of many constraints only as it reaches them.

It asks whether some solution has the length of the best bound, then one less, and so on. From a point (i, j), each
move takes the next occurrence of one letter in both sequences. A move is dropped if a bound shows that the rest
cannot be long enough, or if a state at least as good has already failed at that point.
"""

from array import array
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from operator import getitem

from strlcs_cli.errors import LimitError
from strlcs_cli.model import Constraint
from strlcs_cli.motifs.automata import Automaton
from strlcs_cli.solvers.control import Settings
from strlcs_cli.solvers.general.bounds import PlainAhead, last_starts, own_table
from strlcs_cli.solvers.problem import Problem, Solution
from strlcs_cli.solvers.sizes import format_size

NODES_BETWEEN_PAUSES = 1000
CELLS_PER_NODE = 30_000  # a table fills so many in the time that the search takes for one node
MOST_OWN_TABLE_BYTES = 1 << 27
POINT_BYTES, FAILURE_BYTES, ARRAY_BYTES = 900, 50, 100  # of Python's objects

State = tuple[int, ...]
"""That of each constraint's automaton."""


class Point:
    """Just after a match, or the origin."""

    __slots__ = ("failures", "i", "j", "letter", "moves", "own_bounds", "plain")

    def __init__(self, i: int, j: int, letter: int, plain: int) -> None:
        self.i, self.j, self.letter, self.plain = i, j, letter, plain
        self.moves: list[Point] | None = None
        self.failures: list[int] = []
        self.own_bounds: list[array[int]] | None = None


class Search:
    """`factors` are the automata of the problem's constraints, and no solution is longer than `bound`."""

    def __init__(
        self, problem: Problem, factors: Sequence[Automaton], letters: str, bound: int, settings: Settings
    ) -> None:
        self._problem, self._factors, self._letters, self._settings = problem, factors, letters, settings
        self.bound, self._nodes, constraints = bound, 0, problem.motifs.each
        self.solution: Solution | None = None
        x, y = problem.x.text, problem.y.text
        self._used = 0
        self._charge(PlainAhead.bytes_for(len(x), len(y)))
        self._plain = PlainAhead(problem, settings)
        self._in_x, self._in_y = (
            [[at + 1 for at, each in enumerate(text) if each == letter] for letter in letters] for text in (x, y)
        )
        self._last_x, self._last_y = ([last_starts(each, letters, text) for each in factors] for text in (x, y))
        self._after = [
            [[next(iter(row[letter]), -1) for row in each.transitions] for each in factors]
            for letter in range(len(letters))
        ]
        # An extra letter can break an exclusion, a substring or a motif's end, and never anything else.
        self._takes_all = all(kind == "include_subsequence" and not motif.has_ends for kind, motif in constraints)
        self._merits, self._merit_bits = _merits(constraints, factors)
        self._points: dict[tuple[int, int], Point] = {}
        self._origin = Point(0, 0, -1, self._plain.at(0, 0))
        self._own_tables: list[dict[int, dict[int, array[int]]]] = []
        self._pauses = self._descend()

    def run(self, most_nodes: float) -> bool:
        """Go on until so many nodes have been tried in all. True if the search is over."""
        return all(self._nodes <= most_nodes for _ in self._pauses)

    def _charge(self, size: int) -> None:
        self._used += size
        if self._used > self._settings.max_memory:
            raise LimitError(
                f"the search under these motifs outgrew --max-memory {format_size(self._settings.max_memory)}. "
                f"It proved that no solution has more than {self.bound:,} letters. Allow more, or use fewer motifs."
            )

    def _descend(self) -> Iterator[None]:
        """Every longer length has failed, so a failure to make exactly one length rules out all above it."""
        n, m, start = len(self._problem.x.text), len(self._problem.y.text), (0,) * len(self._factors)
        own_cells = n * m * sum(len(each.accepting) for each in self._factors)
        while self.bound >= 0 and all(each.accepting for each in self._factors):
            self._settings.monitor.begin(f"Searching for {self.bound:,} letters", 0)
            for path in self._depth_first(start, self.bound):
                if path is not None:
                    self.solution = Solution(len(path), steps=_steps(path, n, m))
                    return
                self._settings.monitor.advance(0)
                if own_cells and self._nodes * CELLS_PER_NODE > own_cells:
                    own_cells = 0
                    self._add_own_tables()
                yield
            self.bound -= 1

    def _depth_first(self, start: State, length: int) -> Iterator[list[Point] | None]:
        """Yields a path of that many matches if there is one, and None now and then."""
        accepting, path = [each.accepting for each in self._factors], list[Point]()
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
        """The moves after which `need` more letters may yet follow, the most promising first. One that the caller
        comes back from has failed."""
        children: list[tuple[int, int, Point, State]] = []
        for move in self._moves(point) if point.moves is None else point.moves:
            if move.plain < need:
                break
            after = tuple(map(getitem, self._after[move.letter], state))
            if -1 in after:
                continue
            if move.own_bounds is None and self._own_tables:
                move.own_bounds = [table[move.i][move.j] for table in self._own_tables]
            if move.own_bounds:
                bounds = list(map(getitem, move.own_bounds, after))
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
            # A smaller need has more bits, so that one test of inclusion covers it too.
            merit = sum(map(getitem, self._merits, after)) | (2 << move.plain - need) - 1 << self._merit_bits
            for failed in move.failures:
                if failed | merit == failed:
                    break
            else:
                yield move, after
                kept = [merit, *(failed for failed in move.failures if failed | merit != merit)]
                self._charge((len(kept) - len(move.failures)) * (FAILURE_BYTES + self._merit_bits // 7))
                move.failures = kept

    def _moves(self, point: Point) -> list[Point]:
        ahead = []
        for letter, (in_x, in_y) in enumerate(zip(self._in_x, self._in_y, strict=True)):
            a, b = bisect_left(in_x, point.i + 1), bisect_left(in_y, point.j + 1)
            if a < len(in_x) and b < len(in_y):
                ahead.append((in_x[a], in_y[b], letter))
        point.moves, lowest = [], len(self._problem.y.text) + 1
        for i, j, letter in sorted(ahead):
            if j < lowest or not self._takes_all:  # or else another letter fits in before this one
                if (i, j) not in self._points:
                    self._points[i, j] = Point(i, j, letter, self._plain.at(i, j))
                    self._charge(POINT_BYTES)
                point.moves.append(self._points[i, j])
            lowest = min(lowest, j)
        point.moves.sort(key=lambda move: -move.plain)
        return point.moves

    def _add_own_tables(self) -> None:
        """Where constraints cost many letters the plain LCS bounds poorly, and their own tables are worth having."""
        columns = {i: in_y for in_x, in_y in zip(self._in_x, self._in_y, strict=True) for i in in_x}
        size = sum(map(len, columns.values())) * sum(
            2 * ARRAY_BYTES + 2 * len(each.accepting) for each in self._factors
        )
        if size <= MOST_OWN_TABLE_BYTES:
            self._charge(size)
            monitor = self._settings.monitor
            self._own_tables = [
                own_table(self._problem, each, self._letters, columns, monitor) for each in self._factors
            ]


def _merits(constraints: Sequence[Constraint], factors: Sequence[Automaton]) -> tuple[list[list[int]], int]:
    """Bits for each state of each factor, such that a state with all the bits of another is at least as good.

    They are its scanner's for a motif to include, and the opposite for one to exclude.
    """
    merits, offset = [], 0
    for (kind, motif), factor in zip(constraints, factors, strict=True):
        width = sum(len(chain.places) + 1 for chain in motif.chains)
        bits = (label if kind.startswith("include") else ~label for label in factor.labels)
        merits.append([(each & (2 << width) - 1) << offset for each in bits])
        offset += width + 1  # FOUND has all bits, and one that no other state has
    return merits, offset


def _steps(path: list[Point], n: int, m: int) -> str:
    steps, i, j = [], 0, 0
    for point in path:
        steps.append("D" * (point.i - 1 - i) + "I" * (point.j - 1 - j) + "=")
        i, j = point.i, point.j
    return "".join(steps) + "D" * (n - i) + "I" * (m - j)
