"""The walk down the rows along all optimal paths. It counts the optima, lists them, and finds the safe pairs.

A node stands for the longest prefixes of a solution that end in one column and one state of the motifs' automaton. It
is kept only while backward tables say that an optimum can still follow it. The kernel moves the nodes; this module
supplies the automaton and those tables.
"""

import dataclasses
from array import array
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from strlcs_cli.errors import LimitError
from strlcs_cli.kernel import NOT_EXPANDED, WALK_EVENT, WALK_NODE, Rows, WalkFront, WalkInput, pack, unpack
from strlcs_cli.model import Constraint
from strlcs_cli.motifs.automata import Automaton, LazyAutomaton, lazy_automaton, product_automaton
from strlcs_cli.solvers.checkpoints import FEWEST_ROWS, cells_in, mirrored_outline
from strlcs_cli.solvers.control import Muted, PacedStage, Settings, format_size, is_taken
from strlcs_cli.solvers.cubic.band import meet, tight_outline
from strlcs_cli.solvers.cubic.tables import Corridor, Direction, Tables
from strlcs_cli.solvers.general import guess_states
from strlcs_cli.solvers.general.table import STATE_BYTES_PER_SECOND, StateTable, cell_bytes_for
from strlcs_cli.solvers.problem import MotifSet, Problem, alphabet_size

MOST_JOINT_STATES = 5000  # the most states of a table that several constraints share, and that are expanded at once
# The paper's table h knows only the shortest Q, so the walk grows with the letters that the other motifs cost. Tables
# for those motifs grow with their states. They pay if the cost is this high, and a letter of it has this few states.
COST_WORTH_TABLES, STATES_PER_LETTER = 10, 4
WORK_PER_CALL = 1 << 21  # nodes and events: some tens of milliseconds
BYTES_PER_WORK = 200  # ample for what one node or event takes during a call
BYTES_PER_STATE = 400  # of the Python objects
BYTES_PER_EVENT = 2 * WALK_EVENT.size + 4  # the events are joined into one string, and then each gets a mark


class Node(NamedTuple):
    """kernel/general/walk.h describes the fields."""

    column: int
    state: int
    length: int
    row: int
    event: int = 0
    scale: int = 0
    count: float = 1  # type: ignore[assignment]  # it hides the method of a tuple


ORIGIN = Node(0, 0, 0, 0)


