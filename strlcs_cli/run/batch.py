"""A batch: reading the files of each question, cutting them into chunks for the runner, and writing the rows."""

from collections.abc import Callable, Generator, Sequence
from contextlib import ExitStack, closing
from functools import partial
from io import StringIO
from itertools import count
from time import monotonic
from typing import Any, TextIO

from strlcs_cli.compare.pairs import share_records
from strlcs_cli.errors import InputError, StrlcsError, at_location
from strlcs_cli.formats.writer import Writer
from strlcs_cli.model import Notify, Record
from strlcs_cli.reading.records import ListCutter, PortionCutter, Reader
from strlcs_cli.reading.report import ReadingReport
from strlcs_cli.run.chunks import Chunk, FilesCutter, GivenPairs, IndexCutter, Pace, Pairing
from strlcs_cli.run.job import Answer, Job, Summary, comparison_for, selection_for
from strlcs_cli.run.pools import ProcessPool
from strlcs_cli.run.questions import Files, Question
from strlcs_cli.run.runner import Runner
from strlcs_cli.solvers import Monitor
from strlcs_cli.solvers.control import LONG_WORK, SHARE_BEFORE_A_FORECAST, format_duration

_ONE_RECORD = "it holds one record, so no pair. Give a second file, or pass --allow-empty."


