"""strlcs batch"""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Annotated, cast

import typer

from strlcs_cli.batching.answering import Question, Summary
from strlcs_cli.batching.chunks import Shard
from strlcs_cli.batching.gathering import Gatherer
from strlcs_cli.batching.running import Batch, BatchRun, Request
from strlcs_cli.commands.from_options import (
    lcs_comparison,
    matrix_paths,
    read_motif_options,
    scored_comparison,
    scored_selection,
    scoring_from,
    search_from,
    settings_from,
)
from strlcs_cli.commands.messages import INFEASIBLE_STATUS, notifier, say
from strlcs_cli.commands.option_checks import (
    check_files,
    check_format,
    check_hit_options,
    check_optima_options,
    choose_format,
)
from strlcs_cli.commands.options import BatchOptions, HitOptions, LcsOptions, ScoringOptions, SharedOptions
from strlcs_cli.commands.output_files import PipeClosed, image_format, open_output, open_whole, reporting_write_errors
from strlcs_cli.commands.progress import progress_bar
from strlcs_cli.commands.questions import (
    check_requests,
    files_of,
    plain_request,
    requests_for_each_motif,
    requests_of_a_sheet,
)
from strlcs_cli.commands.typer_glue import FILTERS, SCORING
from strlcs_cli.compare.comparison import AnyComparison
from strlcs_cli.compare.selection import Selection
from strlcs_cli.errors import StrlcsError, UsageError
from strlcs_cli.formats import BatchFormat, writer_for
from strlcs_cli.model import Motifs, Record
from strlcs_cli.reading import ReadingOptions
from strlcs_cli.run.values import BatchValues
from strlcs_cli.solvers import Settings

if TYPE_CHECKING:
    from strlcs_cli.compare.align import ScoredComparison

EPILOG = """[bold]Examples[/]

strlcs batch genes.fa -p GTGCCAGC --plot pairs.png > pairs.tsv
strlcs batch ref.fa many/*.fa -P candidates.fa --each-motif --json"""
PANEL_TITLES = {SCORING: "Scoring (needs --align)", FILTERS: "Filters (need --align)"}


def batch_command(
    *,
    batch: BatchOptions,
    options: SharedOptions,
    lcs: LcsOptions,
    is_scored: Annotated[
        bool, typer.Option("--align", metavar=" ", help="Find scored alignments in place of an LCS.")
    ] = False,
    scoring: ScoringOptions,
    wanted: HitOptions,
) -> None:
    """Compare many pairs, one row each, in input order.

    Each row is what [bold]solve[/] finds for that pair, or with --align what [bold]align[/] finds.
    """
    output_format = choose_format(batch.json, batch.named_format, options.output, BatchFormat)
    shard, writer_class, notify = _parse_shard(batch.shard), writer_for(output_format), notifier(options.quiet)
    _check_combination(batch, options, output_format, shard.total)
    if is_scored:
        _refuse_any(lcs, "is for an LCS, and does not go with --align")
        if output_format == "fasta":
            raise UsageError("--format fasta is for an LCS, and does not go with --align.")
    else:
        _refuse_any(scoring, "needs --align")
        _refuse_any(wanted, "needs --align")
        if output_format == "blast6":
            raise UsageError("--format blast6 needs --align and --local.")
    check_hit_options(wanted, scoring, output_format)
    check_format(output_format, options, lcs.length_only)
    check_optima_options(lcs, output_format)
    shows_lcs = writer_class.traceback != "unused" and not lcs.length_only
    settings = settings_from(options, notify, traceback=is_scored or shows_lcs)
    own_files = [path for path in (batch.sheet, batch.x, *(batch.y or ())) if path is not None]
    check_files(options, own_files + matrix_paths(scoring))

    # The questions.
    comparison_for: Callable[[Motifs], AnyComparison] = partial(lcs_comparison, options, lcs, output_format)
    if is_scored:
        comparison_for = partial(scored_comparison, options, scoring_from(options, scoring), wanted, output_format)
    reading = ReadingOptions(options.alphabet, notify, allow_empty=batch.allow_empty, full_ids=options.full_ids)
    motifs = read_motif_options(options, notify, for_an_lcs=not is_scored, each=batch.each_motif)
    requests = [plain_request(batch, motifs)]
    if batch.sheet:
        requests = requests_of_a_sheet(batch.sheet, requests[0], replace(reading, for_an_lcs=not is_scored))
        check_files(options, [batch.sheet, *files_of(requests), *matrix_paths(scoring)])
    elif batch.each_motif:
        requests = requests_for_each_motif(requests[0])
    check_requests(requests, batch, comparison_for)
    by_y, needs_every_pair = batch.best or writer_class.groups_by_y, options.fail_on_infeasible or bool(options.plot)

    def question_for(request: Request, xs: Sequence[Record], xs_per_y: int, includes_y: bool) -> Question:
        comparison, selection = comparison_for(request.motifs), Selection()
        if is_scored:
            search = search_from(cast("ScoredComparison", comparison), wanted, xs, has_y=includes_y)
            selection = scored_selection(search, wanted, output_format, xs_per_y)
        selection = replace(
            selection, by_y=by_y, xs_per_y=xs_per_y, best_only=batch.best, needs_every_pair=needs_every_pair
        )
        wants = not options.quiet, bool(options.plot)
        return Question(comparison, selection, output_format, *wants, request.name, len(batch.y or ()) > 1)

    # Their answers.
    may_use_seeds = is_scored and options.alphabet in ("auto", "dna") and scoring.end_gaps != "charged"
    is_zipped, streams_x = batch.pairing == "zip", not writer_class.lists_references
    whole = Batch(requests, question_for, reading, is_zipped, streams_x, by_y, shard, may_use_seeds)
    if _run(whole, settings, batch, options, output_format, is_scored).has_infeasible and options.fail_on_infeasible:
        raise typer.Exit(INFEASIBLE_STATUS)


