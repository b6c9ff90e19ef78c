"""FASTA: the LCS, or the two aligned rows. An infeasible result has no records."""

from typing import TextIO

from strlcs_cli.compare.ranking import Ranking
from strlcs_cli.errors import InputError
from strlcs_cli.formats.wording import printable
from strlcs_cli.formats.writer import Writer
from strlcs_cli.notices.log import Notice
from strlcs_cli.result import AnyResult, Result, SequenceInfo

LINE_WIDTH = 60


class LcsWriter(Writer[Result]):
    shows_optima = True

    def write(self, ranking: Ranking[Result]) -> None:
        name, y_file, index_of = self.labels
        for each in ranking.kept:
            if (result := each.result).lcs is None:
                if index_of:
                    message = f"{result.x.id} and {result.y.id} are infeasible, and so have no record."
                    self.notices.add([Notice("infeasible, and so without a record", message)])
                continue
            record_id = "lcs" + _rank_suffix(result)
            if index_of:  # the number makes it unique, even across shards
                parts = [*([] if name is None else [name]), result.x.id, result.y.id, str(index_of(each.pair) + 1)]
                record_id = "_".join("|".join(parts).split())
            title = f"{record_id} x={result.x.id} y={result.y.id} strand={result.y.strand} length={result.length}"
            title += _region(" x_", result.x) + _region(" y_", result.y) + (f" y_file={y_file}" if y_file else "")
            write_records([(title + _further_fields(result), result.lcs)], self.stream)


class AlignedWriter(Writer[AnyResult]):
    shows_optima = True

    def write_result(self, result: AnyResult) -> None:
        rows, (x, y) = result.alignment, result.sides_of_rows
        if not rows or not result.has_rows:
            return
        if len((rows.x + rows.y).replace("-", "")) != x.length + y.length:
            raise InputError("aligned FASTA cannot tell the text's own '-' from a gap. Use --format json.")
        x_name, y_name = printable(result.x.id), printable(result.y.id)
        if x_name == y_name:  # tree builders and viewers refuse or merge rows of one name
            x_name, y_name = f"{x_name}_x", f"{y_name}_y"
        x_title = x_name + _rank_suffix(result) + _region(" ", x) + _further_fields(result)
        y_title = y_name + _rank_suffix(result) + _region(" ", y) + (" strand=-" if result.y.strand == "-" else "")
        write_records([(x_title, rows.x), (y_title, rows.y)], self.stream)


def _rank_suffix(result: AnyResult) -> str:
    return f"_{result.rank}" if isinstance(result, Result) and result.rank > 1 else ""


def _further_fields(result: AnyResult) -> str:
    """Those that options such as --count-optima add, under the names of their columns in TSV."""
    if not isinstance(result, Result):
        return ""
    fields = {"optima": result.optima, "log10_optima": result.log10_optima, "safe_length": result.safe_length}
    if chance := result.chance:
        fields |= {"chance_mean": chance.mean, "chance_sd": chance.sd, "chance_as_long": chance.as_long}
    given = ((name, value) for name, value in fields.items() if value is not None)
    return "".join(f" {name}={value:.6f}" if isinstance(value, float) else f" {name}={value}" for name, value in given)


def _region(prefix: str, side: SequenceInfo) -> str:
    return "{}region={}-{}".format(prefix, *side.region) if side.region else ""


def write_records(records: list[tuple[str, str]], stream: TextIO) -> None:
    if any(">" in letters or not letters.isprintable() for _, letters in records):
        raise InputError("FASTA cannot hold the text's '>' or control characters. Use --format json.")
    for title, letters in records:
        stream.write(f">{printable(title)}\n")
        stream.writelines(letters[at : at + LINE_WIDTH] + "\n" for at in range(0, len(letters), LINE_WIDTH))