class Batch:
    """The questions are asked one after another, through the same workers. They differ only in motifs and files."""

    def __init__(
        self, questions: Sequence[Question], writer_class: type[Writer[Any]], notify: Notify, *, names_y_files: bool
    ) -> None:
        self._questions, self._writer_class, self._notify, self._pace = questions, writer_class, notify, Pace()
        self._names_y_files = names_y_files
        self._request = questions[0].request
        self._settings = self._request.settings(Monitor(notify))
        self._runner = Runner(self._settings, ProcessPool(), notify, self._take)
        # What reading says about a file must wait for the rows of earlier questions.
        self._reading = self._request.reading(lambda message: self._runner.then(partial(notify, message)))
        self._reports: dict[int, ReadingReport] = {}
        """The report of each file that is being streamed, by its number. It takes in those of the file's chunks."""
        self._file_numbers, self._header = count(), StringIO()
        self._first: tuple[Job, Writer[Any]] | None = None
        self._latest_x: tuple[Sequence[Record], list[Record], int] = (), [], 0
        """X as it was loaded, as it is shared, and the memory that is set aside for its indexes."""
        self._next_index = self._pairs_asked = self._expected_pairs = 0
        self._started, self._has_told_pace = monotonic(), False

    @property
    def summary(self) -> Summary:
        return self._runner.summary

    def run(self, stream: TextIO, show_progress: Callable[[int, int], None]) -> None:
        """`show_progress` is told how many pairs are done, and how many are expected."""
        self._stream, self._show_progress, runner = stream, show_progress, self._runner
        with ExitStack() as stack:
            self._files = Files((use for each in self._questions for use in each.uses()), self._reading, stack)
            stack.callback(runner.stop)
            for number, question in enumerate(self._questions, 1):
                try:
                    self._ask(question, number)
                except StrlcsError as error:
                    if runner.is_stopped:
                        raise
                    runner.finish()  # reading has failed, and the pairs before that still get their rows
                    raise at_location(question.location, error) from error
            runner.finish()
        assert self._first
        job, writer = self._first
        stream.write(self._header.getvalue())
        writer.finish()
        runner.sum_up(job)

    # From a question to its chunks.

    def _ask(self, question: Question, number: int) -> None:
        is_zipped = self._request.pairing == "zip"
        streams_x = is_zipped and not (self._writer_class.lists_references or question.x_id)
        loaded = [] if streams_x else self._load_x(question)
        with ExitStack() as open_files:
            xs = self._streamed(open_files, [question.x], "x") if streams_x else None
            ys = self._cutter_for_y(open_files, question)
            is_in_many_pairs = self._files.is_reused(question.x) or not (ys and ys.has_one_record)
            references, reserved = self._shared(loaded) if is_in_many_pairs and not is_zipped else (loaded, 0)
            pairing = Pairing(
                question.request,
                len(references),
                bool(ys),
                self._next_index,
                question.x,
                (question.ys or [question.x])[-1],
            )
            comparison = comparison_for(question.request)
            if is_zipped:
                selection = selection_for(comparison)
            else:
                selection = selection_for(comparison, references, len(references) - (not ys), includes_y=not ys)
            job = Job(
                selection,
                self._writer_class,
                pairing,
                references,
                reserved,
                question.name,
                question.location,
                names_y_files=self._names_y_files,
            )
            self._runner.then(partial(self._begin, job))
            rows = ys or IndexCutter(references, question.x)
            for chunk in pairing.chunks(references, xs or IndexCutter(references, question.x), rows, self._pace):
                self._expect(pairing.count_pairs(rows.expected_records()), number)
                self._runner.submit(job, chunk)
        self._pairs_asked += pairing.count_pairs(rows.taken)
        self._next_index += rows.taken if self._request.ranks_by_y else pairing.count_pairs(rows.taken)

    def _expect(self, pairs: int, number: int) -> None:
        """Estimate the pairs of the whole batch from those of this question, which are 0 if it reads a pipe."""
        in_all = (self._pairs_asked + pairs) * len(self._questions) // number if pairs else 0
        self._expected_pairs = in_all // self._request.shard.total
        self._show_progress(self.summary.pairs, self._expected_pairs)

    def _load_x(self, question: Question) -> list[Record]:
        xs = self._picked([question.x], "x", question.x_id)[0]
        if not question.ys and not question.x_id:
            xs = [each for each in xs if each.id != question.y_id] if question.y_id else xs
            if len(xs) < 2 - bool(question.y_id) and not self._reading.allow_empty:
                raise InputError(f"{question.x}: {_ONE_RECORD}")
        return xs

    def _cutter_for_y(self, open_files: ExitStack, question: Question) -> FilesCutter | None:
        """None if all pairs are among the records of X."""
        paths = question.ys or (question.x,)
        if question.y_id:
            picked = self._picked(paths, "y" if question.ys else "x", question.y_id)
            return FilesCutter(zip(paths, map(ListCutter, picked), strict=True), len(paths))
        if question.ys:
            return self._streamed(open_files, paths, "y")
        if not question.x_id:
            return None
        others = [each for each in self._files.records(question.x, "x") if each.id != question.x_id]
        if not others and not self._reading.allow_empty:
            raise InputError(f"{question.x}: {_ONE_RECORD}")
        return FilesCutter(iter([(question.x, ListCutter(others))]), 1)

    def _picked(self, paths: Sequence[str], default_id: str, record_id: str | None) -> list[list[Record]]:
        picked = [self._files.records(path, default_id, record_id) for path in paths]
        if record_id and not any(picked):
            raise InputError(f"{' and '.join(paths[:3])}: no record has the id {record_id!r}.")
        return picked

    def _streamed(self, open_files: ExitStack, paths: Sequence[str], default_id: str) -> FilesCutter:
        def opened() -> Generator[tuple[str, PortionCutter | ListCutter], None, None]:
            for path in paths:
                # While a pipe pauses, the runner goes on passing on answers.
                with closing(self._files.open(path, before_reading=self._runner.finish)) as source:
                    reader = Reader(source, self._reading, default_id, number := next(self._file_numbers))
                    self._reports[number] = reader.report
                    yield path, reader.cutter()
                self._files.require_unchanged(path)
                self._runner.then(partial(self._close_file, number))

        return FilesCutter(open_files.enter_context(closing(opened())), len(paths))

    def _shared(self, loaded: list[Record]) -> tuple[list[Record], int]:
        """Questions that follow one another on the same X share it too."""
        if loaded is not self._latest_x[0]:
            scoring = self._request.scoring
            may_use_seeds = scoring and scoring.end_gaps != "charged" and "dna" in self._request.possible_alphabets
            self._latest_x = loaded, *share_records(loaded, self._settings.max_memory // 2 if may_use_seeds else 0)
        return self._latest_x[1:]

    # From answers to rows.

    def _begin(self, job: Job) -> None:
        """The first question makes the header. That waits for the first row, so that a refusal prints nothing."""
        if not self._first:
            writer = job.writer(self._header, self.summary.notices)
            writer.start(job.references)
            writer.stream, self._first = self._stream, (job, writer)

    def _take(self, job: Job, chunk: Chunk | GivenPairs, answer: Answer) -> None:
        assert isinstance(chunk, Chunk)
        self._pace.learn(chunk, answer.seconds, len(answer.text))
        for report in answer.reports:
            self._reports[report.file_number].merge(report)
        self._write(answer.text)
        if (ranking := answer.summary.unfinished) and not answer.error:
            self._write(job.write_rest_of(ranking, chunk.y_file, self._settings, self.summary))
        self._show_progress(self.summary.pairs, self._expected_pairs)
        self._tell_a_slow_pace()

    def _write(self, text: str) -> None:
        assert self._first
        if self.summary.tally.rankings:
            self._stream.write(self._header.getvalue())
            self._header = StringIO()
            self._first[1].gather(text)
            self._stream.flush()

    def _close_file(self, number: int) -> None:
        for message in self._reports.pop(number).notices():
            self._notify(message)

    def _tell_a_slow_pace(self) -> None:
        summary, elapsed = self.summary, monotonic() - self._started
        is_slow = 2 * summary.reads_in_whole_tables > summary.pairs and elapsed >= LONG_WORK * SHARE_BEFORE_A_FORECAST
        if not is_slow or self._has_told_pace:
            return
        which, pairs = ("the batch", self._expected_pairs) if self._expected_pairs else ("each million", 10**6)
        if (seconds := pairs * elapsed / summary.pairs) >= LONG_WORK:
            self._has_told_pace = True
            self._notify(
                f"most reads take the whole table of a long X, so {which} will take roughly "
                f"{format_duration(seconds)}. Seeds place only a read that is close to X, so trim adapters, and use "
                "--strand both, and --best for many X. For very short or unrelated reads, use a mapper."
            )