def _run(
    whole: Batch, settings: Settings, batch: BatchOptions, options: SharedOptions, output_format: str, is_scored: bool
) -> Summary:
    summary = Summary()
    output_name = "standard output" if options.output in (None, "-") else str(options.output)
    with (
        _plotting(options.plot, summary.values, batch, is_scored) if options.plot else nullcontext(),
        open_output(options.output) as stream,
        progress_bar(not options.quiet and not stream.isatty()) as bar,  # rows would tear it
    ):
        writing = partial(reporting_write_errors, output_name)
        try:
            BatchRun(
                whole, settings, Gatherer(summary, settings, stream, whole.reading.notify, writing), bar.count_pairs
            ).run()
        except StrlcsError as error:
            if not (options.fail_on_infeasible and summary.has_infeasible and output_format == "phylip"):
                raise
            say("error", str(error))  # a matrix cannot do without the pair
            raise typer.Exit(INFEASIBLE_STATUS) from None
    return summary


def _parse_shard(shard: str) -> Shard:
    match = re.fullmatch(r"(\d{1,9})/(\d{1,9})", shard)
    if not match or not 1 <= int(match[1]) <= int(match[2]):
        raise UsageError(f"--shard {shard}: write K/N with K from 1 to N, such as 2/8.")
    return Shard(int(match[1]), int(match[2]))


def _check_combination(batch: BatchOptions, options: SharedOptions, output_format: str, shards: int) -> None:
    if batch.x is None and batch.sheet is None:
        raise UsageError("give a file as X, or a --sheet that names one. See `strlcs batch --help`.")
    if batch.sheet is not None and batch.each_motif:
        raise UsageError("--sheet and --each-motif both list questions. Give one or the other.")
    if batch.sheet is not None or batch.each_motif:
        flag = "--each-motif" if batch.each_motif else "--sheet"
        if output_format not in ("tsv", "jsonl", "fasta"):
            raise UsageError(f"{flag} needs a format that names each question: tsv, jsonl or fasta.")
        if options.plot:
            raise UsageError(f"--plot draws one question, so it does not go with {flag}.")
    if batch.pairing == "zip" and batch.best:
        raise UsageError("--pairing zip gives each Y one X, so --best has no choice.")
    if output_format == "phylip" and (batch.y or shards > 1 or batch.best):
        raise UsageError("--format phylip is the matrix of all pairs in one file. It takes no Y, --shard or --best.")


def _refuse_any(group: HitOptions | LcsOptions | ScoringOptions, why: str) -> None:
    for name, default in vars(type(group)()).items():
        if (value := getattr(group, name)) != default:
            raise UsageError(f"--{'no-' * (value is False)}{name.replace('_', '-')} {why}.")


@contextmanager
def _plotting(path: str, values: BatchValues, batch: BatchOptions, is_scored: bool) -> Iterator[None]:
    """The values are drawn when the block ends."""
    try:
        with open_whole(path) as stream:
            yield
            from strlcs_cli.formats.plots import BatchPlot

            plot = BatchPlot(values, symmetric=not batch.y, as_grid=batch.pairing == "all", is_scored=is_scored)
            stream.write(plot.draw(image_format(path)))
    except PipeClosed:
        raise StrlcsError(f"{path}: not written, since the pipe closed before the last pair.") from None
