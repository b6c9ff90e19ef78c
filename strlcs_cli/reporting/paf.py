"""PAF, as minimap2 writes it: Y is the query, X the target, and positions are 0-based and half-open."""

import re

from strlcs_cli.reporting.mappings import LCS_CANNOT_PLACE, lines_of
from strlcs_cli.reporting.writer import Writer
from strlcs_cli.result import AnyResult, SequenceInfo
from strlcs_cli.selecting import Hits

_NOT_IN_A_NAME = re.compile(r"[^!-~]")


class PafWriter(Writer[AnyResult]):
    groups_by_y = has_primary = True

    def start(self) -> None:
        if not self.is_scored:
            self.notices.say_once(LCS_CANNOT_PLACE)

    def write(self, hits: Hits[AnyResult]) -> None:
        for line in lines_of(hits):
            result, segment, kind = line.result, line.segment, "S" if line.is_secondary else "P"
            query = self._columns(result.y, *segment.positions.y)
            target = self._columns(result.x, *segment.positions.x)
            self.stream.write(
                f"{query}\t{result.y.strand}\t{target}\t{segment.identities}\t{segment.columns}\t{line.quality}\t"
                f"NM:i:{segment.edits}\tAS:i:{segment.score}\tcg:Z:{segment.cigar}\ttp:A:{kind}\n"
            )

    def _columns(self, side: SequenceInfo, first: int, last: int) -> str:
        return f"{self.escaped_id(side.id, _NOT_IN_A_NAME)}\t{side.record_length or side.length}\t{first - 1}\t{last}"
