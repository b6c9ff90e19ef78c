"""strlcs batch"""

import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from itertools import islice
from math import comb
from typing import Annotated, BinaryIO, Literal

import typer

from strlcs_cli.commands import options as shared
from strlcs_cli.commands.options import INFEASIBLE_STATUS, INPUT, OUTPUT, option, start_job
from strlcs_cli.commands.output import PipeClosed, open_output, open_whole
from strlcs_cli.commands.progress import progress_bar
from strlcs_cli.comparing.caveats import CaveatLog
from strlcs_cli.comparing.pairing import Pair, all_pairs, crossed_pairs, zipped_pairs
from strlcs_cli.comparing.pool import compare_pairs
from strlcs_cli.errors import InputError, StrlcsError, UsageError
from strlcs_cli.reading import hold_records
from strlcs_cli.reading.cleaning import Rules
from strlcs_cli.reading.records import open_reader
from strlcs_cli.reporting import tsv
from strlcs_cli.reporting.json_lines import write_json

EXAMPLES = """[bold]Examples[/]

strlcs batch genes.fa -p GTGCCAGC --plot pairs.png > pairs.tsv
zcat reads.fq.gz | strlcs batch ref.fa - -p GTGCCAGC -q ACGTTGCA
strlcs batch old.fa new.fa --pairing zip --format jsonl --shard 2/8"""


def batch(
    context: typer.Context,
    x: shared.X,
    y: Annotated[str | None, typer.Argument(metavar="Y", help="Another, streamed. Without it, all pairs in X.")] = None,
    include: shared.Include = None,
    include_file: shared.IncludeFile = None,
    exclude: shared.Exclude = None,
    exclude_file: shared.ExcludeFile = None,
    anchored: shared.Anchored = False,
    pairing: Annotated[
        Literal["all", "zip"],
        option(help="all: every X with every Y. zip: first with first, and so on.", panel=INPUT, metavar="NAME"),
    ] = "all",
    shard: Annotated[str, option(help="Only every Nth pair, from the Kth on.", panel=INPUT, metavar="K/N")] = "1/1",
    strand: shared.Strand = "forward",
    alphabet: shared.Alphabet = "auto",
    output_format: Annotated[
        Literal["tsv", "jsonl"],
        option("--format", help="tsv, or jsonl with alignments.", panel=OUTPUT, metavar="NAME"),
    ] = "tsv",
    output: shared.Output = None,
    plot: shared.Plot = None,
    length_only: shared.LengthOnly = False,
    quiet: shared.Quiet = False,
    fail_on_infeasible: shared.FailOnInfeasible = False,
    include_subsequence: shared.IncludeSubsequence = None,
    include_subsequence_file: shared.IncludeSubsequenceFile = None,
    exclude_substring: shared.ExcludeSubstring = None,
    exclude_substring_file: shared.ExcludeSubstringFile = None,
    algorithm: shared.Algorithm = "auto",
    threads: shared.Threads = None,
    max_memory: shared.MaxMemory = "1G",
) -> None:
    """Compare many pairs, one row each, in input order.

    The motifs mean what they do in [bold]solve[/]. An infeasible pair is a row like any other.
    """
    number, shards = _parse_shard(shard)
    if pairing == "zip" and y is None:
        raise UsageError("--pairing zip needs two files.")
    job = start_job(context.params, [x] if y is None else [x, y], output_format == "jsonl" and not length_only)
    write = tsv.write_row if output_format == "tsv" else write_json
    picture = None
    if plot:
        from strlcs_cli.reporting.plots import BatchPlot

        picture = BatchPlot(symmetric=y is None, as_grid=pairing == "all")

    any_infeasible, done, caveats = False, 0, CaveatLog(job.rules.notify)
    with ExitStack() as stack:
        plot_file = stack.enter_context(_open_plot(plot)) if plot else None
        stream = stack.enter_context(open_output(output))
        bar = stack.enter_context(progress_bar(not quiet and not stream.isatty()))  # rows would tear it
        pairs, expected = _pairs(stack, x, y, pairing, job.rules)
        bar.begin("Comparing", expected() // shards)
        answers = compare_pairs(job.comparison, islice(pairs, number - 1, None, shards), job.settings)
        for done, (pair, result) in enumerate(stack.enter_context(closing(answers)), 1):
            if done == 1 and output_format == "tsv":  # no sooner, so that a refusal prints nothing
                tsv.write_header(stream)
            caveats.add(job.comparison.caveats(pair.x, pair.y, result))
            write(result, stream)
            if picture:
                picture.add(pair.x_index, pair.y_index, result)
            any_infeasible |= result.reason is not None
            bar.stage, bar.done, bar.total = f"{done:,} pairs", done, expected() // shards
        if done == 0 and output_format == "tsv":
            tsv.write_header(stream)
        if picture and plot_file:
            plot_file.write(picture.draw(job.plot_format))
    if any_infeasible and fail_on_infeasible:
        raise typer.Exit(INFEASIBLE_STATUS)


@contextmanager
def _open_plot(path: str) -> Iterator[BinaryIO]:
    try:
        with open_whole(path) as stream:
            yield stream
    except PipeClosed:
        raise StrlcsError(f"{path}: not written, since the pipe closed before the last pair.") from None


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
    if len(held) < 2:
        raise InputError(f"{x}: it holds one record, so there are no pairs. Give a second file.")
    return all_pairs(held), lambda: comb(len(held), 2)
