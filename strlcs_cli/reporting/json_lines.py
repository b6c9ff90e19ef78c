"""JSON: one result to a line, and the schema that describes it."""

import json
from importlib.resources import files
from typing import TextIO

from strlcs_cli.result import Result


def write_json(result: Result, stream: TextIO) -> None:
    stream.write(json.dumps(result.to_dict()) + "\n")


def schema_text() -> str:
    return files("strlcs_cli.reporting").joinpath("schema.json").read_text(encoding="utf-8")
