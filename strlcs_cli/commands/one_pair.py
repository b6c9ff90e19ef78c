"""What `solve` and `align` both do: read one pair, compare it, and write its result."""

from contextlib import nullcontext
from dataclasses import replace
from itertools import islice

import typer

from strlcs_cli.batching.answering import Answerer, Question, Summary
from strlcs_cli.batching.gathering import sum_up
from strlcs_cli.commands.from_options import as_text
from strlcs_cli.commands.messages import INFEASIBLE_STATUS
from strlcs_cli.commands.options import PairOptions, SharedOptions
from strlcs_cli.commands.output_files import image_format, open_output, open_whole
from strlcs_cli.commands.progress import progress_bar
from strlcs_cli.compare.comparison import AnyComparison
from strlcs_cli.compare.hits import Compared, Hits
from strlcs_cli.compare.lcs import LcsComparison
from strlcs_cli.compare.selection import Selection
from strlcs_cli.errors import UsageError
from strlcs_cli.formats.wording import why_infeasible
from strlcs_cli.formats.writer import Writer
from strlcs_cli.model import Notify, Pair, Record
from strlcs_cli.reading import ReadingOptions, pick_records, typed_records
from strlcs_cli.reading.streams import with_escapes
from strlcs_cli.result import Result
from strlcs_cli.solvers import Settings


def sequence_paths(pair: PairOptions) -> list[str]:
    if not pair.literal:
        return [pair.x] if pair.y is None else [pair.x, pair.y]
    if pair.y is None or pair.x_id is not None or pair.y_id is not None:
        raise UsageError("--literal takes two sequences, and no --x-id or --y-id.")
    return []


def compare_one_pair(
    comparison: AnyComparison,
    settings: Settings,
    selection: Selection,
    given: PairOptions,
    options: SharedOptions,
    output_format: str,
    notify: Notify,
    max_optima: int = 1,
) -> None:
    is_lcs = isinstance(comparison, LcsComparison)
    # The outputs are opened first, so that a bad path does not cost the work.
    with open_output(options.output, for_people=output_format == "table") as stream:
        with (
            open_whole(options.plot) if options.plot else nullcontext() as picture,
            progress_bar(not options.quiet, notify) as bar,
        ):
            reading = ReadingOptions(options.alphabet, notify, for_an_lcs=is_lcs, full_ids=options.full_ids)
            x, y = _read_pair(given, reading)
            pairs, summary = [Pair(x, y)], Summary()
            selection = replace(selection, needs_every_pair=True)
            question = Question(comparison, selection, output_format, wants_notices=not options.quiet)
            answerer = Answerer(question, replace(settings, monitor=bar), stream, summary)
            compared = answerer.compare(pairs)
            result = compared[0].result
            if picture and options.plot:
                from strlcs_cli.formats.plots import draw_path

                picture.write(draw_path([each.result for each in compared[0].hits], image_format(options.plot)))
        writer = answerer.writer
        writer.references, writer.full_view = [x], given.full_view
        writer.to_file = options.output not in (None, "-")
        writer.start()
        answerer.write(answerer.rank(pairs, compared))
        if max_optima > 1 and isinstance(comparison, LcsComparison):
            _write_further_optima(comparison, compared[0], max_optima - 1, settings, writer, not options.quiet)
        sum_up(question, summary, notify)
        if result.reason and not writer.shows_infeasible:
            notify(f"infeasible, so there are no records. {why_infeasible(result)}")
    if result.reason and options.fail_on_infeasible:
        raise typer.Exit(INFEASIBLE_STATUS)


def _write_further_optima(
    comparison: LcsComparison,
    first: Compared[Result],
    most: int,
    settings: Settings,
    writer: Writer[Result],
    shows_progress: bool,
) -> None:
    """They are written as they come, except to a terminal, where they would tear the progress bar."""
    held: list[Hits[Result]] = []
    write = held.append if writer.stream.isatty() else writer.write
    with progress_bar(shows_progress) as bar:
        for each in islice(comparison.further_optima(first, replace(settings, monitor=bar)), most):
            write(Hits(first.pair.y, first.result.alphabet, [each]))
    for hits in held:
        writer.write(hits)


def _read_pair(pair: PairOptions, reading: ReadingOptions) -> list[Record]:
    ids = [record_id and with_escapes(as_text(record_id)) for record_id in (pair.x_id, pair.y_id)]
    if pair.y is None:
        return pick_records(pair.x, ids, reading, "x")
    if pair.literal:
        return typed_records([("x", as_text(pair.x)), ("y", as_text(pair.y))], reading, str.upper)
    return [*pick_records(pair.x, ids[:1], reading, "x"), *pick_records(pair.y, ids[1:], reading, "y")]
