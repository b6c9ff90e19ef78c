"""Cutting pairs into chunks of about equal work, and finding the pairs of a chunk again."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, zip_longest
from math import ceil, comb, perm

from msgspec import Struct

from strlcs_cli.compare.pairs import SharedRecord
from strlcs_cli.errors import InputError
from strlcs_cli.model import Pair, Record
from strlcs_cli.reading.records import ListCutter, Portion, PortionCutter
from strlcs_cli.reading.report import ReadingReport
from strlcs_cli.reading.source import name_of
from strlcs_cli.request import Request

LETTERS_OF_OVERHEAD = 256  # added to both lengths to estimate a pair's work: a long X is costly even against a short Y
FIRST_WORK = 1 << 24  # some milliseconds, so that the first rows come at once
SECONDS_PER_CHUNK = 0.1
MOST_CHARACTERS_PER_CHUNK = 1 << 22  # of output
MOST_GROWTH = 4


def work_of(x_length: int, y_length: int) -> int:
    """Roughly the cells of a pair's table."""
    return (x_length + LETTERS_OF_OVERHEAD) * (y_length + LETTERS_OF_OVERHEAD)


class GivenPairs(Struct, frozen=True):
    """A chunk of pairs that were given directly, and not as files."""

    pairs: list[Pair]

    @property
    def work(self) -> float:
        return sum(work_of(len(pair.x.letters), len(pair.y.letters)) for pair in self.pairs)


class Records(Struct, frozen=True):
    """Some records of one file: as text that is still to be parsed, as records, or as indices of the references."""

    content: Portion | list[Record] | range
    first_index: int
    """How many records of this side of the batch come before them, in any file."""
    file: str


class Chunk(Struct, frozen=True):
    """Some records of X and of Y."""

    xs: Records
    ys: Records
    work: float

    @property
    def y_file(self) -> str:
        return self.ys.file


class Pace:
    """How much work makes a good chunk. A cell costs a hundred times less with seeds or a band, so this is measured."""

    work: float = FIRST_WORK

    def learn(self, chunk: Chunk, seconds: float, characters: int) -> None:
        too_large_by = max(seconds / SECONDS_PER_CHUNK, characters / MOST_CHARACTERS_PER_CHUNK)
        if chunk.work and too_large_by:
            self.work = min(MOST_GROWTH * self.work, chunk.work / too_large_by)


class IndexCutter(ListCutter):
    """Hands out the references, which every worker has, by their indices."""

    def __init__(self, references: Sequence[Record], file: str) -> None:
        super().__init__(references)
        self._file = file

    def take_records(self, count: int) -> Records:
        start, self.taken = self.taken, self.taken + min(count, self.available())
        return Records(range(start, self.taken), start, self._file)


class FilesCutter:
    """Hands out the records of several files in turn. Each is opened when the one before it has ended."""

    def __init__(self, files: Iterator[tuple[str, PortionCutter | ListCutter]], count: int) -> None:
        self._files, self._count, self._opened = files, count, 0
        self._name = ""
        self._cutter: PortionCutter | ListCutter = ListCutter([])
        self.taken = self._in_earlier_files = 0

    def available(self) -> int:
        """How many records are at hand. 0 means the end."""
        while not self._cutter.available() and (opened := next(self._files, None)):
            (self._name, self._cutter), self._in_earlier_files = opened, self.taken
            self._opened += 1
        return self._cutter.available()

    @property
    def has_one_record(self) -> bool:
        """As far as that is known without reading on."""
        return self.available() == 1 == self._count and self._cutter.is_at_the_end

    @property
    def mean_size(self) -> float:
        return self._cutter.mean_size

    def take_records(self, count: int) -> Records:
        count = min(count, self._cutter.available())
        self.taken += count
        return Records(self._cutter.take(count) if count else [], self.taken - count, self._name)

    def expected_records(self) -> int:
        """An estimate, for the progress bar. 0 for a pipe."""
        in_this_file = self._cutter.expected_records()
        return in_this_file and (self._in_earlier_files + in_this_file) * self._count // self._opened


Cutter = IndexCutter | FilesCutter


