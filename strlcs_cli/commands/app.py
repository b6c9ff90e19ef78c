"""The `strlcs` command, and the exit status of each way that it can end."""

import os
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from strlcs_cli import __version__
from strlcs_cli.commands.messages import say
from strlcs_cli.commands.output_files import PipeClosed, open_output
from strlcs_cli.commands.typer_glue import with_groups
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

COMMANDS = "solve", "align", "batch", "family", "verify", "schema"


def build_app(commands: Sequence[str] = COMMANDS) -> typer.Typer:
    """Each command is a function in the module of its name: `strlcs batch` is `batch_command` in batch.py.

    A run builds only the command that it needs, which spares importing and inspecting the others.
    """
    app = typer.Typer(
        help=HELP,
        epilog=EXAMPLES,
        add_completion=False,
        rich_markup_mode="rich",
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_main_options)
    for name in commands:
        module = import_module(f"{__package__}.{name}")
        command = with_groups(getattr(module, f"{name}_command"), getattr(module, "PANEL_TITLES", {}))
        app.command(name, epilog=getattr(module, "EPILOG", None))(command)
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
