"""Running the questions of a batch, one after another, through one set of workers."""

from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

from strlcs_cli.batching.answering import Answer, Job, Question
from strlcs_cli.batching.chunks import Chunk, Pace, Pairing, Shard
from strlcs_cli.batching.cutters import Cutter, FilesCutter, HeldCutter
from strlcs_cli.batching.files import Files
from strlcs_cli.batching.gathering import Gatherer
from strlcs_cli.batching.workers import Workers
from strlcs_cli.compare.pairs import share_records
from strlcs_cli.errors import InputError, StrlcsError
from strlcs_cli.model import Motifs, Record
from strlcs_cli.reading import ReadingOptions
from strlcs_cli.reading.records import ListCutter, PortionCutter, Reader
from strlcs_cli.solvers import Settings

_ONE_RECORD = "it holds one record, so no pair. Give a second file, or pass --allow-empty."


class Request(NamedTuple):
    """A question as it was given: a name, some motifs, and where its pairs come from."""

    name: str | None
    place: str
    """Where it was asked, for errors. Empty for the one question of a plain batch."""
    motifs: Motifs
    x: str
    ys: tuple[str, ...]
    x_id: str | None = None
    y_id: str | None = None

    def uses(self) -> Iterator[tuple[str, str | None]]:
        """Each time that it reads a file, with the id that it picks."""
        yield self.x, self.x_id
        if self.ys or self.x_id or self.y_id:
            yield from ((path, self.y_id) for path in self.ys or [self.x])


@dataclass(frozen=True)
class Batch:
    """What all its questions share."""

    requests: Sequence[Request]
    question_for: Callable[[Request, Sequence[Record], int, bool], Question]
    """From a request, the records of X that each Y meets, how many it meets, and whether it is itself among them."""
    reading: ReadingOptions
    is_zipped: bool
    streams_zipped_x: bool
    by_y: bool
    shard: Shard
    may_use_seeds: bool


