"""The workers that answer chunks: threads, or processes."""

import gc
import os
import signal
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from queue import SimpleQueue
from typing import TYPE_CHECKING, Any, Protocol

from strlcs_cli.errors import StrlcsError
from strlcs_cli.notices.log import NoticeLog
from strlcs_cli.run.chunks import Chunk, GivenPairs
from strlcs_cli.run.job import Answer, Job
from strlcs_cli.solvers import Monitor, Settings
from strlcs_cli.solvers.control import NeedsAllMemory

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

STOP_SIGNALS = signal.SIGINT, signal.SIGTERM, signal.SIGHUP

Message = Answer | NeedsAllMemory | str
"""A string announces long work, and the answer is still to come."""


class Worker(Protocol):
    def send(self, job: Job, chunk: Chunk | GivenPairs, notices: NoticeLog) -> None: ...
    def receive(self) -> Message: ...
    def end(self) -> None: ...


class Pool(Protocol):
    seconds_before_workers: float
    """How long the runner works alone before it starts any: about what it costs to start them."""
    answers_per_worker: int
    """How many may wait for an earlier answer."""

    def start(self, job: Job, settings: Settings) -> Worker: ...

    def wait(self, workers: list[Any], descriptors: Sequence[int]) -> list[Worker]:
        """Those of the busy workers that have a message. Empty if one of the descriptors is readable first."""


class ThreadPool(Pool):
    """For the Python functions, since a library should start no process. Only the kernel runs in parallel."""

    seconds_before_workers, answers_per_worker = 0.002, 2

    def __init__(self) -> None:
        self._finished: SimpleQueue[Worker] = SimpleQueue()

    def start(self, job: Job, settings: Settings) -> Worker:
        return _ThreadWorker(settings, self._finished)

    def wait(self, workers: list[Any], descriptors: Sequence[int]) -> list[Worker]:
        return [self._finished.get()]


class _ThreadWorker:
    def __init__(self, settings: Settings, finished: SimpleQueue[Worker]) -> None:
        self._settings, self._finished, self._is_busy = settings, finished, False
        self._outcome: Answer | BaseException

    def send(self, job: Job, chunk: Chunk | GivenPairs, notices: NoticeLog) -> None:
        def work() -> None:
            try:
                self._outcome = job.answer(chunk, self._settings, notices)
            except BaseException as error:
                self._outcome = error
            self._finished.put(self)

        self._is_busy = True
        # A daemon, so that a program can exit without taking all its results.
        threading.Thread(target=work, daemon=True).start()

    def receive(self) -> Message:
        self._is_busy = False
        if isinstance(self._outcome, Answer | NeedsAllMemory):
            return self._outcome
        raise self._outcome

    def end(self) -> None:
        if self._is_busy:
            self._settings.monitor.cancelled = True


class ProcessPool(Pool):
    """Plain processes, each with one connection. The standard library's pools can hang if a worker is killed."""

    seconds_before_workers, answers_per_worker = 0.05, 4

    def start(self, job: Job, settings: Settings) -> Worker:
        return _ProcessWorker(job, settings)

    def wait(self, workers: list[Any], descriptors: Sequence[int]) -> list[Worker]:
        from multiprocessing.connection import wait

        ready = wait([*(worker.connection for worker in workers), *descriptors])
        return [worker for worker in workers if worker.connection in ready]


class _ProcessWorker:
    def __init__(self, job: Job, settings: Settings) -> None:
        import multiprocessing
        import socket
        from multiprocessing.connection import Connection

        # Forked workers share X with the parent. Elsewhere than on Linux forking is unsafe, and each gets a copy.
        method = multiprocessing.get_start_method(allow_none=True) or ("fork" if sys.platform == "linux" else "spawn")
        self._job = job
        context: Any = multiprocessing.get_context(method)
        ends = socket.socketpair()
        for end in ends:  # with room for a whole chunk or answer, neither side waits for the other to read
            with suppress(OSError):
                end.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 1 << 20)
        self.connection, theirs = (Connection(end.detach()) for end in ends)
        self._process = context.Process(
            target=_serve, args=(theirs, job, replace(settings, monitor=Monitor())), daemon=True
        )
        # Until the worker has set its own handlers, a signal would make it print a traceback.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)
        try:
            self._process.start()
        finally:
            theirs.close()
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    def send(self, job: Job, chunk: Chunk | GivenPairs, notices: NoticeLog) -> None:
        """A job, and its X, are sent only if the worker does not have them yet."""
        new_references = None if job.references is self._job.references else job.references
        new_job, self._job = None if job is self._job else replace(job, references=()), job
        with suppress(OSError):  # if it has ended, `receive` says so
            self.connection.send((new_job, new_references, chunk, notices))

    def receive(self) -> Message:
        try:
            message: Message = self.connection.recv()
        except (EOFError, OSError):
            self._process.join()
            status = self._process.exitcode
            how = f"was killed by signal {-status}" if status < 0 else f"ended with status {status}"
            raise StrlcsError(
                f"a worker process {how}. If memory ran out, use fewer --threads or a smaller --max-memory."
            ) from None
        return message

    def end(self) -> None:
        self._process.kill()
        self._process.join()
        self._process.close()
        self.connection.close()


def _serve(connection: "Connection", job: Job, settings: Settings) -> None:
    for stop in STOP_SIGNALS:  # these reach a whole process group, and it is the parent that ends its workers
        signal.signal(stop, signal.SIG_DFL if stop == signal.SIGTERM else signal.SIG_IGN)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, STOP_SIGNALS)
    gc.freeze()  # a collection would write to the parent's objects, and so copy their pages
    try:
        threading.Thread(target=_exit_with_the_parent, daemon=True).start()
    except RuntimeError:  # a cap on threads or memory
        os._exit(1)
    settings = replace(settings, monitor=Monitor(connection.send))
    try:
        while True:
            new_job, new_references, chunk, notices = connection.recv()
            if new_job:
                job = replace(new_job, references=job.references if new_references is None else new_references)
            try:
                connection.send(job.answer(chunk, settings, notices))
            except NeedsAllMemory:
                connection.send(NeedsAllMemory())
    except (EOFError, OSError, MemoryError):  # the parent is gone, or will report this
        os._exit(1)


def _exit_with_the_parent() -> None:
    """Even a parent that is killed outright leaves no orphan."""
    from multiprocessing import parent_process

    if parent := parent_process():
        parent.join()
        os._exit(1)
