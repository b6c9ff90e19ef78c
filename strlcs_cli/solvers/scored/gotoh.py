"""The best alignment under some constraints, by the kernel, in the narrowest cells that hold its score."""

from array import array
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain
from typing import NamedTuple

from strlcs_cli.errors import LimitError
from strlcs_cli.kernel import CELL_TYPES, STRIPE_BYTES, Cursor, GotohInput, Rows, load_kernel, look_up, pack
from strlcs_cli.model import Constraint
from strlcs_cli.solvers.banded_table import BandedTable
from strlcs_cli.solvers.checkpoints import FEWEST_ROWS
from strlcs_cli.solvers.control import Monitor, Settings
from strlcs_cli.solvers.problem import Problem, Solution
from strlcs_cli.solvers.scored.columns import ColumnAutomaton
from strlcs_cli.solvers.scored.row_plans import RowPlans, plan_rows, worst_case
from strlcs_cli.solvers.scored.scheme import Scheme

SCORED_BYTES_PER_SECOND = 4e9  # a rough rate, only for the notice that a run will be long


class CellFormat(NamedTuple):
    """A cell of `size` bytes holds a score plus `bias`, and saturates at 0.

    A saturated cell can later rise by at most `most_gain`, so any cell above that is exact.
    """

    size: int
    bias: int
    most_gain: int
    can_saturate: bool
    """False if even the worst alignment ends above `most_gain`."""


def best_alignment(
    problem: Problem, constraints: Sequence[Constraint], scheme: Scheme, settings: Settings
) -> Solution | None:
    """A result that may have saturated is computed again in wider cells, until they prove that there is none."""
    x, y = problem.x.text, problem.y.text
    plans = plan_rows(ColumnAutomaton(constraints, scheme.mismatches, x, y), scheme, has_motifs=bool(constraints))
    if plans is None:
        return None
    scores = [0, *filter(None, chain.from_iterable(plans.profiles))]
    for cells in _cell_formats(problem, scheme, scores):
        needed = _fewest_bytes(len(y), plans.layers, len(plans.profiles), cells.size)
        if needed > settings.max_memory:
            remedy = ", or use fewer or shorter motifs" if problem.motifs.each else ""
            settings.require_memory(max(needed, _worst_case_bytes(problem, scheme)), "at worst, this alignment", remedy)
        seconds = plans.total_states * _layer_bytes(len(y), cells.size) / SCORED_BYTES_PER_SECOND
        settings.monitor.expect(plans.total_states * len(y), seconds)
        table = ScoreTable(problem, plans, scheme, max(scores), cells, settings.monitor)
        solution = table.solve(settings, room=settings.max_memory - needed + FEWEST_ROWS * table.row_bytes)
        if solution or not cells.can_saturate:
            return solution
    raise LimitError("the scores are too large or too finely divided to be added exactly. Round them.")


def _cell_formats(problem: Problem, scheme: Scheme, scores: list[int]) -> Iterator[CellFormat]:
    """The formats that cannot overflow, from the narrowest to the first that cannot saturate either."""
    n, m = len(problem.x.text), len(problem.y.text)
    best, costliest = max(scores), max(scheme.open, scheme.extend, -min(scores))
    most_gain, most_loss = best * min(n, m), costliest * (n + m)
    for size in CELL_TYPES:
        # The kernel raises each cell by up to one `extend` for each lane.
        bias = 2 ** (8 * size - 1) - 1 - most_gain - best - costliest - STRIPE_BYTES // 2 * scheme.extend
        if bias > most_gain:
            can_saturate = bias - most_loss <= most_gain
            yield CellFormat(size, bias, most_gain, can_saturate)
            if not can_saturate:
                return


