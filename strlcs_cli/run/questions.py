"""The questions of a batch, and the sequence files that they read.

A batch has just one question, or one for each row of a sheet, or one for each pair of motifs.
"""

import os
from collections import Counter, deque
from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import cache
from itertools import product
from typing import NamedTuple

from strlcs_cli.errors import InputError, LimitError, StrlcsError, UsageError
from strlcs_cli.model import Notify, Record
from strlcs_cli.reading import ReadingOptions, load_records, typed_motif
from strlcs_cli.reading.records import Reader
from strlcs_cli.reading.sheets import MOST_ROWS, MOTIF_COLUMNS, Cell, SheetRow, read_sheet
from strlcs_cli.reading.source import Source, identity_of, is_stream, name_of, require_readable
from strlcs_cli.reading.streams import BeforeReading
from strlcs_cli.request import Request
from strlcs_cli.run.job import comparison_for


class Question(NamedTuple):
    """A request, and the files that its pairs come from."""

    request: Request
    x: str
    ys: tuple[str, ...]
    x_id: str | None = None
    y_id: str | None = None
    name: str | None = None
    location: str = ""
    """Where it was asked, for errors. The one question of a plain batch has neither name nor location."""

    def uses(self) -> Iterator[tuple[str, str | None]]:
        """Each time that it reads a file, with the id that it picks there."""
        yield self.x, self.x_id
        if self.ys or self.x_id or self.y_id:
            yield from ((path, self.y_id) for path in self.ys or [self.x])


def for_each_motif(plain: Question) -> list[Question]:
    """Every P with every Q."""
    ps, qs, *others = plain.request.motifs
    if not (ps or qs):
        raise UsageError("--each-motif needs motifs to try. Give them with -P or -Q.")
    if max(len(ps), 1) * max(len(qs), 1) > MOST_ROWS:
        raise LimitError(f"{len(ps):,} P with {len(qs):,} Q are more than the {MOST_ROWS:,} questions of one run.")
    questions = []
    for p, q in product([[p] for p in ps] or [[]], [[q] for q in qs] or [[]]):
        name = "/".join(motif.name or motif.in_proteins or motif.spelling for motif in (*p, *q))
        request = replace(plain.request, motifs=[p, q, *others])
        questions.append(plain._replace(request=request, name=name, location=f"motif {name}"))
    return questions


def of_a_sheet(path: str, plain: Question, notify: Notify, option_names: Collection[str]) -> list[Question]:
    """`plain` has what the command line says, which each row adds to."""
    return [_question_of(row, plain, notify) for row in read_sheet(path, notify, option_names)]


def _question_of(row: SheetRow, plain: Question, notify: Notify) -> Question:
    given = {cell.column: cell.text for cell in row.cells}
    motifs, reading = [list(each) for each in plain.request.motifs], plain.request.reading(notify)
    for cell in row.cells:
        if cell.column in MOTIF_COLUMNS:
            motifs[MOTIF_COLUMNS.index(cell.column)].append(typed_motif(cell.text, cell.location, reading))
        elif cell.column in ("x", "y") and cell.text != "-":
            _check_readable(cell)
    if not (x := given.get("x", plain.x)):
        raise InputError(f"{row.location}, column x: no file is named, here or on the command line.")
    ys, name = (given["y"],) if "y" in given else plain.ys, given.get("name", str(row.line))
    request = replace(plain.request, motifs=motifs)
    return Question(request, x, ys, given.get("x_id"), given.get("y_id"), name, row.location)


def _check_readable(cell: Cell) -> None:
    if not os.path.exists(cell.text):
        raise InputError(f"{cell.location}: there is no file {cell.text}. Paths count from the working directory.")
    if os.path.isdir(cell.text) or not os.access(cell.text, os.R_OK):
        raise InputError(f"{cell.location}: {cell.text} is not a file that can be read.")


def check_questions(questions: Sequence[Question], *, are_rows: bool) -> None:
    """Refuse, before any answer, files or motifs that do not go with the options. In a sheet, that is bad input."""
    for question in questions:
        try:
            if question.request.pairing == "zip" and not question.ys:
                raise UsageError("--pairing zip needs two files.")
            comparison_for(question.request)
        except StrlcsError as error:
            if not question.location:
                raise
            raise (InputError if are_rows else type(error))(f"{question.location}: {error}") from error
    for path in files_of(questions):
        require_readable(path)


def files_of(questions: Sequence[Question]) -> list[str]:
    """One path to each file."""
    paths = dict.fromkeys(path for question in questions for path in (question.x, *question.ys))
    return list({identity_of(path): path for path in paths}.values())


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
            reader = Reader(source, self._reading._replace(allow_empty=True), "")
            deque(reader.records(wanted=lambda _: False), maxlen=0)
        return copy.name
