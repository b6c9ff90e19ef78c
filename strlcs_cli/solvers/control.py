"""How a solver runs: its memory limit, its threads, its fast routes, and where it reports its progress."""

import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cache
from operator import length_hint
from time import monotonic
from typing import Any, Literal, TypeVar

from strlcs_cli.errors import LimitError, UsageError
from strlcs_cli.kernel import BLOCK
from strlcs_cli.model import Notify

T = TypeVar("T")
When = Literal["where it pays", "always", "never"]

LONG_WORK = 20  # Seconds. The user is told about work that will take longer than this.
SHARE_BEFORE_A_FORECAST = 1 / 4  # Work must run for this fraction of LONG_WORK before its duration is forecast.
# The fewest bytes that a worker is given. With less, short pairs would lose their fast routes.
SMALLEST_SHARE = 1 << 24
USUAL_MEMORY = 1 << 30
MOST_DEFAULT_THREADS = 4
SHORT_WORK = 1  # Seconds. Shorter work does not repay the import that is needed to look up a container's CPU quota.
UNITS = {"": 1, "K": 1 << 10, "M": 1 << 20, "G": 1 << 30, "T": 1 << 40}


class Cancelled(Exception):
    """Raised in a worker thread whose result is no longer wanted."""


class NeedsAllMemory(Exception):
    """Raised in a worker whose share of the memory is too small, or would force a slower route.

    The caller then repeats that work alone, with all of the memory.
    """


class Monitor:
    """Receives the solvers' progress, and stops them once `cancelled` is set.

    The command line has a subclass that draws a progress bar.
    """

    cancelled = False
    large_tables = 0
    """The number of tables so far that were too large for one call of the kernel."""

    def __init__(self, notify: Notify | None = None) -> None:
        self._notify = notify

    def expect(self, cells: int, seconds: float) -> None:
        """Called before a large table is filled. It counts the table, and announces it if it will take long."""
        self.large_tables += 1
        self.announce(f"this pair needs a table of {cells:,} cells, which", seconds)

    def announce(self, work: str, seconds: float, advice: str = "") -> None:
        """Tell the user how long some work will take, if it will take long."""
        if seconds >= LONG_WORK:
            self.tell_once(f"{work} will take roughly {format_duration(seconds)}.{advice and ' '}{advice}")

    def tell_once(self, announcement: str) -> None:
        """Pass an announcement on to the user, unless one has been made before."""
        if notify := self._notify:
            self._notify = None
            notify(announcement)

    def begin(self, stage: str, total: int) -> None:
        """Start a stage of the work, which has `total` units."""

    def advance(self, units: float) -> None:
        """Report finished units of work. Solvers call this several times a second, from any of their threads."""
        if self.cancelled:
            raise Cancelled


class Muted(Monitor):
    """A monitor for the many small problems within one stage. It hides their progress, but can still stop them."""

    def __init__(self, monitor: Monitor) -> None:
        super().__init__()
        self._monitor = monitor

    def expect(self, cells: int, seconds: float) -> None:
        self._monitor.expect(cells, seconds)

    def tell_once(self, announcement: str) -> None:
        self._monitor.tell_once(announcement)

    def advance(self, units: float) -> None:
        self._monitor.advance(0)


class PacedStage:
    """A stage whose duration is not known beforehand, and so is forecast from its pace so far."""

    def __init__(self, monitor: Monitor, stage: str, total: int) -> None:
        self._monitor, self._total = monitor, total
        self._work = f"at its pace so far, {stage.lower()}"
        self._started, self._given, self._reported = monotonic(), 0, 0
        self._rest: Iterator[object] = iter(())
        monitor.begin(stage, total)

    def through(self, items: Iterable[T]) -> Iterator[T]:
        """Iterate over items that are each one unit of the work.

        This adds no cost for each item, because `report` asks the iterator how many are left.
        """
        listed = list(items)
        self._given += len(listed)
        self._rest = rest = iter(listed)
        return rest

    def add(self, units: int) -> None:
        """Report this many more units as done."""
        self._given += units
        self.report()

    def report(self) -> None:
        done = self._given - length_hint(self._rest)
        self._monitor.advance(done - self._reported)
        self._reported = done
        if (elapsed := monotonic() - self._started) >= LONG_WORK * SHARE_BEFORE_A_FORECAST:
            self._monitor.announce(self._work, elapsed * self._total / max(1, done))


