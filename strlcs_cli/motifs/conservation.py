"""Whether, and where, an alignment conserves a motif.

A substring is conserved where adjacent gapless columns match it in both rows. A subsequence is conserved
where some columns, in order, match its positions in both rows.
"""

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import accumulate

from strlcs_cli.model import Constraint, Motif, Places
from strlcs_cli.motifs.finding import find_occurrences, first_occurrence
from strlcs_cli.motifs.scanner import FOUND, scanner_for
from strlcs_cli.steps import paired_letters


def allowed_mismatches(constraint: Constraint, mismatches: int) -> int:
    """--mismatches applies only to a required substring, P."""
    return mismatches if constraint.kind == "include_substring" else 0


def conserved_sites(motif: Motif, mismatches: int, steps: str, x: str, y: str) -> Iterator[tuple[range, range]]:
    """The ranges in X and in Y of each conserved occurrence of a substring, from left to right."""
    in_y = set(find_occurrences(motif, y, mismatches))
    column = i = j = 0  # the columns before `column` contain x[:i] and y[:j]
    for in_x in find_occurrences(motif, x, mismatches):
        start, length = in_x.start, len(in_x)
        while i < start or steps[column] == "I":  # a column has one letter of X at most, so no stride overshoots
            stride = max(start - i, 1)
            i += stride - steps.count("I", column, column + stride)
            j += stride - steps.count("D", column, column + stride)
            column += stride
        if range(j, j + length) in in_y and not steps[column : column + length].strip("=X"):
            yield in_x, range(j, j + length)


def find_in_lcs(motif: Motif, steps: str, lcs: str, *, anchored: bool) -> range | None:
    """The first occurrence of a substring in an LCS. An anchored one must skip no letter of X or Y."""
    if not anchored:
        return first_occurrence(motif, lcs)
    run_ends = list(accumulate(map(len, re.findall("=+", steps))))
    spans = (span for span in find_occurrences(motif, lcs) if span.stop <= run_ends[bisect_right(run_ends, span.start)])
    return next(spans, None)


def conserved_greedy_match(places: Places, top: str, bottom: str) -> list[int]:
    """Like `greedy_match`, for two gapless rows that must both match."""
    found: list[int] = []
    for at, (a, b) in enumerate(zip(top, bottom, strict=True)):
        if len(found) == len(places):
            break
        if a in places[len(found)] and b in places[len(found)]:
            found.append(at)
    return found


def _conserves_subsequence(motif: Motif, steps: str, x: str, y: str) -> bool:
    """`<` matches only a column that pairs the first letters of X and Y, and `>` one that pairs their last."""
    scanner = scanner_for(motif, as_subsequence=True)
    state = scanner.start if steps.startswith(("=", "X")) else scanner.past_the_start(scanner.start)
    for a, b in zip(*paired_letters(steps, x, y), strict=True):
        if (state := scanner.step(state, a, b)) == FOUND:
            return True
    return steps.endswith(("=", "X")) and scanner.is_found(state)


def broken_constraints(
    constraints: Iterable[Constraint], mismatches: int, steps: str, x: str, y: str
) -> list[Constraint]:
    """The constraints that a scored alignment violates."""

    def is_conserved(constraint: Constraint) -> bool:
        if constraint.kind.endswith("substring"):
            return any(conserved_sites(constraint.motif, allowed_mismatches(constraint, mismatches), steps, x, y))
        return _conserves_subsequence(constraint.motif, steps, x, y)

    return [each for each in constraints if is_conserved(each) != each.kind.startswith("include")]
