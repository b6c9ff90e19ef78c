"""The sequence files of a batch, of which several questions may use one."""

import os
import shutil
from collections import Counter
from collections.abc import Iterable
from contextlib import ExitStack, closing

from strlcs_cli.errors import InputError
from strlcs_cli.model import Record
from strlcs_cli.reading import ReadingOptions, load_records
from strlcs_cli.reading.source import Source
from strlcs_cli.reading.streams import BeforeReading

MOST_KEPT_LETTERS = 5_000_000  # of files that later questions use again. The latest is kept in any case.


class Files:
    """A stream that is used twice is copied to a temporary file. What was loaded is kept for a while."""

    def __init__(self, uses: Iterable[tuple[str, str | None]], reading: ReadingOptions, stack: ExitStack) -> None:
        """`uses` has a path and perhaps an id for each time that a file will be read. `stack` removes the copies."""
        self._reading, self._stack = reading, stack
        self._uses: Counter[str] = Counter()
        self._ids: dict[str, set[str | None]] = {}
        for path, record_id in uses:
            self._uses[path] += 1
            self._ids.setdefault(path, set()).add(record_id)
        self._copies: dict[str, str] = {}
        self._kept: dict[tuple[str, str], tuple[list[Record], dict[str, list[Record]], int]] = {}
        """By path and default id: the records, those of each id that is asked for, and their letters."""
        self._kept_letters = 0

    def is_reused(self, path: str) -> bool:
        return self._uses[path] > 1

    def open(self, path: str, before_reading: BeforeReading | None = None) -> Source:
        if self.is_reused(path) and path not in self._copies and (path == "-" or not os.path.isfile(path)):
            self._copies[path] = self._copy_of(path)
        source = Source(self._copies.get(path, path), before_reading=before_reading)
        source.name = "standard input" if path == "-" else path
        return source

    def records(self, path: str, default_id: str, record_id: str | None = None) -> list[Record]:
        """All the records of a file, or those that have this id, which may be none."""
        if not (loaded := self._kept.pop((path, default_id), None)):
            loaded = self._load(path, default_id)
            self._kept_letters += loaded[2]
        while self._kept and self._kept_letters > MOST_KEPT_LETTERS:
            self._kept_letters -= self._kept.pop(next(iter(self._kept)))[2]
        if self.is_reused(path):
            self._kept[path, default_id] = loaded
        else:
            self._kept_letters -= loaded[2]
        return loaded[0] if record_id is None else loaded[1][record_id]

    def _load(self, path: str, default_id: str) -> tuple[list[Record], dict[str, list[Record]], int]:
        by_id: dict[str, list[Record]] = {each: [] for each in self._ids[path] if each is not None}
        with closing(self.open(path)) as source:
            wanted = None if None in self._ids[path] else by_id.__contains__
            records = load_records(source, self._reading, default_id, wanted)
        for record in records if by_id else ():
            by_id.get(record.id, []).append(record)
        return records, by_id, sum(len(each.letters) + 100 for each in records)

    def _copy_of(self, path: str) -> str:
        from tempfile import NamedTemporaryFile

        try:
            copy = self._stack.enter_context(NamedTemporaryFile(prefix="strlcs-"))  # noqa: SIM115
            with open(0 if path == "-" else path, "rb", closefd=path != "-") as stream:
                shutil.copyfileobj(stream, copy)
            copy.flush()
        except OSError as error:
            raise InputError(f"{path} is needed twice, but cannot be copied to a temporary file: {error}.") from error
        return copy.name
