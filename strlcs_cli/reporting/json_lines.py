"""JSON: one result to a line."""

import json

from msgspec.json import encode, format

from strlcs_cli.reporting.writer import Writer
from strlcs_cli.result import AnyResult


class JsonWriter(Writer[AnyResult]):
    traceback, shows_infeasible = "optional", True

    def write_result(self, result: AnyResult) -> None:
        try:
            line = format(encode(result._json()), indent=0).decode("ascii")
        except UnicodeError:  # msgspec is five times as quick as the standard library, but cannot escape to ASCII
            line = json.dumps(result.to_dict())
        self.stream.write(line + "\n")
