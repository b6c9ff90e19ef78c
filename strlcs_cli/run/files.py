"""The sequence files of a batch, of which several questions may use one."""

import os
from collections import Counter, deque
from collections.abc import Hashable, Iterable
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import cache

from strlcs_cli.errors import InputError, LimitError
from strlcs_cli.model import Record
from strlcs_cli.reading import ReadingOptions, load_records
from strlcs_cli.reading.records import Reader
from strlcs_cli.reading.source import Source, identity_of, is_stream, name_of
from strlcs_cli.reading.streams import BeforeReading

LARGEST_COPY = 1 << 30  # bytes of a pipe that several questions use
MOST_KEPT_LETTERS = 5_000_000  # of files that later questions use again. The latest is kept in any case.


class Files:
    """A stream that is used twice is copied to a temporary file. Records that were loaded are kept while they fit."""

    def __init__(self, uses: Iterable[tuple[str, str | None]], reading: ReadingOptions, stack: ExitStack) -> None:
        """`uses` has a path and perhaps an id for each time that a file will be read. `stack` removes the copies."""
        self._reading, self._stack = reading, stack
        self._identity_of = cache(identity_of)
        self._uses: Counter[Hashable] = Counter()
        self._ids: dict[str, set[str | None]] = {}
        for path, record_id in uses:
            self._uses[self._identity_of(path)] += 1
            self._ids.setdefault(path, set()).add(record_id)
        self._copies: dict[Hashable, str] = {}
        self._first_seen: dict[Hashable, tuple[int, ...]] = {}
        self._kept: dict[tuple[str, str], tuple[list[Record], dict[str, list[Record]], int]] = {}
        """By path and default id: the records, those of each id that is asked for, and their letters."""
        self._kept_letters = 0

    def is_reused(self, path: str) -> bool:
        return self._uses[self._identity_of(path)] > 1

    def require_unchanged(self, path: str) -> None:
        """All questions must see the same file."""
        if self.is_reused(path) and not is_stream(path):
            status = os.stat(path) if os.path.exists(path) else None
            state = (status.st_ino, status.st_size, status.st_mtime_ns) if status else ()
            if self._first_seen.setdefault(self._identity_of(path), state) != state:
                raise InputError(f"{path}: the file has changed during the run. Run again once it is complete.")

    def open(self, path: str, before_reading: BeforeReading | None = None) -> Source:
        self.require_unchanged(path)
        if (identity := self._identity_of(path)) not in self._copies and self.is_reused(path) and is_stream(path):
            self._copies[identity] = self._copy_of(path)
        source = Source(self._copies.get(identity, path), before_reading=before_reading)
        source.name = name_of(path)
        return source

    def records(self, path: str, default_id: str, record_id: str | None = None) -> list[Record]:
        """All the records of a file, or those that have this id, which may be none."""
        self.require_unchanged(path)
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
        """The records are checked as they are copied, so that an endless stream of anything else stops at once."""
        from tempfile import NamedTemporaryFile

        def write(chunk: bytes) -> None:
            if copy.tell() + len(chunk) > LARGEST_COPY:
                raise LimitError(
                    f"{path}: a pipe that several questions use may have at most 1 GiB. Save it to a file."
                )
            try:
                copy.write(chunk)
                copy.flush()
            except OSError as error:
                raise InputError(
                    f"{path} is needed twice, but cannot be copied to a temporary file: {error}."
                ) from error

        copy = self._stack.enter_context(NamedTemporaryFile(prefix="strlcs-"))  # noqa: SIM115
        with closing(Source(path, copy_to=write)) as source:
            reader = Reader(source, replace(self._reading, allow_empty=True), "")
            deque(reader.records(wanted=lambda _: False), maxlen=0)
        return copy.name
