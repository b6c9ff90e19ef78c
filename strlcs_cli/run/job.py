"""A Job compares a chunk of pairs, selects among the results, and collects notices.

A batch gets its output back as text. `solve`, `align` and the Python functions get the rankings themselves.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from io import StringIO
from math import inf
from time import perf_counter
from typing import Any, NamedTuple

from strlcs_cli.compare.comparison import AnyComparison
from strlcs_cli.compare.lcs import LcsComparison
from strlcs_cli.compare.ranking import BatchValues, Compared, Ranking, Tally
from strlcs_cli.compare.selection import Selection
from strlcs_cli.errors import LimitError, StrlcsError
from strlcs_cli.formats.writer import Labels, Writer
from strlcs_cli.model import Pair, Record
from strlcs_cli.notices.log import NoticeLog
from strlcs_cli.notices.pairs import PairNotices, left_out_notices
from strlcs_cli.reading.report import ReadingReport
from strlcs_cli.request import Request
from strlcs_cli.run.chunks import Chunk, GivenPairs, Pairing, work_of
from strlcs_cli.solvers import Settings

MOST_PAIRS_PER_ROUND = 1024
MOST_LETTERS_PER_ROUND = 1 << 22  # a result can take some five bytes for each letter of X and Y
LONG_BESIDE_A_READ = 100  # Y counts as a read if X is this many times as long


@dataclass
class Summary:
    """All that a chunk leaves behind, besides its output. Merging those of all chunks gives that of the run."""

    notices: NoticeLog = field(default_factory=NoticeLog)
    tally: Tally = field(default_factory=Tally)
    values: BatchValues | None = None
    pairs: int = 0
    has_infeasible: bool = False
    reads_in_whole_tables: int = 0
    """Reads that had to be compared with all of X, for the notice about slow batches."""
    unfinished: Ranking[Any] | None = None
    """The ranking of a Y that has not been compared with every X yet."""
    first: Compared[Any] | None = None
    """The first of the pairs that were given directly, even if a filter has left it out."""

    def merge(self, later: "Summary") -> None:
        """`later.unfinished` is left to the batch, which writes it once it is complete."""
        self.notices.merge(later.notices)
        self.tally.merge(later.tally)
        if later.values:
            self.values = self.values or BatchValues()
            self.values.merge(later.values)
        self.pairs += later.pairs
        self.has_infeasible |= later.has_infeasible
        self.reads_in_whole_tables += later.reads_in_whole_tables
        self.first = self.first or later.first


class Answer(NamedTuple):
    """The output of one chunk: text if the job has a writer, and otherwise the rankings themselves."""

    text: str
    rankings: list[Ranking[Any]]
    summary: Summary
    reports: list[ReadingReport]
    seconds: float
    error: StrlcsError | MemoryError | None
    """What stopped the chunk. The output has all that comes before it."""


def comparison_for(request: Request) -> AnyComparison:
    if request.scoring:  # an LCS does not load the code for scored alignments
        from strlcs_cli.compare.align import ScoredComparison

        comparison: AnyComparison = ScoredComparison(request)
    else:
        comparison = LcsComparison(request)
    comparison.check_motifs()
    return comparison


def selection_for(
    comparison: AnyComparison, references: Sequence[Record] = (), xs_per_y: int = 1, *, includes_y: bool = False
) -> Selection:
    """`references` are the records that every Y is compared with, if there are such. Y may be one of them."""
    if not comparison.request.scoring:
        return Selection(comparison, xs_per_y)
    from strlcs_cli.compare.search import ScoredSelection

    return ScoredSelection(comparison, references, xs_per_y, includes_y=includes_y)


@dataclass(frozen=True)
class Job:
    """All that a worker needs besides its chunks. Pairs that are given directly need only the selection."""

    selection: Selection
    writer_class: type[Writer[Any]] | None = None
    pairing: Pairing | None = None
    references: Sequence[Record] = ()
    """The records of X, unless they are streamed."""
    reserved: int = 0
    """The memory that is set aside for their word indexes."""
    name: str | None = None
    location: str = ""
    """Where the question was asked, for errors."""
    names_y_files: bool = False

    @property
    def request(self) -> Request:
        return self.selection.request

    def answer(self, chunk: Chunk | GivenPairs, settings: Settings, notices: NoticeLog) -> Answer:
        """Raises NeedsAllMemory if `settings` are a worker's share, and that is too small for this chunk."""
        started, summary, text, error = perf_counter(), Summary(notices), StringIO(), None
        settings = self._less_reserved(settings)
        reports: list[ReadingReport] = []
        kept: list[Ranking[Any]] = []
        if isinstance(chunk, GivenPairs):
            rounds: Iterable[list[Pair]] = [chunk.pairs]
            write: Callable[[Ranking[Any]], None] = kept.append
        else:
            assert self.pairing
            rounds = in_rounds(self.pairing.pairs(self.references, chunk, reports))
            write = self.writer(text, notices, chunk.y_file).write
        try:
            for pairs in rounds:
                for rankings in self._rank_up_to_an_error(pairs, settings, summary):
                    self.finish(rankings, write, settings, summary)
        except (StrlcsError, MemoryError) as stop:
            error = stop.with_traceback(None)
        if summary.unfinished:  # the batch has X itself, which with its word index can be far larger than the results
            summary.unfinished.replace_xs(lambda _: Record("", ""))
        return Answer(text.getvalue(), kept, summary, reports, perf_counter() - started, error)

    def finish(
        self, rankings: list[Ranking[Any]], write: Callable[[Ranking[Any]], None], settings: Settings, summary: Summary
    ) -> None:
        """Write each ranking once it is complete. The parts of one Y's ranking must come one after another."""
        selection = self.selection
        notices = self._notices(settings, summary.notices) if self.request.needs.notices else None
        for ranking in rankings:
            if selection.by_y:
                if summary.unfinished:
                    ranking, summary.unfinished = selection.merged(summary.unfinished, ranking), None
                if ranking.pairs < selection.xs_per_y:
                    summary.unfinished = ranking
                    continue
            if selection.has_work_to_finish:
                selection.finish(ranking, settings, summary.tally)
            if notices and ranking.kept:
                notices.add(ranking)
            write(ranking)
            summary.tally.rankings += 1

    def write_rest_of(self, ranking: Ranking[Any], y_file: str, settings: Settings, summary: Summary) -> str:
        """Add a chunk's unfinished ranking to that in the run's summary. Gives its text, if it is now complete."""
        ranking.replace_xs(self.references.__getitem__)
        writer = self.writer(text := StringIO(), summary.notices, y_file)
        self.finish([ranking], writer.write, self._less_reserved(settings), summary)
        return text.getvalue()

    def last_messages(self, summary: Summary) -> list[str]:
        """The notices that are left at the end of a run, and those that count its pairs."""
        notices, tally = summary.notices, summary.tally
        units = tally.rankings if self.selection.by_y else summary.pairs
        return [*notices.take_messages(), *notices.counted(units), *left_out_notices(self.request, tally)]

    def writer(self, stream: StringIO, notices: NoticeLog, y_file: str = "") -> Writer[Any]:
        assert self.writer_class and self.pairing
        labels = Labels(self.name, y_file if self.names_y_files else None, self.pairing.index_of)
        return self.writer_class(stream, self.request, notices, labels)

    def _less_reserved(self, settings: Settings) -> Settings:
        if not self.reserved:
            return settings
        tables = settings.max_memory - self.reserved // settings.shares
        return replace(settings, max_memory=tables, reserved=self.reserved)

    def _rank_up_to_an_error(
        self, pairs: list[Pair], settings: Settings, summary: Summary
    ) -> Iterator[list[Ranking[Any]]]:
        """All the pairs at once. If that fails, one at a time, so that the results before the error are not lost."""
        try:
            rankings = self._rank(pairs, settings, summary)
        except (StrlcsError, MemoryError) as error:
            if len(pairs) == 1 and isinstance(error, LimitError) and self.pairing:
                raise LimitError(f"{pairs[0].x.id} against {pairs[0].y.id}: {error}") from error
            if len(pairs) == 1:
                raise
        else:
            yield rankings
            return
        for pair in pairs:
            yield from self._rank_up_to_an_error([pair], settings, summary)

    def _rank(self, pairs: list[Pair], settings: Settings, summary: Summary) -> list[Ranking[Any]]:
        needs, tables_before = self.request.needs, settings.monitor.large_tables
        compared = self.selection.compare(pairs, settings, summary.tally)
        summary.pairs += len(pairs)
        if needs.every_pair:
            summary.has_infeasible |= any(each.result.status == "infeasible" for each in compared)
        if needs.plot_values:
            summary.values = summary.values or BatchValues()
            summary.values.add(compared)
        if not self.pairing:
            summary.first = summary.first or compared[0]
        elif len(pairs[0].x.letters) >= LONG_BESIDE_A_READ * len(pairs[0].y.letters):
            summary.reads_in_whole_tables += min(len(pairs), settings.monitor.large_tables - tables_before)
        return self.selection.rank(pairs, compared, summary.tally)

    def _notices(self, settings: Settings, log: NoticeLog) -> PairNotices:
        if not self.request.scoring:
            return PairNotices(self.selection.comparison, log)
        from strlcs_cli.notices.alignments import AlignmentNotices

        return AlignmentNotices(self.selection, log, settings)


def in_rounds(
    pairs: Iterable[Pair], most_pairs: int = MOST_PAIRS_PER_ROUND, most_work: float = inf
) -> Iterator[list[Pair]]:
    """The pairs in lists that are compared together. An error in `pairs` is raised after the pairs before it."""
    some: list[Pair] = []
    letters = work = 0
    try:
        for pair in pairs:
            n, m = len(pair.x.letters), len(pair.y.letters)
            letters, work = letters + n + m, work + (own_work := work_of(n, m))
            if some and (letters > MOST_LETTERS_PER_ROUND or work > most_work or len(some) == most_pairs):
                yield some
                some, letters, work = [], n + m, own_work
            some.append(pair)
    except Exception:
        if some:
            yield some
        raise
    if some:
        yield some
