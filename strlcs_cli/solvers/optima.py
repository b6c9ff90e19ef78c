"""Counting and listing all the different strings that are optimal solutions.

A common subsequence has exactly one leftmost embedding, in which each letter takes its next occurrence in X and in Y.
Call such a step a move. The optima then correspond to paths of moves from the origin, and one walk down the rows finds
them all. A backward table says how many letters can still follow each move, so that the walk skips nearly every move
that leads to no optimum.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import islice
from operator import attrgetter
from sys import getsizeof

from msgspec import Struct

from strlcs_cli.alignment import nth_step, position_after
from strlcs_cli.errors import LimitError
from strlcs_cli.kernel import Outline
from strlcs_cli.model import NO_Q, Algorithm, Constraint, Split
from strlcs_cli.motifs.automata import Automaton, LazyAutomaton, lazy_automaton, product_automaton
from strlcs_cli.motifs.finding import greedy_match
from strlcs_cli.solvers.checkpoints import FEWEST_ROWS, cells_in, mirrored_outline
from strlcs_cli.solvers.control import Settings, format_size
from strlcs_cli.solvers.cubic.band import Meeting, tight_outline
from strlcs_cli.solvers.cubic.tables import Tables
from strlcs_cli.solvers.general import guess_states
from strlcs_cli.solvers.general.table import StateTable
from strlcs_cli.solvers.lcs_common import cropped, with_fewest_gaps
from strlcs_cli.solvers.paper.seq_ec import steps_through
from strlcs_cli.solvers.problem import Problem, Solution

MOST_JOINT_STATES = 5000  # the most states of a table that several constraints share
SHORTEST_TAIL = 100  # Listing first varies only a tail of the first optimum, which has at most this many letters.
FEWEST_PURGED = 500  # a queue of waiting nodes is cleared of hopeless ones only once it is this long
NODE_BYTES, MOVE_BYTES = 400, 250  # the sizes of the Python objects
CELLS_PER_SECOND, ROWS_PER_SECOND = 1e9, 1e5  # rough rates, only for the notice that a run will be long

States = tuple[int, ...]
"""The state of each automaton."""
Row = Sequence[Callable[[int, int], int]]
"""One row of each backward table, as a function from a column and a state to the cell's value."""


class Node(Struct, gc=False):
    """The end of the leftmost embeddings of some prefixes: after j letters of Y, with `need` letters still to come."""

    j: int
    states: States
    need: int
    prefixes: int = 0
    following: "tuple[Node, ...]" = ()


