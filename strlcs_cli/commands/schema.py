"""strlcs schema"""

import json
from typing import Annotated, Literal

import typer

from strlcs_cli.commands.output_files import open_output
from strlcs_cli.verifying.schemas import align_schema, lcs_schema


def schema_command(
    kind: Annotated[
        Literal["solve", "align"], typer.Argument(metavar="KIND", help="solve (default) or align.", show_default=False)
    ] = "solve",
) -> None:
    """Print the JSON Schema of a result."""
    with open_output(None) as stream:
        stream.write(json.dumps(lcs_schema() if kind == "solve" else align_schema(), indent=2) + "\n")
