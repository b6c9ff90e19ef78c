"""BED6: each site in X and in Y. Positions are 0-based and half-open, along the records in their files."""

import re
from functools import lru_cache

from strlcs_cli.alignment import nth_step, steps_of
from strlcs_cli.alphabets import comparable, reverse_complement
from strlcs_cli.formats.wording import printable, scattered_in, shorten
from strlcs_cli.formats.writer import Writer
from strlcs_cli.model import Region, Strand
from strlcs_cli.motifs.finding import find_occurrences
from strlcs_cli.motifs.notation import parse_motif, published_sites
from strlcs_cli.motifs.syntax import EITHER_STRAND_PREFIXES
from strlcs_cli.result import AnyResult, Result, SequenceInfo

LONGEST_FEATURE_NAME = 255

_NOT_IN_A_CHROMOSOME = re.compile(r"[^!-~]|\A#|\A(?:t(?=rack\Z)|b(?=rowser\Z))")  # these would start a header line
_SKIPPED_BY_BEDTOOLS = re.compile("track|browser", re.IGNORECASE)


class BedWriter(Writer[AnyResult]):
    def write_result(self, result: AnyResult) -> None:
        if isinstance(result, Result) and result.motif and scattered_in(result.motif):
            self.notices.say_once(
                "a BED line spans more than P, whose letters lie scattered. Use --anchored, or an alignment."
            )
        for motif, site in zip(result.constraints.include_substring, result.sites or (), strict=False):
            feature = shorten(printable(motif), LONGEST_FEATURE_NAME)
            for side, (first, last) in (result.x, site.x), (result.y, site.y):
                name = self.escaped_id(side.id, _NOT_IN_A_CHROMOSOME)
                self._notice_if_skipped(name)
                strand = _strand_of_site(result, motif, side, (first, last))
                pieces = [(first - 1, last)] if first <= last else [(first - 1, side.record_length or 0), (0, last)]
                self.stream.writelines(f"{name}\t{start}\t{stop}\t{feature}\t0\t{strand}\n" for start, stop in pieces)

    def _notice_if_skipped(self, name: str) -> None:
        if word := _SKIPPED_BY_BEDTOOLS.match(name):
            self.notices.say_once(
                f"bedtools takes a line that begins with {word[0]} for a header, and skips it. Rename {name}.",
                topic="skipped by bedtools",
            )


def _strand_of_site(result: AnyResult, motif: str, side: SequenceInfo, site: Region) -> Strand:
    """The strand of the record on which the site reads as published. If both do equally, the strand compared."""
    if result.alphabet == "dna" and motif.startswith(EITHER_STRAND_PREFIXES):
        allowed = result.allowed_mismatches
        letters = comparable(_letters_of_site(result, side, site), "dna")
        if _mismatches(motif, reverse_complement(letters), allowed) < _mismatches(motif, letters, allowed):
            return "-" if side.strand == "+" else "+"
    return side.strand


def _letters_of_site(result: AnyResult, side: SequenceInfo, site: Region) -> str:
    """The letters that match the motif, on the strand compared. For an LCS, only those that it holds."""
    assert result.alignment
    x, y = result.sides_of_rows
    side, row, kinds = (x, result.alignment.x, "=XD") if side is result.x else (y, result.alignment.y, "=XI")
    first = side.start_of(site)
    last = first + side.count(site) - 1
    if not isinstance(result, Result):
        return row.replace("-", "")[first : last + 1]
    steps = steps_of(result.alignment.cigar)
    start, stop = (steps.count("=", 0, nth_step(steps, letter, kinds)) for letter in (first, last))
    return (result.lcs or "")[start : stop + 1]


@lru_cache(maxsize=1024)
def _mismatches(motif: str, letters: str, allowed: int) -> int:
    """The fewest mismatches between all of `letters` and the site as published; allowed + 1 if there are more."""
    sites = [parse_motif(site, "dna").unpinned for site in published_sites(motif)]
    for count in range(min(allowed, len(letters)) + 1):
        if any(range(len(letters)) in find_occurrences(site, letters, count) for site in sites):
            return count
    return allowed + 1
