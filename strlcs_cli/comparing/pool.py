"""Comparing many pairs on several threads, in their own order."""

from collections import deque
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import replace

from strlcs_cli.comparing.comparison import Comparison, ResultT
from strlcs_cli.comparing.pairing import Pair
from strlcs_cli.errors import LimitError, StrlcsError
from strlcs_cli.solvers.control import Settings

SMALLEST_THREADED = 100_000  # cells; below this a pair by itself is mostly Python, and threads only queue for the GIL
CELLS_PER_TASK = 50_000_000  # some tens of milliseconds, so that handing over a task costs little
PAIRS_PER_TASK, MOST_PAIRS_PER_TASK = 256, 2048
YS_PER_TASK = 8  # so that each X has enough of them to fill a vector's lanes
TASKS_PER_THREAD = 2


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
        quick = comparison.compare_quickly([(pair.x, pair.y) for pair in task], shared)
        return [result or comparison.compare(pair.x, pair.y, shared) for pair, result in zip(task, quick, strict=True)]

    def compare_alone(task: list[Pair]) -> Iterator[tuple[Pair, ResultT]]:
        for pair in task:
            try:
                result = comparison.compare(pair.x, pair.y, settings)
            except LimitError as error:
                raise LimitError(f"{pair.x.id} against {pair.y.id}: {error}") from error
            yield pair, result

    def finish_oldest() -> Iterator[tuple[Pair, ResultT]]:
        task, future = pending.popleft()
        # A pair may fit once it has all the memory, and those before a bad one have their results.
        if isinstance(future.exception(), StrlcsError):
            wait([other for _, other in pending])
            return compare_alone(task)
        return zip(task, future.result(), strict=True)

    pool, tasks = ThreadPoolExecutor(settings.threads), _Tasks(pairs, comparison.longest_quick)
    try:
        for task, is_for_a_thread in tasks:
            if not pending and not is_for_a_thread:
                yield from compare_alone(task)
                continue
            pending.append((task, pool.submit(compare_shared, task)))
            most = TASKS_PER_THREAD * settings.threads if settings.threads > 1 else 0
            while len(pending) > most or (pending and pending[0][1].done()):
                yield from finish_oldest()
        while pending:
            yield from finish_oldest()
        if tasks.fault:
            raise tasks.fault
    except BaseException:
        settings.monitor.cancelled = True
        raise
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


class _Tasks:
    """Runs of pairs, and whether each is worth a thread. They start short, so that the first rows come at once."""

    def __init__(self, pairs: Iterable[Pair], longest_quick: int) -> None:
        self._pairs, self._longest_quick = pairs, longest_quick
        self.fault: StrlcsError | None = None
        """What ended the reading. It waits until the pairs before it are done."""

    def __iter__(self) -> Iterator[tuple[list[Pair], bool]]:
        task: list[Pair] = []
        cells = quick = ys = 0
        enough, last_y, longest = 1, None, self._longest_quick
        try:
            for pair in self._pairs:
                task.append(pair)
                n, m = len(pair.x.letters), len(pair.y.letters)
                if n <= longest >= m:
                    quick, ys, last_y = quick + 1, ys + (pair.y is not last_y), pair.y
                    is_full = quick >= enough and (ys >= min(enough, YS_PER_TASK) or quick >= MOST_PAIRS_PER_TASK)
                else:
                    cells += n * m
                    is_full = cells >= CELLS_PER_TASK or cells < SMALLEST_THREADED * (len(task) - quick)
                if is_full:
                    yield task, quick > 0 or cells >= SMALLEST_THREADED
                    task, cells, quick, ys, enough = [], 0, 0, 0, min(2 * enough, PAIRS_PER_TASK)
        except StrlcsError as error:
            self.fault = error
        if task:
            yield task, True