class Optima:
    """All solutions of the given length, which must be the optimum. The problem must not be anchored."""

    def __init__(self, problem: Problem, length: int, settings: Settings) -> None:
        problem = cropped(problem, settings)
        self._x, self._y, self._letters = problem.x.text, problem.y.text, problem.shared_letters
        self._length, self._settings = length, settings
        tabulated, too_large = _automata(problem.motifs.each, self._letters)
        self._automata = [each.as_lazy() for each in tabulated] + too_large
        self._after = _stepper(self._automata, self._letters)
        self._outline = outline = mirrored_outline(_corridor(problem, length, settings), len(self._y))
        self._tables = [
            StateTable(problem, each, self._letters, outline, settings.monitor, backward=True) for each in tabulated
        ]
        self._states = sum(len(each.accepting) for each in tabulated)
        self._row_bytes = sum(table.row_bytes for table in self._tables)
        # The tables get a quarter of the memory, and may take half. The walk gets the rest.
        settings.require_memory(2 * FEWEST_ROWS * self._row_bytes, "finding all optima")
        self._rows_in_memory = max(FEWEST_ROWS, settings.max_memory // 4 // max(1, self._row_bytes))
        self._room = settings.max_memory - self._rows_in_memory * self._row_bytes

    def count(self) -> int:
        seconds = cells_in(self._outline) * self._states / CELLS_PER_SECOND + len(self._x) / ROWS_PER_SECOND
        self._settings.monitor.announce("counting the optima", seconds)
        total = 0
        for node, following in self._moves(0, self._origin(), "Counting optima", bytes_per_move=0):
            if following.need:
                following.prefixes += node.prefixes
            else:
                total += node.prefixes
        return total if self._length else 1

    def others_than(self, first: str) -> Iterator[str]:
        """Yield the optima other than `first`.

        The order is alphabetical, except that at each position the letter of `first` comes before all others. So optima
        that share a longer prefix with `first` come earlier, and listing a few of them needs only the last rows of the
        table.
        """
        listed, tails = 1, self._tails_of(first)
        while tails:
            top, start = tails.pop()  # which frees the nodes of the shorter tail
            for tail in islice(self._completions(top, start, first), listed, None):
                listed += 1
                yield first[: -start.need] + tail

    def _origin(self) -> Node:
        return Node(0, tuple(each.start for each in self._automata), self._length, prefixes=1)

    def _tails_of(self, first: str) -> list[tuple[int, Node]]:
        """The row and the node at which each tail of `first` starts: all of it, its last half, its last quarter..."""
        tails, i, j, states, due = [], 0, 0, self._origin().states, self._length
        for done, letter in enumerate(first):
            if self._length - done == due:
                tails.append((i, Node(j, states, due)))
                due = due // 2 if due > SHORTEST_TAIL else 0
            i, j, states = self._x.index(letter, i) + 1, self._y.index(letter, j) + 1, self._after(states, letter)
        return tails

    def _completions(self, top: int, start: Node, first: str) -> Iterator[str]:
        """Yield, in order, every string that leads from this node to the end of an optimum."""
        y, moves = self._y, list(self._moves(top, start, "Listing optima", bytes_per_move=MOVE_BYTES))
        while moves:  # go backwards, so that dead ends are known before the moves that lead to them
            node, following = moves.pop()
            if following.following or not following.need:
                node.following += (following,)

        def precedence(node: Node) -> tuple[bool, str]:
            return y[node.j - 1] != first[-1 - node.need], y[node.j - 1]

        letters, stack = [""] * start.need, sorted(start.following, key=precedence, reverse=True)
        while stack:
            node = stack.pop()
            letters[-1 - node.need] = y[node.j - 1]
            stack += sorted(node.following, key=precedence, reverse=True) if node.following[1:] else node.following
            if not node.need:
                yield "".join(letters)

    def _moves(self, top: int, start: Node, stage: str, bytes_per_move: int) -> Iterator[tuple[Node, Node]]:
        """Yield, row by row, every move that may lead from `start`, in row `top`, to the end of an optimum."""
        x, y, monitor, moves, purge_above = self._x, self._y, self._settings.monitor, 0, FEWEST_PURGED
        monitor.begin(stage, (len(x) - top) * (len(self._tables) + 1))
        rows = [each.cells_upwards(len(x) - top, self._rows_in_memory * each.row_bytes) for each in self._tables]
        waiting = {letter: [start] for letter in self._letters}  # nodes wait for the next row with that letter
        for letter, *row in zip(x[top:], *rows, strict=True):
            monitor.advance(1)
            if not waiting.get(letter):
                continue
            # Of the prefixes that end in one cell and state, only the longest can begin an optimum. Take those first.
            nodes, waiting[letter] = sorted(waiting[letter], key=attrgetter("need")), []
            reached: dict[tuple[int, States], Node] = {}
            for node in nodes:
                j, states, need = y.find(letter, node.j) + 1, self._after(node.states, letter), node.need - 1
                if j and states and self._may_finish(row, j, states, need):
                    following = reached.setdefault((j, states), Node(j, states, need))
                    if following.need == need:
                        moves += 1
                        yield node, following
            unfinished = [node for node in reached.values() if node.need]
            for queue in waiting.values():
                queue += unfinished
            if (longest_queue := max(map(len, waiting.values()))) > purge_above:  # nodes pile up for a rare letter
                for queue in waiting.values():
                    queue[:] = [node for node in queue if self._may_finish(row, node.j, node.states, node.need)]
                purge_above = FEWEST_PURGED + 2 * max(map(len, waiting.values()))
            # The next row may double the nodes.
            self._require_room(2 * longest_queue * (NODE_BYTES + getsizeof(nodes[0].prefixes)) + moves * bytes_per_move)

    def _may_finish(self, row: Row, j: int, states: States, need: int) -> bool:
        if not need:
            return all(each.accepts(state) for each, state in zip(self._automata, states, strict=True))
        column = len(self._y) - j
        for table, cell in enumerate(row):  # noqa: SIM110 (`all` would make the walk a fifth slower)
            if cell(column, states[table]) <= need:
                return False
        return True

    def _require_room(self, size: int) -> None:
        if size > self._room:
            self._settings.require_all_memory()
            raise LimitError(
                f"finding all optima outgrew --max-memory {format_size(self._settings.max_memory)}. "
                "Allow more, or use shorter regions or fewer motifs."
            )


def _automata(constraints: Iterable[Constraint], letters: str) -> tuple[list[Automaton], list[LazyAutomaton]]:
    """Automata that together accept the solutions: those that get a backward table, and those too large for one.

    Constraints share an automaton as far as they can. If they all share one, its table is exact, and no move is a dead
    end.
    """
    groups: list[tuple[Constraint, ...]] = [()]
    for each in dict.fromkeys(constraints):
        if groups[-1] and guess_states((*groups[-1], each), False, letters) > MOST_JOINT_STATES:
            groups.append(())
        groups[-1] += (each,)
    products = {group: product_automaton(group, False, letters) for group in groups}
    too_large = [lazy_automaton(each, False, letters) for group in groups if not products[group] for each in group]
    return list(filter(None, products.values())) or _automata((), letters)[0], too_large


def _stepper(automata: list[LazyAutomaton], letters: str) -> Callable[[States, str], States]:
    """A cached function that gives the states after a letter, or () if the letter breaks a constraint."""

    @lru_cache(maxsize=1 << 10)
    def after(states: States, letter: str) -> States:
        code = letters.index(letter)
        targets = [target for each, state in zip(automata, states, strict=True) for target in each.step(state, code)]
        return tuple(targets) if len(targets) == len(states) else ()

    return after


def _corridor(problem: Problem, length: int, settings: Settings) -> Outline:
    """An outline that contains every embedding of every optimum. It is found under the shortest Q alone."""
    tables = Tables(problem, problem.motifs.shortest_q, settings)
    if not tables.banded:
        return [(tables.n, range(tables.m + 1))]
    return tight_outline(tables, Meeting(tables, length).corridor(length), length)


def solution_for(lcs: str, problem: Problem, algorithm: Algorithm) -> Solution:
    """One optimum as that algorithm would report it, with the smallest split that this string has."""
    x, y, p = problem.x.text, problem.y.text, problem.p
    steps, split = steps_through(lcs, x, y), None
    i, j = position_after(steps, len(steps))
    steps += "D" * (len(x) - i) + "I" * (len(y) - j)
    if p and algorithm != "automaton":
        is_quartic, start = algorithm == "quartic", lcs.index(p)  # the quartic split lies after P, not before it
        stop = start + len(p)
        i, j = position_after(steps, nth_step(steps, stop - 1 if is_quartic else start, "=") + 1)
        k, r = (None if problem.q == NO_Q else 1 + len(greedy_match(problem.q, lcs[:end])) for end in (start, stop))
        split = Split(i, j, r, None) if is_quartic else Split(i, j, k, r)
    return Solution(len(lcs), split, with_fewest_gaps(problem, Solution(len(lcs), split, steps), algorithm))