class Machine:
    """The product of the motifs' automata, in the kernel's form. A large one is expanded only where the walk goes."""

    def __init__(self, motifs: MotifSet, letters: str, symbols: str) -> None:
        self.tabulated, too_large = _automata(motifs.each, motifs.anchored, letters)
        self._automata = [each.as_lazy() for each in self.tabulated] + too_large
        self._q, self._letters, self._symbols = motifs.shortest_q, letters, symbols
        self._states: list[tuple[int, ...]] = []
        """Each as the number of places of Q that are matched, followed by the state of each automaton."""
        self._numbers: dict[tuple[int, ...], int] = {}
        self._firsts, self._offsets, self._targets = array("i"), array("i"), array("i")
        self._facts = [array("i"), array("i")]
        """Without the layers in the tables of the automata, and with them."""
        self._number_of((0, *(each.start for each in self._automata)))
        self.expanded = 0
        while self.expanded < min(len(self), MOST_JOINT_STATES):
            self.expand([self.expanded])

    def __len__(self) -> int:
        return len(self._states)

    def accepts(self, state: int) -> bool:
        return all(each.accepts(own) for each, own in zip(self._automata, self._states[state][1:], strict=True))

    def after(self, state: int, letter: str) -> int:
        """The next state, for a letter that breaks no motif. Only an anchored P could give several."""
        self.expand([state])
        return self._targets[self._offsets[self._firsts[state] + self._symbols.index(letter)]]

    def for_the_kernel(self, *, with_tables: bool) -> tuple[bytes, bytes, bytes]:
        """The `facts`, `offsets` and `targets` of a WalkInput."""
        return self._facts[with_tables].tobytes(), self._offsets.tobytes(), self._targets.tobytes()

    def expand(self, states: Iterable[int]) -> None:
        for state in states:
            if self._firsts[state] != NOT_EXPANDED:
                continue
            self._firsts[state] = first = len(self._offsets)
            for facts in self._facts:
                facts[state * (len(facts) // len(self))] = first
            for letter in self._symbols:
                self._offsets.append(len(self._targets))
                self._targets.extend(map(self._number_of, self._step(self._states[state], letter)))
            self._offsets.extend([len(self._targets)] * (alphabet_size(self._symbols) - len(self._symbols) + 1))
            self.expanded += 1

    def _step(self, state: tuple[int, ...], letter: str) -> Iterable[tuple[int, ...]]:
        matched, code = state[0] + (letter in self._q[state[0]]), self._letters.find(letter)
        if code < 0 or matched == len(self._q):
            return ()
        return product([matched], *(each.step(own, code) for each, own in zip(self._automata, state[1:], strict=True)))

    def _number_of(self, state: tuple[int, ...]) -> int:
        if state not in self._numbers:
            self._numbers[state] = len(self)
            self._states.append(state)
            self._firsts.append(NOT_EXPANDED)
            matched, *own = state
            is_rigid = any(each.is_rigid(part) for each, part in zip(self._automata, own, strict=True))
            for facts, layers in zip(self._facts, ([], own[: len(self.tabulated)]), strict=True):
                facts.extend([NOT_EXPANDED, is_rigid, len(self._q) - 1 - matched, *layers])
        return self._numbers[state]


@lru_cache(maxsize=16)
def _whole_machine(motifs: MotifSet, letters: str, symbols: str) -> Machine | None:
    """Pairs and threads may share a machine that is fully expanded, since it no longer changes."""
    machine = Machine(motifs, letters, symbols)
    return machine if machine.expanded == len(machine) else None


def _automata(
    constraints: Iterable[Constraint], anchored: bool, letters: str
) -> tuple[list[Automaton], list[LazyAutomaton]]:
    """Automata that together accept the solutions: those that can have a backward table, and those too large for one.

    Constraints share an automaton as far as they can. If they all share one, its table is exact.
    """
    groups: list[tuple[Constraint, ...]] = [()]
    for each in dict.fromkeys(constraints):
        if groups[-1] and guess_states((*groups[-1], each), anchored, letters) > MOST_JOINT_STATES:
            groups.append(())
        groups[-1] += (each,)
    products = {group: product_automaton(group, anchored, letters) for group in groups}
    too_large = [lazy_automaton(each, anchored, letters) for group in groups if not products[group] for each in group]
    return list(filter(None, products.values())), too_large


class Walk:
    """The paths of the given length, which must be the optimum."""

    def __init__(self, problem: Problem, length: int, settings: Settings) -> None:
        self._problem, self._length, self._settings = problem, length, settings
        how = problem.motifs, problem.shared_letters, problem.symbols
        self.machine = _whole_machine(*how) or Machine(*how)

        tables = Tables(problem, problem.motifs.shortest_q, settings)
        peak, corridor = _corridor(tables, length)
        muted = dataclasses.replace(settings, monitor=Muted(settings.monitor))
        self._h, self._strips = Direction(tables.kernel, tables.backward.table, muted), corridor.backward
        self._room_for_h = max(min(tables.reading_room, settings.max_memory // 8), FEWEST_ROWS * tables.row_bytes)
        self._room = settings.max_memory - self._room_for_h - sum(len(each.origin.data) for each in self._strips)
        self._state_tables: list[StateTable] = []
        self._rows_in_memory = 0
        states = sum(len(each.accepting) for each in self.machine.tabulated)
        is_small = self.machine.expanded == len(self.machine)  # in a large one, any cost lets the nodes multiply
        least_cost = max(COST_WORTH_TABLES, states / STATES_PER_LETTER) if is_small else 1
        if is_taken(settings.routes.walk_tables, pays=peak - length >= least_cost):
            self._add_state_tables(tables, corridor, muted)

    def _add_state_tables(self, tables: Tables, corridor: Corridor, muted: Settings) -> None:
        """They only spare work, so they are left out if half of the memory does not hold them."""
        problem, letters = self._problem, self._problem.shared_letters
        outline = tight_outline(tables, corridor, self._length) if tables.banded else corridor.outline()
        outline = mirrored_outline(outline, tables.m)
        made = [
            StateTable(problem, each, letters, outline, muted.monitor, backward=True) for each in self.machine.tabulated
        ]
        row_bytes = sum(table.row_bytes for table in made)
        if made and (rows := self._room // 2 // row_bytes) >= FEWEST_ROWS:
            self._state_tables, self._rows_in_memory = made, max(FEWEST_ROWS, rows // 2)
            self._room -= self._rows_in_memory * row_bytes
            cells = cells_in(outline) * sum(len(each.accepting) for each in self.machine.tabulated)
            muted.monitor.expect(cells, 2 * cells * cell_bytes_for(problem) / STATE_BYTES_PER_SECOND)

    def run(self, stage: str, start: Node, *, is_leftmost: bool, is_recorded: bool) -> tuple[list[Node], bytes]:
        """The nodes in which the optima that pass through `start` end, and if asked for, the events that lead there."""
        problem, machine, n = self._problem, self.machine, len(self._problem.x.text)
        self.require_room(is_recorded * BYTES_PER_EVENT * (self._length - start.length), stage)
        history = [WALK_EVENT.pack(0, start.row, start.column)]
        front = WalkFront(start.row, WALK_NODE.pack(*start), pack([0] * alphabet_size(problem.symbols)), len(history))
        progress, expanded = PacedStage(self._settings.monitor, stage, n - start.row), -1
        for bounds, stop in self._bounds(start.row):
            while front.row < stop:
                if machine.expanded < len(machine):
                    machine.expand(unpack(front.nodes)[1 :: WALK_NODE.size // 4])
                if expanded != machine.expanded:
                    expanded, automaton = machine.expanded, machine.for_the_kernel(with_tables=len(bounds) > 1)
                taken = BYTES_PER_EVENT * front.events + BYTES_PER_STATE * len(machine) + 2 * len(front.nodes)
                room = max(0, self._room - taken) // 2  # the kernel's output is copied once
                given = WalkInput(
                    *(problem.x.codes[0], problem.y.codes[0], self._length, *automaton, cell_bytes_for(problem)),
                    *(is_leftmost, is_recorded, min(WORK_PER_CALL, room // BYTES_PER_WORK + 1), room),
                )
                if not (moved := self._h.kernel.walk(given, front, bounds, stop)):
                    raise self._outgrown(stage)
                progress.add(moved[0].row - front.row)
                front = moved[0]
                history.append(moved[1])
        nodes = map(Node._make, WALK_NODE.iter_unpack(front.nodes))
        return [each for each in nodes if each.length == self._length and machine.accepts(each.state)], b"".join(
            history
        )

    def _bounds(self, top: int) -> Iterator[tuple[tuple[Rows, ...], int]]:
        """Some rows of each backward table, and the row down to which they all serve the walk."""
        n = len(self._problem.x.text)
        sources = [self._h.upwards(self._strips, range(n - top), self._room_for_h)]
        sources += [each.rows_upwards(n - top, self._rows_in_memory * each.row_bytes) for each in self._state_tables]
        bounds = list(map(next, sources))
        while True:
            stops = [n - unpack(rows.positions)[0] for rows in bounds]
            yield tuple(bounds), min(stops)
            if min(stops) == n:
                return
            used_up = stops.index(min(stops))
            bounds[used_up] = next(sources[used_up])

    def require_room(self, size: int, stage: str) -> None:
        if size > self._room:
            raise self._outgrown(stage)

    def _outgrown(self, stage: str) -> LimitError:
        self._settings.require_all_memory()
        return LimitError(
            f"{stage.lower()} outgrew --max-memory {format_size(self._settings.max_memory)}. "
            "Allow more, or use shorter regions or fewer motifs."
        )


def _corridor(tables: Tables, length: int) -> tuple[int, Corridor]:
    """The optimum under the shortest Q alone, and a corridor that contains every path of at least this length."""
    if not tables.banded:
        return tables.best_length(ignoring_q=False), tables.whole()
    meeting = meet(tables, length)
    return meeting.peak, meeting.corridor(length)
