"""One worker process, from the parent's side and from its own."""

import gc
import multiprocessing
import os
import signal
import socket
import sys
import threading
from contextlib import suppress
from dataclasses import replace
from multiprocessing.connection import Connection
from typing import Any

from strlcs_cli.batching.answering import Answer, Job, answer_chunk
from strlcs_cli.batching.chunks import Chunk
from strlcs_cli.errors import StrlcsError
from strlcs_cli.notices.log import NoticeLog
from strlcs_cli.solvers import Monitor, Settings
from strlcs_cli.solvers.control import NeedsAllMemory

STOP_SIGNALS = signal.SIGINT, signal.SIGTERM, signal.SIGHUP


class Worker:
    def __init__(self, job: Job, settings: Settings) -> None:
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
        # Until it has chosen what to do on them, a signal would make it print a traceback.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)
        try:
            self._process.start()
        finally:
            theirs.close()
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    def send(self, job: Job, chunk: Chunk, notices: NoticeLog) -> None:
        """A job, and its X, are sent only if the worker does not have them yet."""
        new_held = None if job.held is self._job.held else job.held
        new_job, self._job = None if job is self._job else replace(job, held=()), job
        with suppress(OSError):  # if it has ended, `receive` says so
            self.connection.send((new_job, new_held, chunk, notices))

    def receive(self) -> Answer | NeedsAllMemory | str:
        """A string announces long work, and the answer is still to come."""
        try:
            message: Answer | NeedsAllMemory | str = self.connection.recv()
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


def _serve(connection: Connection, job: Job, settings: Settings) -> None:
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
            new_job, new_held, chunk, notices = connection.recv()
            if new_job:
                job = replace(new_job, held=job.held if new_held is None else new_held)
            try:
                connection.send(answer_chunk(job, chunk, settings, notices))
            except NeedsAllMemory:
                connection.send(NeedsAllMemory())
    except (EOFError, OSError, MemoryError):  # the parent is gone, or will report this
        os._exit(1)


def _exit_with_the_parent() -> None:
    """Even a parent that is killed outright leaves no orphan."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