def _layer_bytes(m: int, cell_bytes: int) -> int:
    return (m * cell_bytes // STRIPE_BYTES + 1) * STRIPE_BYTES


def _fewest_bytes(m: int, layers: int, profiles: int, cell_bytes: int) -> int:
    """For the checkpoints, the first row, the profiles, and the padding of the kernel's two working rows."""
    return ((FEWEST_ROWS + 1) * layers + profiles + 2) * _layer_bytes(m, cell_bytes) + 2 * layers * STRIPE_BYTES


def _worst_case_bytes(problem: Problem, scheme: Scheme) -> int:
    """Enough for every later pass, which may enforce more motifs or need wider cells."""
    x, y = problem.x.text, problem.y.text
    scores = [0, *(scheme.pair(a, b) for a in set(x) for b in set(y))]
    size = max((cells.size for cells in _cell_formats(problem, scheme, scores)), default=max(CELL_TYPES))
    with suppress(LimitError):  # with too many states to count, no worst case is known
        automaton = ColumnAutomaton(problem.motifs.each, scheme.mismatches, x, y, rejects=False)
        return _fewest_bytes(len(y), *worst_case(automaton, scheme), size)
    return 0


class ScoreTable(BandedTable):
    bytes_per_call = 1 << 28

    def __init__(
        self, problem: Problem, plans: RowPlans, scheme: Scheme, best_pair: int, cells: CellFormat, monitor: Monitor
    ) -> None:
        self._problem, self.n, self.m = problem, len(problem.x.text), len(problem.y.text)
        self._plans, self._scheme, self._best_pair, self._cells = plans, scheme, best_pair, cells
        self._type, self._width = CELL_TYPES[cells.size], _layer_bytes(self.m, cells.size) // cells.size
        self._kernel = load_kernel()
        self._input = GotohInput(
            x=problem.x.codes[0],
            y=problem.y.codes[0],
            stage_of=plans.plan_of_row,
            stages=plans.plans,
            profiles=self._profiles(),
            cell_bytes=cells.size,
            free_ends=scheme.free_ends,
            open=scheme.open,
            extend=scheme.extend,
        )
        super().__init__(self._row_zero(), [(self.n, range(self.m + 1))], cells.size, monitor)

    def solve(self, settings: Settings, room: int) -> Solution | None:
        """The best alignment, or None if its cell may have saturated."""
        settings.monitor.begin("Aligning", self.n // 2)  # the traceback is the other half
        last_row = memoryview(self.reach(self.n, room).data).cast(self._type)  # type: ignore[call-overload]
        corners = {layer: last_row[layer * self._width + self.m] for layer in self._plans.final_layers}
        layer = max(corners, key=corners.__getitem__)
        if corners[layer] <= self._cells.most_gain:
            return None
        score = corners[layer] - self._cells.bias
        self._problem.require_minimum(score)
        if not settings.traceback:
            return Solution(score)
        settings.monitor.begin("Tracing back", self.n // 2)
        return Solution(score, steps=self.trace(self.n, (self.m, layer, corners[layer]), room).from_origin())

    def _profiles(self) -> bytes:
        """Each profile, with a score for every column. Column 0 and those beyond Y get a context that never pairs."""
        profiles, size = self._plans.profiles, self._cells.size
        forbidden = -(2 ** (8 * size - 1))
        no_letter = array("H", [len(profiles[0]) if profiles else 0])
        contexts = no_letter + self._plans.contexts_of_y if profiles else no_letter * (1 + self.m)
        contexts += no_letter * (self._width - len(contexts))
        scores = array(self._type, (forbidden if each is None else each for row in profiles for each in (*row, None)))
        return look_up(contexts.tobytes(), scores.tobytes(), no_letter[0] + 1, size)

    def _row_zero(self) -> Rows:
        """Only the start state is filled: its score after one more letter of X in a gap, and its best score."""
        scheme, bias, width = self._scheme, self._cells.bias, self._width
        if scheme.free_ends:
            best, down = array(self._type, [bias]) * width, array(self._type, [bias - scheme.open]) * width
            down[0] = down[self.m] = bias
        else:
            best = array(self._type, (max(bias - scheme.open - j * scheme.extend, 0) for j in range(-1, width - 1)))
            best[0] = bias
            down = array(self._type, (value - scheme.open for value in best))
        layers, layer_bytes = self._plans.layers, width * self._cells.size
        data = (down + best).tobytes().ljust(layers * layer_bytes, b"\0")
        return Rows(data, pack([0]), 0, layer_bytes // STRIPE_BYTES, layers)

    def _advance(self, above: Rows, positions: bytes, stripes: range) -> bytes:
        return self._kernel.advance_scores(self._input, above, positions, stripes.start, len(stripes))

    def _leftmost_source(self, above: Rows, row: int, cursor: Cursor) -> int:
        scheme, height = self._scheme, row - above.position
        cheapest_gap = 0 if scheme.free_ends and row == self.n else min(scheme.open, scheme.extend)
        return self._kernel.leftmost_source(above, self._cells.size, height, cursor, self._best_pair, cheapest_gap)

    def _trace_leaf(self, leaf: Rows, cursor: Cursor) -> tuple[str, Cursor]:
        return self._kernel.trace_scores(self._input, leaf, cursor)
