"""BLAST's table of twelve columns: Y is the query, X the subject, and positions are 1-based and inclusive."""

import re

from strlcs_cli.alignments.significance import published_parameters
from strlcs_cli.reporting.segments import Segment, segments_of
from strlcs_cli.reporting.writer import Writer
from strlcs_cli.result import AlignResult
from strlcs_cli.selecting import Hits

SMALLEST_EVALUE_OF_BLAST = 1e-180

_NOT_IN_AN_ID = re.compile(r'[^!-~]|\A[-=+@"#]')  # these would start a formula, a quotation or a comment


class Blast6Writer(Writer[AlignResult]):
    """A hit across an origin has a line for each segment, with the segment's bits and the E-value of the whole."""

    groups_by_y = True

    def write(self, hits: Hits[AlignResult]) -> None:
        assert self.selection.search
        for hit in (hit for each in hits.kept for hit in each.hits):
            evalue = self.selection.search.evalue(hit) or 0
            self._write_lines(hit.result, evalue if evalue >= SMALLEST_EVALUE_OF_BLAST else 0)

    def _write_lines(self, result: AlignResult, evalue: float) -> None:
        segments = segments_of(result)
        for segment in segments:
            query, subject = (self.escaped_id(side.id, _NOT_IN_AN_ID) for side in (result.y, result.x))
            (x_first, x_last), (y_first, y_last) = segment.positions.x, segment.positions.y
            paired = (x_last - x_first + 1) + (y_last - y_first + 1) - segment.columns
            gaps = segment.cigar.count("I") + segment.cigar.count("D")
            if result.y.strand == "-":
                x_first, x_last = x_last, x_first
            bits = result.bits if len(segments) == 1 else _bits_of(segment, result)
            self.stream.write(
                f"{query}\t{subject}\t{100 * segment.identities / segment.columns:.3f}\t{segment.columns}\t"
                f"{paired - segment.identities}\t{gaps}\t{y_first}\t{y_last}\t{x_first}\t{x_last}\t"
                f"{evalue:.3g}\t{bits:.1f}\n"
            )


def _bits_of(segment: Segment, result: AlignResult) -> float:
    scoring = result.scoring
    pairs = scoring.matrix or (scoring.match or 0, scoring.mismatch or 0)
    parameters = published_parameters(result.alphabet, pairs, scoring.gap_open, scoring.gap_extend)
    assert parameters, "the format is refused without them"
    return parameters.bits(segment.score)
