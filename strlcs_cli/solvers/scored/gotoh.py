"""The best alignment under some constraints, by the kernel, in the narrowest cells that hold its score."""

from array import array
from collections.abc import Sequence
from itertools import chain

from strlcs_cli.errors import LimitError
from strlcs_cli.kernel import CELL_TYPES, STRIPE_BYTES, Cursor, GotohInput, Rows, load_kernel, pack
from strlcs_cli.model import Constraint
from strlcs_cli.solvers.checkpoints import FEWEST_ROWS, Sweep
from strlcs_cli.solvers.control import Settings
from strlcs_cli.solvers.problem import Problem, Solution
from strlcs_cli.solvers.scored.columns import ColumnAutomaton
from strlcs_cli.solvers.scored.scheme import Scheme
from strlcs_cli.solvers.scored.staging import Stages, plan_stages

SCORED_BYTES_PER_CALL = 1 << 28
SCORED_BYTES_PER_SECOND = 4e9  # of states' cells; roughly, for a word of warning


def best_alignment(
    problem: Problem, constraints: Sequence[Constraint], scheme: Scheme, settings: Settings
) -> Solution | None:
    """A cell holds a score plus a bias, and stops at 0. What has stopped there can climb by `gain` at most, so a
    higher result is exact. A lower one means that there is no alignment, or that the cells were too narrow."""
    x, y = problem.x.text, problem.y.text
    stages = plan_stages(ColumnAutomaton(constraints, scheme.mismatches, x, y), scheme, bool(constraints))
    if stages is None:
        return None
    scores = [0, *filter(None, chain.from_iterable(stages.profiles))]
    best, costliest = max(scores), max(scheme.open, scheme.extend, -min(scores))
    gain, loss = best * min(len(x), len(y)), costliest * (len(x) + len(y))
    for cell_bytes in CELL_TYPES:
        # The kernel raises each cell by up to one `extend` for each lane.
        bias = (1 << 8 * cell_bytes - 1) - 1 - gain - best - costliest - STRIPE_BYTES // 2 * scheme.extend
        if bias > gain:
            table = ScoreTable(problem, stages, scheme, best, cell_bytes, bias, settings)
            if solution := table.solve(above=gain):
                return solution
            if bias - loss > gain:
                return None
    raise LimitError("the scores are too large or too finely divided to be added exactly. Round them.")


class ScoreTable:
    def __init__(
        self,
        problem: Problem,
        stages: Stages,
        scheme: Scheme,
        best: int,
        cell_bytes: int,
        bias: int,
        settings: Settings,
    ) -> None:
        self.n, self.m = len(problem.x.text), len(problem.y.text)
        self._stages, self._best, self._bias, self._settings = stages, best, bias, settings
        self._type, self._lanes = CELL_TYPES[cell_bytes], STRIPE_BYTES // cell_bytes
        stripes = self.m // self._lanes + 1
        layer_bytes = stripes * STRIPE_BYTES
        row_bytes = stages.layers * layer_bytes
        # Besides the sweep's own rows: the profiles, the first row, and the padding of the kernel's two.
        fixed = (len(stages.profiles) + 2) * layer_bytes + row_bytes + 2 * stages.layers * STRIPE_BYTES
        fewer = ", or use fewer or shorter motifs" * (stages.layers > 2)
        settings.require_memory(fixed + FEWEST_ROWS * row_bytes, "this alignment", fewer)
        settings.monitor.expect(stages.work * self.m, stages.work * layer_bytes / SCORED_BYTES_PER_SECOND)
        self._room = settings.max_memory - fixed

        self._kernel = load_kernel()
        self._program = GotohInput(
            x=problem.x.codes[0],
            y=problem.y.codes[0],
            stage_of=stages.stage_of,
            stages=stages.stages,
            profiles=self._profiles(stripes, cell_bytes),
            cell_bytes=cell_bytes,
            free_ends=scheme.free_ends,
            open=scheme.open,
            extend=scheme.extend,
        )
        self._origin = Rows(
            self._first_row(scheme, stripes).ljust(row_bytes, b"\0"), pack([0]), 0, stripes, stages.layers
        )
        self._sweep = Sweep(self._compute, row_bytes, max(1, SCORED_BYTES_PER_CALL // row_bytes), settings.monitor)
        self._row = self.n
        self._cursor: Cursor | None = None

    def _profiles(self, stripes: int, cell_bytes: int) -> bytes:
        """One more mark, which is always barred, stands for column 0 and the columns beyond Y."""
        profiles, barred = self._stages.profiles, -1 << 8 * cell_bytes - 1
        no_letter = array("H", [len(profiles[0]) if profiles else 0])
        marks = no_letter + self._stages.marks_of_y if profiles else no_letter * (1 + self.m)
        marks += no_letter * (stripes * self._lanes - len(marks))
        scores = array(self._type, (barred if each is None else each for row in profiles for each in (*row, None)))
        return self._kernel.look_up(marks.tobytes(), scores.tobytes(), no_letter[0] + 1, cell_bytes)

    def _first_row(self, scheme: Scheme, stripes: int) -> bytes:
        """Its layers `down` and `best`."""
        bias, width = self._bias, stripes * self._lanes
        if scheme.free_ends:
            best, down = array(self._type, [bias]) * width, array(self._type, [bias - scheme.open]) * width
            down[0] = down[self.m] = bias
        else:
            best = array(self._type, (max(bias - scheme.open - j * scheme.extend, 0) for j in range(-1, width - 1)))
            best[0] = bias
            down = array(self._type, (value - scheme.open for value in best))
        return (down + best).tobytes()

    def _compute(self, above: Rows, positions: bytes) -> Rows:
        """Once the traceback has begun, only in the columns from which it can have come."""
        first, stripes = above.first_block, above.blocks
        if self._cursor:
            program, height = self._program, self._row - above.position
            cheapest = 0 if program.free_ends and self._row == self.n else min(program.open, program.extend)
            source = self._kernel.leftmost_source(above, program.cell_bytes, height, self._cursor, self._best, cheapest)
            first = source // self._lanes
            stripes = self._cursor[0] // self._lanes + 1 - first
        data = self._kernel.advance_scores(self._program, above, positions, first, stripes)
        return Rows(data, positions, first, stripes, above.layers)

    def solve(self, above: int) -> Solution | None:
        """The best alignment, if its cell is above that value."""
        self._settings.monitor.begin("Aligning", self.n // 2)  # a sweep counts its way back as the other half
        leaves = self._sweep.upwards(self._origin, range(self.n), self._room) if self.n else iter(())
        rows = next(leaves, None)
        last = self._sweep.row(rows, self.n) if rows else self._origin
        cells = memoryview(last.data).cast(self._type)  # type: ignore[call-overload]
        corners = {layer: cells[layer * last.blocks * self._lanes + self.m] for layer in self._stages.finals}
        layer = max(corners, key=corners.__getitem__)
        if corners[layer] <= above:
            return None
        if not self._settings.wants_steps(corners[layer] - self._bias):
            return Solution(corners[layer] - self._bias)

        self._settings.monitor.begin("Tracing back", self.n // 2)
        self._cursor, parts = (self.m, layer, corners[layer]), []
        while rows:
            part, self._cursor = self._kernel.trace_scores(self._program, rows, self._cursor)
            parts.append(part)
            self._row -= len(part) - part.count("I")
            rows = next(leaves, None) if self._cursor[0] else None
        return Solution(
            corners[layer] - self._bias, steps="D" * self._row + "I" * self._cursor[0] + "".join(parts)[::-1]
        )
