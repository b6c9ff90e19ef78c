"""The general solver's table over (i, j, state of the automaton).

A forward cell holds the length of the longest common subsequence that leads to its state. The backward table runs over
the reversed sequences and the reversed automaton, so its cells hold the longest way to finish from a state. A cell
stores that length plus one, or 0 if there is no such subsequence.

The table is filled only in the corridor of an easier problem: the plain LCS, or the LCS under one Q. The corridor for a
lower bound contains every path of at least that length. Dropping constraints can only lengthen the LCS, so it also
contains every constrained solution of that length. A solution that reaches the lower bound is therefore optimal.
"""

from array import array
from collections import defaultdict
from contextlib import suppress
from functools import partial
from math import isqrt

from msgspec.structs import replace

from strlcs_cli.errors import LimitError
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
from strlcs_cli.model import NO_Q
from strlcs_cli.motifs.automata import Automaton
from strlcs_cli.motifs.finding import occurrence_starts
from strlcs_cli.solvers.checkpoints import (
    FEWEST_ROWS,
    LEAF_BYTES,
    WORKING_ROWS,
    BandedTable,
    cells_in,
    mirrored_outline,
)
from strlcs_cli.solvers.control import Monitor, Settings
from strlcs_cli.solvers.cubic.band import Band, margin_for
from strlcs_cli.solvers.cubic.tables import Tables
from strlcs_cli.solvers.problem import Problem, Solution, alphabet_size

LONGEST_NARROW = (1 << 15) - 2  # the longest LCS for cells of 16 bits, which store the length plus one

BANDED_ROWS_PER_CALL = 512
STATE_BYTES_PER_SECOND = 1.2e10  # a rough rate for one thread, to estimate how long a run will take
FEWEST_THREADED_CELLS = 1 << 26


def cell_bytes_for(problem: Problem) -> int:
    return 2 if min(len(problem.x.text), len(problem.y.text)) <= LONGEST_NARROW else 4


