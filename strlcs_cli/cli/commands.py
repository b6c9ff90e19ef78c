"""The commands. Each checks its options, builds a Request, runs it and writes the output.

The options come in groups, which options.py declares. `own` is the group that only one command has.
"""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import fields
from itertools import islice
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from strlcs_cli.cli.checks import check_batch, check_files, check_format, choose_format, refuse_any
from strlcs_cli.cli.messages import notifier, progress_bar, say
from strlcs_cli.cli.options import (
    AlignOptions,
    BatchOptions,
    CommonOptions,
    FamilyOptions,
    HitOptions,
    LcsOptions,
    PairOptions,
    ResultFile,
    ScoringOptions,
    SharedOptions,
    SolveOptions,
    ViewOptions,
    flag,
)
from strlcs_cli.cli.output import PipeClosed, image_format, open_output, open_whole
from strlcs_cli.compare.lcs import LcsComparison
from strlcs_cli.compare.ranking import BatchValues, Compared, Ranking
from strlcs_cli.errors import StrlcsError, UsageError
from strlcs_cli.formats import AlignFormat, BatchFormat, FamilyFormat, SolveFormat, ViewFormat, writer_for
from strlcs_cli.formats.wording import why_infeasible, why_no_family_solution
from strlcs_cli.formats.writer import Writer, is_named_file
from strlcs_cli.model import Notify, Pair, Record
from strlcs_cli.notices.log import NoticeLog
from strlcs_cli.reading import ReadingOptions, open_reader, pick_records, typed_records
from strlcs_cli.reading.streams import with_escapes
from strlcs_cli.request import MOTIF_OPTIONS, Needs, Request, make_request
from strlcs_cli.result import AnyResult, FamilyResult
from strlcs_cli.run.job import Job, comparison_for, selection_for
from strlcs_cli.run.runner import compare_pair

if TYPE_CHECKING:
    from strlcs_cli.run.batch import Batch

INFEASIBLE_STATUS = 3


def solve(*, own: SolveOptions, pair_options: PairOptions, options: SharedOptions, lcs: LcsOptions) -> None:
    """Find the LCS of one pair that keeps P and avoids Q.

    The longest common subsequence (LCS) of X and Y must hold P as a [bold]substring[/]: unbroken, like a \
restriction site. It must not hold Q even as a [bold]subsequence[/]: the same letters in order, with any \
others between them, like the residues of a catalytic triad.
    """
    if lcs.length_only and options.plot:
        raise UsageError("--length-only leaves no LCS for --plot.")
    output_format = choose_format(pair_options.json, own.named_format, options.output, SolveFormat)
    _compare_one_pair(pair_options, options, output_format, _values(own, pair_options, options, lcs), is_scored=False)


def align(
    *, own: AlignOptions, pair_options: PairOptions, options: SharedOptions, scoring: ScoringOptions, hits: HitOptions
) -> None:
    """Align one pair with scores and gap costs, keeping motifs conserved.

    Finds the best-scoring alignment of all of X and Y, or with --local of any stretch of each. \
An occurrence of P in X must be aligned with one in Y. The letters of Q in X must not all be aligned with those \
of Q in Y, even with other letters between them.
    """
    output_format = choose_format(pair_options.json, own.named_format, options.output, AlignFormat)
    _compare_one_pair(
        pair_options, options, output_format, _values(own, pair_options, options, scoring, hits), is_scored=True
    )


def _compare_one_pair(
    pair_options: PairOptions, options: SharedOptions, output_format: str, values: dict[str, Any], *, is_scored: bool
) -> None:
    if pair_options.literal and (
        pair_options.y is None or pair_options.x_id is not None or pair_options.y_id is not None
    ):
        raise UsageError("--literal takes two sequences, and no --x-id or --y-id.")
    writer_class, notify = writer_for(output_format), notifier(options.quiet)
    check_format(output_format, values)
    check_files(values, [] if pair_options.literal else [pair_options.x, pair_options.y])
    shows_alignment = writer_class.needs.alignment or bool(options.plot or values.get("max_optima"))
    needs = writer_class.needs._replace(alignment=shows_alignment, every_pair=True, notices=not options.quiet)
    request = make_request(values, needs, notify, is_scored=is_scored)
    # A Comparison solves pairs, a Selection picks the results to write, and a Job runs both.
    job = Job(selection_for(comparison_for(request)))
    notices: list[str] = []

    # The outputs are opened first, so that a bad path does not cost the work.
    with open_output(options.output, for_people=output_format == "table") as stream:
        with (
            open_whole(options.plot) if options.plot else nullcontext() as picture,
            progress_bar(not options.quiet, notify) as bar,
        ):
            pair = _read_pair(pair_options, request.reading(notify))
            ranking, summary = compare_pair(job, pair, request.settings(bar), notices.append)
            first = summary.first  # the pair's result, even if a filter has left it out of the ranking
            assert first
            if picture and options.plot:
                from strlcs_cli.formats.plots import draw_path

                picture.write(draw_path([each.result for each in first.hits], image_format(options.plot)))
        writer = writer_class(stream, request, NoticeLog(), full_view=pair_options.full_view)
        writer.start([pair.x])
        writer.write(ranking)
        if request.max_optima:
            _write_further_optima(LcsComparison(request), first, writer)
        writer.finish()
        if first.result.status == "infeasible" and not writer.shows_infeasible:
            notices.append(f"infeasible, so there are no records. {why_infeasible(first.result)}")
        for message in *writer.notices.take_messages(), *notices:
            notify(message)
    if summary.has_infeasible and options.fail_on_infeasible:
        raise typer.Exit(INFEASIBLE_STATUS)


