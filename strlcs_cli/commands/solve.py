"""strlcs solve"""

from contextlib import nullcontext
from dataclasses import replace
from typing import Annotated, Literal, TextIO

import typer

from strlcs_cli.commands import options as shared
from strlcs_cli.commands.options import INFEASIBLE_STATUS, INPUT, OUTPUT, as_text, option, start_job
from strlcs_cli.commands.output import open_output, open_whole
from strlcs_cli.commands.progress import progress_bar
from strlcs_cli.comparing.caveats import CaveatLog
from strlcs_cli.errors import UsageError
from strlcs_cli.model import Record
from strlcs_cli.reading import pick_records
from strlcs_cli.reading.cleaning import Rules, clean_argument
from strlcs_cli.reporting import fasta_output, tsv
from strlcs_cli.reporting.json_lines import write_json
from strlcs_cli.reporting.wording import REASONS
from strlcs_cli.result import Result

Format = Literal["table", "json", "tsv", "fasta", "aligned-fasta"]

EXAMPLES = r"""Every motif option may be repeated. Motifs take IUPAC codes, X for any residue, and choices like \[ST].

[bold]Examples[/]

strlcs solve human.fa horse.fa -p HGKKV -q WHY
strlcs solve pair.fa -P motif.fa -Q avoid.txt --json | jq .split
strlcs solve ref.fa read.fq -p GTGYCAGC --anchored --strand both
strlcs solve a.fa b.fa --exclude-substring GAATTC --format fasta"""


def solve(
    context: typer.Context,
    x: shared.X,
    y: Annotated[str | None, typer.Argument(metavar="Y", help="Another. Without it, X's first two records.")] = None,
    include: shared.Include = None,
    include_file: shared.IncludeFile = None,
    exclude: shared.Exclude = None,
    exclude_file: shared.ExcludeFile = None,
    anchored: shared.Anchored = False,
    literal: Annotated[bool, option("--literal", help="X and Y are the sequences themselves.", panel=INPUT)] = False,
    x_id: Annotated[str | None, option(help="The record to use as X.", panel=INPUT, metavar="ID")] = None,
    y_id: Annotated[str | None, option(help="The record to use as Y.", panel=INPUT, metavar="ID")] = None,
    strand: shared.Strand = "forward",
    alphabet: shared.Alphabet = "auto",
    output_format: Annotated[
        Format | None,
        option(
            "--format",
            help="table (the default), json, tsv, fasta, or aligned-fasta.",
            panel=OUTPUT,
            metavar="NAME",
        ),
    ] = None,
    json: Annotated[bool, option("--json", help="Short for --format json.", panel=OUTPUT)] = False,
    output: shared.Output = None,
    plot: shared.Plot = None,
    full_view: Annotated[
        bool, option("--full-view", help="Do not cut a long view on a terminal.", panel=OUTPUT)
    ] = False,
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
    """Compare one pair of sequences.

    Finds their longest common subsequence (LCS) that holds P as a [bold]substring[/]: unbroken, like a \
restriction site. It must not hold Q even as a [bold]subsequence[/]: the same letters in order, with any \
others between them, like the residues of a catalytic triad.
    """
    if json and output_format not in (None, "json"):
        raise UsageError(f"--json and --format {output_format} contradict each other.")
    output_format = "json" if json else output_format or "table"
    if length_only and (plot or output_format.endswith("fasta")):
        raise UsageError("--length-only leaves no LCS for --plot or FASTA output.")
    if literal and (y is None or x_id is not None or y_id is not None):
        raise UsageError("--literal takes two sequences, and no --x-id or --y-id.")

    given = [x] if y is None else [x, y]
    traceback = bool(plot) or not (length_only or output_format == "tsv")
    job = start_job(context.params, [] if literal else given, traceback)
    # The outputs are opened first, so that a bad path does not cost the work.
    with open_output(output, for_people=output_format == "table") as stream:
        with open_whole(plot) if plot else nullcontext() as picture, progress_bar(not quiet) as bar:
            records = _literal_pair(given, job.rules) if literal else _read_pair(given, [x_id, y_id], job.rules)
            result = job.comparison.compare(records[0], records[1], replace(job.settings, monitor=bar))
            CaveatLog(job.rules.notify).add(job.comparison.caveats(records[0], records[1], result))
            if picture:
                from strlcs_cli.reporting.plots import draw_path

                picture.write(draw_path(result, job.plot_format))
        if result.reason and output_format.endswith("fasta"):
            job.rules.notify(f"infeasible, so there are no records. {REASONS[result.reason]}")
        _write(result, output_format, stream, full_view)
    if result.reason and fail_on_infeasible:
        raise typer.Exit(INFEASIBLE_STATUS)


def _literal_pair(texts: list[str], rules: Rules) -> list[Record]:
    return [
        Record(name, clean_argument(as_text(text), name.upper(), rules)) for name, text in zip("xy", texts, strict=True)
    ]


def _read_pair(paths: list[str], given_ids: list[str | None], rules: Rules) -> list[Record]:
    ids = [record_id and as_text(record_id) for record_id in given_ids]
    if len(paths) == 1:
        return pick_records(paths[0], ids, rules, "x")
    return [*pick_records(paths[0], ids[:1], rules, "x"), *pick_records(paths[1], ids[1:], rules, "y")]


def _write(result: Result, output_format: Format, stream: TextIO, full_view: bool) -> None:
    match output_format:
        case "table":
            from strlcs_cli.reporting.table import write_table

            write_table(result, stream, full_view)
        case "json":
            write_json(result, stream)
        case "tsv":
            tsv.write_header(stream)
            tsv.write_row(result, stream)
        case "fasta":
            fasta_output.write_lcs(result, stream)
        case "aligned-fasta":
            fasta_output.write_aligned(result, stream)
