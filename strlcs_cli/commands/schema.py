"""strlcs schema"""

import json
from typing import Annotated, Literal

import typer

from strlcs_cli.commands.output_files import open_output
from strlcs_cli.verify.schemas import align_schema, family_schema, lcs_schema


def schema_command(
    kind: Annotated[
        Literal["solve", "align", "family"],
        typer.Argument(metavar="KIND", help="solve (default), align or family.", show_default=False),
    ] = "solve",
) -> None:
    """Print the JSON Schema of a result."""
    schema = {"solve": lcs_schema, "align": align_schema, "family": family_schema}[kind]()
    with open_output(None) as stream:
        stream.write(json.dumps(schema, indent=2) + "\n")
