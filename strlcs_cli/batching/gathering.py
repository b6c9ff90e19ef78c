"""Putting the answers of a batch together, in the order of their chunks."""

from collections.abc import Callable
from io import StringIO
from time import monotonic
from typing import TextIO

from strlcs_cli.batching.answering import Answer, Answerer, Question, Summary
from strlcs_cli.model import Notify
from strlcs_cli.notices.selection import selection_notices
from strlcs_cli.reading.report import ReadingReport
from strlcs_cli.solvers import Settings
from strlcs_cli.solvers.control import LONG_WORK, SHARE_BEFORE_A_FORECAST, format_duration


class Gatherer:
    """Writes the text of each answer, merges its summary, and passes on its notices."""

    def __init__(
        self,
        question: Question,
        settings: Settings,
        stream: TextIO,
        notify: Notify,
        summary: Summary,
        expected_pairs: Callable[[], int],
    ) -> None:
        self._question, self._settings, self._notify, self._expected_pairs = question, settings, notify, expected_pairs
        self.summary, self._started = summary, monotonic()
        self._writer = question.writer(header := StringIO(), self.summary.notices)
        self._writer.start()
        self._writer.stream, self._header, self._has_told_pace = stream, header.getvalue(), False
        self.reports: list[ReadingReport] = []
        """One for each file that is streamed, which takes those of its portions."""

    def add(self, answer: Answer) -> None:
        self.summary.merge(answer.summary)
        for report in answer.reports:
            self.reports[report.file_number].merge(report)
        try:
            self._write(answer.text)
            if answer.error:
                raise answer.error
            if ranking := answer.summary.unfinished:
                ranking.replace_xs(self._question.references.__getitem__)
                text = StringIO()
                Answerer(self._question, self._settings, text, self.summary).write([ranking])
                self._write(text.getvalue())
        finally:
            self._pass_on_notices()
        self._tell_a_slow_pace()

    def finish(self) -> None:
        self._write_header()
        self._writer.finish()
        self._pass_on_notices()
        sum_up(self._question, self.summary, self._notify)
        for report in self.reports:
            for message in report.notices():
                self._notify(message)

    def _write(self, text: str) -> None:
        if self.summary.tally.rankings:  # a batch that is refused at its first pair prints nothing
            self._write_header()
            self._writer.gather(text)
            self._writer.stream.flush()

    def _write_header(self) -> None:
        self._writer.stream.write(self._header)
        self._header = ""

    def _pass_on_notices(self) -> None:
        for message in self.summary.notices.take_messages():
            self._notify(message)

    def _tell_a_slow_pace(self) -> None:
        summary, elapsed = self.summary, monotonic() - self._started
        is_slow = 2 * summary.reads_in_whole_tables > summary.pairs and elapsed >= LONG_WORK * SHARE_BEFORE_A_FORECAST
        if not is_slow or self._has_told_pace:
            return
        pairs = self._expected_pairs()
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
