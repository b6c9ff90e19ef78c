"""JSON: one result to a line."""

import json
from collections.abc import Sequence

from strlcs_cli.model import Record
from strlcs_cli.reporting.writer import Writer
from strlcs_cli.result import AnyResult, Result


class JsonWriter(Writer):
    _like: Result | None = None

    def write(self, y: Record, results: Sequence[AnyResult], is_tied: bool = False) -> None:
        (result,) = results
        self.stream.write(
            (self._by_template(result) if isinstance(result, Result) else "") or json.dumps(result.to_dict()) + "\n"
        )

    def _by_template(self, result: Result) -> str:
        """The same line, several times sooner, for the usual result of a read. Empty for any other."""
        y, split, motif, rows, sites = result.y, result.split, result.motif, result.alignment, result.sites
        if not (split and motif and rows and sites) or len(sites) > 1 or y.region or result.alphabet == "text":
            return ""
        like = self._like
        if like is None or not (
            like.x is result.x and like.constraints is result.constraints and like.alphabet == result.alphabet
        ):
            self._like, fields = result, result.to_dict()
            names = list(fields)
            before_y, after_y = names[: names.index("y")], names[names.index("y") + 1 : names.index("length")]
            self._head, self._middle = (
                json.dumps({name: fields[name] for name in part})[1:-1] for part in (before_y, after_y)
            )
        tied = ', "strand_tied": true' * y.strand_tied
        return (
            f'{{{self._head}, "y": {{"id": {json.dumps(y.id)}, "length": {y.length}, "strand": "{y.strand}"{tied}}}, '
            f'{self._middle}, "length": {result.length}, "unconstrained_length": {result.unconstrained_length}, '
            f'"lcs": "{result.lcs}", "split": {{"i": {split.i}, "j": {split.j}, "k": {split.k or "null"}, '
            f'"r": {split.r or "null"}}}, "motif": {{"lcs": {_span(motif.lcs)}, "x": {_span(motif.x)}, '
            f'"y": {_span(motif.y)}}}, "sites": [{{"x": {_span(sites[0].x)}, "y": {_span(sites[0].y)}}}], '
            f'"alignment": {{"cigar": "{rows.cigar}", "x": "{rows.x}", "y": "{rows.y}"}}}}\n'
        )


def _span(span: tuple[int, int]) -> str:
    return f"[{span[0]}, {span[1]}]"
