"""JSON: one result to a line."""

import json

from strlcs_cli.reporting.writer import Entry, Writer


class JsonWriter(Writer):
    def write(self, entry: Entry) -> None:
        (result,) = entry.results
        self.stream.write(json.dumps(result.to_dict()) + "\n")
