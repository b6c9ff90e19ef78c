"""JSON: one result to a line."""

import json

from msgspec.json import encode, format

from strlcs_cli.reporting.writer import Writer
from strlcs_cli.result import AnyResult, plain


class JsonWriter(Writer[AnyResult]):
    traceback, shows_infeasible, shows_optima = "optional", True, True

    def write_result(self, result: AnyResult) -> None:
        fields, (name, y_file, _) = result._json(), self.labels
        if name is not None:
            fields = {"name": name, **fields}
        if y_file is not None:
            fields["y"]["file"] = y_file
        try:
            line = format(encode(fields), indent=0).decode("ascii")
        except UnicodeError:  # msgspec is five times as quick as the standard library, but cannot escape to ASCII
            line = json.dumps(plain(fields))
        self.stream.write(line + "\n")