@dataclass(frozen=True)
class Routes:
    """Which fast routes the solvers may take, and in which sizes they work.

    Users always get the defaults. Tests turn a route off to compare it with the plain one, or force it on a small
    input. No field changes the optimum, and only `method` and `cropping` can change which optimal solution is shown.
    """

    short_pairs: bool = True
    """Solve many short pairs in one call of the kernel."""
    diagonals: bool = True
    """Solve a nearly equal pair without Q in a time that depends on its differences."""
    leaps: bool = True
    """In a scored table, skip the rows along a run of equal letters."""
    band: When = "where it pays"
    """Fill only the part of a table that an optimal path can cross."""
    letter_bound: When = "where it pays"
    """Narrow the cubic solver's band with one plain table for each distinct place of Q."""
    cropping: When = "where it pays"
    """Use only the start of a sequence that is much longer than the other."""
    word_index: When = "where it pays"
    """Index X, so that seeds can locate reads on it."""
    walk_tables: When = "where it pays"
    """Guide the walk along all optima by a table for each automaton, besides the paper's table h."""
    method: Literal["cheapest", "table", "tables as needed", "spellings", "search"] = "cheapest"
    """The method of the general solver, wherever that method applies."""

    strip_height: int = BLOCK
    """The number of rows in a strip of the cubic solver's band."""
    outline_height: int = 128
    """The number of rows in a strip of an outline that is made from that band."""
    largest_whole_strip: int = 1 << 22
    """In bytes. A larger strip is not kept in memory whole, but recomputed from checkpoints."""
    scored_leaf_height: int = 256
    """The number of rows of a scored band that are filled, or traced back, in one piece."""


USUAL_ROUTES = Routes()


def is_taken(route: When, *, pays: bool) -> bool:
    return route == "always" or (pays and route != "never")


