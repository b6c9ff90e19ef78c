"""SAM, with X as the reference. Bio.Align's writer has no =, X or supplementary lines, and needs an object for each."""

import re
from collections.abc import Sequence

from strlcs_cli import __version__, kernel
from strlcs_cli.alphabets import comparable, reverse_complement
from strlcs_cli.errors import InputError
from strlcs_cli.model import Record
from strlcs_cli.reporting.segments import Segment, mapping_quality, score_tag, segments_of
from strlcs_cli.reporting.writer import Writer
from strlcs_cli.result import AnyResult

UNMAPPED, REVERSE, SECONDARY, SUPPLEMENTARY = 4, 16, 256, 2048
LONGEST_QUERY_NAME = 254

_NOT_IN_A_QUERY_NAME = re.compile(r"[^!-?A-~]|\A\*\Z")
_NOT_IN_A_REFERENCE_NAME = re.compile(r"[^0-9A-Za-z!#$%&*+./:;=?@^_|~-]|\A[*=]")


class SamWriter(Writer):
    def start(self) -> None:
        named = zip(self.reference_names(_NOT_IN_A_REFERENCE_NAME), self.references, strict=True)
        self.stream.write("@HD\tVN:1.6\tSO:unsorted\tGO:query\n")
        self.stream.writelines(f"@SQ\tSN:{name}\tLN:{len(each.letters)}\n" for name, each in named if each.letters)
        self.stream.write(f"@PG\tID:strlcs\tPN:strlcs\tVN:{__version__}\n")

    def write(self, y: Record, results: Sequence[AnyResult], is_tied: bool = False) -> None:
        name = self.name(y.id, _NOT_IN_A_QUERY_NAME)
        if len(name) > LONGEST_QUERY_NAME:
            raise InputError(f"SAM allows a read's id {LONGEST_QUERY_NAME} characters, and {y.id[:40]}... has more.")
        if other := next((result for result in results if result.alphabet != "dna"), None):
            raise InputError(
                f"SAM holds nucleotides, but {other.x.id} and {y.id} are {other.alphabet}. Use --format paf."
            )
        letters, flags, lines = comparable(y.letters, "dna"), 0, list[str]()
        for result in results:
            quality = mapping_quality(result, is_tied or bool(flags))
            segments = sorted(segments_of(result), key=lambda segment: -segment.steps.count("="))
            turn = -1 if result.y.strand == "-" else 1
            read = reverse_complement(letters) if turn < 0 else letters, (y.qualities or "*")[::turn]
            for number, segment in enumerate(segments):
                flag = flags | REVERSE * (turn < 0) | SUPPLEMENTARY * (number > 0)
                reference, position, cigar = self._place(result, segment, len(letters))
                tags = [f"NM:i:{segment.edits}", score_tag(result)]
                if others := [each for each in segments if each is not segment]:
                    tags.append("SA:Z:" + "".join(self._link(result, each, len(letters), quality) for each in others))
                lines.append(
                    "\t".join([name, str(flag), reference, position, str(quality), cigar, "*\t0\t0", *read, *tags])
                )
            flags |= SECONDARY * bool(segments)
        unmapped = f"{name}\t{UNMAPPED}\t*\t0\t0\t*\t*\t0\t0\t{letters or '*'}\t{y.qualities or '*'}"
        self.stream.write("\n".join(lines or [unmapped]) + "\n")

    def _place(self, result: AnyResult, segment: Segment, read_length: int) -> tuple[str, str, str]:
        clips = [segment.places.y[0] - 1, read_length - segment.places.y[1]]
        before, after = (f"{count}S" * bool(count) for count in (reversed(clips) if result.y.strand == "-" else clips))
        cigar = before + kernel.cigar(segment.steps) + after
        return self.name(result.x.id, _NOT_IN_A_REFERENCE_NAME), str(segment.places.x[0]), cigar

    def _link(self, result: AnyResult, segment: Segment, read_length: int, quality: int) -> str:
        reference, position, cigar = self._place(result, segment, read_length)
        return f"{reference},{position},{result.y.strand},{cigar},{quality},{segment.edits};"
