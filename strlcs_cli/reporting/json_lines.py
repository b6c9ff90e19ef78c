"""JSON: one result to a line."""

import json
from typing import TextIO

from strlcs_cli.result import AnyResult


def write_json(result: AnyResult, stream: TextIO) -> None:
    stream.write(json.dumps(result.to_dict()) + "\n")
