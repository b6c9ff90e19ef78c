"""PAF, as minimap2 writes it: Y is the query, X the target, and positions are 0-based and half-open."""

import re
from collections.abc import Sequence

from strlcs_cli import kernel
from strlcs_cli.model import Record
from strlcs_cli.reporting.segments import mapping_quality, score_tag, segments_of
from strlcs_cli.reporting.writer import Writer
from strlcs_cli.result import AnyResult

_NOT_IN_A_NAME = re.compile(r"[^!-~]")


class PafWriter(Writer):
    def write(self, y: Record, results: Sequence[AnyResult], is_tied: bool = False) -> None:
        (result,) = results
        for steps, places, edits in segments_of(result):
            query, target = (
                (self.name(side.id, _NOT_IN_A_NAME), side.record_length or side.length, first - 1, last)
                for side, (first, last) in ((result.y, places.y), (result.x, places.x))
            )
            counts = steps.count("="), len(steps), mapping_quality(result, is_tied)
            tags = f"NM:i:{edits}", score_tag(result), f"cg:Z:{kernel.cigar(steps)}"
            self.stream.write("\t".join(map(str, (*query, result.y.strand, *target, *counts, *tags))) + "\n")
