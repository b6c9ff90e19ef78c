"""strlcs schema"""

from typing import Annotated

import typer

from strlcs_cli.commands.output import open_output
from strlcs_cli.verifying import ResultKind, schema_text


def schema_command(
    kind: Annotated[ResultKind, typer.Argument(metavar="KIND", help="solve, or align.")] = "solve",
) -> None:
    """Print the JSON Schema of a result."""
    with open_output(None) as stream:
        stream.write(schema_text(kind))
