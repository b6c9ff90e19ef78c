"""Tab-separated values: one row to a result, with empty cells for nulls."""

import csv
from typing import TextIO

from strlcs_cli.reporting.wording import printable
from strlcs_cli.result import Result

COLUMNS = (
    "x_id", "y_id", "x_length", "y_length", "strand", "status", "reason",
    "length", "unconstrained_length", "i", "j", "k", "r", "strand_tied",
)  # fmt: skip


def write_header(stream: TextIO) -> None:
    stream.write("\t".join(COLUMNS) + "\n")


def write_row(result: Result, stream: TextIO) -> None:
    x, y, split = result.x, result.y, result.split
    csv.writer(stream, delimiter="\t", lineterminator="\n").writerow(
        [
            *(_as_text(x.id), _as_text(y.id), x.length, y.length, y.strand, result.status, result.reason),
            *(result.length, result.unconstrained_length),
            *((split.i, split.j, split.k, split.r) if split else (None,) * 4),
            "true" if y.strand_tied else None,
        ]
    )


def _as_text(record_id: str) -> str:
    """An apostrophe keeps a spreadsheet from running the id as a formula."""
    return "'" * record_id.startswith(("=", "+", "-", "@")) + printable(record_id)