class BatchRun:
    def __init__(
        self, batch: Batch, settings: Settings, gatherer: Gatherer, show_progress: Callable[[int, int], None]
    ) -> None:
        """`show_progress` is told the pairs that are done, and how many are expected."""
        self._batch, self._settings, self._gatherer, self._show_progress = batch, settings, gatherer, show_progress
        self._workers = Workers(settings, gatherer.summary.notices.for_a_chunk, self._deliver)
        self._stack, self._pace, self._file_numbers = ExitStack(), Pace(), count()
        # What reading says of a file must wait for the rows of earlier questions.
        self._reading = replace(batch.reading, notify=lambda message: self._workers.then(batch.reading.notify, message))
        self._files = Files((use for each in batch.requests for use in each.uses()), self._reading, self._stack)
        self._latest_x: tuple[Sequence[Record], list[Record], int] = (), [], 0
        """As it was loaded, as it is shared, and the memory that is set aside for its indexes."""
        self._turns = self._pairs_asked = self._expected_pairs = 0

    def run(self) -> None:
        """Write all the rows, and give all the notices."""
        with self._stack:
            self._stack.callback(self._workers.stop)
            for number, request in enumerate(self._batch.requests, 1):
                try:
                    self._ask(request, number)
                except StrlcsError as error:
                    if not self._workers.is_stopped:  # the input is at fault, and the rows before it are still owed
                        self._workers.finish()
                        raise at_place(request.place, error) from error
                    raise
            self._workers.finish()
        self._gatherer.finish()

    def _deliver(self, job: Job, chunk: Chunk, answer: Answer) -> None:
        self._pace.learn(chunk, answer.seconds, len(answer.text))
        if isinstance(answer.error, StrlcsError):
            answer = answer._replace(error=at_place(job.place, answer.error))
        self._gatherer.add(job, answer, self._expected_pairs)
        self._show_progress(self._gatherer.summary.pairs, self._expected_pairs)

    def _ask(self, request: Request, number: int) -> None:
        batch = self._batch
        streams_x = batch.is_zipped and batch.streams_zipped_x and not request.x_id
        loaded = [] if streams_x else self._load_x(request)
        with ExitStack() as open_files:
            xs = self._cutter(open_files, [request.x], "x") if streams_x else None
            ys = self._cutter_for_y(open_files, request)
            is_in_many_pairs = self._files.is_reused(request.x) or not (ys and ys.has_one_record)
            held, reserved = self._shared(loaded) if is_in_many_pairs and not batch.is_zipped else (loaded, 0)
            xs_per_y = 1 if batch.is_zipped else len(held) - (ys is None)
            question = batch.question_for(request, () if batch.is_zipped else held, xs_per_y, ys is None)
            names = tuple("standard input" if path == "-" else path for path in (request.x, *request.ys[-1:]))
            reading = replace(batch.reading, notify=_ignore)
            pairing = Pairing(
                len(held), reading, bool(ys), batch.is_zipped, batch.by_y, batch.shard, self._turns, names
            )
            job = Job(question, pairing, held, reserved, request.place)
            self._workers.then(self._gatherer.begin, job)
            rows: Cutter = ys or HeldCutter(held)
            for chunk in pairing.chunks(held, xs or HeldCutter(held), rows, self._pace):
                expected = pairing.count_pairs(rows.expected_records())
                self._expected_pairs = expected and (self._pairs_asked + expected) * len(batch.requests) // number
                self._expected_pairs //= batch.shard.total
                self._show_progress(self._gatherer.summary.pairs, self._expected_pairs)
                self._workers.submit(job, chunk)
        self._pairs_asked += pairing.count_pairs(rows.taken)
        self._turns += rows.taken if batch.by_y else pairing.count_pairs(rows.taken)

    def _load_x(self, request: Request) -> list[Record]:
        xs = self._picked([request.x], "x", request.x_id)[0]
        if not request.ys and not request.x_id:
            xs = [each for each in xs if each.id != request.y_id] if request.y_id else xs
            if len(xs) < 2 - bool(request.y_id) and not self._reading.allow_empty:
                raise InputError(f"{request.x}: {_ONE_RECORD}")
        return xs

    def _cutter_for_y(self, open_files: ExitStack, request: Request) -> FilesCutter | None:
        """None if all pairs are among the records of X."""
        paths = request.ys or (request.x,)
        if request.y_id:
            picked = self._picked(paths, "y" if request.ys else "x", request.y_id)
            return FilesCutter(zip(paths, map(ListCutter, picked), strict=True), len(paths))
        if request.ys:
            return self._cutter(open_files, paths, "y")
        if not request.x_id:
            return None
        others = [each for each in self._files.records(request.x, "x") if each.id != request.x_id]
        if not others and not self._reading.allow_empty:
            raise InputError(f"{request.x}: {_ONE_RECORD}")
        return FilesCutter(iter([(request.x, ListCutter(others))]), 1)

    def _picked(self, paths: Sequence[str], default_id: str, record_id: str | None) -> list[list[Record]]:
        picked = [self._files.records(path, default_id, record_id) for path in paths]
        if record_id and not any(picked):
            raise InputError(f"{' and '.join(paths[:3])}: no record has the id {record_id!r}.")
        return picked

    def _cutter(self, open_files: ExitStack, paths: Sequence[str], default_id: str) -> FilesCutter:
        def opened() -> Generator[tuple[str, PortionCutter | ListCutter], None, None]:
            for path in paths:
                with closing(self._files.open(path, self._workers.work_until_readable)) as source:
                    reader = Reader(source, self._reading, default_id, number := next(self._file_numbers))
                    self._gatherer.reports[number] = reader.report
                    yield path, reader.cutter()
                self._files.require_unchanged(path)
                self._workers.then(self._gatherer.close_file, number)

        return FilesCutter(open_files.enter_context(closing(opened())), len(paths))

    def _shared(self, loaded: list[Record]) -> tuple[list[Record], int]:
        """Questions that follow one another on the same X share it too."""
        if loaded is not self._latest_x[0]:
            index_bytes = self._settings.max_memory // 2 if self._batch.may_use_seeds else 0
            self._latest_x = loaded, *share_records(loaded, index_bytes)
        return self._latest_x[1:]


def _ignore(_: str) -> None:
    """For a worker, whose notices travel in its answers."""


def at_place(place: str, error: StrlcsError) -> StrlcsError:
    return type(error)(f"{place}: {error}") if place else error
