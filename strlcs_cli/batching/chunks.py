"""Cutting a batch into chunks of about equal work, and finding the pairs of a chunk."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, zip_longest
from math import ceil, comb, perm
from typing import NamedTuple

from msgspec import Struct

from strlcs_cli.batching.cutters import Cutter, FromFile
from strlcs_cli.compare.pairs import SharedRecord
from strlcs_cli.errors import InputError
from strlcs_cli.model import LETTERS_OF_OVERHEAD, Pair, Record
from strlcs_cli.reading import ReadingOptions
from strlcs_cli.reading.report import ReadingReport

FIRST_WORK = 1 << 24  # some milliseconds, so that the first rows come at once
SECONDS_PER_CHUNK = 0.1
MOST_CHARACTERS_PER_CHUNK = 1 << 22  # of output
MOST_GROWTH = 4


class Chunk(Struct, frozen=True):
    """Some records of X and of Y: as they stand in their file, or by their indices among those that are held."""

    xs: FromFile | range
    ys: FromFile | range
    work: float
    """Roughly the cells of its tables."""


class Pace:
    """How much work makes a good chunk. A cell costs a hundred times less with seeds or a band, so this is measured."""

    work: float = FIRST_WORK

    def learn(self, chunk: Chunk, seconds: float, characters: int) -> None:
        too_large_by = max(seconds / SECONDS_PER_CHUNK, characters / MOST_CHARACTERS_PER_CHUNK)
        if chunk.work and too_large_by:
            self.work = min(MOST_GROWTH * self.work, chunk.work / too_large_by)


class Shard(NamedTuple):
    number: int
    total: int


@dataclass(frozen=True)
class Pairing:
    """Which pairs a question has, and in which order. The records of X are held, unless they are streamed."""

    held_count: int
    reading: ReadingOptions
    has_own_y: bool
    """False if Y too is one of the records that are held."""
    is_zipped: bool
    by_y: bool
    """All the pairs of one Y come together, and in one shard."""
    shard: Shard
    first_turn: int
    """How many turns the earlier questions took."""
    names: tuple[str, ...]

    @property
    def _is_triangle(self) -> bool:
        return not (self.has_own_y or self.by_y)

    def count_pairs(self, ys: int) -> int:
        if self.has_own_y:
            return ys if self.is_zipped else ys * self.held_count
        return (perm if self.by_y else comb)(self.held_count, 2)

    def turn_of(self, pair: Pair) -> int:
        """How many pairs, or if they go by Y how many Y, come before this one in the whole batch."""
        i, j, held = pair.x_index, pair.y_index, self.held_count
        if self.by_y or self.is_zipped:
            return self.first_turn + j
        return self.first_turn + (j * held + i if self.has_own_y else comb(held, 2) - comb(held - i, 2) + j - i - 1)

    def chunks(self, held: Sequence[Record], xs: Cutter, ys: Cutter, pace: Pace) -> Iterator[Chunk]:
        if self.is_zipped:
            return _zipped_chunks(xs, ys, pace)
        return self._crossed_chunks(held, xs if self._is_triangle else ys, pace)

    def _crossed_chunks(self, held: Sequence[Record], rows: Cutter, pace: Pace) -> Iterator[Chunk]:
        """A row is one record against those that are held. A chunk has whole rows, or a part of one."""
        sizes_before = list(accumulate((len(each.letters) + LETTERS_OF_OVERHEAD for each in held), initial=0))
        end = len(held)

        def chunk(taken: FromFile | range, columns: range, size: float) -> Chunk:
            work = size * (sizes_before[columns.stop] - sizes_before[columns.start])
            return Chunk(taken, columns, work) if self._is_triangle else Chunk(columns, taken, work)

        while available := rows.available():
            start, size = rows.taken + 1 if self._is_triangle else 0, rows.mean_size + LETTERS_OF_OVERHEAD
            work_of_a_row = size * (sizes_before[end] - sizes_before[start])
            if work_of_a_row <= 2 * pace.work:
                count = _even_share(available, work_of_a_row, pace)
                yield chunk(rows.take(count), range(start, end), count * size)
                continue
            row = rows.take(1)
            while start < end:
                stop = max(start + 1, bisect_right(sizes_before, sizes_before[start] + pace.work / size) - 1)
                yield chunk(row, range(start, stop), size)
                start = stop

    def pairs(self, held: Sequence[Record], chunk: Chunk, reports: list[ReadingReport]) -> Iterator[Pair]:
        """A damaged record raises at its turn. `reports` gains one for each portion that no other chunk reports."""
        is_first_part = self.is_zipped or (isinstance(chunk.xs, range) and chunk.xs.start == 0)
        xs, ys = self._records(held, chunk.xs, reports), self._records(held, chunk.ys, reports if is_first_part else [])
        if self.is_zipped:
            pairs = self._zipped(xs, ys)
        elif self._is_triangle:
            columns = list(ys)
            pairs = (Pair(x, y, i, j) for i, x in xs for j, y in columns if j > i)
        else:
            columns, has_own_y = list(xs), self.has_own_y
            if len(columns) > 1:
                ys = ((j, SharedRecord.of(y)) for j, y in ys)
            pairs = (Pair(x, y, i, j) for j, y in ys for i, x in columns if has_own_y or i != j)
        number, total = self.shard
        return pairs if total == 1 else (pair for pair in pairs if self.turn_of(pair) % total == number - 1)

    def _records(
        self, held: Sequence[Record], taken: FromFile | range, reports: list[ReadingReport]
    ) -> Iterator[tuple[int, Record]]:
        if isinstance(taken, range):
            return enumerate(held[taken.start : taken.stop], taken.start)
        if isinstance(taken.records, list):
            return enumerate(taken.records, taken.first_index)
        records, report = taken.records.read(self.reading)
        reports.append(report)
        return enumerate(records, taken.first_index)

    def _zipped(self, xs: Iterator[tuple[int, Record]], ys: Iterator[tuple[int, Record]]) -> Iterator[Pair]:
        for x, y in zip_longest(xs, ys):
            if x is None or y is None:
                shorter, longer = self.names if x is None else self.names[::-1]
                raise InputError(
                    f"{shorter} ends after record {(x or y)[0]:,}, but {longer} goes on. "
                    "--pairing zip needs equal numbers."
                )
            yield Pair(x[1], y[1], x[0], y[0])


def _zipped_chunks(xs: Cutter, ys: Cutter, pace: Pace) -> Iterator[Chunk]:
    while available := min(xs.available(), ys.available()):
        work_of_a_pair = (xs.mean_size + LETTERS_OF_OVERHEAD) * (ys.mean_size + LETTERS_OF_OVERHEAD)
        count = _even_share(available, work_of_a_pair, pace)
        yield Chunk(xs.take(count), ys.take(count), count * work_of_a_pair)
    if xs.available() + ys.available():  # which is an error at its turn
        yield Chunk(xs.take(1), ys.take(1), 0)


def _even_share(available: int, work_of_each: float, pace: Pace) -> int:
    """How many to take, so that no tiny chunk is left over."""
    return ceil(available / max(1, ceil(available * work_of_each / pace.work)))
