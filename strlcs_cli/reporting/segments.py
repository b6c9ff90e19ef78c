"""An alignment as SAM and PAF hold it: without overhangs, and cut wherever it crosses the origin of a record."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from string import digits

from msgspec import Struct

from strlcs_cli.alignments.steps import cigar, letters_in, nth_step, overlap_of, steps_of
from strlcs_cli.kernel import differences, inner_runs, letters_at
from strlcs_cli.model.alphabets import UNKNOWN_LETTERS, comparable
from strlcs_cli.result import AlignResult, AnyResult, Stretches
from strlcs_cli.result.parts import locate_in_files

_STEPS_TO_BLANKS = bytes.maketrans(b"=XDI", b"    ")
_DIGITS = digits.encode()
_UNKNOWN_BASES = UNKNOWN_LETTERS["dna"]


class Segment(Struct):
    """A part of an alignment that starts and ends with a pair of letters."""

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
    """The one with the most identities comes first.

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
