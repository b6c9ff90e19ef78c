"""Having chunks answered, here or in worker processes, and handing on the answers in order.

The parent has no thread for this. It sends a chunk only to a worker that waits for one, so it never blocks on a pipe.
"""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING

from strlcs_cli.batching.answering import Answer, Job, answer_chunk
from strlcs_cli.batching.chunks import Chunk
from strlcs_cli.notices.log import NoticeLog
from strlcs_cli.solvers import Settings
from strlcs_cli.solvers.control import SMALLEST_SHARE, NeedsAllMemory, T

if TYPE_CHECKING:
    from strlcs_cli.batching.processes import Worker

SECONDS_BEFORE_WORKERS = 0.05  # about what it costs to start them
MOST_WORK_BEFORE_WORKERS = 1 << 30
ANSWERS_PER_WORKER = 4  # that may wait for an earlier one


@dataclass
class _Turn:
    job: Job
    chunk: Chunk
    answer: Answer | NeedsAllMemory | None = None
    afterwards: list[Callable[[], None]] = field(default_factory=list)


class Workers:
    """A small job starts none. `deliver` gets each chunk with its answer, and `new_log` gives a chunk its notices."""

    def __init__(
        self, settings: Settings, new_log: Callable[[], NoticeLog], deliver: Callable[[Job, Chunk, Answer], None]
    ) -> None:
        self._settings, self._new_log, self._deliver = settings, new_log, deliver
        self._most, self.is_stopped = settings.most_workers, False
        self._is_small_job, self._seconds_here = True, 0.0
        self._idle: list[Worker] = []
        self._busy: dict[Worker, _Turn] = {}
        self._turns: deque[_Turn] = deque()

    def submit(self, job: Job, chunk: Chunk) -> None:
        self._most = min(self._most, max(1, (self._settings.max_memory - job.reserved) // SMALLEST_SHARE))
        if chunk.work > MOST_WORK_BEFORE_WORKERS or self._seconds_here >= SECONDS_BEFORE_WORKERS:
            self._is_small_job = False
        if worker := None if self._is_small_job or self._most == 1 else self._next_idle(job):
            self._busy[worker] = _Turn(job, chunk)
            self._turns.append(self._busy[worker])
            worker.send(job, chunk, self._new_log())
        else:
            self.finish()
            with self._stopping_on_error():
                self._answer_here(job, chunk)

    def then(self, action: Callable[[T], None], argument: T) -> None:
        """Do this once all that has been submitted is delivered."""
        if self._turns:
            self._turns[-1].afterwards.append(partial(action, argument))
        else:
            action(argument)

    def finish(self) -> None:
        """Deliver all that was submitted."""
        while self._turns:
            self._receive()
            self._deliver_in_order()

    def work_until_readable(self, descriptor: int) -> None:
        """For a reader of the input, so that answers are delivered while a producer pauses."""
        while self._turns and self._receive(descriptor):
            self._deliver_in_order()

    def stop(self) -> None:
        """End every worker, and deliver nothing more."""
        self.is_stopped = True
        self._turns.clear()
        self._end_workers()

    def _answer_here(self, job: Job, chunk: Chunk) -> None:
        answer = answer_chunk(job, chunk, self._settings, self._new_log())
        self._seconds_here += answer.seconds
        self._deliver(job, chunk, answer)

    def _next_idle(self, job: Job) -> "Worker | None":
        """Workers start as they are needed. None if the system allows not even one."""
        from strlcs_cli.batching.processes import Worker

        while not self._idle or len(self._turns) >= ANSWERS_PER_WORKER * self._most:
            if not self._idle and len(self._busy) < self._most:
                try:
                    self._idle.append(Worker(job, self._settings.shared_by(self._most)))
                except OSError:  # a cap on processes, open files or memory
                    self._most = max(1, len(self._busy))
                    if self._most == 1:
                        return None
            else:
                self._receive()
                self._deliver_in_order()
        return self._idle.pop()

    def _receive(self, *descriptors: int) -> bool:
        """Wait for a message of a worker, and take it. False if one of the descriptors is readable first."""
        from multiprocessing.connection import wait

        ready = wait([*(worker.connection for worker in self._busy), *descriptors])
        speakers = [worker for worker in self._busy if worker.connection in ready]
        for worker in speakers:
            with self._stopping_on_error():
                message = worker.receive()
            if isinstance(message, str):
                self._settings.monitor.tell_once(message)
            else:
                self._busy.pop(worker).answer = message
                self._idle.append(worker)
        return bool(speakers)

    def _deliver_in_order(self) -> None:
        with self._stopping_on_error():
            while self._turns and (answer := self._turns[0].answer):
                turn = self._turns.popleft()
                if isinstance(answer, NeedsAllMemory):
                    while self._busy:
                        self._receive()
                    self._end_workers()  # those that start later share whatever this adds to X, such as an index
                    self._answer_here(turn.job, turn.chunk)
                else:
                    self._deliver(turn.job, turn.chunk, answer)
                for action in turn.afterwards:
                    action()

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
