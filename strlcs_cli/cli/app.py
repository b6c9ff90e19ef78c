"""The `strlcs` command, and the exit status of each way that it can end."""

import os
from collections.abc import Sequence
from typing import Annotated

import typer

from strlcs_cli import __version__
from strlcs_cli.cli import commands
from strlcs_cli.cli.messages import say
from strlcs_cli.cli.options import FILTERS, SCORING, with_groups
from strlcs_cli.cli.output import PipeClosed, open_output
from strlcs_cli.errors import StrlcsError, UsageError

HELP = """Find the longest common subsequence (LCS) of two sequences that keeps a motif P and avoids a motif Q.

A [bold]substring[/] is an unbroken run, like a restriction site. A [bold]subsequence[/] has the same letters \
in the same order, but others may lie between them, like the residues of a catalytic triad. \
The LCS contains P as a substring, and does not contain Q even as a subsequence.

For an alignment with a substitution matrix and gap costs, under the same motifs, use [bold]align[/]."""

EXAMPLES = """[bold]Examples[/]

strlcs solve human.fa horse.fa -p HGKKV -q WHY
strlcs solve --literal GACGTAC GACGTAC -p CG -q ACGC --json
strlcs align human.fa horse.fa -p HGKKV
strlcs batch genes.fa -p GTGCCAGC > scores.tsv"""

EPILOGS = {
    "solve": r"""Motifs may be repeated, and pasted as published: GTGYCAGC, C-x(2,4)-C-\[ST], G^AATTC.
enzyme:BsaI and primer:GGACTACHVGGG match on either strand.

[bold]Examples[/]

strlcs solve human.fa horse.fa -p HGKKV -q WHY
strlcs solve pair.fa -P motif.fa -Q avoid.txt --json | jq .split
strlcs solve ref.fa read.fq -p GTGYCAGC --anchored --strand both
strlcs solve a.fa b.fa --exclude-substring enzyme:BsaI --format fasta""",
    "align": """[bold]Examples[/]

strlcs align human.fa horse.fa -p HGKKV
strlcs align rnases.fa --include-subsequence HKH --matrix PAM250
strlcs align kinase.fa other.fa --local -p DFG
strlcs align gene.fa read.fq -p GTGYCAGC --mismatches 1 --strand both""",
    "batch": """[bold]Examples[/]

strlcs batch genes.fa -p GTGCCAGC --plot pairs.png > pairs.tsv
strlcs batch ref.fa many/*.fa -P candidates.fa --each-motif --json""",
    "family": """[bold]Examples[/]

strlcs family globins.fa -p HG -q KWHY
strlcs family genes/*.fa -p GTGYCAGC --anchored --format aligned-fasta""",
}
COMMANDS = "solve", "align", "batch", "family", "view", "verify", "schema"
BATCH_PANELS = {SCORING: "Scoring (needs --align)", FILTERS: "Filters (need --align)"}


def build_app(names: Sequence[str] = COMMANDS) -> typer.Typer:
    """A run builds only the command that it needs, since Typer takes a while to inspect each."""
    app = typer.Typer(
        help=HELP,
        epilog=EXAMPLES,
        add_completion=False,
        rich_markup_mode="rich",
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_main_options)
    for name in names:
        command = with_groups(getattr(commands, name), BATCH_PANELS if name == "batch" else {})
        app.command(name, epilog=EPILOGS.get(name))(command)
    return app


def _show_version(wanted: bool) -> None:
    if wanted:
        with open_output(None) as stream:
            stream.write(f"strlcs {__version__}\n")
        raise typer.Exit


def _main_options(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_show_version, is_eager=True, metavar=" ", help="Show the version and exit."
        ),
    ] = False,
) -> None:
    pass


def run(arguments: Sequence[str]) -> int:
    """Run one command line and return its exit status."""
    if not os.environ.get("COLUMNS", "1").strip("0"):  # as in some containers. Rich would then print nothing.
        del os.environ["COLUMNS"]
    named = [name for name in arguments[:1] if name in COMMANDS]
    try:
        app = typer.main.get_command(build_app(named or COMMANDS))
        status = app.main(arguments or ["--help"], "strlcs", standalone_mode=False)
    except typer.TyperException as error:
        command = "".join(f"{name} " for name in named)
        message = error.format_message().rstrip().replace("Value error, ", "").replace("Input should", "it should")
        full_stop = "" if message.endswith((".", "?", ")")) else "."
        say("error", f"{message}{full_stop} See `strlcs {command}--help`.")
        return 2
    except StrlcsError as error:
        say("error", str(error))
        return 2 if isinstance(error, UsageError) else 1
    except MemoryError:
        say("error", "the machine is out of memory. Pass a smaller --max-memory.")
        return 1
    except OSError as error:  # Typer writes the help itself, outside `open_output`
        say("error", f"{error}.")
        return 1
    except PipeClosed:
        return 0
    except SystemExit as stop:
        if isinstance(stop.__context__, BrokenPipeError):  # Rich exits like this if the reader of the help has gone
            return 0
        raise
    return int(status or 0) if arguments else 2