def _read_pair(pair_options: PairOptions, reading: ReadingOptions) -> Pair:
    ids = [record_id and with_escapes(_as_text(record_id)) for record_id in (pair_options.x_id, pair_options.y_id)]
    if pair_options.y is None:
        x, y = pick_records(pair_options.x, ids, reading, "x")
    elif pair_options.literal:
        x, y = typed_records([("x", _as_text(pair_options.x)), ("y", _as_text(pair_options.y))], reading, str.upper)
    else:
        (x,), (y,) = (
            pick_records(pair_options.x, ids[:1], reading, "x"),
            pick_records(pair_options.y, ids[1:], reading, "y"),
        )
    return Pair(x, y)


def _write_further_optima(comparison: LcsComparison, first: Compared[Any], writer: Writer[Any]) -> None:
    """They are written as they come, except to a terminal, where they would tear the progress bar."""
    request, waiting = comparison.request, list[Ranking[Any]]()
    write = waiting.append if writer.stream.isatty() else writer.write
    with progress_bar(request.needs.notices) as bar:
        for each in islice(comparison.further_optima(first, request.settings(bar)), (request.max_optima or 1) - 1):
            write(Ranking(first.pair.y, first.result.alphabet, [each]))
    for ranking in waiting:
        writer.write(ranking)


def batch(
    *, own: BatchOptions, options: SharedOptions, lcs: LcsOptions, scoring: ScoringOptions, hits: HitOptions
) -> None:
    """Compare many pairs, one row each, in input order.

    Each row is what [bold]solve[/] finds for that pair, or with --align what [bold]align[/] finds.
    """
    from strlcs_cli.run import questions
    from strlcs_cli.run.batch import Batch

    output_format = choose_format(own.json, own.named_format, options.output, BatchFormat)
    writer_class, notify = writer_for(output_format), notifier(options.quiet)
    if own.align:
        refuse_any(lcs, "is for an LCS, and does not go with --align")
        values = _values(own, options, scoring, hits) | {"algorithm": "gotoh"}
    else:
        refuse_any(scoring, "needs --align")
        refuse_any(hits, "needs --align")
        values = _values(own, options, lcs)
    check_batch(own, output_format, options.plot)
    check_format(output_format, values)
    check_files(values, [own.sheet, own.x, *(own.y or ())])
    has_plot = bool(options.plot)
    needs = writer_class.needs._replace(
        every_pair=options.fail_on_infeasible or has_plot, plot_values=has_plot, notices=not options.quiet
    )
    request = make_request(values, needs, notify, is_scored=own.align)

    asked = [questions.Question(request, own.x or "", tuple(own.y or ()))]
    if own.sheet:
        names = {field.name for group in (own, options, lcs, scoring, hits) for field in fields(group)}
        asked = questions.of_a_sheet(own.sheet, asked[0], notify, names | {"format", "no_ignore_unknown"})
        check_files(values, [own.sheet, *questions.files_of(asked)])
    elif own.each_motif:
        asked = questions.for_each_motif(asked[0])
    questions.check_questions(asked, are_rows=bool(own.sheet))

    run = Batch(asked, writer_class, notify, names_y_files=len(own.y or ()) > 1)
    with (
        _plotting(options.plot, run, own) if options.plot else nullcontext(),
        open_output(options.output) as stream,
        progress_bar(not options.quiet and not stream.isatty()) as bar,  # rows would tear the bar
    ):
        try:
            run.run(stream, bar.count_pairs)
        except StrlcsError as error:
            if not (output_format == "phylip" and run.summary.has_infeasible and options.fail_on_infeasible):
                raise
            say("error", str(error))  # a matrix cannot do without the infeasible pair
            raise typer.Exit(INFEASIBLE_STATUS) from None
    if run.summary.has_infeasible and options.fail_on_infeasible:
        raise typer.Exit(INFEASIBLE_STATUS)


@contextmanager
def _plotting(path: str, run: "Batch", own: BatchOptions) -> Iterator[None]:
    """The file is opened now, and drawn when the block ends."""
    try:
        with open_whole(path) as stream:
            yield
            from strlcs_cli.formats.plots import BatchPlot

            plot = BatchPlot(
                run.summary.values or BatchValues(),
                symmetric=not own.y,
                as_grid=own.pairing == "all",
                is_scored=own.align,
            )
            stream.write(plot.draw(image_format(path)))
    except PipeClosed:
        raise StrlcsError(f"{path}: not written, since the pipe closed before the last pair.") from None


