"""Motifs in an alignment: where a sequence holds one, and whether columns conserve it.

A substring is conserved where adjacent columns without gaps hold it in both rows. A subsequence is conserved
where some columns, in order, have both letters fitting each place. Spans are 0-based and half-open.
"""

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate

from strlcs_cli.model import Constraint, Motif, Places
from strlcs_cli.motifs.finding import find_occurrences, first_occurrence
from strlcs_cli.motifs.scanner import FOUND, scanner_for
from strlcs_cli.steps import paired_letters

Site = tuple[range, range]
"""The letters of X and of Y that hold a substring."""


def allowed_mismatches(constraint: Constraint, mismatches: int) -> int:
    """Only a P may fail some of its places."""
    return mismatches if constraint.kind == "include_substring" else 0


def conserved_sites(motif: Motif, mismatches: int, steps: str, x: str, y: str) -> Iterator[Site]:
    """From left to right."""
    in_y = set(find_occurrences(motif, y, mismatches))
    column = i = j = 0  # just before the letter x[i]
    for in_x in find_occurrences(motif, x, mismatches):
        start, length = in_x.start, len(in_x)
        while i < start or steps[column] == "I":  # no stride can overshoot, as a step takes one letter at most
            stride = max(start - i, 1)
            i += stride - steps.count("I", column, column + stride)
            j += stride - steps.count("D", column, column + stride)
            column += stride
        if range(j, j + length) in in_y and not steps[column : column + length].strip("=X"):
            yield in_x, range(j, j + length)


def _unbroken_span(motif: Motif, steps: str, lcs: str) -> range | None:
    """The first stretch of an LCS that is the motif, and skips no letter of X or Y."""
    run_ends = list(accumulate(map(len, re.findall("=+", steps))))
    spans = (span for span in find_occurrences(motif, lcs) if span.stop <= run_ends[bisect_right(run_ends, span.start)])
    return next(spans, None)


def find_in_lcs(motif: Motif, steps: str, lcs: str, *, anchored: bool) -> range | None:
    """Where in an LCS a P lies that no split speaks of."""
    return _unbroken_span(motif, steps, lcs) if anchored else first_occurrence(motif, lcs)


def conserved_greedy_match(places: Places, top: str, bottom: str) -> list[int]:
    """The earliest pair of letters for each place in turn, for as many places as these pairs conserve."""
    found: list[int] = []
    for at, (a, b) in enumerate(zip(top, bottom, strict=True)):
        if len(found) == len(places):
            break
        if a in places[len(found)] and b in places[len(found)]:
            found.append(at)
    return found


def _conserves_spread(motif: Motif, steps: str, x: str, y: str) -> bool:
    """A motif's ends are the column of the first letters of X and Y, and that of their last."""
    scanner = scanner_for(motif, True)
    state = scanner.start if steps.startswith(("=", "X")) else scanner.past_the_start(scanner.start)
    for a, b in zip(*paired_letters(steps, x, y), strict=True):
        if (state := scanner.step(state, a, b)) == FOUND:
            return True
    return steps.endswith(("=", "X")) and scanner.is_found(state)


def broken_constraints(
    constraints: Sequence[Constraint], mismatches: int, steps: str, x: str, y: str
) -> list[Constraint]:
    def is_conserved(constraint: Constraint) -> bool:
        if constraint.kind.endswith("substring"):
            return any(conserved_sites(constraint.motif, allowed_mismatches(constraint, mismatches), steps, x, y))
        return _conserves_spread(constraint.motif, steps, x, y)

    return [each for each in constraints if is_conserved(each) != each.kind.startswith("include")]
