"""The best part of a local alignment that goes more than once round its circles."""

import re
from collections import Counter, deque
from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from strlcs_cli.alignments.aligned import Aligned
from strlcs_cli.solvers.scored.scheme import Scheme

_RUN = re.compile("=+|X|D+|I+")


class Arc(NamedTuple):
    """Some adjacent columns. Their letters are counted on past the origins."""

    in_x: range
    in_y: range
    score: int


def best_arc(aligned: Aligned, scheme: Scheme, n: int, m: int) -> Arc:
    """The best that takes at most n letters of X and m of Y. Of equal ones, one that starts at X's origin."""
    runs = _twice_round(list(_runs(aligned, scheme, n, m)), n, m)
    scores_before = list(accumulate((run.score for run in runs), initial=0))

    def merit_as_first(at: int) -> tuple[int, bool]:
        return -scores_before[at], runs[at].in_x.start % n == 0

    firsts: deque[int] = deque()  # the runs that may still start the best arc, with the most promising on the left
    best, best_merit = Arc(range(0), range(0), 0), (0, False)
    for at, last in enumerate(runs):
        while firsts and merit_as_first(firsts[-1]) < merit_as_first(at):
            firsts.pop()
        firsts.append(at)
        while firsts and (
            last.in_x.stop - runs[firsts[0]].in_x.start > n or last.in_y.stop - runs[firsts[0]].in_y.start > m
        ):
            firsts.popleft()
        if firsts:
            first, (lost, is_at_origin) = runs[firsts[0]], merit_as_first(firsts[0])
            if (merit := (scores_before[at + 1] + lost, is_at_origin)) > best_merit:
                in_x, in_y = range(first.in_x.start, last.in_x.stop), range(first.in_y.start, last.in_y.stop)
                best, best_merit = Arc(in_x, in_y, merit[0]), merit
    return best


def _runs(aligned: Aligned, scheme: Scheme, n: int, m: int) -> Iterator[Arc]:
    """Each gap, each mismatch, and each run of equal letters up to an origin."""
    i, j = aligned.i, aligned.j
    for run in _RUN.findall(aligned.steps):
        left = len(run)
        while left:
            length = left if run[0] in "DI" else min(left, n - i % n, m - j % m)
            in_x, in_y = range(i, i + length * (run[0] != "I")), range(j, j + length * (run[0] != "D"))
            if run[0] in "DI":
                score = -scheme.open - (length - 1) * scheme.extend
            else:
                pairs = Counter(zip(aligned.x[i : in_x.stop], aligned.y[j : in_y.stop], strict=True))
                score = sum(count * scheme.pair(*pair) for pair, count in pairs.items())
            yield Arc(in_x, in_y, score)
            i, j, left = in_x.stop, in_y.stop, left - length


def _twice_round(runs: list[Arc], n: int, m: int) -> list[Arc]:
    """If the runs come back to the same pair of letters, that cycle twice, which holds each of its arcs."""
    numbers = {(run.in_x.start, run.in_y.start): number for number, run in enumerate(runs)}
    for (i, j), number in numbers.items():
        if again := numbers.get((i + n, j + m)):
            cycle = runs[number:again]
            return cycle + [Arc(_moved(run.in_x, n), _moved(run.in_y, m), run.score) for run in cycle]
    return runs


def _moved(letters: range, by: int) -> range:
    return range(letters.start + by, letters.stop + by)
