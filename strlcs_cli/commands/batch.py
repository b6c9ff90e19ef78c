"""strlcs batch"""

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from typing import Annotated, Any, BinaryIO

import typer

from strlcs_cli.commands.many_pairs import open_pairs, parse_shard
from strlcs_cli.commands.messages import INFEASIBLE_STATUS, notifier
from strlcs_cli.commands.options import BatchOptions, LcsOptions, ScoringOptions, SharedOptions
from strlcs_cli.commands.output import PipeClosed, image_format, open_output, open_whole
from strlcs_cli.commands.preparing import (
    check_files,
    check_format,
    lcs_comparison,
    matrix_paths,
    scored_comparison,
    settings_from,
)
from strlcs_cli.commands.progress import progress_bar
from strlcs_cli.commands.typer_glue import SCORING, option
from strlcs_cli.comparing.caveats import Caveat, CaveatLog
from strlcs_cli.comparing.comparison import Comparison
from strlcs_cli.comparing.pool import compare_pairs
from strlcs_cli.comparing.ranking import rank_by_y
from strlcs_cli.errors import StrlcsError, UsageError
from strlcs_cli.reading.cleaning import ReadingOptions
from strlcs_cli.reporting.formats import writer_for

BATCH_EPILOG = """[bold]Examples[/]

strlcs batch genes.fa -p GTGCCAGC --plot pairs.png > pairs.tsv
strlcs batch genes.fa reads.fq.gz --align --strand both --best --format sam
strlcs batch old.fa new.fa --pairing zip --format jsonl --shard 2/8"""


def batch_command(
    *,
    batch: BatchOptions,
    options: SharedOptions,
    lcs: LcsOptions,
    is_scored: Annotated[bool, option("--align", help="Scored alignments, as `align` finds.", panel=SCORING)] = False,
    scoring: ScoringOptions,
) -> None:
    """Compare many pairs, one row each, in input order.

    The motifs mean what they do in [bold]solve[/], or with --align in [bold]align[/].
    """
    shard, by_y = parse_shard(batch.shard), batch.best or batch.output_format == "sam"
    _check_combination(batch, shard.of)
    _refuse_any(*((lcs, "is for an LCS, and does not go with --align") if is_scored else (scoring, "needs --align")))
    check_format(batch.output_format, options, lcs.length_only)
    notify = notifier(options.quiet)
    needs_rows = batch.output_format not in ("tsv", "phylip") and not lcs.length_only
    settings = settings_from(options, is_scored or needs_rows, notify)
    check_files(options, ([batch.x] if batch.y is None else [batch.x, batch.y]) + matrix_paths(scoring))
    comparison: Comparison[Any] = (
        scored_comparison(options, scoring, notify) if is_scored else lcs_comparison(options, lcs, notify)
    )

    picture = None
    if options.plot:
        from strlcs_cli.reporting.plots import BatchPlot

        picture = BatchPlot(symmetric=batch.y is None, as_grid=batch.pairing == "all", is_scored=is_scored)

    any_infeasible, entries, caveats = False, 0, CaveatLog(notify)
    with ExitStack() as stack:
        plot_file = stack.enter_context(_open_plot(options.plot)) if options.plot else None
        stream = stack.enter_context(open_output(options.output))
        bar = stack.enter_context(progress_bar(not options.quiet and not stream.isatty()))  # rows would tear it
        pairs = open_pairs(
            stack, batch, shard, ReadingOptions(options.alphabet, notify, allow_empty=batch.allow_empty), by_y
        )
        writer = writer_for(batch.output_format)(stream, notify, is_scored, pairs.references)
        compared = bar.counting(
            stack.enter_context(closing(compare_pairs(comparison, pairs.each, settings))), pairs.expected
        )
        compared = picture.watching(compared) if picture else compared
        rankings = rank_by_y(compared, batch.best) if by_y else ((pair, [result], False) for pair, result in compared)
        for entries, (pair, results, is_tied) in enumerate(rankings, 1):
            if entries == 1:
                writer.start()
            if found := comparison.caveats(pair.x, pair.y, results[0]):
                caveats.add(found)
            if is_tied:
                message = f"{pair.y.id} does as well against another X as against {pair.x.id}, which comes first."
                caveats.add([Caveat("picked from equally good ones", message)])
            writer.write(pair.y, results, is_tied)
            any_infeasible |= results[0].reason is not None
        if not entries:
            writer.start()
        writer.finish()
        caveats.sum_up(entries)
        if picture and plot_file:
            plot_file.write(picture.draw(image_format(options.plot or "")))
    if any_infeasible and options.fail_on_infeasible:
        raise typer.Exit(INFEASIBLE_STATUS)


def _check_combination(batch: BatchOptions, shards: int) -> None:
    if batch.pairing == "zip" and batch.y is None:
        raise UsageError("--pairing zip needs two files.")
    if batch.pairing == "zip" and batch.best:
        raise UsageError("--pairing zip gives each Y one X, so --best has no choice.")
    if batch.output_format == "phylip" and (batch.y is not None or shards > 1 or batch.best):
        raise UsageError("--format phylip is the matrix of all pairs in one file. It takes no Y, --shard or --best.")


def _refuse_any(group: LcsOptions | ScoringOptions, why: str) -> None:
    for name, default in vars(type(group)()).items():
        if getattr(group, name) != default:
            raise UsageError(f"--{name.replace('_', '-')} {why}.")


@contextmanager
def _open_plot(path: str) -> Iterator[BinaryIO]:
    try:
        with open_whole(path) as stream:
            yield stream
    except PipeClosed:
        raise StrlcsError(f"{path}: not written, since the pipe closed before the last pair.") from None
