"""From options to a comparison, its settings, and the selection of its results."""

import os
from itertools import chain
from typing import TYPE_CHECKING

from strlcs_cli.commands.options import HitOptions, LcsOptions, ScoringOptions, SharedOptions
from strlcs_cli.comparing.lcs import LcsComparison
from strlcs_cli.errors import UsageError
from strlcs_cli.model import AlignAlgorithm, Notify, WrittenMotif
from strlcs_cli.posing.regions import parse_region
from strlcs_cli.posing.scope import Scope, suggest_words
from strlcs_cli.reading import ReadingOptions, read_motifs, typed_motif
from strlcs_cli.reading.streams import LEGACY_BYTES
from strlcs_cli.reporting.formats import writer_for
from strlcs_cli.result import AlignResult
from strlcs_cli.result.parts import spell_constraints
from strlcs_cli.selecting import Selection
from strlcs_cli.solvers import Monitor, Settings
from strlcs_cli.solvers.control import parse_size
from strlcs_cli.solvers.cpus import default_threads

if TYPE_CHECKING:
    from strlcs_cli.comparing.aligning import ScoredComparison
    from strlcs_cli.comparing.pool import Comparer
    from strlcs_cli.selecting.chance import ChanceTest
    from strlcs_cli.selecting.filters import Filters

FEWEST_FOR_A_SHORTLIST = 4


def as_text(argument: str) -> str:
    """An argument whose bytes the locale could not decode, read as a file's would be."""
    if argument.isprintable():
        return argument
    return os.fsencode(argument).decode("utf-8", LEGACY_BYTES)


def settings_from(options: SharedOptions, notify: Notify, traceback: bool) -> Settings:
    if options.threads is not None and options.threads < 1:
        raise UsageError(f"--threads {options.threads}: give at least 1.")
    return Settings(traceback, options.threads or default_threads(), parse_size(options.max_memory), Monitor(notify))


def _read_motifs(options: SharedOptions, notify: Notify, *, for_an_lcs: bool) -> list[list[WrittenMotif]]:
    reading = ReadingOptions(options.alphabet, notify, is_motif=True, for_an_lcs=for_an_lcs)
    return [
        [
            *(typed_motif(as_text(motif), flag, reading) for motif in typed or ()),
            *(motif for path in paths or () for motif in read_motifs(path, reading)),
        ]
        for flag, typed, paths in options.motif_options()
    ]


def _scope(options: SharedOptions, *, may_be_words: bool = False) -> Scope:
    regions = parse_region(options.x_region, "--x-region"), parse_region(options.y_region, "--y-region")
    return Scope(options.strand, options.alphabet, *regions, options.circular, may_be_words)


def lcs_comparison(options: SharedOptions, lcs: LcsOptions, notify: Notify) -> LcsComparison:
    motifs = _read_motifs(options, notify, for_an_lcs=True)
    return LcsComparison(
        constraints=spell_constraints(motifs),
        scope=_scope(options, may_be_words=suggest_words(list(chain(*motifs)))),
        anchored=lcs.anchored,
        algorithm=lcs.algorithm,
    )


def matrix_paths(scoring: ScoringOptions) -> list[str]:
    return [] if scoring.matrix is None else [scoring.matrix]


def scored_comparison(
    options: SharedOptions,
    scoring: ScoringOptions,
    wanted: HitOptions,
    output_format: str,
    notify: Notify,
    algorithm: AlignAlgorithm = "gotoh",
) -> "ScoredComparison":
    from strlcs_cli.comparing.aligning import ScoredComparison
    from strlcs_cli.posing.scoring import ScoringChoice
    from strlcs_cli.reading.matrices import read_matrix

    given = {name: value for name, value in vars(scoring).items() if value is not None}
    if scoring.matrix is not None:
        given["matrix"] = read_matrix(scoring.matrix, keep_case=options.alphabet == "text")
    needs_evalues = "--format blast6" if output_format == "blast6" else None
    return ScoredComparison(
        scoring=ScoringChoice(**given),
        constraints=spell_constraints(_read_motifs(options, notify, for_an_lcs=False)),
        scope=_scope(options),
        algorithm=algorithm,
        needs_evalues=needs_evalues if wanted.max_evalue is None else "--max-evalue",
    )


def filters_from(wanted: HitOptions, output_format: str) -> "Filters | None":
    """None if no filter is given."""
    if (wanted.min_identity, wanted.min_coverage, wanted.max_evalue) == (None, None, None):
        return None
    from strlcs_cli.selecting.filters import Filters

    if output_format == "phylip":
        raise UsageError("--format phylip needs every pair, so it takes no filter.")
    return Filters(wanted.min_identity, wanted.min_coverage, wanted.max_evalue)


def chance_test(
    comparison: "ScoredComparison", settings: Settings, wanted: HitOptions, output_format: str, xs_per_y: int
) -> "ChanceTest | None":
    """For a format that claims where Y comes from. Whoever gives an E-value has said where chance ends."""
    if wanted.keep_chance or wanted.max_evalue is not None or not writer_for(output_format).has_primary:
        return None
    from strlcs_cli.selecting.chance import ChanceTest

    return ChanceTest(comparison, settings, xs_per_y)


def with_shortlist(comparison: "ScoredComparison", selection: Selection, xs_per_y: int) -> "Comparer[AlignResult]":
    """A shortlist scores each winner twice, which pays only among several X. It knows no filter and no circle."""
    if not selection.best_only or selection.filters or xs_per_y < FEWEST_FOR_A_SHORTLIST or comparison.scope.circular:
        return comparison
    from strlcs_cli.selecting.shortlist import Shortlist

    return Shortlist(comparison, selection.chance)
