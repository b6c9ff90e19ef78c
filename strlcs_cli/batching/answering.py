"""The one way from pairs to output: compare them, select among the results, note what could mislead, and write."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from io import StringIO
from time import perf_counter
from typing import Any, NamedTuple, TextIO

from strlcs_cli.batching.chunks import Chunk, Pairing
from strlcs_cli.batching.cutters import FromFile
from strlcs_cli.compare.comparison import AnyComparison
from strlcs_cli.compare.hits import Compared, Hits
from strlcs_cli.compare.selection import Selection, Tally
from strlcs_cli.comparing.rounds import in_rounds, up_to_an_error
from strlcs_cli.errors import StrlcsError
from strlcs_cli.formats import writer_for
from strlcs_cli.formats.writer import Labels, Writer
from strlcs_cli.model import Pair, Record
from strlcs_cli.notices import Notices
from strlcs_cli.notices.log import NoticeLog
from strlcs_cli.notices.selection import tie_notice
from strlcs_cli.reading.report import ReadingReport
from strlcs_cli.run.values import BatchValues
from strlcs_cli.solvers import Settings

LONG_BESIDE_A_READ = 100  # times


@dataclass(frozen=True)
class Question:
    """What is asked of every pair, and how it is answered."""

    comparison: AnyComparison
    selection: Selection
    output_format: str
    wants_notices: bool = True
    wants_plot: bool = False
    name: str | None = None
    names_y_files: bool = False

    def writer(self, stream: TextIO, notices: NoticeLog, references: Sequence[Record] = ()) -> Writer[Any]:
        is_scored, labels = self.selection.search is not None, Labels(self.name, "" if self.names_y_files else None)
        optima = self.comparison.counts_optima, self.comparison.lists_optima
        return writer_for(self.output_format)(stream, notices, is_scored, references, self.selection, labels, *optima)


@dataclass
class Summary:
    """All that some pairs leave behind, besides their text. Merging those of all chunks gives that of the run."""

    notices: NoticeLog = field(default_factory=NoticeLog)
    tally: Tally = field(default_factory=Tally)
    values: BatchValues = field(default_factory=BatchValues)
    pairs: int = 0
    has_infeasible: bool = False
    reads_in_whole_tables: int = 0
    unfinished: Hits[Any] | None = None
    """The ranking of a Y that has not met every X yet."""

    def merge(self, later: "Summary") -> None:
        """`later.unfinished` is left to the caller, who writes it once it is whole."""
        self.notices.merge(later.notices)
        self.tally.merge(later.tally)
        self.values.merge(later.values)
        self.pairs += later.pairs
        self.has_infeasible |= later.has_infeasible
        self.reads_in_whole_tables += later.reads_in_whole_tables


class Answerer:
    """Writes the answers for some pairs, and keeps their summary."""

    def __init__(self, question: Question, settings: Settings, stream: TextIO, summary: Summary) -> None:
        self._question, self._settings, self.summary = question, settings, summary
        self.writer = question.writer(stream, summary.notices)
        self._notices = Notices(question.comparison, settings, summary.notices, question.selection)

    def compare(self, pairs: Sequence[Pair]) -> list[Compared[Any]]:
        """The results that may be written."""
        question, summary, monitor = self._question, self.summary, self._settings.monitor
        tables_before = monitor.large_tables
        compared = question.selection.compare(question.comparison, pairs, self._settings, summary.tally)
        summary.pairs += len(pairs)
        if question.selection.needs_every_pair:
            summary.has_infeasible |= any(each.result.reason for each in compared)
        if question.wants_plot:
            summary.values.add(compared)
        if len(pairs[0].x.letters) >= LONG_BESIDE_A_READ * len(pairs[0].y.letters):
            summary.reads_in_whole_tables += min(len(pairs), monitor.large_tables - tables_before)
        return compared

    def rank(self, pairs: Sequence[Pair], compared: list[Compared[Any]]) -> list[Hits[Any]]:
        return self._question.selection.rank(self._question.comparison, pairs, compared, self.summary.tally)

    def write(self, rankings: list[Hits[Any]]) -> None:
        """Each is written once it is whole. Those of one Y must come together."""
        question, summary, writer, add_notices = self._question, self.summary, self.writer, self._notices.add
        selection, wants_notices = question.selection, question.wants_notices
        names_a_best = selection.best_only or writer.has_primary
        for hits in rankings:
            if selection.by_y:
                if summary.unfinished:
                    hits, summary.unfinished = selection.merged(summary.unfinished, hits), None
                if hits.pairs < selection.xs_per_y:
                    summary.unfinished = hits
                    continue
            if selection.judges_hits:
                selection.finish(hits, self._settings, summary.tally)
            if hits.kept and wants_notices:
                add_notices(hits.kept[0])
                if hits.is_tied and names_a_best:
                    summary.notices.add([tie_notice(hits)])
            writer.write(hits)
            summary.tally.rankings += 1


@dataclass(frozen=True)
class Job:
    """All that a worker needs besides its chunks."""

    question: Question
    pairing: Pairing
    held: Sequence[Record]
    """The records of X, unless they are streamed."""
    reserved: int
    """The memory that is set aside for their word indexes."""
    place: str

    def answerer(self, settings: Settings, stream: TextIO, summary: Summary, y_file: str) -> Answerer:
        """`settings` are those of the whole batch, or a share of them."""
        tables = settings.max_memory - self.reserved // settings.shares
        answerer = Answerer(
            self.question, replace(settings, max_memory=tables, reserved=self.reserved), stream, summary
        )
        answerer.writer.labels = Labels(
            self.question.name, y_file if self.question.names_y_files else None, self.pairing.turn_of
        )
        return answerer


class Answer(NamedTuple):
    text: str
    summary: Summary
    reports: list[ReadingReport]
    y_file: str
    seconds: float
    error: StrlcsError | MemoryError | None
    """What stopped the chunk. The text has all that comes before it."""


def answer_chunk(job: Job, chunk: Chunk, settings: Settings, notices: NoticeLog) -> Answer:
    """The whole job for one chunk. Raises NeedsAllMemory if `settings` are a share that is too small for it."""
    started, text, summary, error = perf_counter(), StringIO(), Summary(notices), None
    y_file = chunk.ys.file if isinstance(chunk.ys, FromFile) else job.pairing.names[0]
    answerer, reports = job.answerer(settings, text, summary, y_file), list[ReadingReport]()

    def rank(pairs: Sequence[Pair]) -> list[Hits[Any]]:
        return answerer.rank(pairs, answerer.compare(pairs))

    try:
        for pairs in in_rounds(job.pairing.pairs(job.held, chunk, reports)):
            for rankings in up_to_an_error(rank, pairs):
                answerer.write(rankings)
    except (StrlcsError, MemoryError) as stop:
        error = stop.with_traceback(None)
    if summary.unfinished:  # the gatherer has X itself, which with its word index can be far larger than the results
        summary.unfinished.replace_xs(lambda _: Record("", ""))
    return Answer(text.getvalue(), summary, reports, y_file, perf_counter() - started, error)
