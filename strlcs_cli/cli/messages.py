"""All that goes to standard error: notices, errors, and on a terminal a progress bar."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from strlcs_cli.formats.wording import printable, shorten
from strlcs_cli.model import Notify
from strlcs_cli.solvers import Monitor

LONGEST_MESSAGE = 1000
DELAY = 1.0  # seconds before the bar appears
REFRESH_INTERVAL = 0.1


def say(kind: str, message: str) -> None:
    """Write a notice or an error as one line on standard error."""
    if sys.stderr is not None:
        with suppress(OSError):
            print(f"strlcs: {kind}: {printable(shorten(message, LONGEST_MESSAGE))}", file=sys.stderr, flush=True)


def notifier(quiet: bool) -> Notify:
    said: set[str] = set()

    def notify(message: str) -> None:
        if not quiet and message not in said:  # one file may serve as both X and Y
            said.add(message)
            say("notice", message)

    return notify


class Bar(Monitor):
    """Solver threads only update the counts. A separate thread draws the bar."""

    def __init__(self, notify: Notify | None) -> None:
        super().__init__(notify)
        self.finished = threading.Event()
        self.stage, self.total, self.done = "Reading", 0, 0.0
        self._stage_number = 0

    def begin(self, stage: str, total: int) -> None:
        self.stage, self.total, self.done = stage, total, 0.0
        self._stage_number += 1

    def advance(self, units: float) -> None:
        super().advance(units)
        self.done += units

    def count_pairs(self, done: int, expected: int) -> None:
        """A batch has a single stage, which counts its pairs."""
        self.stage, self.done, self.total = f"{done:,} pairs" if done else "Comparing", done, expected

    def draw_until_finished(self) -> None:
        if self.finished.wait(DELAY):
            return
        from rich.console import Console
        from rich.progress import Progress

        console = Console(file=sys.stderr)
        with Progress(console=console, transient=True, auto_refresh=False, redirect_stdout=False) as progress:
            task, drawn_stage = progress.add_task(""), -1
            while not self.finished.wait(REFRESH_INTERVAL):
                if drawn_stage != self._stage_number:  # a new task, to restart the estimate of the time left
                    progress.remove_task(task)
                    task, drawn_stage = progress.add_task("", total=None), self._stage_number
                progress.update(task, total=self.total or None, completed=self.done, description=self.stage)
                progress.refresh()


@contextmanager
def progress_bar(wanted: bool, notify: Notify | None = None) -> Iterator[Bar]:
    bar = Bar(notify)
    if not (wanted and sys.stderr and sys.stderr.isatty()):
        yield bar
        return
    thread = threading.Thread(target=bar.draw_until_finished, daemon=True)
    thread.start()
    try:
        yield bar
    finally:
        bar.finished.set()
        thread.join()
