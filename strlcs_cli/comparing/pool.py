"""Comparing a stream of pairs on several threads, in order and in bounded memory."""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import replace
from itertools import islice
from typing import Protocol

from strlcs_cli.comparing import Compared
from strlcs_cli.errors import LimitError, StrlcsError
from strlcs_cli.posing.pairing import Pair
from strlcs_cli.result import ResultT
from strlcs_cli.solvers import Settings

CHUNKS_PER_THREAD = 2
PAIRS_PER_CHUNK, MOST_PAIRS_PER_CHUNK = 512, 4096
YS_PER_CHUNK = 32  # so that an engine has several Y for each X, to solve side by side
CELLS_PER_CHUNK = 1_500_000_000
LETTERS_OF_OVERHEAD = 256  # added to both lengths, since a long X is costly even against a very short Y
RESULTS_PER_RUN = 32


class Comparer(Protocol[ResultT]):
    """A Comparison, or a Screen around one, which leaves some pairs out."""

    def solve(self, pairs: Sequence[Pair], settings: Settings) -> Iterable[Compared[ResultT]]:
        """A worker calls this. What it leaves to the iteration is done by the thread that writes."""


def compare_pairs(
    comparer: Comparer[ResultT],
    pairs: Iterable[Pair],
    settings: Settings,
    count_done: Callable[[int], None] = lambda _: None,
) -> Generator[Compared[ResultT], None, None]:
    """The pairs with their results. An error is raised at its pair's turn, after the results of all earlier pairs."""
    # glibc hands freed memory back to the system, only to fault it in again for the next chunk, unless it has seen a
    # block as large freed. It heeds none of over 32 MiB. This one is never touched, so it takes no memory.
    bytes(30 << 20)
    for_one_thread = replace(settings, threads=1, max_memory=settings.max_memory // settings.threads)
    most_pending = CHUNKS_PER_THREAD * settings.threads if settings.threads > 1 else 0
    pending: deque[tuple[list[Pair], Future[Iterable[Compared[ResultT]]]]] = deque()

    def finish_oldest() -> Iterable[Compared[ResultT]]:
        chunk, future = pending.popleft()
        if not isinstance(future.exception(), StrlcsError):
            count_done(len(chunk))
            return _built_in_runs(future.result())
        # Going one by one finds the bad pair. One that only lacked memory gets all of it, once the others are done.
        wait([other for _, other in pending])
        count_done(len(chunk))
        return (each for pair in chunk for each in _compare_alone(comparer, pair, settings))

    pool, chunks = ThreadPoolExecutor(settings.threads), _Chunks(pairs)
    try:
        for chunk in chunks:
            pending.append((chunk, pool.submit(comparer.solve, chunk, for_one_thread)))
            # One out for one in. Writing all that are done would leave the workers idle, and then the writer.
            if len(pending) > most_pending or pending[0][1].done():
                yield from finish_oldest()
        while pending:
            yield from finish_oldest()
        if chunks.error:
            raise chunks.error
    except BaseException:
        settings.monitor.cancelled = True
        raise
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _built_in_runs(results: Iterable[Compared[ResultT]]) -> Iterator[Compared[ResultT]]:
    """Build some results, and then let them be written. The code of both jobs together overflows the CPU's caches."""
    remaining, is_full = iter(results), True
    while is_full:
        run: list[Compared[ResultT]] = []
        try:
            run += islice(remaining, RESULTS_PER_RUN)
        finally:  # what precedes an error is written first
            yield from run
        is_full = len(run) == RESULTS_PER_RUN


def _compare_alone(comparer: Comparer[ResultT], pair: Pair, settings: Settings) -> list[Compared[ResultT]]:
    try:
        return list(comparer.solve([pair], settings))
    except LimitError as error:
        raise LimitError(f"{pair.x.id} against {pair.y.id}: {error}") from error


class _Chunks:
    """The pairs in lists, each a thread's work at a time. The first are short, so that results come at once."""

    def __init__(self, pairs: Iterable[Pair]) -> None:
        self._pairs = pairs
        self.error: Exception | None = None
        """What stopped the reading, held back until the pairs before it are done."""

    def __iter__(self) -> Iterator[list[Pair]]:
        chunk: list[Pair] = []
        cells, ys, last_y, enough = 0, 0, None, 1
        try:
            for pair in self._pairs:
                chunk.append(pair)
                cells += (len(pair.x.letters) + LETTERS_OF_OVERHEAD) * (len(pair.y.letters) + LETTERS_OF_OVERHEAD)
                ys, last_y = ys + (pair.y is not last_y), pair.y
                has_enough = len(chunk) >= enough and ys >= min(enough, YS_PER_CHUNK)
                if has_enough or cells >= CELLS_PER_CHUNK or len(chunk) >= MOST_PAIRS_PER_CHUNK:
                    yield chunk
                    chunk, cells, ys, enough = [], 0, 0, min(2 * enough, PAIRS_PER_CHUNK)
        except Exception as error:
            self.error = error
        if chunk:
            yield chunk
