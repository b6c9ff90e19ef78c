"""strlcs align"""

from typing import Annotated

from strlcs_cli.commands.from_options import (
    matrix_paths,
    read_motif_options,
    scored_comparison,
    scored_selection,
    scoring_from,
    search_from,
    settings_from,
)
from strlcs_cli.commands.messages import notifier
from strlcs_cli.commands.one_pair import compare_one_pair, sequence_paths
from strlcs_cli.commands.option_checks import (
    check_files,
    check_format,
    check_hit_options,
    choose_format,
)
from strlcs_cli.commands.options import HitOptions, PairOptions, ScoringOptions, SharedOptions
from strlcs_cli.commands.typer_glue import OUTPUT, SOLVER, choice_option
from strlcs_cli.formats import AlignFormat
from strlcs_cli.model import AlignAlgorithm

EPILOG = """[bold]Examples[/]

strlcs align human.fa horse.fa -p HGKKV
strlcs align rnases.fa --include-subsequence HKH --matrix PAM250
strlcs align kinase.fa other.fa --local -p DFG
strlcs align gene.fa read.fq -p GTGYCAGC --mismatches 1 --strand both"""


def align_command(
    *,
    named_format: Annotated[AlignFormat | None, choice_option("--format", of=AlignFormat, panel=OUTPUT)] = None,
    pair: PairOptions,
    options: SharedOptions,
    scoring: ScoringOptions,
    wanted: HitOptions,
    algorithm: Annotated[AlignAlgorithm, choice_option(of=AlignAlgorithm, panel=SOLVER)] = "gotoh",
) -> None:
    """Align one pair with scores and gap costs, keeping motifs conserved.

    Finds the best-scoring alignment of all of X and Y, or with --local of any stretch of each. \
An occurrence of P in X must be aligned with one in Y. The letters of Q in X must not all be aligned with those \
of Q in Y, even with other letters between them.
    """
    output_format, notify = choose_format(pair.json, named_format, options.output, AlignFormat), notifier(options.quiet)
    check_format(output_format, options, length_only=False)
    check_hit_options(wanted, scoring, output_format)
    settings = settings_from(options, notify, traceback=True)
    check_files(options, sequence_paths(pair) + matrix_paths(scoring))
    choice, motifs = scoring_from(options, scoring), read_motif_options(options, notify, for_an_lcs=False)
    comparison = scored_comparison(options, choice, wanted, output_format, motifs, algorithm)
    selection = scored_selection(search_from(comparison, wanted), wanted, output_format, xs_per_y=1)
    compare_one_pair(comparison, settings, selection, pair, options, output_format, notify)