def family(*, own: FamilyOptions, options: CommonOptions) -> None:
    """Find what three or more sequences share, under the motifs of solve.

    Every record of every file is a member. The result says whether its length is proved, and gives an upper bound.
    """
    from strlcs_cli.compare.family import FamilyComparison
    from strlcs_cli.formats.family import FORMATS_WITH_ROWS, write_family
    from strlcs_cli.notices.family import family_notices

    output_format = choose_format(own.json, own.named_format, options.output, FamilyFormat)
    values, notify = _values(own, options), notifier(options.quiet)
    check_files(values, [] if own.literal else list(own.files))
    request = make_request(values, Needs(alignment=output_format in FORMATS_WITH_ROWS), notify, is_scored=False)
    LcsComparison(request).check_motifs()
    with open_output(options.output, for_people=output_format == "table") as stream:
        with progress_bar(not options.quiet, notify) as bar:
            comparison = FamilyComparison(_read_members(own, request, notify), request, request.settings(bar))
            result = comparison.compare()
            notices = [] if options.quiet else family_notices(comparison, result)
        write_family(result, output_format, stream, full_view=own.full_view)
        if result.lcs is None and output_format.endswith("fasta"):
            notices.append(f"{result.status}, so there are no records. {why_no_family_solution(result)}")
        for message in notices:
            notify(message)
    if result.lcs is None and options.fail_on_infeasible:
        raise typer.Exit(INFEASIBLE_STATUS)


def _read_members(own: FamilyOptions, request: Request, notify: Notify) -> list[Record]:
    from strlcs_cli.compare.members import check_size

    reading, records, letters = request.reading(notify), list[Record](), 0
    if own.literal:
        return typed_records([(f"member{n}", _as_text(each)) for n, each in enumerate(own.files, 1)], reading)
    for path in own.files:
        with open_reader(path, reading, f"member{len(records) + 1}") as reader:
            for record in reader.records():
                records.append(record)
                check_size(len(records), letters := letters + len(record.letters))
    return records


def view(*, own: ViewOptions) -> None:
    """Show stored results again, as a table or as a web page.

    Each result is checked first, as [bold]verify[/] does.
    """
    from strlcs_cli.formats.page import write_page
    from strlcs_cli.formats.table import write_table

    output_format = choose_format(False, own.named_format, own.output, ViewFormat)
    check_files(vars(own), [own.path])
    results = (result for result, _ in _checked_results(own.path, allow_empty=False))
    with open_output(own.output, for_people=output_format == "table") as stream:
        if output_format == "html":
            write_page(results, stream, full_view=own.full_view)
        else:
            for result in results:
                write_table(result, stream, to_file=is_named_file(stream), full_view=own.full_view)


def _checked_results(path: str, *, allow_empty: bool) -> Iterator[tuple[AnyResult | FamilyResult, bool]]:
    """Each result in the file, and whether it had an alignment to check."""
    from strlcs_cli.verify import read_checked, read_results

    return read_results(path, allow_empty, read_checked)


def verify(
    path: ResultFile, allow_empty: Annotated[bool, flag("--allow-empty", "The file may hold no results.")] = False
) -> None:
    """Recheck stored results from their own alignments.

    Checks the rows, every constraint, the length or score and the CIGAR, without a solver. \
This proves validity, not optimality.
    """
    checked = unchecked = 0
    for _, has_alignment in _checked_results(path, allow_empty=allow_empty):
        checked += has_alignment
        unchecked += not has_alignment

    with open_output(None) as stream:
        if checked:
            stream.write(f"Valid: {_results(checked)}. Each has the stated length or score and obeys its motifs.\n")
        if unchecked:
            stream.write(
                f"Well-formed only: {_results(unchecked)} with no alignment to check (infeasible or --length-only).\n"
            )
        stream.write("This check proves validity, not optimality.\n" if checked or unchecked else "No results.\n")


def _results(count: int) -> str:
    return f"{count:,} results" if count != 1 else "1 result"


def schema(
    kind: Annotated[
        Literal["solve", "align", "family"],
        typer.Argument(metavar="KIND", help="solve (default), align or family.", show_default=False),
    ] = "solve",
) -> None:
    """Print the JSON Schema of a result."""
    from strlcs_cli.verify import schema_of

    with open_output(None) as stream:
        stream.write(json.dumps(schema_of(kind), indent=2) + "\n")


def _values(*groups: object) -> dict[str, Any]:
    """The options of these groups by name, as `make_request` takes them."""
    values = {name: value for group in groups for name, value in vars(group).items()}
    return values | {name: list(map(_as_text, values[name] or ())) for name in MOTIF_OPTIONS}


def _as_text(argument: str) -> str:
    """An argument as UTF-8, as a file would be read, even under a locale that could not decode it."""
    return argument if argument.isprintable() else os.fsencode(argument).decode("utf-8", "surrogateescape")
