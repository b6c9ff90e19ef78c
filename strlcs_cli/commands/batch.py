"""strlcs batch"""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from typing import Annotated

import typer

from strlcs_cli.batching.answering import Job, Question, Summary
from strlcs_cli.batching.chunks import Pairing
from strlcs_cli.commands.from_options import (
    lcs_comparison,
    matrix_paths,
    scored_comparison,
    scored_selection,
    search_from,
    settings_from,
)
from strlcs_cli.commands.many_pairs import load_x, parse_shard, run_batch
from strlcs_cli.commands.messages import INFEASIBLE_STATUS, ignore, notifier, say
from strlcs_cli.commands.option_checks import check_files, check_format, check_hit_options, check_output_name
from strlcs_cli.commands.options import BatchOptions, HitOptions, LcsOptions, ScoringOptions, SharedOptions
from strlcs_cli.commands.output_files import PipeClosed, image_format, open_output, open_whole
from strlcs_cli.commands.progress import progress_bar
from strlcs_cli.commands.typer_glue import FILTERS, SCORING
from strlcs_cli.comparing import AnyComparison
from strlcs_cli.errors import StrlcsError, UsageError
from strlcs_cli.preparing.shared_records import share_records
from strlcs_cli.reading import ReadingOptions
from strlcs_cli.reporting.batch_values import BatchValues
from strlcs_cli.reporting.formats import BatchFormat, writer_for
from strlcs_cli.selecting import Selection

EPILOG = """[bold]Examples[/]

strlcs batch genes.fa -p GTGCCAGC --plot pairs.png > pairs.tsv
strlcs batch genes.fa reads.fq.gz --align --strand both --best --format sam
strlcs batch old.fa new.fa --pairing zip --format jsonl --shard 2/8"""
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

    Each row is what [bold]solve[/] finds for that pair, or with --align what [bold]align[/] finds. \
--anchored, --length-only and --algorithm are for an LCS only.
    """
    shard, writer_class = parse_shard(batch.shard), writer_for(batch.output_format)
    _check_combination(batch, shard.total)
    if is_scored:
        _refuse_any(lcs, "is for an LCS, and does not go with --align")
    else:
        _refuse_any(scoring, "needs --align")
        _refuse_any(wanted, "needs --align")
        if batch.output_format == "blast6":
            raise UsageError("--format blast6 needs --align and --local.")
    check_hit_options(wanted, scoring, batch.output_format)
    check_format(batch.output_format, options, lcs.length_only)
    notify = notifier(options.quiet)
    check_output_name(options.output, batch.output_format, BatchFormat, notify)
    shows_lcs = writer_class.traceback != "unused" and not lcs.length_only
    settings = settings_from(options, notify, traceback=is_scored or shows_lcs)
    check_files(options, ([batch.x] if batch.y is None else [batch.x, batch.y]) + matrix_paths(scoring))
    scored = scored_comparison(options, scoring, wanted, batch.output_format, notify) if is_scored else None
    comparison: AnyComparison = scored or lcs_comparison(options, lcs, batch.output_format, notify)
    reading = ReadingOptions(options.alphabet, notify, allow_empty=batch.allow_empty, full_ids=options.full_ids)
    is_zipped, by_y, summary = batch.pairing == "zip", batch.best or writer_class.groups_by_y, Summary()
    streams_x = is_zipped and not writer_class.lists_references

    with (
        _plotting(options.plot, summary.values, batch, is_scored) if options.plot else nullcontext(),
        open_output(options.output) as stream,
        progress_bar(not options.quiet and not stream.isatty()) as bar,  # rows would tear it
    ):
        xs = [] if streams_x else load_x(batch, reading)
        if not is_zipped:
            xs, reserved = share_records(xs, settings.max_memory // 2 if scored and scored.may_use_seeds else 0)
            settings = replace(settings, max_memory=settings.max_memory - reserved, reserved=reserved)
        selection, xs_per_y = Selection(), _xs_per_y(batch, len(xs))
        if scored:
            search = search_from(scored, wanted, () if is_zipped else xs, has_y=batch.y is None)
            selection = scored_selection(search, wanted, batch.output_format, xs_per_y)
        needs_every_pair = options.fail_on_infeasible or bool(options.plot)
        selection = replace(
            selection, by_y=by_y, xs_per_y=xs_per_y, best_only=batch.best, needs_every_pair=needs_every_pair
        )
        names = tuple("standard input" if path == "-" else path or "" for path in (batch.x, batch.y))
        job = Job(
            Question(comparison, selection, batch.output_format, xs, not options.quiet, bool(options.plot)),
            Pairing(xs, streams_x, replace(reading, notify=ignore), batch.y is not None, is_zipped, by_y, shard, names),
        )
        output_name = "standard output" if options.output in (None, "-") else str(options.output)
        try:
            run_batch(job, batch, settings, stream, output_name, notify, bar, summary)
        except StrlcsError as error:
            if not (options.fail_on_infeasible and summary.has_infeasible and batch.output_format == "phylip"):
                raise
            say("error", str(error))  # a matrix cannot do without the pair
            raise typer.Exit(INFEASIBLE_STATUS) from None
    if options.fail_on_infeasible and summary.has_infeasible:
        raise typer.Exit(INFEASIBLE_STATUS)


def _xs_per_y(batch: BatchOptions, records_of_x: int) -> int:
    if batch.pairing == "zip":
        return 1
    return records_of_x - 1 if batch.y is None else records_of_x


def _check_combination(batch: BatchOptions, shards: int) -> None:
    if batch.pairing == "zip" and batch.y is None:
        raise UsageError("--pairing zip needs two files.")
    if batch.pairing == "zip" and batch.best:
        raise UsageError("--pairing zip gives each Y one X, so --best has no choice.")
    if batch.output_format == "phylip" and (batch.y is not None or shards > 1 or batch.best):
        raise UsageError("--format phylip is the matrix of all pairs in one file. It takes no Y, --shard or --best.")


def _refuse_any(group: HitOptions | LcsOptions | ScoringOptions, why: str) -> None:
    for name, default in vars(type(group)()).items():
        if getattr(group, name) != default:
            raise UsageError(f"--{name.replace('_', '-')} {why}.")


@contextmanager
def _plotting(path: str, values: BatchValues, batch: BatchOptions, is_scored: bool) -> Iterator[None]:
    """The values are drawn when the block ends."""
    try:
        with open_whole(path) as stream:
            yield
            from strlcs_cli.reporting.plots import BatchPlot

            plot = BatchPlot(values, symmetric=batch.y is None, as_grid=batch.pairing == "all", is_scored=is_scored)
            stream.write(plot.draw(image_format(path)))
    except PipeClosed:
        raise StrlcsError(f"{path}: not written, since the pipe closed before the last pair.") from None
