"""The paper's tables v and h for one problem, their upper bounds, and the memory that they may use.

Indices are 0-based: row i and column j stand for i letters of X and j of Y, and layer k for the paper's k + 1. The
table h is the table v of the reversed strings, so one class, `Direction`, serves for both, and each direction counts
from its own end.

A good path is one that is at least as long as a given lower bound. A strip is a run of rows, with the columns and
layers that a good path can visit in them. A corridor is a list of adjacent strips.
"""

from array import array
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from functools import cache, partial
from operator import add, sub
from typing import NamedTuple

from strlcs_cli import kernel
from strlcs_cli.kernel import (
    BLOCK,
    TILE,
    CubicInput,
    Cursor,
    Kernel,
    Outline,
    Rows,
    Strip,
    blocks_for,
    layer_bytes,
    layer_bytes_across,
    load_kernel,
    pack,
    unpack,
)
from strlcs_cli.model import Places
from strlcs_cli.solvers.checkpoints import FEWEST_ROWS, Sweep
from strlcs_cli.solvers.control import Monitor, Settings, is_taken
from strlcs_cli.solvers.paper.seq_ec import alpha
from strlcs_cli.solvers.problem import EncodedSequence, Problem, alphabet_size, encode

WINDOW_WORK = 1 << 27  # letters of the sequence x letters of P, in one call of the kernel

WORK_PER_CALL = 1 << 23  # blocks x layers x rows in one call of the kernel: some tens of milliseconds

SHORTEST_BANDED = 4 * BLOCK  # a band does not pay unless both sequences are longer than this
BAND_WORKING_ROWS = 4  # the rows in which the two fronts meet, each whole and cropped
# A front should have memory for this many whole rows. With less, the corridor is nearly as wide as the band.
AMPLE_FRONT_ROWS = 2
WHOLE_TABLE_CELLS_PER_SECOND = 7e9  # a rough rate over all passes, to estimate how long a run can take


class Windows(NamedTuple):
    """The windows of P in one sequence, which are its greedy matches. Positions are 0-based."""

    ends: bytes
    """The end of the window that starts at each position, as kernel/cubic/cubic.h describes it."""
    starts: "array[int]"
    rows_after: "array[int]"
    """For each distinct end, the number of letters after it, in ascending order. These are rows of h."""


class SingleSequenceBound(NamedTuple):
    """For each prefix (`behind`) and each suffix (`ahead`) of a sequence, its longest subsequence that avoids Q.

    No common subsequence can be longer than that, whatever the other sequence is.
    """

    behind: Rows
    ahead: Rows
    length: int
    longest: int
    """The bound for the whole sequence."""

    def reversed(self) -> "SingleSequenceBound":
        return SingleSequenceBound(self.ahead, self.behind, self.length, self.longest)

    def best_layer(self, letters: int) -> int:
        """The lowest layer that a longest subsequence can be in after that many letters. It never decreases."""
        column = load_kernel().column
        behind, ahead = unpack(column(self.behind, letters)), unpack(column(self.ahead, self.length - letters))
        return list(map(add, behind, ahead[::-1])).index(self.longest)


def masks_of(y: EncodedSequence) -> list[bytes]:
    """For each letter the bit vector of its positions in Y, forward and backward."""
    return [kernel.masks(codes, alphabet_size(y.symbols)) for codes in y.codes]


def windows_of(sequence: EncodedSequence, p: str, anchored: bool, stop: int, monitor: Monitor) -> Windows:
    """The windows that start before `stop`."""
    motif, stride, length = encode(p, sequence.symbols), WINDOW_WORK // len(p), len(sequence.text)
    parts = []
    for start in range(0, min(stop, length), stride):
        parts.append(kernel.windows(sequence.codes[0], motif, anchored, start, min(start + stride, stop, length)))
        monitor.advance(0)
    ends, starts, rows_after = map(b"".join, zip(*parts, strict=True))
    return Windows(ends, array("i", starts), array("i", rows_after)[::-1])


