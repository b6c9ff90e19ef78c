"""Comparing many pairs on several threads, in their own order."""

from collections import deque
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import replace

from strlcs_cli.comparing.comparison import Comparison, ResultT
from strlcs_cli.comparing.pairing import Pair
from strlcs_cli.errors import LimitError
from strlcs_cli.solvers.control import Settings

SMALLEST_THREADED = 100_000  # cells; below this a pair is mostly Python, and threads only queue for the GIL
CELLS_PER_TASK = 50_000_000  # some tens of milliseconds, so that handing over a task costs little
TASKS_PER_THREAD = 4


def compare_pairs(
    comparison: Comparison[ResultT], pairs: Iterable[Pair], settings: Settings
) -> Generator[tuple[Pair, ResultT], None, None]:
    """Each pair with its result, in order. Only a few tasks for each thread are held at a time."""
    # glibc returns freed memory to the system, to fault it in again for the next pair, until it has
    # seen a large block freed.
    bytes(1 << 22)
    shared = replace(settings, threads=1, max_memory=settings.max_memory // settings.threads)
    pending: deque[tuple[list[Pair], Future[list[ResultT]]]] = deque()

    def compare_shared(task: list[Pair]) -> list[ResultT]:
        return [comparison.compare(pair.x, pair.y, shared) for pair in task]

    def compare_alone(task: list[Pair]) -> Iterator[tuple[Pair, ResultT]]:
        for pair in task:
            try:
                result = comparison.compare(pair.x, pair.y, settings)
            except LimitError as error:
                raise LimitError(f"{pair.x.id} against {pair.y.id}: {error}") from error
            yield pair, result

    def finish_oldest() -> Iterator[tuple[Pair, ResultT]]:
        task, future = pending.popleft()
        if isinstance(future.exception(), LimitError):  # it may fit once it has all the memory
            wait([other for _, other in pending])
            return compare_alone(task)
        return zip(task, future.result(), strict=True)

    pool = ThreadPoolExecutor(settings.threads)
    try:
        for task, cells in _tasks(pairs, CELLS_PER_TASK if settings.threads > 1 else 0):
            if not pending and (settings.threads == 1 or cells < SMALLEST_THREADED):
                yield from compare_alone(task)
                continue
            pending.append((task, pool.submit(compare_shared, task)))
            while len(pending) > TASKS_PER_THREAD * settings.threads or (pending and pending[0][1].done()):
                yield from finish_oldest()
        while pending:
            yield from finish_oldest()
    except BaseException:
        settings.monitor.cancelled = True
        raise
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _tasks(pairs: Iterable[Pair], enough: int) -> Iterator[tuple[list[Pair], int]]:
    """Runs of pairs, with their cells. A run of small pairs ends at once, as it is not for a thread."""
    task, cells = [], 0
    for pair in pairs:
        task.append(pair)
        cells += len(pair.x.letters) * len(pair.y.letters)
        if cells >= enough or cells < SMALLEST_THREADED * len(task):
            yield task, cells
            task, cells = [], 0
    if task:
        yield task, cells
