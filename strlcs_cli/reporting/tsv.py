"""Tab-separated values: one row to a result, with empty cells for nulls."""

import csv
from typing import TextIO

from strlcs_cli.reporting.wording import printable
from strlcs_cli.result import AlignResult, AnyResult, Result

_SHARED_COLUMNS = "x_id", "y_id", "x_length", "y_length", "strand", "status", "reason"
LCS_COLUMNS = *_SHARED_COLUMNS, "length", "unconstrained_length", "i", "j", "k", "r", "strand_tied"
ALIGN_COLUMNS = (
    *_SHARED_COLUMNS, "score", "unconstrained_score", "x_first", "x_last", "y_first", "y_last", "strand_tied",
)  # fmt: skip


def write_header(stream: TextIO, is_scored: bool) -> None:
    stream.write("\t".join(ALIGN_COLUMNS if is_scored else LCS_COLUMNS) + "\n")


def write_row(result: AnyResult, stream: TextIO) -> None:
    x, y = result.x, result.y
    csv.writer(stream, delimiter="\t", lineterminator="\n").writerow(
        [
            *(_as_text(x.id), _as_text(y.id), x.length, y.length, y.strand, result.status, result.reason),
            *(_score_cells(result) if isinstance(result, AlignResult) else _length_cells(result)),
            "true" if y.strand_tied else None,
        ]
    )


def _length_cells(result: Result) -> tuple[object, ...]:
    return result.length, result.unconstrained_length, *(vars(result.split).values() if result.split else [None] * 4)


def _score_cells(result: AlignResult) -> tuple[object, ...]:
    overlap = result.overlap
    return result.score, result.unconstrained_score, *((*overlap.x, *overlap.y) if overlap else [None] * 4)


def _as_text(record_id: str) -> str:
    """An apostrophe keeps a spreadsheet from running the id as a formula."""
    return "'" * record_id.startswith(("=", "+", "-", "@")) + printable(record_id)