def single_sequence_bound(
    sequence: EncodedSequence, q_accepts: tuple[bytes, bytes], monitor: Monitor
) -> SingleSequenceBound:
    length, alphabet = len(sequence.text), alphabet_size(sequence.symbols)
    behind, ahead = (_bound_row(*side, alphabet, monitor) for side in zip(sequence.codes, q_accepts, strict=True))
    return SingleSequenceBound(behind, ahead, length, unpack(load_kernel().column(behind, length))[-1])


def _bound_row(codes: bytes, q_accepts: bytes, alphabet: int, monitor: Monitor) -> Rows:
    length, lowest_for = len(codes) // 2, cache(partial(kernel.bound_layer, codes))  # a long Q has equal places
    layers: list[bytes] = []
    for start in range(0, len(q_accepts), alphabet):
        lowest = lowest_for(q_accepts[start : start + alphabet])
        layers.append(load_kernel().stack_bound(lowest, layers[-1], length) if layers else lowest)
        monitor.advance(0)
    return Rows(b"".join(layers), pack([0]), 0, blocks_for(length), len(layers))


class Corridor(NamedTuple):
    """The same strips, in the coordinates of v and in those of h."""

    forward: list[Strip]
    backward: list[Strip]

    def outline(self) -> Outline:
        return [(strip.stop, strip.columns) for strip in self.forward]


