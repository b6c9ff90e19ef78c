"""Both tables of one problem, their bounds, and the memory that they may use."""

from bisect import bisect_left
from functools import partial

from strlcs_cli.kernel import (
    BLOCK,
    CubicInput,
    Rows,
    Strip,
    blocks_for,
    layer_bytes,
    layer_bytes_across,
    load_kernel,
    unpack,
)
from strlcs_cli.model import Places
from strlcs_cli.solvers.checkpoints import FEWEST_ROWS
from strlcs_cli.solvers.control import Settings
from strlcs_cli.solvers.cubic.derived import SingleSequenceBound, masks_of, single_sequence_bound
from strlcs_cli.solvers.cubic.direction import Corridor, Direction
from strlcs_cli.solvers.encoding import alphabet_size
from strlcs_cli.solvers.problem import Problem

SHORTEST_BANDED = 4 * BLOCK  # finding a corridor does not pay on a table this narrow or this low
BAND_WORKING_ROWS = 4  # where the two fronts meet, whole and cropped
AMPLE_FRONT_ROWS = 2  # whole rows. A front that keeps fewer leaves a corridor nearly as wide as the band.
WHOLE_TABLE_CELLS_PER_SECOND = 7e9  # a rough rate over all passes, only for the notice that a run will be long


def membership(q: Places, symbols: str) -> tuple[bytes, bytes]:
    """Which letters each place of Q accepts, forward and backward."""
    places = [bytes(letter in place for letter in symbols).ljust(alphabet_size(symbols), b"\0") for place in q]
    return b"".join(places), b"".join(reversed(places))


class Tables:
    """Both directions, and the shares of --max-memory that each use of them gets."""

    def __init__(self, problem: Problem, q: Places, settings: Settings) -> None:
        self.settings, self.q = settings, q
        self.n, self.m = len(problem.x.text), len(problem.y.text)
        alphabet, layers = alphabet_size(problem.symbols), len(q)
        self._share_memory(alphabet, layers)

        self.x, self.y = x, y = problem.x, problem.y
        self.kernel = load_kernel()
        self._q_accepts = membership(q, problem.symbols)
        self.forward, self.backward = [
            Direction(self.kernel, CubicInput(*side, alphabet, layers), settings.monitor)
            for side in zip(x.codes, y.codes, masks_of(y), self._q_accepts, strict=True)
        ]
        self._single_bounds: list[SingleSequenceBound] = []

    def _share_memory(self, alphabet: int, layers: int) -> None:
        """Refuse the work, or choose the best way to do it that fits."""
        n, m, settings, blocks = self.n, self.m, self.settings, blocks_for(self.m)
        self.row_bytes = layers * layer_bytes(blocks)
        masks, one_reader = 2 * alphabet * (blocks * BLOCK // 8 + layers), FEWEST_ROWS * self.row_bytes
        for_bounds = 2 * layers * layer_bytes(blocks_for(n)) + (2 + BAND_WORKING_ROWS) * self.row_bytes
        repays_a_band = settings.routes.takes_a_band(pays=min(n, m) > SHORTEST_BANDED) and min(n, m) > 0
        self._ample = masks + for_bounds + one_reader + 6 * AMPLE_FRONT_ROWS * self.row_bytes if repays_a_band else 0
        settings.require_memory(masks + one_reader, "this pair", advised=self._ample)
        if self._ample > settings.max_memory:
            settings.require_all_memory()

        spare = settings.max_memory - masks
        self.banded = repays_a_band and spare >= for_bounds + one_reader
        if self.banded:
            spare -= for_bounds
        self.reading_room = max(one_reader, spare // 4) if self.banded else spare
        # Each front keeps rows, and the corridor at most a cropped pair for each of them.
        self.front_room = (spare - self.reading_room) // 6

    def announce_whole_table(self) -> None:
        advice = f"{self.settings.advice_for(self._ample)} keeps the band, which is far quicker." if self._ample else ""
        cells = self.n * self.m * len(self.q)
        work = f"without a band, this pair needs a table of {cells:,} cells, which"
        self.settings.monitor.announce(work, cells / WHOLE_TABLE_CELLS_PER_SECOND, advice)

    def readers(self, corridor: Corridor) -> int:
        """How many threads have room to read the corridor at once."""
        if not self.banded or self.settings.threads == 1:
            return 1
        one_reader = FEWEST_ROWS * len(self.q) * layer_bytes_across(max(len(each.columns) for each in corridor.forward))
        return max(1, min(self.settings.threads, self.reading_room // one_reader))

    def single_bounds(self) -> list[SingleSequenceBound]:
        """The single-sequence bounds of X and of Y."""
        if not self._single_bounds:
            tasks = [
                partial(single_sequence_bound, each, self._q_accepts, self.settings.monitor)
                for each in (self.x, self.y)
            ]
            self._single_bounds = self.settings.run_all(tasks, worth_threads=self.banded)
        return self._single_bounds

    def upper_bound(self) -> int:
        """No common subsequence beats the best that X or Y could do alone."""
        return min(bound.longest for bound in self.single_bounds())

    def peak(self, row: Rows, opposite: Rows) -> int:
        """The longest path through a row that both directions have reached; -1 if they miss each other."""
        reach, lengths = partial(self.kernel.reach, row, opposite, self.m), range(min(self.n, self.m) + 1)
        return bisect_left(lengths, True, key=lambda length: not reach(length)) - 1

    def whole(self) -> Corridor:
        """The corridor that leaves nothing out."""
        columns, layers = range(self.m + 1), range(len(self.q))
        return Corridor(*([Strip(each.origin, self.n, columns, layers)] for each in (self.forward, self.backward)))

    def best_length(self, ignoring_q: bool) -> int:
        """The best length without P, from the whole table. With Q, that is the paper's v(n, m, t)."""
        table = self.forward.table
        if ignoring_q:
            table = table._replace(q_accepts=bytes(table.alphabet), layers=1)
        direction = Direction(self.kernel, table, self.settings.monitor)
        self.settings.monitor.begin("Plain LCS" if ignoring_q else "Filling the table", self.n)
        last_row = direction.advance(direction.origin, self.n, range(self.m + 1))
        return unpack(self.kernel.column(last_row, self.m))[-1]
