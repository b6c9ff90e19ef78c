"""JSON: one result to a line."""

import json

from strlcs_cli.reporting.writer import Writer
from strlcs_cli.result import AnyResult

_encode = json.JSONEncoder(check_circular=False).encode  # the check for cycles would take a fifth of the time


class JsonWriter(Writer):
    traceback, shows_infeasible = "optional", True

    def write_result(self, result: AnyResult) -> None:
        self.stream.write(_encode(result.to_dict()) + "\n")