class Direction:
    """The table v, or the table h. Its rows are computed when they are needed."""

    def __init__(self, kernel: Kernel, table: CubicInput, settings: Settings) -> None:
        self.kernel = kernel
        self.table = table
        self.monitor, self.routes = settings.monitor, settings.routes
        self.origin = Rows(bytes(table.layers * layer_bytes(0)), pack([0]), 0, 0, table.layers)

    def sweep(self, origin: Rows, columns: range, layers: int | None = None) -> Sweep:
        """The table below `origin`, counting matches in these columns only."""
        table = self.table if layers is None else self.table._replace(layers=layers)
        last = columns.stop - 1
        first = max(min(columns.start, last - 1) // BLOCK, origin.first_block)
        blocks = max(1, -(-last // BLOCK) - first)

        def compute(origin: Rows, positions: bytes) -> Rows:
            data = self.kernel.advance(table, origin, positions, first, blocks)
            return Rows(data, positions, first, blocks, table.layers)

        rows_per_call = max(1, WORK_PER_CALL // (blocks * table.layers))
        if blocks > TILE:  # the carries between tiles take a byte for each row and layer
            rows_per_call = min(rows_per_call, BLOCK)
        return Sweep(compute, table.layers * layer_bytes(blocks), rows_per_call, self.monitor)

    def advance(self, row: Rows, stop: int, columns: range) -> Rows:
        return self.sweep(row, columns).row(row, stop)

    def rows_of(self, strip: Strip, positions: Sequence[int]) -> list[Rows]:
        return self.sweep(strip.origin, strip.columns).rows(strip.origin, positions, 1).split()

    def downwards(self, strips: list[Strip], positions: Sequence[int], room: int) -> Iterator[Rows]:
        """Yield the rows at `positions` from the top down, each cut to the columns of its strip."""
        for strip, inside in _by_strip(strips, positions):
            yield from self.sweep(strip.origin, strip.columns).downwards(strip.origin, inside, room)

    def upwards(self, strips: list[Strip], positions: Sequence[int], room: int) -> Iterator[Rows]:
        """Like `downwards`, but from the bottom up."""
        for strip, inside in _by_strip(strips[::-1], positions):
            yield from self.sweep(strip.origin, strip.columns).upwards(strip.origin, inside, room)

    def trace(self, strips: list[Strip], i: int, cursor: Cursor, room: int) -> str:
        """The steps from a cell in row i back to the origin, the last step first."""
        steps: list[str] = []
        for run, fits in self._runs_upwards(strips_holding(strips, range(i)), room):
            parts: Iterable[tuple[str, Cursor]]
            if fits:
                parts = [self.kernel.trace_strips(self.table, tuple(run), i, cursor, self.monitor.advance)]
            else:
                parts = self._trace_from_checkpoints(run[0], i, cursor, room)
            for part, cursor in parts:
                steps.append(part)
                i -= len(part) - part.count("I")
                if cursor[0] == 0:
                    return "".join(steps) + "D" * i
        return "".join(steps) + "I" * cursor[0]

    def fits_whole(self, strips: list[Strip], room: int) -> bool:
        """Whether all rows of a strip fit in memory, even if it is as tall, wide and deep as any of these strips."""
        stops = [strip.stop for strip in strips]
        tallest: int = max(map(sub, stops, [strips[0].origin.position, *stops]))
        columns, layers = max([len(strip.columns) for strip in strips]), max([len(strip.layers) for strip in strips])
        return tallest * layers * layer_bytes_across(columns) <= min(room, self.routes.largest_whole_strip)

    def _runs_upwards(self, strips: list[Strip], room: int) -> Iterator[tuple[list[Strip], bool]]:
        """Group the strips, from the bottom up, into runs of strips that fit in memory and single strips that do not.

        Each run comes with whether it fits. A thin corridor is a single run.
        """
        if strips and ((fits := self.fits_whole(strips, room)) or len(strips) == 1):
            yield strips, fits
        elif strips:
            yield from self._runs_upwards(strips[len(strips) // 2 :], room)
            yield from self._runs_upwards(strips[: len(strips) // 2], room)

    def _trace_from_checkpoints(self, strip: Strip, i: int, cursor: Cursor, room: int) -> Iterator[tuple[str, Cursor]]:
        (origin, stop, columns, _), (j, layer, _) = strip, cursor
        # The path moves only left and into lower layers, so the rest need not be recomputed.
        sweep = self.sweep(origin, range(columns.start, min(j + 1, columns.stop)), layer + 1)
        for rows in sweep.upwards(origin, range(origin.position, min(i, stop)), room):
            part, cursor = self.kernel.trace(self.table, rows, cursor)
            yield part, cursor


def strips_holding(strips: list[Strip], rows: range) -> list[Strip]:
    """The strips that contain these rows."""
    if not rows:
        return []
    first, last = (bisect_left(strips, row + 1, key=lambda strip: strip.stop) for row in (rows[0], rows[-1]))
    return strips[first : last + 1]


def _by_strip(strips: list[Strip], positions: Sequence[int]) -> Iterator[tuple[Strip, Sequence[int]]]:
    """Group ascending row positions by the strip that contains them."""
    for strip in strips:
        if inside := positions[bisect_left(positions, strip.origin.position) : bisect_left(positions, strip.stop)]:
            yield strip, inside


def layers_after(p: str, q: Places) -> bytes:
    """For each layer of v, the layer of h that may follow P, or -1 where P would complete Q."""
    one_based_p, one_based_q = " " + p, (frozenset[str](), *q)
    return pack(len(q) - k - alpha(one_based_p, one_based_q, k) for k in range(1, len(q) + 1))


def q_acceptance(q: Places, symbols: str) -> tuple[bytes, bytes]:
    """A byte for each place of Q and each code, which says whether the place accepts it; forward and reversed."""
    places = [bytes(letter in place for letter in symbols).ljust(alphabet_size(symbols), b"\0") for place in q]
    return b"".join(places), b"".join(reversed(places))


def is_long_enough_for_a_band(n: int, m: int, settings: Settings) -> bool:
    return is_taken(settings.routes.band, pays=min(n, m) > SHORTEST_BANDED) and min(n, m) > 0


class Tables:
    """The tables v (`forward`) and h (`backward`), and how --max-memory is divided among their uses."""

    def __init__(self, problem: Problem, q: Places, settings: Settings) -> None:
        self.n, self.m, self.q = len(problem.x.text), len(problem.y.text), q
        alphabet, layers = alphabet_size(problem.symbols), len(q)
        self.settings = settings.for_work_of(self.n * self.m * layers / WHOLE_TABLE_CELLS_PER_SECOND)
        self._share_memory(alphabet, layers)

        self.x, self.y = x, y = problem.x, problem.y
        self.kernel = load_kernel()
        self._q_accepts = q_acceptance(q, problem.symbols)
        self.forward, self.backward = [
            Direction(self.kernel, CubicInput(*side, alphabet, layers), settings)
            for side in zip(x.codes, y.codes, masks_of(y), self._q_accepts, strict=True)
        ]
        self._single_bounds: list[SingleSequenceBound] = []

    def _share_memory(self, alphabet: int, layers: int) -> None:
        """Decide whether there is memory for a band, and divide the memory. Refuse the work if even the least is
        lacking.
        """
        n, m, settings, blocks = self.n, self.m, self.settings, blocks_for(self.m)
        self.row_bytes = layers * layer_bytes(blocks)
        masks, one_reader = 2 * alphabet * (blocks * BLOCK // 8 + layers), FEWEST_ROWS * self.row_bytes
        for_bounds = 2 * layers * layer_bytes(blocks_for(n)) + (2 + BAND_WORKING_ROWS) * self.row_bytes
        wants_a_band = is_long_enough_for_a_band(n, m, settings)
        self._bytes_for_a_band = (
            masks + for_bounds + one_reader + 6 * AMPLE_FRONT_ROWS * self.row_bytes if wants_a_band else 0
        )
        settings.require_memory(masks + one_reader, "this pair", advised=self._bytes_for_a_band)
        if self._bytes_for_a_band > settings.max_memory:
            settings.require_all_memory()

        spare = settings.max_memory - masks
        self.banded = wants_a_band and spare >= for_bounds + one_reader
        if self.banded:
            spare -= for_bounds
        self.reading_room = max(one_reader, spare // 4) if self.banded else spare
        # Two fronts keep rows, and for each kept row the corridor has at most two cropped ones: six shares.
        self.front_room = (spare - self.reading_room) // 6

    def announce_whole_table(self) -> None:
        enough = self._bytes_for_a_band
        advice = f"{self.settings.advice_for(enough)} keeps the band, which is far quicker." if enough else ""
        cells = self.n * self.m * len(self.q)
        work = f"without a band, this pair needs a table of {cells:,} cells, which"
        self.settings.monitor.announce(work, cells / WHOLE_TABLE_CELLS_PER_SECOND, advice)

    def readers(self, corridor: Corridor) -> int:
        """How many threads have room to read the corridor at once."""
        if not self.banded or self.settings.thread_count == 1:
            return 1
        one_reader = FEWEST_ROWS * len(self.q) * layer_bytes_across(max(len(each.columns) for each in corridor.forward))
        return max(1, min(self.settings.thread_count, self.reading_room // one_reader))

    def letter_bounds(self) -> "Tables":
        """The same tables with the letter bound in place of v and h. They serve only to find a corridor."""
        tables = copy(self)
        tables.forward, tables.backward = [
            Direction(self.kernel, each.table._replace(is_letter_bound=True), self.settings)
            for each in (self.forward, self.backward)
        ]
        return tables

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
        """An upper bound on the optimum: the lower of the single-sequence bounds of X and of Y."""
        return min(bound.longest for bound in self.single_bounds())

    def peak(self, row: Rows, opposite: Rows) -> int:
        """The length of the longest path through a row that both directions have reached, or -1 if there is none."""
        reach, lengths = partial(self.kernel.reach, row, opposite, self.m), range(min(self.n, self.m) + 1)
        return bisect_left(lengths, True, key=lambda length: not reach(length)) - 1

    def whole(self) -> Corridor:
        """The corridor that covers the whole table."""
        columns, layers = range(self.m + 1), range(len(self.q))
        return Corridor(*([Strip(each.origin, self.n, columns, layers)] for each in (self.forward, self.backward)))

    def best_length(self, ignoring_q: bool) -> int:
        """The best length without P, from the whole table. With Q, that is the paper's v(n, m, t)."""
        table = self.forward.table
        if ignoring_q:
            table = table._replace(q_accepts=bytes(table.alphabet), layers=1)
        direction = Direction(self.kernel, table, self.settings)
        self.settings.monitor.begin("Plain LCS" if ignoring_q else "Filling the table", self.n)
        last_row = direction.advance(direction.origin, self.n, range(self.m + 1))
        return unpack(self.kernel.column(last_row, self.m))[-1]
