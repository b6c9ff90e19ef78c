"""Many pairs: forming them, and answering them on several threads in their own order."""

from collections import deque
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import replace
from itertools import combinations, zip_longest
from typing import NamedTuple

from strlcs_cli.comparison import Question, Subject
from strlcs_cli.errors import InputError, LimitError
from strlcs_cli.model import Record
from strlcs_cli.result import Result
from strlcs_cli.solvers.control import Settings

SMALLEST_THREADED = 250_000  # cells; below this a pair is mostly Python, and threads only queue for the GIL
PENDING_PER_THREAD = 8


class Pair(NamedTuple):
    """Two records, with their 0-based places in their files."""

    x_index: int
    x: Subject
    y_index: int
    y: Subject


def all_pairs(records: Iterable[Record]) -> Iterator[Pair]:
    return (Pair(*x, *y) for x, y in combinations(enumerate(map(Subject, records)), 2))


def crossed_pairs(held: Iterable[Record], streamed: Iterable[Record]) -> Iterator[Pair]:
    xs = list(enumerate(map(Subject, held)))
    return (Pair(*x, *y) for y in enumerate(map(Subject, streamed)) for x in xs)


def zipped_pairs(xs: Iterable[Record], ys: Iterable[Record], names: tuple[str, str]) -> Iterator[Pair]:
    for index, (x, y) in enumerate(zip_longest(xs, ys)):
        if x is None or y is None:
            shorter, longer = names if x is None else names[::-1]
            raise InputError(
                f"{shorter} ends after record {index:,}, but {longer} goes on. --pairing zip needs equal numbers."
            )
        yield Pair(index, Subject(x), index, Subject(y))


def answer_pairs(
    question: Question, pairs: Iterable[Pair], settings: Settings
) -> Generator[tuple[Pair, Result], None, None]:
    """Each pair with its result, in order. Only a few pairs for each thread are held at a time."""
    # glibc returns freed memory to the system, to fault it in again for the next pair, until it has
    # seen a large block freed.
    bytes(1 << 22)
    shared = replace(settings, threads=1, max_memory=settings.max_memory // settings.threads)
    pending: deque[tuple[Pair, Future[Result]]] = deque()

    def answer_alone(pair: Pair) -> Result:
        try:
            return question.answer(pair.x, pair.y, settings)
        except LimitError as error:
            raise LimitError(f"{pair.x.id} against {pair.y.id}: {error}") from error

    def finish_oldest() -> tuple[Pair, Result]:
        pair, future = pending.popleft()
        if isinstance(future.exception(), LimitError):  # it may fit once it has all the memory
            wait([other for _, other in pending])
            return pair, answer_alone(pair)
        return pair, future.result()

    with ThreadPoolExecutor(settings.threads) as pool:
        try:
            for pair in pairs:
                is_small = len(pair.x.letters) * len(pair.y.letters) < SMALLEST_THREADED
                if settings.threads == 1 or (is_small and not pending):
                    yield pair, answer_alone(pair)
                    continue
                pending.append((pair, pool.submit(question.answer, pair.x, pair.y, shared)))
                while len(pending) > PENDING_PER_THREAD * settings.threads or (pending and pending[0][1].done()):
                    yield finish_oldest()
            while pending:
                yield finish_oldest()
        except BaseException:
            settings.monitor.cancelled = True
            pool.shutdown(cancel_futures=True)
            raise
