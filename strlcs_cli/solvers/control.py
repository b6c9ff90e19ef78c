"""How a solver runs: its memory, its threads, and where it reports its progress."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from operator import length_hint
from time import monotonic
from typing import Literal, TypeVar

from strlcs_cli.errors import LimitError, UsageError
from strlcs_cli.model import Notify

T = TypeVar("T")

LONG_WORK = 20  # seconds
SHARE_BEFORE_A_FORECAST = 1 / 4  # of that time. The pace of a shorter stretch says little.
SMALLEST_SHARE = 1 << 24  # bytes for one worker. With less, short pairs would lose their fast routes.
UNITS = {"": 1, "K": 1 << 10, "M": 1 << 20, "G": 1 << 30, "T": 1 << 40}


class Cancelled(Exception):
    """Ends a worker thread whose result is no longer wanted."""


class NeedsAllMemory(Exception):
    """A worker's share of the memory is too small, or would change the route. The work is done again, by itself."""


class Monitor:
    """Receives the solvers' progress, and stops them once cancelled. The command line's subclass draws a bar."""

    cancelled = False
    large_tables = 0
    """How many tables were too large for one call of the kernel."""

    def __init__(self, notify: Notify | None = None) -> None:
        self._notify = notify

    def expect(self, cells: int, seconds: float) -> None:
        """Count a table, and announce one that will take long to fill."""
        self.large_tables += 1
        self.announce(f"this pair needs a table of {cells:,} cells, which", seconds)

    def announce(self, work: str, seconds: float, advice: str = "") -> None:
        """Say how long some work will take, if that is long."""
        if seconds >= LONG_WORK:
            self.tell_once(f"{work} will take roughly {format_duration(seconds)}.{advice and ' '}{advice}")

    def tell_once(self, announcement: str) -> None:
        """Only the first long work is announced."""
        if notify := self._notify:
            self._notify = None
            notify(announcement)

    def begin(self, stage: str, total: int) -> None:
        """Start a stage of the work, which has `total` units."""

    def advance(self, units: float) -> None:
        """Solvers call this, from any of their threads, several times a second."""
        if self.cancelled:
            raise Cancelled


class Muted(Monitor):
    """For the many small problems within one stage. They report no progress of their own, but can be stopped."""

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
    """A stage whose cost cannot be known beforehand, and is foretold from its pace so far."""

    def __init__(self, monitor: Monitor, stage: str, total: int) -> None:
        self._monitor, self._total = monitor, total
        self._work = f"at its pace so far, {stage.lower()}"
        self._started, self._given, self._reported = monotonic(), 0, 0
        self._rest: Iterator[object] = iter(())
        monitor.begin(stage, total)

    def through(self, items: Iterable[T]) -> Iterator[T]:
        """The items, each a unit of the work. Taking one costs nothing, as only a report counts how many are left."""
        listed = list(items)
        self._given += len(listed)
        self._rest = rest = iter(listed)
        return rest

    def report(self) -> None:
        done = self._given - length_hint(self._rest)
        self._monitor.advance(done - self._reported)
        self._reported = done
        if (elapsed := monotonic() - self._started) >= LONG_WORK * SHARE_BEFORE_A_FORECAST:
            self._monitor.announce(self._work, elapsed * self._total / max(1, done))


@dataclass(frozen=True)
class Routes:
    """The fast routes that a solver may take. None changes a result, which tests show by turning them off."""

    short_pairs: bool = True
    cropping: bool = True
    diagonals: bool = True
    band: Literal["where it pays", "always", "never"] = "where it pays"

    def takes_a_band(self, *, pays: bool) -> bool:
        return self.band == "always" or (pays and self.band != "never")


USUAL_ROUTES = Routes()


@dataclass(frozen=True)
class Settings:
    """How to go about the work. Only `traceback` shows in a result, which has no alignment without it."""

    traceback: bool = True
    threads: int = 1
    max_memory: int = 1 << 30
    monitor: Monitor = field(default_factory=Monitor)
    reserved: int = 0
    """Of --max-memory, beside `max_memory`, for the word indexes that all workers share."""
    shares: int = 1
    """`max_memory` is one of so many equal shares."""
    routes: Routes = field(default_factory=lambda: USUAL_ROUTES)

    @property
    def most_workers(self) -> int:
        return max(1, min(self.threads, self.max_memory // SMALLEST_SHARE))

    def shared_by(self, workers: int) -> "Settings":
        return replace(self, threads=1, max_memory=self.max_memory // workers, shares=workers)

    def require_all_memory(self) -> None:
        if self.shares > 1:
            raise NeedsAllMemory

    def advice_for(self, needed: int) -> str:
        return f"--max-memory {format_size(max(needed + self.reserved, 1 << 20))}"

    def require_memory(self, needed: int, what: str, other_remedy: str = "", advised: int = 0) -> None:
        if needed > self.max_memory:
            self.require_all_memory()
            raise LimitError(
                f"{what} needs {format_size(needed + self.reserved)} of tables, more than the "
                f"{format_size(self.max_memory + self.reserved)} allowed. "
                f"Pass {self.advice_for(max(needed, advised))}{other_remedy}."
            )

    def run_all(self, tasks: Sequence[Callable[[], T]], worth_threads: bool = True) -> list[T]:
        """The tasks' results, in order. A failure or Ctrl-C in one stops the others."""
        if self.threads == 1 or len(tasks) <= 1 or not worth_threads:
            return [task() for task in tasks]
        from concurrent.futures import ThreadPoolExecutor

        with ThreadPoolExecutor(self.threads) as pool:
            try:
                return [future.result() for future in [pool.submit(task) for task in tasks]]
            except BaseException as error:
                self.monitor.cancelled = True
                if isinstance(error, LimitError | MemoryError):  # the caller may go on with other work
                    pool.shutdown()
                    self.monitor.cancelled = False
                raise


def format_duration(seconds: float) -> str:
    unit, size = ("hours", 3600) if seconds >= 7200 else ("minutes", 60) if seconds >= 120 else ("seconds", 1)
    return f"{seconds / size:.0f} {unit}"


def parse_size(size: int | str) -> int:
    """Bytes in a size such as 256M or 1.5GiB. Units are powers of 1024.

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
