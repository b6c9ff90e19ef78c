"""SAM, with X as the reference and Y as the read. Bio.Align's writer has no =, X or supplementary lines."""

import re
from collections import defaultdict
from collections.abc import Sequence

from strlcs_cli import __version__
from strlcs_cli.errors import InputError
from strlcs_cli.model.alphabets import comparable, reverse_complement
from strlcs_cli.reporting.mappings import LCS_CANNOT_PLACE, Line, lines_of
from strlcs_cli.reporting.writer import Writer
from strlcs_cli.result import AnyResult
from strlcs_cli.selecting import Hits

UNMAPPED, REVERSE, SECONDARY, SUPPLEMENTARY = 4, 16, 256, 2048
LONGEST_QUERY_NAME = 254
USE_PAF = "Use --format paf."

_NOT_IN_A_QUERY_NAME = re.compile(r"[^!-?A-~]|\A\*\Z")
_NOT_IN_A_REFERENCE_NAME = re.compile(r"[^0-9A-Za-z!#$%&*+./:;=?@^_|~-]|\A[*=]")


class SamWriter(Writer[AnyResult]):
    shows_infeasible = groups_by_y = has_primary = lists_references = True

    def start(self) -> None:
        names = self.reference_names(_NOT_IN_A_REFERENCE_NAME)
        named = list(zip(names, self.references, strict=True))
        if not self.is_scored:
            self.notices.say_once(LCS_CANNOT_PLACE)
        self.stream.write("@HD\tVN:1.6\tGO:query\n")
        self.stream.writelines(f"@SQ\tSN:{name}\tLN:{len(each.letters)}\n" for name, each in named if each.letters)
        self.stream.write(f"@PG\tID:strlcs\tPN:strlcs\tVN:{__version__}\n")

    def write(self, hits: Hits[AnyResult]) -> None:
        read = hits.y
        name = self.escaped_id(read.id, _NOT_IN_A_QUERY_NAME)
        if len(name) > LONGEST_QUERY_NAME:
            raise InputError(f"SAM allows a read's id {LONGEST_QUERY_NAME} characters, and {read.id[:40]}... has more.")
        letters, qualities, text = comparable(read.letters, "dna"), read.qualities or "*", ""
        for each in hits.kept:
            if (alphabet := each.result.alphabet) != "dna":
                raise InputError(f"SAM holds nucleotides, but {each.pair.x.id} and {read.id} are {alphabet}. {USE_PAF}")
        if hits.alphabet != "dna":
            raise InputError(f"SAM holds nucleotides, but {read.id} is compared as {hits.alphabet}. {USE_PAF}")
        lines = lines_of(hits)
        mappings = _by_mapping(lines) if len(lines) > 1 else None
        for number, line in enumerate(lines):
            flag = SECONDARY * line.is_secondary | SUPPLEMENTARY * (number != line.mapping)
            linked = [other for other in mappings[line.mapping] if other is not line] if mappings else ()
            if line.result.y.strand == "-":
                flag, sequence = flag | REVERSE, f"{reverse_complement(letters)}\t{qualities[::-1]}"
            else:
                sequence = f"{letters}\t{qualities}"
            text += f"{name}\t{flag}\t{self._fields(line, sequence, linked)}\n"
        self.stream.write(text or f"{name}\t{UNMAPPED}\t*\t0\t0\t*\t*\t0\t0\t{letters or '*'}\t{qualities}\n")

    def _fields(self, line: Line, sequence: str, linked: Sequence[Line]) -> str:
        """Those after the flag."""
        segment, reference = line.segment, self.escaped_id(line.result.x.id, _NOT_IN_A_REFERENCE_NAME)
        tags = f"NM:i:{segment.edits}\tAS:i:{segment.score}\tMD:Z:{segment.differences}"
        if linked:
            tags += "\tSA:Z:" + "".join(
                f"{reference},{other.segment.positions.x[0]},{other.result.y.strand},{_clipped_cigar(other)},"
                f"{other.quality},{other.segment.edits};"
                for other in linked
            )
        place = f"{reference}\t{segment.positions.x[0]}\t{line.quality}\t{_clipped_cigar(line)}"
        return f"{place}\t*\t0\t0\t{sequence}\t{tags}"


def _by_mapping(lines: list[Line]) -> dict[int, list[Line]]:
    mappings = defaultdict(list)
    for line in lines:
        mappings[line.mapping].append(line)
    return mappings


def _clipped_cigar(line: Line) -> str:
    """The segment's CIGAR, with the rest of the read soft-clipped."""
    result, segment = line.result, line.segment
    first, last = segment.positions.y
    before, after = first - 1, (result.y.record_length or result.y.length) - last
    if result.y.strand == "-":
        before, after = after, before
    return (f"{before}S" if before else "") + segment.cigar + (f"{after}S" if after else "")
