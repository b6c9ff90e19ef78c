"""JSON: one result to a line."""

import json
from typing import TextIO

from strlcs_cli.result import Result


def write_json(result: Result, stream: TextIO) -> None:
    stream.write(json.dumps(result.to_dict()) + "\n")
