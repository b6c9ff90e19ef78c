"""The formats that say where Y lies on X: SAM, PAF and BLAST's table."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from string import digits
from typing import Any

from msgspec import Struct

from strlcs_cli import __version__
from strlcs_cli.alignment import cigar, letters_in, nth_step, overlap_of, steps_of
from strlcs_cli.alphabets import UNKNOWN_LETTERS, comparable, reverse_complement
from strlcs_cli.compare.ranking import Ranking
from strlcs_cli.errors import InputError
from strlcs_cli.formats.writer import Writer
from strlcs_cli.kernel import differences, inner_runs, letters_at
from strlcs_cli.model import Record
from strlcs_cli.request import Needs
from strlcs_cli.result import AlignResult, AnyResult, SequenceInfo, Stretches, locate_in_files
from strlcs_cli.scores import published_parameters

_STEPS_TO_BLANKS = bytes.maketrans(b"=XDI", b"    ")
_DIGITS = digits.encode()
_UNKNOWN_BASES = UNKNOWN_LETTERS["dna"]


class Segment(Struct):
    """A part of an alignment that starts and ends with a pair of letters, and crosses the origin of neither record."""

    cigar: str
    positions: Stretches
    columns: int
    identities: int
    score: int
    """The segment's own score, rounded, or its share of an LCS."""
    edits: int
    differences: str
    """`edits` and `differences` are the tags NM and MD, as `samtools calmd` computes them."""


def segments_of(result: AnyResult) -> list[Segment]:
    """The segment with the most identities comes first.

    This runs for every read, so the usual case takes its CIGAR, positions and score from the result as they are.
    """
    if result.alignment is None:
        return []
    inner, first_column, outer_gaps = inner_runs(result.alignment.cigar)
    score = None
    if isinstance(result, AlignResult) and not (result.local and outer_gaps):  # a range can end a hit in a gap
        overlap = result.overlap
        if outer_gaps <= (result.scoring.end_gaps == "free"):  # of two gaps at one end, the inner one is charged
            score = result.score
    else:
        paired = overlap_of(steps_of(result.alignment.cigar))
        overlap = locate_in_files(*result.sides_of_rows, *paired) if paired else None
    if overlap is None:
        return []
    if overlap.x[0] > overlap.x[1] or overlap.y[0] > overlap.y[1]:
        segments = _cut_at_origins(result, overlap, steps_of(inner), first_column)
        return sorted(segments, key=lambda segment: -segment.identities)
    return [_segment(result, inner, first_column, overlap, score)]


def _runs(cigar: str) -> Iterator[tuple[int, str]]:
    """The length and the step of each run."""
    text = cigar.encode()
    return zip(map(int, text.translate(_STEPS_TO_BLANKS).split()), text.translate(None, _DIGITS).decode(), strict=True)


def _cut_at_origins(result: AnyResult, overlap: Stretches, steps: str, first_column: int) -> Iterator[Segment]:
    """`steps` are those of the overlap, which starts in `first_column` of the rows."""
    x, y = result.x.narrowed_to(overlap.x), result.y.narrowed_to(overlap.y)
    sides = (x, "=XD"), (y, "=XI")
    origins = [nth_step(steps, side.before_origin - 1, kinds) + 1 for side, kinds in sides if side.before_origin]
    for start, stop in pairwise(sorted({0, *origins, len(steps)})):
        if inner := steps[start:stop].strip("DI"):
            start = steps.index(inner[0], start)
            positions = locate_in_files(x, y, *letters_in(steps, start, start + len(inner)))
            yield _segment(result, cigar(inner), first_column + start, positions, score=None)


def _segment(result: AnyResult, runs: str, start: int, positions: Stretches, score: float | None) -> Segment:
    """The segment with the CIGAR `runs` that begins in column `start`. Without a `score`, its columns are scored."""
    assert result.alignment is not None
    rows, unknown = result.alignment, _UNKNOWN_BASES if result.alphabet == "dna" else ""
    # Only SAM has the tag MD, and it holds no text.
    row = rows.x if rows.x.isascii() else rows.x.encode("ascii", "replace").decode()
    stop, identities, matches, tag = differences(runs, row, start, unknown)
    if score is None and isinstance(result, AlignResult):
        score = _score(result, runs, rows.x[start:stop], rows.y[start:stop])
    rounded = identities if score is None else round(score)
    return Segment(runs, positions, stop - start, identities, rounded, stop - start - matches, tag)


def _score(result: AlignResult, runs: str, x_row: str, y_row: str) -> float:
    scoring, steps = result.scoring, steps_of(runs)
    x, y = (comparable(letters_at(steps, row, "=X", ""), result.alphabet) for row in (x_row, y_row))
    pairs = sum(count * scoring.of_pair(a, b) for (a, b), count in Counter(zip(x, y, strict=True)).items())
    gaps = sum(scoring.gap_open + (length - 1) * scoring.gap_extend for length, step in _runs(runs) if step in "DI")
    return round(pairs - gaps, 6)  # an error in the last bit must not decide which way a half is rounded


UNKNOWN_QUALITY = 255
LCS_CANNOT_PLACE = (
    "an LCS cannot place a read: its gaps are free, so it scatters any read along X. "
    "For positions that mean something, use `strlcs align` or `batch --align`."
)


class Line(Struct, eq=False):
    """One line of SAM or PAF."""

    result: AnyResult
    segment: Segment
    quality: int
    """MAPQ. It is not estimated, but it is 0 for a position that was picked from equally good ones."""
    mapping: int
    """The number of the first of the lines that together place the read once. The others are supplementary."""

    @property
    def is_secondary(self) -> bool:
        return self.mapping > 0


