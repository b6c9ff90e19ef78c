"""Tab-separated values: one row to a result, with empty cells for nulls."""

from strlcs_cli.comparing import Compared
from strlcs_cli.reporting.wording import printable
from strlcs_cli.reporting.writer import Writer
from strlcs_cli.result import AlignResult, AnyResult, Result, SequenceInfo
from strlcs_cli.selecting import Hits

_FIRST_COLUMNS = "x_id", "y_id", "x_length", "y_length", "strand", "status", "reason"
_LCS_COLUMNS = "length", "unconstrained_length", "i", "j", "k", "r"
_SCORE_COLUMNS = "score", "unconstrained_score", "x_first", "x_last", "y_first", "y_last"
_SHARED_COLUMNS = "identity", "strand_tied", "x_region", "y_region"
_P_COLUMNS = "p_in_x", "p_in_y"
_HIT_COLUMNS = "coverage", "bits", "evalue"


class TsvWriter(Writer[AnyResult]):
    traceback, shows_infeasible, shows_optima = "unused", True, True

    def start(self) -> None:
        own, last = (_SCORE_COLUMNS, _HIT_COLUMNS) if self.is_scored else (_LCS_COLUMNS, _P_COLUMNS)
        rest = own + _SHARED_COLUMNS + last
        columns = [*_FIRST_COLUMNS, *rest]
        columns += ["hit"] if self.selection.max_hits else []
        columns += ["optima", "log10_optima"] if self.counts_optima else []
        columns += ["optimum"] if self.lists_optima else []
        columns += [] if self.labels.y_file is None else ["y_file"]
        columns += [] if self.labels.name is None else ["name", "p", "q"]
        self.stream.write("\t".join(columns) + "\n")

    def write(self, hits: Hits[AnyResult]) -> None:
        for each in hits.kept:
            self._write_row(each)
            for hit in each.further:
                self._write_row(hit)

    def _write_row(self, compared: Compared[AnyResult]) -> None:
        result, p_in = compared.result, compared.p_in
        x, y, identity = result.x, result.y, result.identity
        if isinstance(result, Result):
            cells, last_cells = _length_cells(result), f"\t{p_in[0]}\t{p_in[1]}" if p_in else "\t\t"
            if self.counts_optima:
                last_cells += _count_cells(result)
            if self.lists_optima:
                last_cells += f"\t{result.rank}"
        else:
            cells, last_cells = _score_cells(result), _hit_cells(result)
            if self.selection.max_hits:
                last_cells += f"\t{result.hit}"
        name, y_file, _ = self.labels
        if y_file is not None:
            last_cells += f"\t{as_cell(y_file)}"
        if name is not None:
            p, q = " ".join(result.constraints.include_substring), " ".join(result.constraints.exclude_subsequence)
            last_cells += f"\t{as_cell(name)}\t{as_cell(p)}\t{as_cell(q)}"
        regions = f"{_region(x)}\t{_region(y)}" if x.region or y.region else "\t"
        self.stream.write(
            f"{as_cell(x.id)}\t{as_cell(y.id)}\t{x.length}\t{y.length}\t{y.strand}\t"
            f"{result.status}\t{result.reason or ''}\t{cells}\t{'' if identity is None else f'{identity:.6f}'}\t"
            f"{'true' if y.strand_tied else ''}\t{regions}{last_cells}\n"
        )


def _length_cells(result: Result) -> str:
    split = result.split
    indices = f"{split.i}\t{split.j}\t{split.k or ''}\t{split.r or ''}" if split else "\t\t\t"
    return f"{'' if result.length is None else result.length}\t{result.unconstrained_length}\t{indices}"


def _count_cells(result: Result) -> str:
    logarithm = "" if result.log10_optima is None else f"{result.log10_optima:.6f}"
    return f"\t{'' if result.optima is None else result.optima}\t{logarithm}"


def _score_cells(result: AlignResult) -> str:
    at = result.overlap
    overlap = f"{at.x[0]}\t{at.x[1]}\t{at.y[0]}\t{at.y[1]}" if at else "\t\t\t"
    return f"{'' if result.score is None else result.score}\t{result.unconstrained_score}\t{overlap}"


def _hit_cells(result: AlignResult) -> str:
    coverage = "" if result.counts is None else f"{result.coverage:.6f}"
    return f"\t{coverage}\t\t" if result.bits is None else f"\t{coverage}\t{result.bits:.1f}\t{result.evalue:.3g}"


def _region(side: SequenceInfo) -> str:
    """Two dots, since a spreadsheet would take 1-12 for a date."""
    return "{}..{}".format(*side.region) if side.region else ""


def as_cell(record_id: str) -> str:
    """An apostrophe keeps a spreadsheet from running the id as a formula. A quote is doubled, as in CSV."""
    if record_id[:1].isalnum() and record_id.isprintable() and '"' not in record_id:
        return record_id
    text = printable(f"'{record_id}" if record_id.startswith(("=", "+", "-", "@")) else record_id)
    return '"{}"'.format(text.replace('"', '""')) if '"' in text else text
