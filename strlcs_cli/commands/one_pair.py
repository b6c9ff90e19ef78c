"""The course of a command that compares one pair."""

from contextlib import nullcontext
from dataclasses import replace
from typing import Literal

import typer

from strlcs_cli.commands.messages import INFEASIBLE_STATUS
from strlcs_cli.commands.options import PairOptions, SharedOptions
from strlcs_cli.commands.output import image_format, open_output, open_whole
from strlcs_cli.commands.preparing import as_text
from strlcs_cli.commands.progress import progress_bar
from strlcs_cli.comparing.comparison import Comparison, ResultT
from strlcs_cli.errors import UsageError
from strlcs_cli.model import Notify, Record
from strlcs_cli.reading import pick_records
from strlcs_cli.reading.cleaning import ReadingOptions, clean_argument
from strlcs_cli.reporting import fasta_output
from strlcs_cli.reporting.formats import writer_for
from strlcs_cli.reporting.wording import why_infeasible
from strlcs_cli.result import AlignResult, Result
from strlcs_cli.solvers.control import Settings

PairFormat = Literal["table", "json", "tsv", "fasta", "aligned-fasta", "sam", "paf", "bed"]


def choose_format(pair: PairOptions, named: PairFormat | None) -> PairFormat:
    if pair.json and named not in (None, "json"):
        raise UsageError(f"--json and --format {named} contradict each other.")
    return "json" if pair.json else named or "table"


def sequence_paths(pair: PairOptions) -> list[str]:
    if not pair.literal:
        return [pair.x] if pair.y is None else [pair.x, pair.y]
    if pair.y is None or pair.x_id is not None or pair.y_id is not None:
        raise UsageError("--literal takes two sequences, and no --x-id or --y-id.")
    return []


def compare_one_pair(
    comparison: Comparison[ResultT],
    settings: Settings,
    pair: PairOptions,
    options: SharedOptions,
    output_format: PairFormat,
    notify: Notify,
) -> None:
    # The outputs are opened first, so that a bad path does not cost the work.
    with open_output(options.output, for_people=output_format == "table") as stream:
        with (
            open_whole(options.plot) if options.plot else nullcontext() as picture,
            progress_bar(not options.quiet, notify) as bar,
        ):
            x, y = _read_pair(pair, ReadingOptions(options.alphabet, notify))
            result = comparison.compare(x, y, replace(settings, monitor=bar))
            if picture and options.plot:
                from strlcs_cli.reporting.plots import draw_path

                picture.write(draw_path(result, image_format(options.plot)))
        for caveat in comparison.caveats(x, y, result):
            notify(caveat.message)
        if result.reason and output_format in ("fasta", "aligned-fasta", "paf", "bed"):
            notify(f"infeasible, so there are no records. {why_infeasible(result)}")
        if output_format == "table":
            from strlcs_cli.reporting.table import write_table

            write_table(result, stream, pair.full_view, to_file=options.output not in (None, "-"))
        elif output_format == "aligned-fasta":
            fasta_output.write_aligned(result, stream)
        elif output_format == "fasta" and isinstance(result, Result):
            fasta_output.write_lcs(result, stream)
        else:
            writer = writer_for(output_format)(stream, notify, isinstance(result, AlignResult), [x])
            writer.start()
            writer.write(y, [result])
    if result.reason and options.fail_on_infeasible:
        raise typer.Exit(INFEASIBLE_STATUS)


def _read_pair(pair: PairOptions, rules: ReadingOptions) -> list[Record]:
    ids = [record_id and as_text(record_id) for record_id in (pair.x_id, pair.y_id)]
    if pair.y is None:
        return pick_records(pair.x, ids, rules, "x")
    if pair.literal:
        given = ("x", pair.x), ("y", pair.y)
        return [Record(name, clean_argument(as_text(text), name.upper(), rules)) for name, text in given]
    return [*pick_records(pair.x, ids[:1], rules, "x"), *pick_records(pair.y, ids[1:], rules, "y")]
