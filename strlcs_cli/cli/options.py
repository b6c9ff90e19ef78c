"""The options of the commands, in groups that they share. Most have the name of a field of Request."""

from collections.abc import Callable, Mapping
from copy import copy
from dataclasses import dataclass, is_dataclass
from functools import wraps
from inspect import Parameter, Signature, signature
from typing import Annotated, Any, get_args

import typer

from strlcs_cli.formats import AlignFormat, BatchFormat, FamilyFormat, SolveFormat, ViewFormat
from strlcs_cli.model import (
    USUAL_BEAM_WIDTH,
    AlgorithmChoice,
    AlignAlgorithm,
    AlphabetChoice,
    CoverageOf,
    EndGaps,
    FamilyStrandChoice,
    StrandChoice,
)
from strlcs_cli.request import PairingChoice

PANELS = "Motifs", "More constraints", "Scoring", "Input", "Filters", "Output", "Solver"
MOTIFS, MORE_MOTIFS, SCORING, INPUT, FILTERS, OUTPUT, SOLVER = PANELS


def option(*names: str, help: str, panel: str, metavar: str) -> Any:
    """The help text itself gives the default."""
    return typer.Option(*names, help=help, rich_help_panel=panel, metavar=metavar, show_default=False)


def flag(name: str, help: str, panel: str | None = None) -> Any:
    """The blank metavar keeps Typer from printing <bool> beside it."""
    return typer.Option(name, help=help, rich_help_panel=panel, metavar=" ", show_default=False)


def choice_option(*names: str, of: object, panel: str, about: str = "") -> Any:
    """The first choice must be the default."""
    default, *others, last = get_args(of)
    listed = ", ".join([f"{default} (default)", *others])
    return option(*names, help=f"{about}{listed} or {last}.", panel=panel, metavar="NAME")


Repeated = list[str] | None

Anchored = Annotated[bool, flag("--anchored", "P must lie unbroken in the input too.", MOTIFS)]
FullView = Annotated[bool, flag("--full-view", "Do not cut or fold a long view.", OUTPUT)]
Output = Annotated[
    str | None, option("-o", "--output", help="Write to a file, whole or not at all.", panel=OUTPUT, metavar="PATH")
]
ResultFile = Annotated[
    str, typer.Argument(metavar="RESULT", help="A JSON or JSON Lines file, or - for standard input.")
]
Json = Annotated[bool, flag("--json", "Short for --format json.", OUTPUT)]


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
    full_ids: Annotated[bool, flag("--full-ids", "A record's id is its whole header.", INPUT)] = False
    output: Output = None
    quiet: Annotated[bool, flag("--quiet", "No notices and no progress bar.", OUTPUT)] = False
    fail_on_infeasible: Annotated[bool, flag("--fail-on-infeasible", "No solution gives exit status 3.", OUTPUT)] = (
        False
    )
    threads: Annotated[
        int | None,
        option("-t", "--threads", help="By default one for each CPU, at most 4.", panel=SOLVER, metavar="N"),
    ] = None
    max_memory: Annotated[str, option(help="For the solver's tables; 1G by default.", panel=SOLVER, metavar="SIZE")] = (
        "1G"
    )


@dataclass(frozen=True)
class SharedOptions(CommonOptions):
    """The options of the commands that compare pairs."""

    strand: Annotated[StrandChoice, choice_option(of=StrandChoice, panel=INPUT, about="Of Y: ")] = "forward"
    x_region: Annotated[
        str | None, option(help="Only this stretch of X, as in 1,201-1,850.", panel=INPUT, metavar="A-B")
    ] = None
    y_region: Annotated[str | None, option(help="Only this stretch of Y.", panel=INPUT, metavar="A-B")] = None
    circular: Annotated[bool, flag("--circular", "X and Y may start anywhere on a circle.", INPUT)] = False
    plot: Annotated[str | None, option(help="Also draw a .png, .svg or .pdf.", panel=OUTPUT, metavar="PATH")] = None


@dataclass(frozen=True)
class PairOptions:
    """The options of `solve` and `align`."""

    x: Annotated[str, typer.Argument(metavar="X", help="A sequence file, or - for standard input.")]
    y: Annotated[str | None, typer.Argument(metavar="Y", help="Another. Without it, X's second record.")] = None
    literal: Annotated[bool, flag("--literal", "X and Y are the sequences themselves.", INPUT)] = False
    x_id: Annotated[str | None, option(help="The record to use as X.", panel=INPUT, metavar="ID")] = None
    y_id: Annotated[str | None, option(help="The record to use as Y.", panel=INPUT, metavar="ID")] = None
    json: Json = False
    full_view: FullView = False


@dataclass(frozen=True)
class SolveOptions:
    named_format: Annotated[SolveFormat | None, choice_option("--format", of=SolveFormat, panel=OUTPUT)] = None
    max_optima: Annotated[int | None, option(help="List up to N optimal strings.", panel=OUTPUT, metavar="N")] = None
    show_tables: Annotated[bool, flag("--show-tables", "The paper's tables, for a small example.", OUTPUT)] = False


@dataclass(frozen=True)
class AlignOptions:
    named_format: Annotated[AlignFormat | None, choice_option("--format", of=AlignFormat, panel=OUTPUT)] = None
    algorithm: Annotated[AlignAlgorithm, choice_option(of=AlignAlgorithm, panel=SOLVER)] = "gotoh"


