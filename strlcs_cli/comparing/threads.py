"""Comparing a stream of pairs on threads, in order and in bounded memory. A library may start no process."""

from collections import deque
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import Future, wait
from functools import partial
from itertools import chain, islice
from threading import Semaphore, Thread
from typing import Any

from strlcs_cli.compare.comparison import Comparison
from strlcs_cli.compare.hits import Compared
from strlcs_cli.comparing.rounds import in_rounds, up_to_an_error
from strlcs_cli.model import Pair
from strlcs_cli.result import ResultT
from strlcs_cli.solvers import Settings

ROUNDS_PER_THREAD = 2
PAIRS_PER_ROUND, CELLS_PER_ROUND = 512, 1_500_000_000
FIRST_ROUNDS = 1, 7, 56  # pairs. They are short, so that results come at once.


def compare_pairs(
    comparison: Comparison[ResultT, Any], pairs: Iterable[Pair], settings: Settings
) -> Generator[Compared[ResultT], None, None]:
    """The pairs with their results. An error is raised at its pair's turn, after the results of all earlier pairs."""
    threads = settings.most_workers
    share, has_a_turn = settings.shared_by(threads), Semaphore(threads)
    pending: deque[tuple[list[Pair], Future[list[Compared[ResultT]]]]] = deque()

    def compare(some: list[Pair], future: Future[list[Compared[ResultT]]]) -> None:
        with has_a_turn:
            try:
                share.monitor.advance(0)
                future.set_result(comparison.compare(some, share))
            except BaseException as error:
                future.set_exception(error)

    def compare_alone(some: list[Pair]) -> Iterator[Compared[ResultT]]:
        return chain.from_iterable(up_to_an_error(partial(comparison.compare, settings=settings), some))

    def finish_oldest() -> Iterable[Compared[ResultT]]:
        some, future = pending.popleft()
        if not future.exception():
            return future.result()
        wait([other for _, other in pending])  # it may only have lacked memory, and now gets all of it
        return compare_alone(some)

    rounds = _rounds(iter(pairs))
    try:
        while True:
            try:
                some = next(rounds)
            except Exception as stop:
                while pending:
                    yield from finish_oldest()
                if isinstance(stop, StopIteration):
                    return
                raise
            if threads == 1:
                yield from compare_alone(some)
                continue
            pending.append((some, Future()))
            # A daemon, so that a program can exit without finishing or closing this generator.
            Thread(target=compare, args=pending[-1], daemon=True).start()
            if len(pending) > ROUNDS_PER_THREAD * threads or pending[0][1].done():
                yield from finish_oldest()
    finally:
        settings.monitor.cancelled = bool(pending)


def _rounds(pairs: Iterator[Pair]) -> Iterator[list[Pair]]:
    for size in *FIRST_ROUNDS, None:
        yield from in_rounds(islice(pairs, size), PAIRS_PER_ROUND, CELLS_PER_ROUND)
