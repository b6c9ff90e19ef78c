"""strlcs schema"""

import json
from typing import Annotated, Literal

import typer

from strlcs_cli.commands.output_files import open_output
from strlcs_cli.verify import schema_of


def schema_command(
    kind: Annotated[
        Literal["solve", "align", "family"],
        typer.Argument(metavar="KIND", help="solve (default), align or family.", show_default=False),
    ] = "solve",
) -> None:
    """Print the JSON Schema of a result."""
    schema = schema_of(kind)
    with open_output(None) as stream:
        stream.write(json.dumps(schema, indent=2) + "\n")
