"""Tab-separated values: one row to a result, with empty cells for nulls."""

from strlcs_cli.reporting.wording import printable
from strlcs_cli.reporting.writer import Entry, Writer
from strlcs_cli.result import AlignResult, Result, SequenceInfo

_FIRST_COLUMNS = "x_id", "y_id", "x_length", "y_length", "strand", "status", "reason"
_LCS_COLUMNS = "length", "unconstrained_length", "i", "j", "k", "r"
_SCORE_COLUMNS = "score", "unconstrained_score", "x_first", "x_last", "y_first", "y_last"
_LAST_COLUMNS = "identity", "strand_tied", "x_region", "y_region"


class TsvWriter(Writer):
    def start(self) -> None:
        columns = _FIRST_COLUMNS + (_SCORE_COLUMNS if self.is_scored else _LCS_COLUMNS) + _LAST_COLUMNS
        self.stream.write("\t".join(columns) + "\n")

    def write(self, entry: Entry) -> None:
        (result,) = entry.results
        x, y, identity = result.x, result.y, result.identity
        cells = _score_cells(result) if isinstance(result, AlignResult) else _length_cells(result)
        self.stream.write(
            f"{_as_text(x.id)}\t{_as_text(y.id)}\t{x.length}\t{y.length}\t{y.strand}\t{result.status}\t"
            f"{result.reason or ''}\t{cells}\t"
            f"{'' if identity is None else f'{identity:.6f}'}\t{'true' * y.strand_tied}\t{_region(x)}\t{_region(y)}\n"
        )


def _length_cells(result: Result) -> str:
    split = result.split
    indices = f"{split.i}\t{split.j}\t{split.k or ''}\t{split.r or ''}" if split else "\t\t\t"
    return f"{'' if result.length is None else result.length}\t{result.unconstrained_length}\t{indices}"


def _score_cells(result: AlignResult) -> str:
    overlap = "\t".join(map(str, result.overlap.x + result.overlap.y)) if result.overlap else "\t\t\t"
    return f"{'' if result.score is None else result.score}\t{result.unconstrained_score}\t{overlap}"


def _region(side: SequenceInfo) -> str:
    """Two dots, since a spreadsheet would take 1-12 for a date."""
    return "{}..{}".format(*side.region) if side.region else ""


def _as_text(record_id: str) -> str:
    """An apostrophe keeps a spreadsheet from running the id as a formula. A quote is doubled, as in CSV."""
    text = "'" * record_id.startswith(("=", "+", "-", "@")) + printable(record_id)
    return '"{}"'.format(text.replace('"', '""')) if '"' in text else text
