"""The `strlcs` command, and the exit status of every way that it can end."""

from collections.abc import Sequence
from typing import Annotated

import typer

from strlcs_cli import __version__
from strlcs_cli.commands.align import ALIGN_EPILOG, align_command
from strlcs_cli.commands.batch import BATCH_EPILOG, batch_command
from strlcs_cli.commands.messages import say
from strlcs_cli.commands.output import PipeClosed, open_output
from strlcs_cli.commands.solve import SOLVE_EPILOG, solve_command
from strlcs_cli.commands.typer_glue import with_groups
from strlcs_cli.commands.verify import verify_command
from strlcs_cli.errors import StrlcsError, UsageError
from strlcs_cli.verifying import ResultKind, schema_text

HELP = """Find the longest common subsequence (LCS) of two sequences that keeps a motif P and avoids a motif Q.

A [bold]substring[/] is an unbroken stretch, like a restriction site. A [bold]subsequence[/] has the same letters \
in the same order, but others may lie between them, like the residues of a catalytic triad. \
The LCS holds P as a substring, and does not hold Q even as a subsequence.

For an alignment with a substitution matrix and gap costs, under the same motifs, use [bold]align[/]."""

EXAMPLES = """[bold]Examples[/]

strlcs solve human.fa horse.fa -p HGKKV -q WHY
strlcs solve --literal GACGTAC GACGTAC -p CG -q ACGC --json
strlcs align human.fa horse.fa -p HGKKV
strlcs batch genes.fa -p GTGCCAGC > scores.tsv"""

app = typer.Typer(
    help=HELP,
    epilog=EXAMPLES,
    add_completion=False,
    rich_markup_mode="rich",
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command("solve", epilog=SOLVE_EPILOG)(with_groups(solve_command))
app.command("align", epilog=ALIGN_EPILOG)(with_groups(align_command))
app.command("batch", epilog=BATCH_EPILOG)(with_groups(batch_command))
app.command("verify")(verify_command)


@app.command("schema")
def schema_command(
    kind: Annotated[ResultKind, typer.Argument(metavar="KIND", help="solve, or align.")] = "solve",
) -> None:
    """Print the JSON Schema of a result."""
    with open_output(None) as stream:
        stream.write(schema_text(kind))


def _show_version(wanted: bool) -> None:
    if wanted:
        with open_output(None) as stream:
            stream.write(f"strlcs {__version__}\n")
        raise typer.Exit


@app.callback()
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
    try:
        status = typer.main.get_command(app).main(arguments or ["--help"], "strlcs", standalone_mode=False)
    except typer.TyperException as error:
        command = f"{arguments[0]} " if arguments[0] in ("solve", "align", "batch", "verify") else ""
        message = error.format_message().rstrip()
        say("error", f"{message}{'' if message.endswith(('.', '?', ')')) else '.'} See `strlcs {command}--help`.")
        return 2
    except StrlcsError as error:
        say("error", str(error))
        return 2 if isinstance(error, UsageError) else 1
    except MemoryError:
        say("error", "the machine is out of memory. Pass a smaller --max-memory.")
        return 1
    except OSError as error:  # Typer writes the help itself
        say("error", f"{error}.")
        return 1
    except PipeClosed:
        return 0
    return int(status or 0) if arguments else 2