@dataclass(frozen=True)
class Settings:
    """How a solver should do its work. Only `traceback` affects the result: without it there is no alignment."""

    traceback: bool = True
    threads: int | None = 1
    """None stands for the default, which is looked up only when it is needed. `thread_count` gives the number."""
    max_memory: int = USUAL_MEMORY
    """The bytes that the solver's tables may take."""
    monitor: Monitor = field(default_factory=Monitor)
    reserved: int = 0
    """The bytes of --max-memory that are set aside for word indexes. They are not part of `max_memory`."""
    least_advice: int = 0
    """An error advises at least this many bytes, so that its advice is enough for later stages of the work too."""
    shares: int = 1
    """The number of workers among which the memory was divided. `max_memory` is the share of one."""
    routes: Routes = field(default_factory=lambda: USUAL_ROUTES)

    @property
    def thread_count(self) -> int:
        """The number of threads or workers to use. Looking up the default takes some tens of milliseconds, once."""
        return self.threads or default_threads()

    def for_work_of(self, seconds: float) -> "Settings":
        """These settings with a definite number of threads, for work that takes at most about that long."""
        if self.threads:
            return self
        return replace(self, threads=default_threads() if seconds >= SHORT_WORK else _threads_for_short_work())

    @property
    def most_workers(self) -> int:
        """The number of workers that the threads and the memory allow."""
        return max(1, min(self.thread_count, self.max_memory // SMALLEST_SHARE))

    def shared_by(self, workers: int) -> "Settings":
        """The settings for one of that many workers."""
        return replace(self, threads=1, max_memory=self.max_memory // workers, shares=workers)

    def require_all_memory(self) -> None:
        """Raise NeedsAllMemory if these settings have only a share of the memory."""
        if self.shares > 1:
            raise NeedsAllMemory

    def advice_for(self, needed: int) -> str:
        """The option that would give the tables that many bytes."""
        return f"--max-memory {format_size(max(needed + self.reserved, self.least_advice, 1 << 20))}"

    def require_memory(self, needed: int, what: str, other_remedy: str = "", advised: int = 0) -> None:
        """Refuse work that needs more bytes than are allowed. The error recommends `advised` bytes, if that is more."""
        if needed > self.max_memory:
            self.require_all_memory()
            raise LimitError(
                f"{what} needs {format_size(needed + self.reserved)}, more than the "
                f"{format_size(self.max_memory + self.reserved)} allowed. "
                f"Pass {self.advice_for(max(needed, advised))}{other_remedy}."
            )

    def run_all(self, tasks: Sequence[Callable[[], T]], worth_threads: bool = True) -> list[T]:
        """Run the tasks, in threads if that is worthwhile, and return their results in order.

        An error or Ctrl-C in one task stops the others.
        """
        if len(tasks) <= 1 or not worth_threads:
            return _run_in_turn(tasks)
        with self.kept_threads() as run_all:
            return run_all(tasks)

    @contextmanager
    def kept_threads(self) -> Iterator["RunAll"]:
        """A `run_all` for many short rounds. A new thread can take milliseconds to get a core of its own."""
        if self.thread_count == 1:
            yield _run_in_turn
            return
        from concurrent.futures import ThreadPoolExecutor

        def run_all(tasks: Sequence[Callable[[], T]]) -> list[T]:
            others = [pool.submit(task) for task in tasks[1:]]
            return [tasks[0](), *(future.result() for future in others)]

        with ThreadPoolExecutor(self.thread_count - 1) as pool:
            try:
                yield run_all
            except BaseException as error:
                self.monitor.cancelled = True
                if isinstance(error, LimitError | MemoryError):  # the caller may go on with other work
                    pool.shutdown()
                    self.monitor.cancelled = False
                raise


RunAll = Callable[[Sequence[Callable[[], Any]]], list[Any]]


def _run_in_turn(tasks: Sequence[Callable[[], T]]) -> list[T]:
    return [task() for task in tasks]


@cache
def default_threads() -> int:
    """The number of CPUs that this process may use, within its container's quota, but at most four."""
    from loky import cpu_count

    return min(int(cpu_count()), MOST_DEFAULT_THREADS)


def _threads_for_short_work() -> int:
    """Like `default_threads`, but without regard to a container's quota."""
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(usable or 1, MOST_DEFAULT_THREADS)


def format_duration(seconds: float) -> str:
    unit, size = ("hours", 3600) if seconds >= 7200 else ("minutes", 60) if seconds >= 120 else ("seconds", 1)
    return f"{seconds / size:.0f} {unit}"


def parse_size(size: int | str) -> int:
    """The number of bytes in a size such as 256M or 1.5GiB. Units are powers of 1024.

    >>> parse_size("1.5k")
    1536
    """
    match = re.fullmatch(r"(\d{1,20}(?:\.\d*)?) ?(?:([KMGT])I?)?B?", str(size).strip().upper())
    count = int(float(match[1]) * UNITS[match[2] or ""]) if match else 0
    if count < 1:
        raise UsageError(f"{size!r} is not an amount of memory. Write it like 512M or 2G.")
    return count


def format_size(count: int) -> str:
    """A short size that `parse_size` reads back as at least `count`.

    >>> format_size(30 * 2**20 + 1)
    '31M'
    """
    exact_or_close = [name for name, unit in UNITS.items() if count % unit == 0 or count >= 10 * unit]
    name = exact_or_close[-1]
    return f"{-(-count // UNITS[name])}{name or 'B'}"
