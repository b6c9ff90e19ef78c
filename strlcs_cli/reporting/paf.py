"""PAF, as minimap2 writes it: Y is the query, X the target, and positions are 0-based and half-open."""

import re

from strlcs_cli.comparing import Hits
from strlcs_cli.reporting.segments import mapping_quality, score_tag, segments_of
from strlcs_cli.reporting.writer import Writer
from strlcs_cli.result import SequenceInfo
from strlcs_cli.steps import cigar

_NOT_IN_A_NAME = re.compile(r"[^!-~]")


class PafWriter(Writer):
    def write(self, hits: Hits) -> None:
        for result in hits.results:
            for steps, positions, edits in segments_of(result):
                query, target = self._columns(result.y, *positions.y), self._columns(result.x, *positions.x)
                self.stream.write(
                    f"{query}\t{result.y.strand}\t{target}\t{steps.count('=')}\t{len(steps)}\t"
                    f"{mapping_quality(result, hits.is_tied)}\tNM:i:{edits}\t{score_tag(result)}\tcg:Z:{cigar(steps)}\n"
                )

    def _columns(self, side: SequenceInfo, first: int, last: int) -> str:
        return f"{self.escaped_id(side.id, _NOT_IN_A_NAME)}\t{side.record_length or side.length}\t{first - 1}\t{last}"
