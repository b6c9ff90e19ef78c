"""SAM, with X as the reference and Y as the read. Bio.Align's writer has no =, X or supplementary lines."""

import re
from collections.abc import Iterator

from strlcs_cli import __version__
from strlcs_cli.alphabets import comparable, reverse_complement
from strlcs_cli.comparing import Hits
from strlcs_cli.errors import InputError
from strlcs_cli.reporting.segments import Segment, mapping_quality, score_tag, segments_of
from strlcs_cli.reporting.writer import Writer
from strlcs_cli.result import AnyResult
from strlcs_cli.steps import cigar

UNMAPPED, REVERSE, SECONDARY, SUPPLEMENTARY = 4, 16, 256, 2048
LONGEST_QUERY_NAME = 254

_NOT_IN_A_QUERY_NAME = re.compile(r"[^!-?A-~]|\A\*\Z")
_NOT_IN_A_REFERENCE_NAME = re.compile(r"[^0-9A-Za-z!#$%&*+./:;=?@^_|~-]|\A[*=]")


class SamWriter(Writer):
    shows_infeasible = groups_by_y = True

    def start(self) -> None:
        named = zip(self.reference_names(_NOT_IN_A_REFERENCE_NAME), self.references, strict=True)
        self.stream.write("@HD\tVN:1.6\tSO:unsorted\tGO:query\n")
        self.stream.writelines(f"@SQ\tSN:{name}\tLN:{len(each.letters)}\n" for name, each in named if each.letters)
        self.stream.write(f"@PG\tID:strlcs\tPN:strlcs\tVN:{__version__}\n")

    def write(self, hits: Hits) -> None:
        """The best X gets the primary line, and the others secondary lines."""
        read = hits.pair.y
        name = self.escaped_id(read.id, _NOT_IN_A_QUERY_NAME)
        if len(name) > LONGEST_QUERY_NAME:
            raise InputError(f"SAM allows a read's id {LONGEST_QUERY_NAME} characters, and {read.id[:40]}... has more.")
        letters, qualities, lines = comparable(read.letters, "dna"), read.qualities or "*", list[str]()
        for result in hits.results:
            if result.alphabet != "dna":
                raise InputError(
                    f"SAM holds nucleotides, but {result.x.id} and {read.id} are {result.alphabet}. Use --format paf."
                )
            flag = SECONDARY if lines else 0
            quality = mapping_quality(result, is_tied=hits.is_tied or bool(lines))
            if result.y.strand == "-":
                flag, sequence = flag | REVERSE, f"{reverse_complement(letters)}\t{qualities[::-1]}"
            else:
                sequence = f"{letters}\t{qualities}"
            lines += self._lines(result, name, flag, quality, sequence)
        self.stream.write("".join(lines) or f"{name}\t{UNMAPPED}\t*\t0\t0\t*\t*\t0\t0\t{letters or '*'}\t{qualities}\n")

    def _lines(self, result: AnyResult, name: str, flag: int, quality: int, sequence: str) -> Iterator[str]:
        """A line for each segment. The one with the most identities comes first, and the others are supplementary."""
        segments = sorted(segments_of(result), key=lambda segment: -segment.steps.count("="))
        reference = self.escaped_id(result.x.id, _NOT_IN_A_REFERENCE_NAME)
        for segment in segments:
            tags = f"NM:i:{segment.edits}\t{score_tag(result)}"
            if len(segments) > 1:
                tags += "\tSA:Z:" + "".join(
                    f"{reference},{other.positions.x[0]},{result.y.strand},{_clipped_cigar(result, other)},{quality},"
                    f"{other.edits};"
                    for other in segments
                    if other is not segment
                )
            mapping = f"{reference}\t{segment.positions.x[0]}\t{quality}\t{_clipped_cigar(result, segment)}"
            yield f"{name}\t{flag}\t{mapping}\t*\t0\t0\t{sequence}\t{tags}\n"
            flag |= SUPPLEMENTARY


def _clipped_cigar(result: AnyResult, segment: Segment) -> str:
    """The segment's CIGAR, with the rest of the read soft-clipped."""
    first, last = segment.positions.y
    before, after = first - 1, (result.y.record_length or result.y.length) - last
    if result.y.strand == "-":
        before, after = after, before
    return (f"{before}S" if before else "") + cigar(segment.steps) + (f"{after}S" if after else "")
