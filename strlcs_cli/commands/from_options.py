"""From options to a comparison, its settings, and the selection of its results."""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING

from strlcs_cli.commands.options import CommonOptions, HitOptions, LcsOptions, ScoringOptions, SharedOptions
from strlcs_cli.compare.lcs import LcsComparison
from strlcs_cli.compare.pairs import SequenceSelection, parse_region, region_length
from strlcs_cli.compare.selection import Selection
from strlcs_cli.errors import UsageError
from strlcs_cli.formats import writer_for
from strlcs_cli.model import AlignAlgorithm, Motifs, Notify, Record
from strlcs_cli.reading import ReadingOptions, read_motifs, typed_motif
from strlcs_cli.solvers import Monitor, Settings
from strlcs_cli.solvers.control import parse_size

if TYPE_CHECKING:
    from strlcs_cli.compare.align import ScoredComparison
    from strlcs_cli.compare.scoring import ScoringChoice
    from strlcs_cli.compare.search import LocalSearch


def as_text(argument: str) -> str:
    """An argument whose bytes the locale could not decode, read as a file's would be."""
    if argument.isprintable():
        return argument
    return os.fsencode(argument).decode("utf-8", "surrogateescape")


def settings_from(options: CommonOptions, notify: Notify, traceback: bool) -> Settings:
    if options.threads is not None and options.threads < 1:
        raise UsageError(f"--threads {options.threads}: give at least 1.")
    return Settings(traceback, options.threads, parse_size(options.max_memory), Monitor(notify))


def read_motif_options(options: CommonOptions, notify: Notify, *, for_an_lcs: bool, each: bool = False) -> Motifs:
    """`each` is for --each-motif."""
    reading, motifs = ReadingOptions(options.alphabet, notify, for_an_lcs=for_an_lcs), []
    for flag, typed, paths in options.motif_options():
        is_p_or_q = flag in ("--include", "--exclude")
        motifs.append([typed_motif(as_text(motif), flag, reading) for motif in typed or ()])
        for path in paths or ():
            motifs[-1] += (found := read_motifs(path, reading, are_candidates=each and is_p_or_q))
            if is_p_or_q and len(found) > 1 and not each:
                notify(
                    f"{path}: its {len(found):,} motifs all hold at once. `batch --each-motif` tries each by itself."
                )
    return motifs


def _sequence_selection(options: SharedOptions) -> SequenceSelection:
    regions = parse_region(options.x_region, "--x-region"), parse_region(options.y_region, "--y-region")
    return SequenceSelection(options.strand, options.alphabet, *regions, options.circular)


def lcs_comparison(
    options: SharedOptions, lcs: LcsOptions, output_format: str, motifs: Motifs, *, lists_optima: bool = False
) -> LcsComparison:
    return LcsComparison(
        motifs=motifs,
        sequences=_sequence_selection(options).for_an_lcs_under(motifs),
        anchored=lcs.anchored,
        algorithm=lcs.algorithm,
        counts_optima=lcs.count_optima,
        lists_optima=lists_optima,
        looks_for_p=output_format in ("tsv", "jsonl"),
        needs_identity=output_format in ("tsv", "phylip"),
    )


def matrix_paths(scoring: ScoringOptions) -> list[str]:
    return [] if scoring.matrix is None else [scoring.matrix]


def scoring_from(options: SharedOptions, scoring: ScoringOptions) -> "ScoringChoice":
    from strlcs_cli.compare.scoring import ScoringChoice
    from strlcs_cli.reading.matrices import read_matrix

    given = {name: value for name, value in vars(scoring).items() if value is not None}
    if scoring.matrix is not None:
        given["matrix"] = read_matrix(scoring.matrix, keep_case=options.alphabet == "text")
    return ScoringChoice(**given)


def scored_comparison(
    options: SharedOptions,
    scoring: "ScoringChoice",
    wanted: HitOptions,
    output_format: str,
    motifs: Motifs,
    algorithm: AlignAlgorithm = "gotoh",
) -> "ScoredComparison":
    from strlcs_cli.compare.align import ScoredComparison

    needs_evalues = "--format blast6" if output_format == "blast6" else None
    return ScoredComparison(
        scoring=scoring,
        motifs=motifs,
        sequences=_sequence_selection(options),
        algorithm=algorithm,
        is_brief=writer_for(output_format).traceback == "unused" and not options.circular,  # ties help to choose a cut
        needs_evalues=needs_evalues if wanted.max_evalue is None else "--max-evalue",
    )


def search_from(
    comparison: "ScoredComparison",
    wanted: HitOptions,
    xs: Sequence[Record] = (),
    *,
    has_y: bool = False,
) -> "LocalSearch":
    """`xs` are the records that every Y is compared with, if there are such; `has_y` says that Y is one of them."""
    from strlcs_cli.compare.search import LocalSearch

    if wanted.database_size or not xs:
        return LocalSearch(comparison, wanted.database_size, max_evalue=wanted.max_evalue)
    letters = sum(region_length(record, comparison.sequences.x_region) for record in xs)
    return LocalSearch(comparison, letters, has_y, wanted.max_evalue)


def scored_selection(search: "LocalSearch", wanted: HitOptions, output_format: str, xs_per_y: int) -> Selection:
    """Only a format that claims where Y comes from is spared what is no better than chance."""
    filters = chance = None
    if wanted.has_filter:
        from strlcs_cli.compare.selection import Filters

        filters = Filters(search, wanted.min_identity, wanted.min_coverage, wanted.coverage_of or "shorter")
    if writer_for(output_format).has_primary and not wanted.keep_chance:
        from strlcs_cli.compare.chance import ChanceTest

        chance = ChanceTest(search.comparison, xs_per_y)
    return Selection(filters=filters, chance=chance, search=search, max_hits=wanted.max_hits)