def lines_of(ranking: Ranking[Any]) -> list[Line]:
    """The best X that pairs any letters has the primary mapping.

    A further hit supplements its X's first if most of its letters of Y are in no earlier hit. If not, it is secondary.
    """
    lines: list[Line] = []
    for each in ranking.kept:
        first = len(lines)
        _add_lines(lines, each.result, first, ranking.is_tied)
        if each.further:
            is_placed = bytearray(each.result.y.record_length or each.result.y.length)
            _place(each.result, is_placed)
            for hit in each.further:
                _add_lines(lines, hit.result, first if _place(hit.result, is_placed) else len(lines), ranking.is_tied)
    return lines


def _add_lines(lines: list[Line], result: AnyResult, mapping: int, is_tied: bool) -> None:
    quality = 0 if mapping or is_tied or result.position_tied or result.y.strand_tied else UNKNOWN_QUALITY
    for segment in segments_of(result):
        lines.append(Line(result, segment, quality, mapping))


def _place(hit: AlignResult, is_placed: bytearray) -> bool:
    """Mark the hit's letters in Y's record, and return whether most were not marked yet."""
    assert hit.overlap
    (first, last), new = hit.overlap.y, 0
    for start, stop in [(first - 1, last)] if first <= last else [(first - 1, len(is_placed)), (0, last)]:
        new += is_placed.count(0, start, stop)
        is_placed[start:stop] = b"\1" * (stop - start)
    return 2 * new > hit.y.count(hit.overlap.y)


UNMAPPED, REVERSE, SECONDARY, SUPPLEMENTARY = 4, 16, 256, 2048
LONGEST_QUERY_NAME = 254
USE_PAF = "Use --format paf."

_NOT_IN_A_QUERY_NAME = re.compile(r"[^!-?A-~]|\A\*\Z")
_NOT_IN_A_REFERENCE_NAME = re.compile(r"[^0-9A-Za-z!#$%&*+./:;=?@^_|~-]|\A[*=]")


class SamWriter(Writer[AnyResult]):
    """X is the reference and Y the read. Bio.Align's own writer has no =, X or supplementary lines."""

    needs = Needs(ranking=True, placement=True)
    shows_infeasible = lists_references = True

    def start(self, references: Sequence[Record]) -> None:
        names = self.reference_names(references, _NOT_IN_A_REFERENCE_NAME)
        named = list(zip(names, references, strict=True))
        if not self.request.scoring:
            self.notices.say_once(LCS_CANNOT_PLACE)
        self.stream.write("@HD\tVN:1.6\tGO:query\n")
        self.stream.writelines(f"@SQ\tSN:{name}\tLN:{len(each.letters)}\n" for name, each in named if each.letters)
        self.stream.write(f"@PG\tID:strlcs\tPN:strlcs\tVN:{__version__}\n")

    def write(self, ranking: Ranking[AnyResult]) -> None:
        read = ranking.y
        name = self.escaped_id(read.id, _NOT_IN_A_QUERY_NAME)
        if len(name) > LONGEST_QUERY_NAME:
            raise InputError(f"SAM allows a read's id {LONGEST_QUERY_NAME} characters, and {read.id[:40]}... has more.")
        letters, qualities, text = comparable(read.letters, "dna"), read.qualities or "*", ""
        for each in ranking.kept:
            if (alphabet := each.result.alphabet) != "dna":
                raise InputError(f"SAM holds nucleotides, but {each.pair.x.id} and {read.id} are {alphabet}. {USE_PAF}")
        if ranking.alphabet != "dna":
            raise InputError(f"SAM holds nucleotides, but {read.id} is compared as {ranking.alphabet}. {USE_PAF}")
        lines = lines_of(ranking)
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
        """The fields after the flag."""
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


_NOT_IN_A_NAME = re.compile(r"[^!-~]")


class PafWriter(Writer[AnyResult]):
    """As minimap2 writes it: Y is the query, X the target, and positions are 0-based and half-open."""

    needs = Needs(ranking=True, placement=True)

    def start(self, references: Sequence[Record]) -> None:
        if not self.request.scoring:
            self.notices.say_once(LCS_CANNOT_PLACE)

    def write(self, ranking: Ranking[AnyResult]) -> None:
        for line in lines_of(ranking):
            result, segment, kind = line.result, line.segment, "S" if line.is_secondary else "P"
            query = self._columns(result.y, *segment.positions.y)
            target = self._columns(result.x, *segment.positions.x)
            self.stream.write(
                f"{query}\t{result.y.strand}\t{target}\t{segment.identities}\t{segment.columns}\t{line.quality}\t"
                f"NM:i:{segment.edits}\tAS:i:{segment.score}\tcg:Z:{segment.cigar}\ttp:A:{kind}\n"
            )

    def _columns(self, side: SequenceInfo, first: int, last: int) -> str:
        return f"{self.escaped_id(side.id, _NOT_IN_A_NAME)}\t{side.record_length or side.length}\t{first - 1}\t{last}"


SMALLEST_EVALUE_OF_BLAST = 1e-180

_NOT_IN_AN_ID = re.compile(r'[^!-~]|\A[-=+@"#]')  # these would start a formula, a quotation or a comment


class Blast6Writer(Writer[AlignResult]):
    """BLAST's table of twelve columns: Y is the query, X the subject, and positions are 1-based and inclusive.

    A hit across an origin has a line for each segment, with the segment's bits and the E-value of the whole.
    """

    needs = Needs(ties=False, ranking=True, evalues=True)

    def write(self, ranking: Ranking[AlignResult]) -> None:
        for hit in (hit for each in ranking.kept for hit in each.hits):
            evalue = hit.search_evalue or 0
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
