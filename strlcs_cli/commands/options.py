"""The options that `solve` and `batch` share."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from strlcs_cli.commands.messages import notifier
from strlcs_cli.commands.output import check_targets, image_format, require_matplotlib
from strlcs_cli.comparing.lcs import LcsComparison
from strlcs_cli.errors import InputError, UsageError
from strlcs_cli.model import AlgorithmChoice, AlphabetChoice, StrandChoice
from strlcs_cli.reading import read_motifs
from strlcs_cli.reading.cleaning import Rules, clean_argument
from strlcs_cli.reading.streams import LEGACY_BYTES
from strlcs_cli.result import Constraints
from strlcs_cli.solvers.control import Settings, default_threads
from strlcs_cli.solvers.sizes import parse_size

INFEASIBLE_STATUS = 3

MOTIFS, MORE_MOTIFS, INPUT, OUTPUT, SOLVER = "Motifs", "More constraints", "Input", "Output", "Solver"


def option(*names: str, help: str, panel: str, metavar: str = " ", **more: Any) -> Any:
    """The blank metavar keeps Typer from printing <bool> beside a flag."""
    return typer.Option(*names, help=help, rich_help_panel=panel, metavar=metavar, **more)


def _motifs(*names: str, help: str, panel: str = MOTIFS) -> Any:
    return option(*names, help=help, panel=panel, metavar="PATH" if names[-1].endswith("-file") else "TEXT")


Many = list[str] | None

X = Annotated[str, typer.Argument(metavar="X", help="A sequence file, compressed or not, or - for standard input.")]
Include = Annotated[Many, _motifs("-p", "--include", help="P: a motif that the LCS must hold unbroken.")]
IncludeFile = Annotated[Many, _motifs("-P", "--include-file", help="Read P from a file.")]
Exclude = Annotated[Many, _motifs("-q", "--exclude", help="Q: a motif it must not hold, even spread out.")]
ExcludeFile = Annotated[Many, _motifs("-Q", "--exclude-file", help="Read Q from a file.")]
Anchored = Annotated[bool, option("--anchored", help="P must lie unbroken in X and Y too.", panel=MOTIFS)]
IncludeSubsequence = Annotated[
    Many, _motifs("--include-subsequence", help="Must appear; may be spread out.", panel=MORE_MOTIFS)
]
IncludeSubsequenceFile = Annotated[
    Many, _motifs("--include-subsequence-file", help="Read such motifs from a file.", panel=MORE_MOTIFS)
]
ExcludeSubstring = Annotated[Many, _motifs("--exclude-substring", help="Must not appear unbroken.", panel=MORE_MOTIFS)]
ExcludeSubstringFile = Annotated[
    Many, _motifs("--exclude-substring-file", help="Read such motifs from a file.", panel=MORE_MOTIFS)
]
Strand = Annotated[
    StrandChoice,
    option(help="Strand of Y: forward, reverse, or both for the better.", panel=INPUT, metavar="NAME"),
]
Alphabet = Annotated[AlphabetChoice, option(help="auto, dna, protein, or text.", panel=INPUT, metavar="NAME")]
Output = Annotated[
    str | None,
    option("-o", "--output", help="Write to a file, whole or not at all.", panel=OUTPUT, metavar="PATH"),
]
Plot = Annotated[str | None, option(help="Also draw a .png, .svg or .pdf.", panel=OUTPUT, metavar="PATH")]
LengthOnly = Annotated[bool, option("--length-only", help="Length and split only, which is faster.", panel=OUTPUT)]
Quiet = Annotated[bool, option("--quiet", help="No notices and no progress bar.", panel=OUTPUT)]
FailOnInfeasible = Annotated[
    bool, option("--fail-on-infeasible", help="Exit with status 3 if there is no solution.", panel=OUTPUT)
]
Algorithm = Annotated[
    AlgorithmChoice,
    option(help="auto, cubic, cubic-reference, quartic, or automaton.", panel=SOLVER, metavar="NAME"),
]
Threads = Annotated[
    int | None,
    option("-t", "--threads", help="By default the usable CPUs, at most 4.", panel=SOLVER, metavar="N", min=1),
]
MaxMemory = Annotated[str, option(help="For the solver's tables, over all threads.", panel=SOLVER, metavar="SIZE")]


def as_text(argument: str) -> str:
    """An argument whose bytes the locale could not decode, read as a file's would be."""
    if argument.isprintable():
        return argument
    return os.fsencode(argument).decode("utf-8", LEGACY_BYTES)


@dataclass(frozen=True)
class Job:
    """The shared options, checked, with the motifs read."""

    comparison: LcsComparison
    rules: Rules
    settings: Settings
    plot_format: str


def start_job(options: dict[str, Any], sequence_paths: list[str], traceback: bool) -> Job:
    """`options` holds a command's parameters by name."""
    settings = Settings(traceback, options["threads"] or default_threads(), parse_size(options["max_memory"]))
    names = ["include", "exclude", "include_subsequence", "exclude_substring"]
    inputs = sequence_paths + [path for name in names for path in options[f"{name}_file"] or ()]
    for path in inputs:
        if inputs.count(path) > 1 and (path == "-" or Path(path).is_fifo()):
            raise UsageError(f"{path} is a stream and can be read only once. Give it once, or save it to a file.")
    if "" in (*inputs, options["output"], options["plot"]):
        raise InputError("a file name is empty. Is a shell variable unset?")
    plot_format = image_format(options["plot"]) if options["plot"] else ""
    if plot_format:
        require_matplotlib()
    check_targets([options["output"], options["plot"]], inputs)

    notify = notifier(options["quiet"])
    motif_rules = Rules(options["alphabet"], notify, is_motif=True)

    def motifs(name: str) -> tuple[str, ...]:
        flag = "--" + name.replace("_", "-")
        typed = [clean_argument(as_text(motif), flag, motif_rules) for motif in options[name] or ()]
        return (
            *typed,
            *(motif for path in options[f"{name}_file"] or () for motif in read_motifs(path, motif_rules)),
        )

    comparison = LcsComparison(
        constraints=Constraints(*map(motifs, names)),
        anchored=options["anchored"],
        strand=options["strand"],
        alphabet=options["alphabet"],
        algorithm=options["algorithm"],
    )
    return Job(comparison, Rules(options["alphabet"], notify), settings, plot_format)
