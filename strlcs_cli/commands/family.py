"""strlcs family"""

from dataclasses import replace
from typing import Annotated

import typer

from strlcs_cli.commands.from_options import as_text, read_motif_options, settings_from
from strlcs_cli.commands.messages import INFEASIBLE_STATUS, notifier
from strlcs_cli.commands.option_checks import check_files, choose_format
from strlcs_cli.commands.options import Anchored, CommonOptions, Json
from strlcs_cli.commands.output_files import open_output
from strlcs_cli.commands.progress import progress_bar
from strlcs_cli.commands.typer_glue import INPUT, OUTPUT, SOLVER, choice_option, option
from strlcs_cli.compare.family import FamilyComparison, check_size
from strlcs_cli.compare.lcs import LcsComparison
from strlcs_cli.compare.pairs import SequenceSelection
from strlcs_cli.formats import FamilyFormat
from strlcs_cli.formats.family import write_family
from strlcs_cli.formats.wording import why_no_family_solution
from strlcs_cli.model import USUAL_BEAM_WIDTH, Record
from strlcs_cli.notices.family import family_notices
from strlcs_cli.reading import ReadingOptions, open_reader, typed_records

EPILOG = """[bold]Examples[/]

strlcs family globins.fa -p HG -q KWHY
strlcs family genes/*.fa -p GTGYCAGC --anchored --format aligned-fasta"""


def family_command(
    *,
    files: Annotated[list[str], typer.Argument(metavar="FILE", help="Sequence files, or - for standard input.")],
    options: CommonOptions,
    anchored: Anchored = False,
    literal: Annotated[bool, option("--literal", help="The arguments are the sequences.", panel=INPUT)] = False,
    named_format: Annotated[FamilyFormat | None, choice_option("--format", of=FamilyFormat, panel=OUTPUT)] = None,
    json: Json = False,
    beam_width: Annotated[
        int, option(help=f"The search's effort; {USUAL_BEAM_WIDTH} by default.", panel=SOLVER, metavar="N")
    ] = USUAL_BEAM_WIDTH,
) -> None:
    """Find what three or more sequences share, under the motifs of solve.

    Every record of every file is a member. The result says whether its length is proved, and gives an upper bound.
    """
    output_format, notify = choose_format(json, named_format, options.output, FamilyFormat), notifier(options.quiet)
    settings = settings_from(options, notify, traceback=True)
    check_files(options, [] if literal else files)
    motifs = read_motif_options(options, notify, for_an_lcs=True)
    pairwise = LcsComparison(
        motifs=motifs,
        sequences=SequenceSelection(alphabet=options.alphabet).for_an_lcs_under(motifs),
        anchored=anchored,
    )
    pairwise.check_motifs()
    # The output is opened first, so that a bad path does not cost the work.
    with open_output(options.output, for_people=output_format == "table") as stream:
        with progress_bar(not options.quiet, notify) as bar:
            reading = ReadingOptions(options.alphabet, notify, for_an_lcs=True, full_ids=options.full_ids)
            records = _typed_members(files, reading) if literal else _read_members(files, reading)
            family = FamilyComparison(records, pairwise, beam_width, replace(settings, monitor=bar))
            result = family.compare()
            notices = [] if options.quiet else family_notices(family, result)
        if output_format == "table":
            from strlcs_cli.formats.table import write_table

            write_table(result, stream, to_file=options.output not in (None, "-"))
        else:
            write_family(result, output_format, stream)
        if result.lcs is None and output_format.endswith("fasta"):
            notices.append(f"{result.status}, so there are no records. {why_no_family_solution(result)}")
        for notice in notices:
            notify(notice)
    if result.lcs is None and options.fail_on_infeasible:
        raise typer.Exit(INFEASIBLE_STATUS)


def _typed_members(arguments: list[str], reading: ReadingOptions) -> list[Record]:
    return typed_records([(f"member{n}", as_text(each)) for n, each in enumerate(arguments, 1)], reading)


def _read_members(paths: list[str], reading: ReadingOptions) -> list[Record]:
    records, letters = list[Record](), 0
    for path in paths:
        with open_reader(path, reading, f"member{len(records) + 1}") as reader:
            for record in reader.records():
                records.append(record)
                check_size(len(records), letters := letters + len(record.letters))
    return records