@dataclass(frozen=True)
class Pairing:
    """Which pairs a question has, and in which order. The references are the records of X, unless X is streamed."""

    request: Request
    reference_count: int
    has_own_y: bool
    """False if Y too is one of the references."""
    first_index: int
    """What `index_of` gives for the first pair, after those of earlier questions."""
    x_file: str
    y_file: str
    """The last file of Y."""

    @property
    def _is_zipped(self) -> bool:
        return self.request.pairing == "zip"

    @property
    def _is_triangle(self) -> bool:
        """Whether the pairs are 1-2, 1-3, ..., 2-3, ... of the references."""
        return not (self.has_own_y or self.request.ranks_by_y)

    def count_pairs(self, ys: int) -> int:
        if self.has_own_y:
            return ys if self._is_zipped else ys * self.reference_count
        return (comb if self._is_triangle else perm)(self.reference_count, 2)

    def index_of(self, pair: Pair) -> int:
        """How many pairs come before this one in the whole batch. If pairs are ranked by Y, how many Y do."""
        i, j, count = pair.x_index, pair.y_index, self.reference_count
        if self.request.ranks_by_y or self._is_zipped:
            return self.first_index + j
        if self.has_own_y:
            return self.first_index + j * count + i
        return self.first_index + comb(count, 2) - comb(count - i, 2) + j - i - 1

    def chunks(self, references: Sequence[Record], xs: Cutter, ys: Cutter, pace: Pace) -> Iterator[Chunk]:
        if self._is_zipped:
            return _zipped_chunks(xs, ys, pace)
        return self._crossed_chunks(references, xs if self._is_triangle else ys, pace)

    def _crossed_chunks(self, references: Sequence[Record], rows: Cutter, pace: Pace) -> Iterator[Chunk]:
        """A row is one record against the references. A chunk has whole rows, or a part of one."""
        sizes_before = list(accumulate((len(each.letters) + LETTERS_OF_OVERHEAD for each in references), initial=0))
        end = len(references)

        def chunk(taken: Records, start: int, stop: int, size: float) -> Chunk:
            columns, work = (
                Records(range(start, stop), start, self.x_file),
                size * (sizes_before[stop] - sizes_before[start]),
            )
            return Chunk(taken, columns, work) if self._is_triangle else Chunk(columns, taken, work)

        while available := rows.available():
            start, size = rows.taken + 1 if self._is_triangle else 0, rows.mean_size + LETTERS_OF_OVERHEAD
            work_of_a_row = size * (sizes_before[end] - sizes_before[start])
            if work_of_a_row <= 2 * pace.work:
                count = _even_share(available, work_of_a_row, pace)
                yield chunk(rows.take_records(count), start, end, count * size)
                continue
            row = rows.take_records(1)
            while start < end:
                stop = max(start + 1, bisect_right(sizes_before, sizes_before[start] + pace.work / size) - 1)
                yield chunk(row, start, stop, size)
                start = stop

    def pairs(self, references: Sequence[Record], chunk: Chunk, reports: list[ReadingReport]) -> Iterator[Pair]:
        """A damaged record raises when it is reached. `reports` gains one for each text that is parsed here first."""
        is_first_part = self._is_zipped or chunk.xs.first_index == 0
        xs = self._numbered(references, chunk.xs, reports)
        ys = self._numbered(references, chunk.ys, reports if is_first_part else [])
        if self._is_zipped:
            pairs = self._zipped(xs, ys)
        elif self._is_triangle:
            columns = list(ys)
            pairs = (Pair(x, y, i, j) for i, x in xs for j, y in columns if j > i)
        else:
            columns, has_own_y = list(xs), self.has_own_y
            if len(columns) > 1:
                ys = ((j, SharedRecord.of(y)) for j, y in ys)
            pairs = (Pair(x, y, i, j) for j, y in ys for i, x in columns if has_own_y or i != j)
        number, total = self.request.shard
        return pairs if total == 1 else (pair for pair in pairs if self.index_of(pair) % total == number - 1)

    def _numbered(
        self, references: Sequence[Record], taken: Records, reports: list[ReadingReport]
    ) -> Iterator[tuple[int, Record]]:
        content = taken.content
        if isinstance(content, Portion):
            records, report = content.read(self.request.reading(notify=lambda _: None))  # the report has the notices
            reports.append(report)
            return enumerate(records, taken.first_index)
        listed = references[content.start : content.stop] if isinstance(content, range) else content
        return enumerate(listed, taken.first_index)

    def _zipped(self, xs: Iterator[tuple[int, Record]], ys: Iterator[tuple[int, Record]]) -> Iterator[Pair]:
        for x, y in zip_longest(xs, ys):
            if x is None or y is None:
                shorter, longer = map(name_of, (self.x_file, self.y_file) if x is None else (self.y_file, self.x_file))
                raise InputError(
                    f"{shorter} ends after record {(x or y)[0]:,}, but {longer} goes on. "
                    "--pairing zip needs equal numbers."
                )
            yield Pair(x[1], y[1], x[0], y[0])


def _zipped_chunks(xs: Cutter, ys: Cutter, pace: Pace) -> Iterator[Chunk]:
    while available := min(xs.available(), ys.available()):
        work_of_a_pair = work_of(round(xs.mean_size), round(ys.mean_size))
        count = _even_share(available, work_of_a_pair, pace)
        yield Chunk(xs.take_records(count), ys.take_records(count), count * work_of_a_pair)
    if xs.available() + ys.available():  # this chunk will raise the error, after the rows before it
        yield Chunk(xs.take_records(1), ys.take_records(1), 0)


def _even_share(available: int, work_of_each: float, pace: Pace) -> int:
    """How many to take, so that no tiny chunk is left over."""
    return ceil(available / max(1, ceil(available * work_of_each / pace.work)))
