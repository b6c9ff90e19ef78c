"""Having chunks answered by a pool, and putting the answers together in order."""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from strlcs_cli.compare.ranking import Ranking
from strlcs_cli.errors import StrlcsError, at_location
from strlcs_cli.model import Notify, Pair
from strlcs_cli.notices.log import NoticeLog
from strlcs_cli.run.chunks import Chunk, GivenPairs
from strlcs_cli.run.job import Answer, Job, Summary, in_rounds
from strlcs_cli.run.pools import Pool, Worker
from strlcs_cli.solvers import Settings
from strlcs_cli.solvers.control import SMALLEST_SHARE, NeedsAllMemory

MOST_WORK_BEFORE_WORKERS = 1 << 30
# For pairs that are given directly. The first chunks are short, so that results come at once.
PAIRS_IN_FIRST_CHUNKS, PAIRS_PER_CHUNK, WORK_PER_CHUNK = (1, 7, 56), 512, 1_500_000_000


@dataclass
class _Pending:
    """A chunk that a worker has been given, and whose answer has not been passed on yet."""

    job: Job
    chunk: Chunk | GivenPairs
    answer: Answer | NeedsAllMemory | None = None
    afterwards: list[Callable[[], None]] = field(default_factory=list)


class Runner:
    """A small run starts no worker. A chunk is sent only to a worker that waits for one, so sending never blocks."""

    def __init__(
        self, settings: Settings, pool: Pool, notify: Notify, take: Callable[[Job, Chunk | GivenPairs, Answer], None]
    ) -> None:
        """`take` is given each answer in order, to write its output."""
        self.summary, self.is_stopped = Summary(), False
        self._settings, self._pool, self._notify, self._take = settings, pool, notify, take
        self._most_workers = 0  # until the run is large enough for workers
        self._seconds_here = 0.0
        self._idle: list[Worker] = []
        self._busy: dict[Worker, _Pending] = {}
        self._pending: deque[_Pending] = deque()

    def submit(self, job: Job, chunk: Chunk | GivenPairs) -> None:
        if worker := self._worker_for(job, chunk):
            self._busy[worker] = _Pending(job, chunk)
            self._pending.append(self._busy[worker])
            worker.send(job, chunk, self.summary.notices.for_a_chunk())
        else:
            self.finish()
            with self._stopping_on_error():
                self._answer_here(job, chunk)

    def then(self, action: Callable[[], None]) -> None:
        """Do this once all that has been submitted is passed on."""
        if self._pending:
            self._pending[-1].afterwards.append(action)
        else:
            action()

    def step(self, *descriptors: int) -> bool:
        """Wait for a worker, and pass on what is ready. False if none is busy, or a descriptor is readable first."""
        if not (self._pending and self._receive(*descriptors)):
            return False
        self._pass_on_in_order()
        return True

    def finish(self, *descriptors: int) -> None:
        """Pass on all that was submitted. A reader gives its descriptor, and goes on as soon as that has data."""
        while self.step(*descriptors):
            pass

    def stop(self) -> None:
        """End every worker, and pass on nothing more."""
        self.is_stopped = True
        self._pending.clear()
        self._end_workers()

    def sum_up(self, job: Job) -> None:
        for message in job.last_messages(self.summary):
            self._notify(message)

    def compare(self, job: Job, pairs: Iterable[Pair]) -> Iterator[None]:
        """Answer pairs that are given directly, pausing whenever answers may have been passed on."""
        rest = iter(pairs)
        try:
            for size in *PAIRS_IN_FIRST_CHUNKS, None:
                for some in in_rounds(islice(rest, size), PAIRS_PER_CHUNK, WORK_PER_CHUNK):
                    self.submit(job, GivenPairs(some))
                    yield
        except Exception:
            while self.step():  # the pairs before a bad one still get their results
                yield
            raise
        while self.step():
            yield
        self.sum_up(job)

    def _worker_for(self, job: Job, chunk: Chunk | GivenPairs) -> Worker | None:
        """Workers start as they are needed. None means that the chunk is to be answered here."""
        if not self._most_workers:
            if self._seconds_here < self._pool.seconds_before_workers and chunk.work <= MOST_WORK_BEFORE_WORKERS:
                return None
            self._most_workers = self._settings.most_workers
        room = (self._settings.max_memory - job.reserved) // SMALLEST_SHARE
        self._most_workers = max(1, min(self._most_workers, room))
        while self._most_workers > 1:
            if self._idle and len(self._pending) < self._pool.answers_per_worker * self._most_workers:
                return self._idle.pop()
            if self._idle or len(self._busy) >= self._most_workers:
                self.step()
                continue
            try:
                self._idle.append(self._pool.start(job, self._settings.shared_by(self._most_workers)))
            except OSError:  # a cap on processes, open files or memory
                self._most_workers = max(1, len(self._busy))
        return None

    def _answer_here(self, job: Job, chunk: Chunk | GivenPairs) -> None:
        answer = job.answer(chunk, self._settings, self.summary.notices.for_a_chunk())
        self._seconds_here += answer.seconds
        self._pass_on(job, chunk, answer)

    def _receive(self, *descriptors: int) -> bool:
        ready = self._pool.wait(list(self._busy), descriptors)
        for worker in ready:
            with self._stopping_on_error():
                message = worker.receive()
            if isinstance(message, str):
                self._settings.monitor.tell_once(message)
            else:
                self._busy.pop(worker).answer = message
                self._idle.append(worker)
        return bool(ready)

    def _pass_on_in_order(self) -> None:
        with self._stopping_on_error():
            while self._pending and (answer := self._pending[0].answer):
                first = self._pending.popleft()
                if isinstance(answer, NeedsAllMemory):
                    while self._busy:
                        self._receive()
                    self._end_workers()  # those that start later inherit what this adds to X, such as an index
                    self._answer_here(first.job, first.chunk)
                else:
                    self._pass_on(first.job, first.chunk, answer)
                for action in first.afterwards:
                    action()

    def _pass_on(self, job: Job, chunk: Chunk | GivenPairs, answer: Answer) -> None:
        self.summary.merge(answer.summary)
        try:
            self._take(job, chunk, answer)
        finally:
            for message in self.summary.notices.take_messages():
                self._notify(message)
        if answer.error:
            raise at_location(job.location, answer.error) if isinstance(answer.error, StrlcsError) else answer.error

    @contextmanager
    def _stopping_on_error(self) -> Iterator[None]:
        try:
            yield
        except BaseException:
            self.stop()
            raise

    def _end_workers(self) -> None:
        for worker in [*self._idle, *self._busy]:
            worker.end()
        self._idle, self._busy = [], {}


def compare_pairs(
    job: Job, pairs: Iterable[Pair], settings: Settings, pool: Pool, notify: Notify
) -> Generator[Ranking[Any], None, None]:
    """The hits of each pair, in order. An error is raised after the hits of all earlier pairs."""
    ready: deque[Ranking[Any]] = deque()
    runner = Runner(settings, pool, notify, lambda _job, _chunk, answer: ready.extend(answer.rankings))
    try:
        for _ in runner.compare(job, pairs):
            while ready:
                yield ready.popleft()
    except Exception:
        yield from ready
        raise
    finally:
        runner.stop()


def compare_pair(job: Job, pair: Pair, settings: Settings, notify: Notify) -> tuple[Ranking[Any], Summary]:
    """One pair is a run of one chunk, which needs no runner."""
    answer = job.answer(GivenPairs([pair]), settings, NoticeLog())
    for message in answer.summary.notices.take_messages() if answer.error else job.last_messages(answer.summary):
        notify(message)
    if answer.error:
        raise answer.error
    return answer.rankings[0], answer.summary
