"""strlcs batch"""

import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from itertools import islice
from math import comb
from typing import Annotated, Any, BinaryIO, Literal

import typer

from strlcs_cli.commands.messages import INFEASIBLE_STATUS, notifier
from strlcs_cli.commands.options import FirstFile, LcsOptions, ScoringOptions, SharedOptions
from strlcs_cli.commands.output import PipeClosed, image_format, open_output, open_whole
from strlcs_cli.commands.preparing import check_files, lcs_comparison, matrix_paths, scored_comparison, settings_from
from strlcs_cli.commands.progress import progress_bar
from strlcs_cli.commands.typer_glue import INPUT, OUTPUT, SCORING, option
from strlcs_cli.comparing.caveats import CaveatLog
from strlcs_cli.comparing.comparison import Comparison
from strlcs_cli.comparing.pairing import Pair, all_pairs, crossed_pairs, zipped_pairs
from strlcs_cli.comparing.pool import compare_pairs
from strlcs_cli.errors import InputError, StrlcsError, UsageError
from strlcs_cli.reading import hold_records
from strlcs_cli.reading.cleaning import Rules
from strlcs_cli.reading.records import open_reader
from strlcs_cli.reporting import tsv
from strlcs_cli.reporting.json_lines import write_json

BATCH_EPILOG = """[bold]Examples[/]

strlcs batch genes.fa -p GTGCCAGC --plot pairs.png > pairs.tsv
zcat reads.fq.gz | strlcs batch ref.fa - -p GTGCCAGC -q ACGTTGCA
strlcs batch gene.fa reads.fq.gz --align -p GTGYCAGC --strand both
strlcs batch old.fa new.fa --pairing zip --format jsonl --shard 2/8"""


def batch_command(
    *,
    x: FirstFile,
    y: Annotated[str | None, typer.Argument(metavar="Y", help="Another, streamed. Without it, all pairs in X.")] = None,
    pairing: Annotated[
        Literal["all", "zip"],
        option(help="all: every X with every Y. zip: first with first, and so on.", panel=INPUT, metavar="NAME"),
    ] = "all",
    shard: Annotated[str, option(help="Only every Nth pair, from the Kth on.", panel=INPUT, metavar="K/N")] = "1/1",
    allow_empty: Annotated[
        bool, option("--allow-empty", help="A file may have no records, as a blank control has.", panel=INPUT)
    ] = False,
    output_format: Annotated[
        Literal["tsv", "jsonl"],
        option("--format", help="tsv, or jsonl with alignments.", panel=OUTPUT, metavar="NAME"),
    ] = "tsv",
    options: SharedOptions,
    lcs: LcsOptions,
    is_scored: Annotated[bool, option("--align", help="Scored alignments, as `align` finds.", panel=SCORING)] = False,
    scoring: ScoringOptions,
) -> None:
    """Compare many pairs, one row each, in input order.

    The motifs mean what they do in [bold]solve[/], or with --align in [bold]align[/].
    An infeasible pair is a row like any other.
    """
    number, shards = _parse_shard(shard)
    if pairing == "zip" and y is None:
        raise UsageError("--pairing zip needs two files.")
    _refuse_any(*((lcs, "is for an LCS, and does not go with --align") if is_scored else (scoring, "needs --align")))
    notify, plot = notifier(options.quiet), options.plot
    settings = settings_from(options, is_scored or (output_format == "jsonl" and not lcs.length_only), notify)
    check_files(options, ([x] if y is None else [x, y]) + matrix_paths(scoring))
    comparison: Comparison[Any] = (
        scored_comparison(options, scoring, notify) if is_scored else lcs_comparison(options, lcs, notify)
    )
    write = tsv.write_row if output_format == "tsv" else write_json
    picture = None
    if plot:
        from strlcs_cli.reporting.plots import BatchPlot

        picture = BatchPlot(symmetric=y is None, as_grid=pairing == "all", is_scored=is_scored)

    any_infeasible, done, caveats = False, 0, CaveatLog(notify)
    with ExitStack() as stack:
        plot_file = stack.enter_context(_open_plot(plot)) if plot else None
        stream = stack.enter_context(open_output(options.output))
        bar = stack.enter_context(progress_bar(not options.quiet and not stream.isatty()))  # rows would tear it
        pairs, expected = _pairs(stack, x, y, pairing, Rules(options.alphabet, notify, allow_empty=allow_empty))
        bar.begin("Comparing", expected() // shards)
        answers = compare_pairs(comparison, islice(pairs, number - 1, None, shards), settings)
        for done, (pair, result) in enumerate(stack.enter_context(closing(answers)), 1):
            if done == 1 and output_format == "tsv":  # no sooner, so that a refusal prints nothing
                tsv.write_header(stream, is_scored)
            caveats.add(comparison.caveats(pair.x, pair.y, result))
            write(result, stream)
            if picture:
                picture.add(pair.x_index, pair.y_index, result)
            any_infeasible |= result.reason is not None
            bar.stage, bar.done, bar.total = f"{done:,} pairs", done, expected() // shards
        caveats.sum_up(done)
        if done == 0 and output_format == "tsv":
            tsv.write_header(stream, is_scored)
        if picture and plot and plot_file:
            plot_file.write(picture.draw(image_format(plot)))
    if any_infeasible and options.fail_on_infeasible:
        raise typer.Exit(INFEASIBLE_STATUS)


@contextmanager
def _open_plot(path: str) -> Iterator[BinaryIO]:
    try:
        with open_whole(path) as stream:
            yield stream
    except PipeClosed:
        raise StrlcsError(f"{path}: not written, since the pipe closed before the last pair.") from None


def _refuse_any(group: LcsOptions | ScoringOptions, why: str) -> None:
    for name, default in vars(type(group)()).items():
        if getattr(group, name) != default:
            raise UsageError(f"--{name.replace('_', '-')} {why}.")


def _parse_shard(shard: str) -> tuple[int, int]:
    match = re.fullmatch(r"(\d{1,9})/(\d{1,9})", shard)
    if not match or not 1 <= int(match[1]) <= int(match[2]):
        raise UsageError(f"--shard {shard}: write K/N with K from 1 to N, such as 2/8.")
    return int(match[1]), int(match[2])


def _pairs(
    stack: ExitStack, x: str, y: str | None, pairing: str, rules: Rules
) -> tuple[Iterator[Pair], Callable[[], int]]:
    """The pairs, and the latest guess at their number, which is 0 for a pipe."""
    if y is not None and pairing == "zip":
        xs, ys = (stack.enter_context(open_reader(path, rules, name)) for path, name in ((x, "x"), (y, "y")))
        return zipped_pairs(xs.records(), ys.records(), (xs.source.name, ys.source.name)), ys.expected_records
    held = hold_records(x, rules, "x")
    if y is not None:
        ys = stack.enter_context(open_reader(y, rules, "y"))
        return crossed_pairs(held, ys.records()), lambda: len(held) * ys.expected_records()
    if len(held) < 2 and not rules.allow_empty:
        raise InputError(f"{x}: it holds one record, so there are no pairs. Give a second file, or pass --allow-empty.")
    return all_pairs(held), lambda: comb(len(held), 2)
