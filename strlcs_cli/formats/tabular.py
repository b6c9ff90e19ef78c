"""The formats with one row or line for each result: JSON, TSV and the distances of PHYLIP."""

import re
from array import array
from collections.abc import Sequence

from msgspec.structs import replace

from strlcs_cli.alphabets import UNKNOWN_LETTERS
from strlcs_cli.compare.ranking import Compared, Ranking
from strlcs_cli.errors import InputError
from strlcs_cli.formats.wording import printable, why_infeasible
from strlcs_cli.formats.writer import Writer
from strlcs_cli.model import Record
from strlcs_cli.request import Needs
from strlcs_cli.result import AlignResult, AnyResult, Result, SequenceInfo


class JsonWriter(Writer[AnyResult]):
    takes_length_only = shows_infeasible = shows_optima = True

    def write_result(self, result: AnyResult) -> None:
        name, y_file, _ = self.labels
        if name is not None:
            result = replace(result, name=name)
        if y_file is not None:
            result = replace(result, y=replace(result.y, file=y_file))
        self.stream.write(result.to_json() + "\n")


class JsonLinesWriter(JsonWriter):
    """A batch has no table that says when P is scattered, so a notice does."""

    needs = Needs(presence_of_p=True)


_FIRST_COLUMNS = "x_id", "y_id", "x_length", "y_length", "strand", "status", "reason"
_LCS_COLUMNS = "length", "unconstrained_length", "i", "j", "k", "r"
_SCORE_COLUMNS = "score", "unconstrained_score", "x_first", "x_last", "y_first", "y_last"
_SHARED_COLUMNS = "identity", "strand_tied", "x_region", "y_region"
_P_COLUMNS = "p_in_x", "p_in_y"
_HIT_COLUMNS = "coverage", "bits", "evalue"


class TsvWriter(Writer[AnyResult]):
    needs = Needs(alignment=False, identity=True, presence_of_p=True)
    takes_length_only = shows_infeasible = shows_optima = True

    def start(self, references: Sequence[Record]) -> None:
        own, last = (_SCORE_COLUMNS, _HIT_COLUMNS) if self.request.scoring else (_LCS_COLUMNS, _P_COLUMNS)
        rest = own + _SHARED_COLUMNS + last
        columns = [*_FIRST_COLUMNS, *rest]
        columns += ["hit"] if self.request.max_hits else []
        columns += ["optima", "log10_optima"] if self.request.count_optima else []
        columns += ["optimum"] if self.request.max_optima else []
        columns += ["safe_length"] if self.request.safe_pairs else []
        columns += ["chance_mean", "chance_sd", "chance_as_long"] if self.request.shuffles else []
        columns += [] if self.labels.y_file is None else ["y_file"]
        columns += [] if self.labels.name is None else ["name", "p", "q"]
        self.stream.write("\t".join(columns) + "\n")

    def write(self, ranking: Ranking[AnyResult]) -> None:
        for each in ranking.kept:
            self._write_row(each)
            for hit in each.further:
                self._write_row(hit)

    def _write_row(self, compared: Compared[AnyResult]) -> None:
        result, p_in = compared.result, compared.p_in
        x, y, identity = result.x, result.y, result.identity
        if isinstance(result, Result):
            cells, last_cells = _length_cells(result), f"\t{p_in[0]}\t{p_in[1]}" if p_in else "\t\t"
            if self.request.count_optima:
                last_cells += _count_cells(result)
            if self.request.max_optima:
                last_cells += f"\t{result.rank}"
            if self.request.safe_pairs:
                last_cells += f"\t{'' if result.safe_length is None else result.safe_length}"
            if chance := result.chance:
                last_cells += (
                    f"\t{chance.mean:.6f}\t{'' if chance.sd is None else f'{chance.sd:.6f}'}\t{chance.as_long}"
                )
        else:
            cells, last_cells = _score_cells(result), _hit_cells(result)
            if self.request.max_hits:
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


LONGEST_STRICT_NAME = 10

_NOT_IN_A_TREE = re.compile(r"[^!-~]|[][():;,']")  # Newick's punctuation


class PhylipWriter(Writer[AnyResult]):
    """Expects all pairs of one file in the order 1-2, 1-3, ..., 2-3, ..., which is the matrix's upper triangle."""

    needs, takes_length_only = Needs(alignment=False, identity=True), True

    def start(self, references: Sequence[Record]) -> None:
        self._distances = array("d")
        self._names = self.reference_names(references, _NOT_IN_A_TREE)
        if long_names := [name for name in self._names if len(name) > LONGEST_STRICT_NAME]:
            self.notices.say_once(
                f"PHYLIP's own programs, such as neighbor, refuse a name of over ten characters, as {long_names[0]} "
                "is. Shorten the ids for them, or use a program that reads relaxed PHYLIP."
            )

    def write_result(self, result: AnyResult) -> None:
        if result.reason or (result.identity is None and _needs_unknown_letters(result)):
            pair = f"{result.x.id} and {result.y.id}"
            why = why_infeasible(result) if result.reason else "They hold the motifs only with their unknown letters."
            raise InputError(f"a matrix needs every pair, but {pair} have no distance. {why}")
        alike = _share_alike(result) if isinstance(result, AlignResult) else result.identity
        self.stream.write(f"{1 - (alike or 0)}\n")  # two sequences without a known letter are not put together

    def gather(self, text: str) -> None:
        """A chunk has a distance on each line."""
        self._distances.extend(map(float, text.split()))

    def finish(self) -> None:
        count, width = len(self._names), max([LONGEST_STRICT_NAME, *map(len, self._names)])

        def distance(a: int, b: int) -> float:
            a, b = min(a, b), max(a, b)
            return 0 if a == b else self._distances[a * (2 * count - a - 1) // 2 + b - a - 1]

        self.stream.write(f"{count}\n")
        for a, name in enumerate(self._names):
            self.stream.write(name.ljust(width) + "".join(f" {distance(a, b):.6f}" for b in range(count)) + "\n")


def _needs_unknown_letters(result: AnyResult) -> bool:
    return bool(result.constraints.include_substring or result.constraints.include_subsequence)


def _share_alike(result: AlignResult) -> float:
    """The identity, unless the overlap is shorter than both sequences: unrelated ones overlap by one equal letter."""
    assert result.counts and result.alignment
    x_length, y_length = result.x.length, result.y.length
    unknown = UNKNOWN_LETTERS[result.alphabet] if result.scoring.ignore_unknown else ""
    if any(letter in result.alignment.x or letter in result.alignment.y for letter in unknown):
        for a, b in zip(result.alignment.x, result.alignment.y, strict=True):
            if a in unknown or b in unknown:
                x_length, y_length = x_length - (a != "-"), y_length - (b != "-")
    return min(result.identity or 0, result.counts.identities / (min(x_length, y_length) or 1))
