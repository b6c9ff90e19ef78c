"""Putting the answers of a batch together, in the order of their chunks."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from io import StringIO
from time import monotonic
from typing import Any, TextIO

from strlcs_cli.batching.answering import Answer, Job, Question, Summary
from strlcs_cli.formats.writer import Writer
from strlcs_cli.model import Notify
from strlcs_cli.notices.selection import selection_notices
from strlcs_cli.reading.report import ReadingReport
from strlcs_cli.solvers import Settings
from strlcs_cli.solvers.control import LONG_WORK, SHARE_BEFORE_A_FORECAST, format_duration


class Gatherer:
    """Writes the text of each answer, merges its summary, and passes on its notices."""

    def __init__(
        self,
        summary: Summary,
        settings: Settings,
        stream: TextIO,
        notify: Notify,
        reporting_write_errors: Callable[[], AbstractContextManager[None]],
    ) -> None:
        """Rows may be written while the input is read, so their errors must be told from the reader's."""
        self._settings, self._stream, self._notify, self._writing = settings, stream, notify, reporting_write_errors
        self.summary, self._started, self._has_told_pace = summary, monotonic(), False
        self._first: tuple[Question, Writer[Any]] | None = None
        self._header = StringIO()
        self.reports: dict[int, ReadingReport] = {}
        """By its number, that of each file that is being streamed. It takes those of the file's portions."""

    def begin(self, job: Job) -> None:
        """The first question makes the header, which waits for the first row, so a refusal prints nothing."""
        if not self._first:
            writer = job.question.writer(self._header, self.summary.notices, job.held)
            writer.start()
            writer.stream, self._first = self._stream, (job.question, writer)

    def add(self, job: Job, answer: Answer, expected_pairs: int) -> None:
        self.summary.merge(answer.summary)
        for report in answer.reports:
            self.reports[report.file_number].merge(report)
        try:
            self._write(answer.text)
            if answer.error:
                raise answer.error
            if ranking := answer.summary.unfinished:
                ranking.replace_xs(job.held.__getitem__)
                job.answerer(self._settings, text := StringIO(), self.summary, answer.y_file).write([ranking])
                self._write(text.getvalue())
        finally:
            for message in self.summary.notices.take_messages():
                self._notify(message)
        self._tell_a_slow_pace(expected_pairs)

    def close_file(self, number: int) -> None:
        for message in self.reports.pop(number).notices():
            self._notify(message)

    def finish(self) -> None:
        assert self._first
        question, writer = self._first
        self._stream.write(self._header.getvalue())
        writer.finish()
        sum_up(question, self.summary, self._notify)

    def _write(self, text: str) -> None:
        assert self._first
        if self.summary.tally.rankings:
            with self._writing():
                self._stream.write(self._header.getvalue())
                self._header = StringIO()
                self._first[1].gather(text)
                self._stream.flush()

    def _tell_a_slow_pace(self, pairs: int) -> None:
        summary, elapsed = self.summary, monotonic() - self._started
        is_slow = 2 * summary.reads_in_whole_tables > summary.pairs and elapsed >= LONG_WORK * SHARE_BEFORE_A_FORECAST
        if not is_slow or self._has_told_pace:
            return
        which, pairs = ("the batch", pairs) if pairs else ("each million", 10**6)
        if (seconds := pairs * elapsed / summary.pairs) >= LONG_WORK:
            self._has_told_pace = True
            self._notify(
                f"most reads take the whole table of a long X, so {which} will take roughly "
                f"{format_duration(seconds)}. Seeds place only a read that is close to X, so trim adapters, and use "
                "--strand both, and --best for many X. For very short or unrelated reads, use a mapper."
            )


def sum_up(question: Question, summary: Summary, notify: Notify) -> None:
    """Give the notices that are left, and those that count."""
    selection, tally = question.selection, summary.tally
    units = tally.rankings if selection.by_y else summary.pairs
    tries_both_strands = question.comparison.sequences.strand == "both"
    for message in [
        *summary.notices.take_messages(),
        *summary.notices.counted(units),
        *selection_notices(selection, tally, tries_both_strands=tries_both_strands),
    ]:
        notify(message)
