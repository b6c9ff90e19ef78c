"""Comparing a stream of pairs on several threads, in order and in bounded memory."""

from collections import deque
from collections.abc import Generator, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import replace
from typing import Protocol, TypeVar

from strlcs_cli.comparing import Pair
from strlcs_cli.errors import LimitError, StrlcsError
from strlcs_cli.solvers import Settings

CHUNKS_PER_THREAD = 2
PAIRS_PER_CHUNK, MOST_PAIRS_PER_CHUNK = 256, 4096
YS_PER_CHUNK = 32  # so that an engine has several Y for each X, to solve side by side
CELLS_PER_CHUNK = 1_500_000_000
LETTERS_OF_OVERHEAD = 256  # added to both lengths, since a long X is costly even against a very short Y

ResultT = TypeVar("ResultT")


class Comparer(Protocol[ResultT]):
    """A Comparison, or a Shortlist around one."""

    def compare(self, pairs: Sequence[Pair], settings: Settings) -> list[ResultT]: ...


def compare_pairs(
    comparison: Comparer[ResultT], pairs: Iterable[Pair], settings: Settings
) -> Generator[tuple[Pair, ResultT], None, None]:
    """Each pair with its result. An error is raised at its pair's turn, after the results of all earlier pairs."""
    # glibc hands freed memory back to the system, only to fault it in again for the next pair, until it has
    # seen one large block freed.
    bytes(1 << 22)
    for_one_thread = replace(settings, threads=1, max_memory=settings.max_memory // settings.threads)
    most_pending = CHUNKS_PER_THREAD * settings.threads if settings.threads > 1 else 0
    pending: deque[tuple[list[Pair], Future[list[ResultT]]]] = deque()

    def finish_oldest() -> Iterator[tuple[Pair, ResultT]]:
        chunk, future = pending.popleft()
        if not isinstance(future.exception(), StrlcsError):
            return zip(chunk, future.result(), strict=True)
        # Going one by one finds the bad pair. One that only lacked memory gets all of it, once the others are done.
        wait([other for _, other in pending])
        return ((pair, _compare_alone(comparison, pair, settings)) for pair in chunk)

    pool, chunks = ThreadPoolExecutor(settings.threads), _Chunks(pairs)
    try:
        for chunk in chunks:
            pending.append((chunk, pool.submit(comparison.compare, chunk, for_one_thread)))
            while len(pending) > most_pending or (pending and pending[0][1].done()):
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


def _compare_alone(comparison: Comparer[ResultT], pair: Pair, settings: Settings) -> ResultT:
    try:
        return comparison.compare([pair], settings)[0]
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
