"""Handing out the records of one side of a batch, some at a time. A cutter with none `available` is at its end."""

from collections.abc import Iterator, Sequence

from msgspec import Struct

from strlcs_cli.model import Record
from strlcs_cli.reading.records import ListCutter, Portion, PortionCutter


class FromFile(Struct, frozen=True):
    """Some records of one file, as they stand there or as they were picked."""

    records: Portion | list[Record]
    first_index: int
    """How many records of this side come before them, in any file."""
    file: str


class HeldCutter:
    """For the records that every worker holds, by their indices."""

    def __init__(self, records: Sequence[Record]) -> None:
        self._records, self.taken = records, 0
        self.mean_size = sum(len(each.letters) for each in records) / (len(records) or 1)

    def available(self) -> int:
        return len(self._records) - self.taken

    def take(self, count: int) -> range:
        start, self.taken = self.taken, min(len(self._records), self.taken + count)
        return range(start, self.taken)

    def expected_records(self) -> int:
        return len(self._records)


class FilesCutter:
    """For several files in turn. Each is opened when the one before it has ended."""

    def __init__(self, files: Iterator[tuple[str, PortionCutter | ListCutter]], count: int) -> None:
        self._files, self._count, self._opened = files, count, 0
        self._name = ""
        self._cutter: PortionCutter | ListCutter = ListCutter([])
        self.taken = self._in_earlier_files = 0

    def available(self) -> int:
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

    def take(self, count: int) -> FromFile:
        count = min(count, self._cutter.available())
        self.taken += count
        return FromFile(self._cutter.take(count) if count else [], self.taken - count, self._name)

    def expected_records(self) -> int:
        """An estimate, for the progress bar. 0 for a pipe."""
        in_this_file = self._cutter.expected_records()
        return in_this_file and (self._in_earlier_files + in_this_file) * self._count // self._opened


Cutter = HeldCutter | FilesCutter
