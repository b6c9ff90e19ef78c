"""The options of the commands, in the groups that they share."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

import typer

from strlcs_cli.commands.typer_glue import (
    FILTERS,
    INPUT,
    MORE_MOTIFS,
    MOTIFS,
    OUTPUT,
    SCORING,
    SOLVER,
    choice_option,
    option,
)
from strlcs_cli.formats import BatchFormat
from strlcs_cli.model import AlgorithmChoice, AlphabetChoice, CoverageOf, EndGaps, StrandChoice

Repeated = list[str] | None

FirstFile = Annotated[str, typer.Argument(metavar="X", help="A sequence file, or - for standard input.")]
Anchored = Annotated[bool, option("--anchored", help="P must lie unbroken in the input too.", panel=MOTIFS)]
Json = Annotated[bool, option("--json", help="Short for --format json.", panel=OUTPUT)]


def _motifs(*names: str, help: str, panel: str = MOTIFS) -> Any:
    return option(*names, help=help, panel=panel, metavar="PATH" if names[-1].endswith("-file") else "TEXT")


@dataclass(frozen=True)
class CommonOptions:
    """The options of every command that compares."""

    include: Annotated[Repeated, _motifs("-p", "--include", help="P: a motif to keep unbroken.")] = None
    include_file: Annotated[Repeated, _motifs("-P", "--include-file", help="Read P from a file.")] = None
    exclude: Annotated[Repeated, _motifs("-q", "--exclude", help="Q: a motif to avoid, even spread out.")] = None
    exclude_file: Annotated[Repeated, _motifs("-Q", "--exclude-file", help="Read Q from a file.")] = None
    include_subsequence: Annotated[
        Repeated, _motifs("--include-subsequence", help="Keep this, even spread out.", panel=MORE_MOTIFS)
    ] = None
    include_subsequence_file: Annotated[
        Repeated, _motifs("--include-subsequence-file", help="Read such motifs from a file.", panel=MORE_MOTIFS)
    ] = None
    exclude_substring: Annotated[
        Repeated, _motifs("--exclude-substring", help="Avoid this as one piece.", panel=MORE_MOTIFS)
    ] = None
    exclude_substring_file: Annotated[
        Repeated, _motifs("--exclude-substring-file", help="Read such motifs from a file.", panel=MORE_MOTIFS)
    ] = None
    alphabet: Annotated[AlphabetChoice, choice_option(of=AlphabetChoice, panel=INPUT)] = "auto"
    full_ids: Annotated[bool, option("--full-ids", help="A record's id is its whole header.", panel=INPUT)] = False
    output: Annotated[
        str | None, option("-o", "--output", help="Write to a file, whole or not at all.", panel=OUTPUT, metavar="PATH")
    ] = None
    quiet: Annotated[bool, option("--quiet", help="No notices and no progress bar.", panel=OUTPUT)] = False
    fail_on_infeasible: Annotated[
        bool, option("--fail-on-infeasible", help="No solution gives exit status 3.", panel=OUTPUT)
    ] = False
    threads: Annotated[
        int | None,
        option("-t", "--threads", help="By default one for each CPU, at most 4.", panel=SOLVER, metavar="N"),
    ] = None
    max_memory: Annotated[str, option(help="For the solver's tables; 1G by default.", panel=SOLVER, metavar="SIZE")] = (
        "1G"
    )

    def motif_options(self) -> list[tuple[str, Repeated, Repeated]]:
        """Each kind's flag, motifs and files, in the order of Constraints."""
        return [
            ("--include", self.include, self.include_file),
            ("--exclude", self.exclude, self.exclude_file),
            ("--include-subsequence", self.include_subsequence, self.include_subsequence_file),
            ("--exclude-substring", self.exclude_substring, self.exclude_substring_file),
        ]


@dataclass(frozen=True)
class SharedOptions(CommonOptions):
    """The options of the commands that compare pairs."""

    strand: Annotated[StrandChoice, choice_option(of=StrandChoice, panel=INPUT, about="Of Y: ")] = "forward"
    x_region: Annotated[
        str | None, option(help="Only this stretch of X, as in 1,201-1,850.", panel=INPUT, metavar="A-B")
    ] = None
    y_region: Annotated[str | None, option(help="Only this stretch of Y.", panel=INPUT, metavar="A-B")] = None
    circular: Annotated[bool, option("--circular", help="X and Y may start anywhere on a circle.", panel=INPUT)] = False
    plot: Annotated[str | None, option(help="Also draw a .png, .svg or .pdf.", panel=OUTPUT, metavar="PATH")] = None


@dataclass(frozen=True)
class PairOptions:
    """The options of `solve` and `align`."""

    x: FirstFile
    y: Annotated[str | None, typer.Argument(metavar="Y", help="Another. Without it, X's second record.")] = None
    literal: Annotated[bool, option("--literal", help="X and Y are the sequences themselves.", panel=INPUT)] = False
    x_id: Annotated[str | None, option(help="The record to use as X.", panel=INPUT, metavar="ID")] = None
    y_id: Annotated[str | None, option(help="The record to use as Y.", panel=INPUT, metavar="ID")] = None
    json: Json = False
    full_view: Annotated[bool, option("--full-view", help="Do not cut or fold a long view.", panel=OUTPUT)] = False


