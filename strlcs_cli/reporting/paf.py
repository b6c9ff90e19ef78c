"""PAF, as minimap2 writes it: Y is the query, X the target, and positions are 0-based and half-open."""

import re

from strlcs_cli.kernel import load_kernel
from strlcs_cli.reporting.segments import mapping_quality, score_tag, segments_of
from strlcs_cli.reporting.writer import Entry, Writer

_NOT_IN_A_NAME = re.compile(r"[^!-~]")


class PafWriter(Writer):
    def write(self, entry: Entry) -> None:
        (result,) = entry.results
        for steps, places, edits in segments_of(result):
            query, target = (
                (self.name(side.id, _NOT_IN_A_NAME), side.record_length or side.length, first - 1, last)
                for side, (first, last) in ((result.y, places.y), (result.x, places.x))
            )
            counts = steps.count("="), len(steps), mapping_quality(result, entry.is_tied)
            tags = f"NM:i:{edits}", score_tag(result), f"cg:Z:{load_kernel().cigar(steps)}"
            self.stream.write("\t".join(map(str, (*query, result.y.strand, *target, *counts, *tags))) + "\n")