@dataclass(frozen=True)
class FamilyOptions:
    files: Annotated[list[str], typer.Argument(metavar="FILE", help="Sequence files, or - for standard input.")]
    anchored: Anchored = False
    literal: Annotated[bool, flag("--literal", "The arguments are the sequences.", INPUT)] = False
    strand: Annotated[
        FamilyStrandChoice,
        option(help="forward (default), or both: turn members to agree.", panel=INPUT, metavar="NAME"),
    ] = "forward"
    named_format: Annotated[FamilyFormat | None, choice_option("--format", of=FamilyFormat, panel=OUTPUT)] = None
    json: Json = False
    full_view: FullView = False
    beam_width: Annotated[
        int, option(help=f"The search's effort; {USUAL_BEAM_WIDTH} by default.", panel=SOLVER, metavar="N")
    ] = USUAL_BEAM_WIDTH


@dataclass(frozen=True)
class BatchOptions:
    x: Annotated[str | None, typer.Argument(metavar="X", help="A sequence file, or - for standard input.")] = None
    y: Annotated[Repeated, typer.Argument(metavar="Y", help="More files, streamed. Without any, all pairs in X.")] = (
        None
    )
    align: Annotated[bool, flag("--align", "Find scored alignments in place of an LCS.")] = False
    sheet: Annotated[
        str | None, option(help="A table of files and motifs, a question a row.", panel=INPUT, metavar="PATH")
    ] = None
    each_motif: Annotated[bool, flag("--each-motif", "Try each P with each Q.", MOTIFS)] = False
    pairing: Annotated[
        PairingChoice, option(help="all (default), or zip: first with first.", panel=INPUT, metavar="NAME")
    ] = "all"
    shard: Annotated[str, option(help="Only every Nth pair, from the Kth on.", panel=INPUT, metavar="K/N")] = "1/1"
    allow_empty: Annotated[bool, flag("--allow-empty", "A file may have no records.", INPUT)] = False
    named_format: Annotated[BatchFormat | None, choice_option("--format", of=BatchFormat, panel=OUTPUT)] = None
    json: Annotated[bool, flag("--json", "Short for --format jsonl.", OUTPUT)] = False
    best: Annotated[bool, flag("--best", "For each Y, only its best X.", OUTPUT)] = False


@dataclass(frozen=True)
class ViewOptions:
    path: ResultFile
    output: Output = None
    named_format: Annotated[ViewFormat | None, choice_option("--format", of=ViewFormat, panel=OUTPUT)] = None
    full_view: FullView = False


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
    keep_chance: Annotated[bool, flag("--keep-chance", "In SAM and PAF, also map chance hits.", FILTERS)] = False


@dataclass(frozen=True)
class LcsOptions:
    """The options of the commands that find an LCS."""

    anchored: Anchored = False
    length_only: Annotated[bool, flag("--length-only", "Length and split only; faster.", OUTPUT)] = False
    count_optima: Annotated[bool, flag("--count-optima", "How many strings are optimal.", OUTPUT)] = False
    safe_pairs: Annotated[bool, flag("--safe-pairs", "Which pairs of letters every optimum has.", OUTPUT)] = False
    shuffles: Annotated[
        int | None, option(help="Compare N shuffles of Y, for the level of chance.", panel=OUTPUT, metavar="N")
    ] = None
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

    local: Annotated[bool | None, flag("--local", "The best stretch only, with an E-value.", SCORING)] = None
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
        flag(
            "--ignore-unknown/--no-ignore-unknown",
            "Whether N, or a protein's X, counts for nothing (the default, unless --local).",
            SCORING,
        ),
    ] = None


def with_groups(command: Callable[..., None], panel_titles: Mapping[str, str]) -> Callable[..., None]:
    """The command as Typer needs it: with one parameter for each field of each dataclass that it takes.

    `panel_titles` renames some panels of its help.
    """
    groups: dict[str, tuple[Callable[..., object], list[str]]] = {}
    parameters: list[Parameter] = []
    for name, parameter in signature(command).parameters.items():
        if is_dataclass(parameter.annotation) and isinstance(parameter.annotation, type):
            members = signature(parameter.annotation).parameters
            groups[name] = parameter.annotation, list(members)
            parameters += members.values()
        else:
            parameters.append(parameter)

    @wraps(command)
    def flat(**values: Any) -> None:
        built = {name: group(**{each: values.pop(each) for each in names}) for name, (group, names) in groups.items()}
        command(**built, **values)

    ordered = [_as_keyword(each, panel_titles) for each in sorted(parameters, key=_panel_number)]
    flat.__signature__ = Signature(ordered)  # type: ignore[attr-defined]
    flat.__annotations__ = {each.name: each.annotation for each in ordered}
    return flat


def _as_keyword(parameter: Parameter, panel_titles: Mapping[str, str]) -> Parameter:
    kind, declared = get_args(parameter.annotation)
    if title := panel_titles.get(declared.rich_help_panel):
        declared = copy(declared)  # other commands share it
        declared.rich_help_panel = title
        parameter = parameter.replace(annotation=Annotated[kind, declared])
    return parameter.replace(kind=Parameter.KEYWORD_ONLY)


def _panel_number(parameter: Parameter) -> int:
    """The help shows panels in the order of their first options."""
    panel = get_args(parameter.annotation)[1].rich_help_panel
    return PANELS.index(panel) if panel in PANELS else -1
