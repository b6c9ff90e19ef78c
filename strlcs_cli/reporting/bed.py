"""BED6: each site in X and in Y. Positions are 0-based and half-open, along the records in their files."""

import re

from strlcs_cli.reporting.wording import printable, scattered_in, shorten
from strlcs_cli.reporting.writer import Writer
from strlcs_cli.result import AnyResult, Result

LONGEST_FEATURE_NAME = 255

_NOT_IN_A_CHROMOSOME = re.compile(r"[^!-~]|\A#|\A(?:t(?=rack\Z)|b(?=rowser\Z))")  # these would start a header line


class BedWriter(Writer):
    def write_result(self, result: AnyResult) -> None:
        if isinstance(result, Result) and result.motif and scattered_in(result.motif):
            self.notify("a BED line spans more than P, whose letters lie scattered. Use --anchored, or an alignment.")
        for motif, site in zip(result.constraints.include_substring, result.sites or (), strict=False):
            feature = shorten(printable(motif), LONGEST_FEATURE_NAME)
            for side, (first, last) in (result.x, site.x), (result.y, site.y):
                name = self.escaped_id(side.id, _NOT_IN_A_CHROMOSOME)
                pieces = [(first - 1, last)] if first <= last else [(first - 1, side.record_length or 0), (0, last)]
                self.stream.writelines(
                    f"{name}\t{start}\t{stop}\t{feature}\t0\t{side.strand}\n" for start, stop in pieces
                )
