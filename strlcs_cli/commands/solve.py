"""strlcs solve"""

from typing import Annotated

from strlcs_cli.commands.from_options import lcs_comparison, read_motif_options, settings_from
from strlcs_cli.commands.messages import notifier
from strlcs_cli.commands.one_pair import compare_one_pair, sequence_paths
from strlcs_cli.commands.option_checks import (
    check_files,
    check_format,
    check_optima_options,
    choose_format,
)
from strlcs_cli.commands.options import LcsOptions, PairOptions, SharedOptions
from strlcs_cli.commands.typer_glue import OUTPUT, choice_option, option
from strlcs_cli.compare.selection import Selection
from strlcs_cli.errors import UsageError
from strlcs_cli.formats import SolveFormat, writer_for

EPILOG = r"""Motifs may be repeated, and pasted as published: GTGYCAGC, C-x(2,4)-C-\[ST], G^AATTC.
enzyme:BsaI and primer:GGACTACHVGGG match on either strand.

[bold]Examples[/]

strlcs solve human.fa horse.fa -p HGKKV -q WHY
strlcs solve pair.fa -P motif.fa -Q avoid.txt --json | jq .split
strlcs solve ref.fa read.fq -p GTGYCAGC --anchored --strand both
strlcs solve a.fa b.fa --exclude-substring enzyme:BsaI --format fasta"""


def solve_command(
    *,
    named_format: Annotated[SolveFormat | None, choice_option("--format", of=SolveFormat, panel=OUTPUT)] = None,
    pair: PairOptions,
    options: SharedOptions,
    lcs: LcsOptions,
    max_optima: Annotated[int | None, option(help="List up to N optimal strings.", panel=OUTPUT, metavar="N")] = None,
) -> None:
    """Find the LCS of one pair that keeps P and avoids Q.

    The longest common subsequence (LCS) of X and Y must hold P as a [bold]substring[/]: unbroken, like a \
restriction site. It must not hold Q even as a [bold]subsequence[/]: the same letters in order, with any \
others between them, like the residues of a catalytic triad.
    """
    output_format = choose_format(pair.json, named_format, options.output, SolveFormat)
    if lcs.length_only and options.plot:
        raise UsageError("--length-only leaves no LCS for --plot.")
    check_format(output_format, options, lcs.length_only)
    check_optima_options(lcs, output_format, max_optima)
    notify = notifier(options.quiet)
    shows_lcs = bool(options.plot or max_optima) or writer_for(output_format).traceback != "unused"
    settings = settings_from(options, notify, traceback=shows_lcs and not lcs.length_only)
    check_files(options, sequence_paths(pair))
    motifs = read_motif_options(options, notify, for_an_lcs=True)
    comparison = lcs_comparison(options, lcs, output_format, motifs, lists_optima=bool(max_optima))
    compare_one_pair(comparison, settings, Selection(), pair, options, output_format, notify, max_optima or 1)