@dataclass(frozen=True)
class BatchOptions:
    x: Annotated[str | None, typer.Argument(metavar="X", help="A sequence file, or - for standard input.")] = None
    y: Annotated[Repeated, typer.Argument(metavar="Y", help="More files, streamed. Without any, all pairs in X.")] = (
        None
    )
    sheet: Annotated[
        str | None, option(help="A table of files and motifs, a question a row.", panel=INPUT, metavar="PATH")
    ] = None
    each_motif: Annotated[bool, option("--each-motif", help="Try each P with each Q.", panel=MOTIFS)] = False
    pairing: Annotated[
        Literal["all", "zip"], option(help="all (default), or zip: first with first.", panel=INPUT, metavar="NAME")
    ] = "all"
    shard: Annotated[str, option(help="Only every Nth pair, from the Kth on.", panel=INPUT, metavar="K/N")] = "1/1"
    allow_empty: Annotated[bool, option("--allow-empty", help="A file may have no records.", panel=INPUT)] = False
    named_format: Annotated[BatchFormat | None, choice_option("--format", of=BatchFormat, panel=OUTPUT)] = None
    json: Annotated[bool, option("--json", help="Short for --format jsonl.", panel=OUTPUT)] = False
    best: Annotated[bool, option("--best", help="For each Y, only its best X.", panel=OUTPUT)] = False


@dataclass(frozen=True)
class HitOptions:
    """The options that say which scored alignments count as hits."""

    min_identity: Annotated[
        float | None, option(help="Of the overlap's columns, from 0 to 1.", panel=FILTERS, metavar="F")
    ] = None
    min_coverage: Annotated[
        float | None, option(help="The share of a sequence in the overlap, 0 to 1.", panel=FILTERS, metavar="F")
    ] = None
    coverage_of: Annotated[
        CoverageOf | None, choice_option(of=CoverageOf, panel=FILTERS, about="For --min-coverage: ")
    ] = None
    max_evalue: Annotated[
        float | None, option(help="Of the whole search; needs --local.", panel=FILTERS, metavar="E")
    ] = None
    database_size: Annotated[
        int | None, option(help="For E-values: the letters of all X.", panel=FILTERS, metavar="N")
    ] = None
    max_hits: Annotated[
        int | None, option(help="For each pair (default 1); needs --local.", panel=FILTERS, metavar="N")
    ] = None
    keep_chance: Annotated[
        bool, option("--keep-chance", help="In SAM and PAF, also map chance hits.", panel=FILTERS)
    ] = False

    @property
    def has_filter(self) -> bool:
        return (self.min_identity, self.min_coverage, self.max_evalue) != (None, None, None)


@dataclass(frozen=True)
class LcsOptions:
    """The options of the commands that find an LCS."""

    anchored: Anchored = False
    length_only: Annotated[bool, option("--length-only", help="Length and split only; faster.", panel=OUTPUT)] = False
    count_optima: Annotated[bool, option("--count-optima", help="How many strings are optimal.", panel=OUTPUT)] = False
    algorithm: Annotated[
        AlgorithmChoice,
        option(
            help="auto (default), cubic, automaton, or the paper's own: cubic-reference or quartic.",
            panel=SOLVER,
            metavar="NAME",
        ),
    ] = "auto"


def _scoring(help: str, metavar: str = "NUMBER") -> Any:
    return option(help=help, panel=SCORING, metavar=metavar)


@dataclass(frozen=True)
class ScoringOptions:
    """The options of the commands that find a scored alignment. None means that the option was not given."""

    local: Annotated[bool | None, option("--local", help="The best stretch only, with an E-value.", panel=SCORING)] = (
        None
    )
    mismatches: Annotated[int | None, _scoring("Letters of P that may differ (default 0).", "N")] = None
    matrix: Annotated[
        str | None,
        _scoring("A name or a file (default BLOSUM62; for DNA, NUC.4.4 unless --local). Or use --match.", "NAME"),
    ] = None
    match: Annotated[float | None, _scoring("For equal letters (default 5; --local: 2).")] = None
    mismatch: Annotated[float | None, _scoring("For unequal ones (default -4; --local: -3).")] = None
    gap_open: Annotated[
        float | None, _scoring("The cost of a gap's first letter (default 10; --local: 7, or 12 for protein).")
    ] = None
    gap_extend: Annotated[
        float | None, _scoring("The cost of each further letter (default 0.5; --local: 2, or 1 for protein).")
    ] = None
    end_gaps: Annotated[EndGaps | None, _scoring("free (default) or charged.", "NAME")] = None
    ignore_unknown: Annotated[
        bool | None,
        option(
            "--ignore-unknown/--no-ignore-unknown",
            help="Whether N, or a protein's X, counts for nothing (the default, unless --local).",
            panel=SCORING,
        ),
    ] = None