def _transfers(automaton: Automaton, letters: str, symbols: str, backward: bool) -> tuple[bytes, bytes, int]:
    """The transitions as the kernel reads them, grouped into transfers.

    A transfer leads from a set of states to all the states that have exactly that set as their sources. Returns where
    each letter's transfers start, the transfers, and the most transfers that any one letter has.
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
    """The parts of a table that are the same for every pair: the kernel's input without sequences or outline, and row
    0.
    """
    states = len(automaton.accepting)
    transfers, first_rigid = _transfers(automaton, letters, symbols, backward), states - sum(automaton.rigid)
    is_start = automaton.accepting if backward else [state == 0 for state in range(states)]
    ones = (array(CELL_TYPES[cell_bytes], [1]) * (STRIPE_BYTES // cell_bytes)).tobytes()
    first_row = Rows(b"".join(ones if each else bytes(STRIPE_BYTES) for each in is_start), pack([0]), 0, 1, states)
    return AutomatonInput(b"", b"", *transfers, states, first_rigid, cell_bytes, b""), first_row


class StateTable(BandedTable):
    """The forward or the backward table."""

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
        super().__init__(first_row, outline, self.cell_bytes, monitor, leaf_rows, BANDED_ROWS_PER_CALL)

    def meet(self, row: Rows, opposite: Rows) -> tuple[int, Cursor]:
        """The length of the longest path through a row that both directions have reached, or -1, and its cell."""
        return self._kernel.meet_states(self._input, row, opposite)

    def _advance(self, above: Rows, positions: bytes, stripes: range) -> bytes:
        return self._kernel.advance_states(self._input, above, positions, stripes.start, len(stripes))

    def _tracing_bound(self, cell: Cell, bottom: int) -> PruningBound:
        return PruningBound(cell.row, cell.column, cell.value, best_pair=1)

    def _trace_leaf(self, leaf: Rows, cursor: Cursor) -> tuple[str, Cursor]:
        return self._kernel.trace_states(self._input, leaf, cursor)


def solve_by_table(problem: Problem, automaton: Automaton, letters: str, settings: Settings) -> Solution | None:
    """Try ever wider corridors until one holds a solution that reaches its lower bound, and finally the whole table."""
    if not automaton.accepting:
        return None
    n, m = len(problem.x.text), len(problem.y.text)
    band, unconstrained = _easier_band(problem, settings), None
    if band:
        unconstrained, lower_bound = band.unconstrained, band.peak - band.margin
        while lower_bound > 0 and cells_in(outline := band.outline(lower_bound)) < n * m / 2:
            solution = _solve_along(problem, automaton, letters, outline, lower_bound, settings)
            if solution and solution.value >= lower_bound:
                return replace(solution, unconstrained=unconstrained)
            lower_bound = solution.value if solution else band.lower(lower_bound)
    solution = _solve_along(problem, automaton, letters, [(n, range(m + 1))], 0, settings)
    return solution and replace(solution, unconstrained=unconstrained)


def _easier_band(problem: Problem, settings: Settings) -> Band | None:
    """The band of the problem under its shortest Q alone. None if a band does not pay, or does not fit in memory."""
    q = problem.motifs.shortest_q
    included = sum(len(motif.forms[0].places) for motif in problem.motifs.of_kind("include_substring"))
    with suppress(LimitError):  # the table itself may still fit
        if (tables := Tables(problem, q, settings)).banded:
            return Band(problem, tables, margin=margin_for(included) + (_count_sites(problem) if q == NO_Q else 0))
    return None


def _count_sites(problem: Problem) -> int:
    """The occurrences of excluded substrings. Each costs about one letter, unless a Q has already broken it up."""
    sites = [motif.places for motif in problem.motifs.of_kind("exclude_substring") if motif.places]
    return sum(1 for places in sites for _ in occurrence_starts(places, min(problem.x.text, problem.y.text, key=len)))


def _solve_along(
    problem: Problem, automaton: Automaton, letters: str, outline: Outline, lower_bound: int, settings: Settings
) -> Solution | None:
    """Fill both tables within the outline, up to the middle row. Only a solution that reaches the bound is traced."""
    n, m, states, monitor = len(problem.x.text), len(problem.y.text), len(automaton.accepting), settings.monitor
    forward = StateTable(problem, automaton, letters, outline, monitor, backward=False)
    backward = StateTable(problem, automaton, letters, mirrored_outline(outline, m), monitor, backward=True)
    row_bytes = max(forward.row_bytes, backward.row_bytes)
    what = f"an automaton of {states:,} states over {m:,} letters of Y"
    settings.require_memory(table_bytes(row_bytes, settings), what, other_remedies(settings))
    work = cells_in(outline) * states
    seconds = work * cell_bytes_for(problem) / STATE_BYTES_PER_SECOND
    settings = settings.for_work_of(seconds)
    # If only one direction's checkpoints fit in memory, each direction makes its own after the two have met.
    room = settings.max_memory // 2 - row_bytes
    has_room_for_both = room >= row_bytes * _fewest_rows(settings)
    threaded = has_room_for_both and work >= FEWEST_THREADED_CELLS
    monitor.expect(work, seconds / 2 if threaded and settings.thread_count > 1 else seconds)
    kept = room if settings.traceback and has_room_for_both else 0

    monitor.begin("Filling the table", n // 2 if kept else n)  # with checkpoints, the traceback is the other half
    rows = settings.run_all([partial(forward.reach, n // 2, kept), partial(backward.reach, n - n // 2, kept)], threaded)
    length, (j, state, value) = forward.meet(*rows)
    del rows
    problem.require_minimum(max(length, lower_bound - 1))  # outside the outline, paths are below the lower bound
    if length < 0 or length < lower_bound or not settings.traceback:
        return Solution(length) if length >= 0 else None
    monitor.begin("Tracing back", n // 2 if kept else n)
    room = settings.max_memory - row_bytes
    tracebacks = [
        partial(forward.trace, n // 2, (j, state, value), room),
        partial(backward.trace, n - n // 2, (m - j, state, length + 2 - value), room),
    ]
    before, after = settings.run_all(tracebacks, threaded)
    return Solution(length, steps=before.from_origin() + after.from_origin()[::-1])


def _fewest_rows(settings: Settings) -> int:
    return FEWEST_ROWS if settings.traceback else WORKING_ROWS + 1


def table_bytes(row_bytes: int, settings: Settings) -> int:
    """The least memory for the table: the rows of one direction, and the middle row of the other."""
    return row_bytes * (_fewest_rows(settings) + 1)


def other_remedies(settings: Settings) -> str:
    """The end of an error message about memory."""
    return ", or use fewer or shorter motifs" + (", or --length-only" if settings.traceback else "")
