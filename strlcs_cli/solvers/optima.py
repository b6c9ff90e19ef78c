"""All the optimal solutions of a pair: their number, their list, and the pairs of letters that they all share.

A common subsequence has exactly one leftmost placement, in which each letter takes its next occurrence in X and in Y.
So the different strings are counted and listed by a walk that follows only such placements. For the safe pairs, the
walk follows every placement.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from math import fsum, ldexp, log10
from typing import NamedTuple

from strlcs_cli.alignment import nth_step, position_after
from strlcs_cli.kernel import JOIN, WALK_EVENT, pack, safe_runs, unpack
from strlcs_cli.model import NO_Q, Algorithm, Split
from strlcs_cli.motifs.finding import greedy_match
from strlcs_cli.solvers.control import Settings
from strlcs_cli.solvers.lcs_common import cropped, fits_twice, with_fewest_gaps
from strlcs_cli.solvers.paper.seq_ec import steps_through
from strlcs_cli.solvers.problem import Problem, Solution
from strlcs_cli.solvers.walk import ORIGIN, Node, Walk

SHORTEST_TAIL = 100  # Listing first varies only a tail of the first optimum, which has at most this many letters.
BYTES_PER_LISTED_EVENT = 200  # of the Python objects


class Count(NamedTuple):
    """The number `mantissa` x 2^`scale`. It is exact below 2^53."""

    mantissa: float
    scale: int

    @property
    def log10(self) -> float:
        return log10(self.mantissa) + self.scale * log10(2)


def count_optima(problem: Problem, length: int, settings: Settings) -> Count:
    """How many different strings are solutions of this length, which must be the optimum."""
    if not length:
        return Count(1, 0)
    walk = Walk(cropped(problem, settings), length, settings)
    ends, _ = walk.run("Counting optima", ORIGIN, is_leftmost=True, is_recorded=False)
    scale = max(each.scale for each in ends)
    return Count(fsum(ldexp(each.count, each.scale - scale) for each in ends), scale)


def find_safe_pairs(problem: Problem, length: int, settings: Settings) -> list[tuple[range, range]]:
    """The pairs that every placement of every optimum has, as runs of letters of X and of Y."""
    # If one sequence fits twice into the other, so does every optimum, and those two placements share no pair.
    if not length or (not problem.motifs.anchored and fits_twice(problem)):
        return []
    ends, history = Walk(problem, length, settings).run(
        "Finding safe pairs", ORIGIN, is_leftmost=False, is_recorded=True
    )
    runs = unpack(safe_runs(history, pack(each.event for each in ends), len(problem.x.text)))
    return [
        (range(i, i + size), range(j, j + size)) for i, j, size in zip(runs[::3], runs[1::3], runs[2::3], strict=True)
    ]


def other_optima(problem: Problem, first: str, settings: Settings) -> Iterator[str]:
    """Yield the optima other than `first`.

    The order is alphabetical, except that at each position the letter of `first` comes before all others. So optima
    that share a longer prefix with `first` come earlier, and listing a few needs only the last rows of the table.
    """
    if not first:
        return
    problem, listed = cropped(problem, settings), 1
    walk = Walk(problem, len(first), settings)
    for start in reversed(_starts_of_tails(problem, walk, first)):
        for tail in islice(_completions(problem.y.text, walk, start, first), listed, None):
            listed += 1
            yield first[: start.length] + tail


def _starts_of_tails(problem: Problem, walk: Walk, first: str) -> list[Node]:
    """The node at which each tail of `first` starts: all of it, its last half, its last quarter, and so on."""
    starts, i, j, state, due = [], 0, 0, 0, len(first)
    for done, letter in enumerate(first):
        if len(first) - done == due:
            starts.append(Node(j, state, done, i))
            if due <= SHORTEST_TAIL:
                break
            due //= 2
        i, j = problem.x.text.index(letter, i) + 1, problem.y.text.index(letter, j) + 1
        state = walk.machine.after(state, letter)
    return starts


def _completions(y: str, walk: Walk, start: Node, first: str) -> Iterator[str]:
    """Yield, in order, every string that leads from this node to the end of an optimum."""
    ends, history = walk.run("Listing optima", start, is_leftmost=True, is_recorded=True)
    walk.require_room(BYTES_PER_LISTED_EVENT * len(history) // WALK_EVENT.size, "Listing optima")
    befores, rows, columns = (unpack(history)[field::3] for field in range(3))
    following = defaultdict[int, list[int]](list, {each.event: [] for each in ends})
    """For each event that leads to an optimum, the pairs that can come next."""
    for event in range(len(rows) - 1, 0, -1):
        if event in following and rows[event] == JOIN:
            following[columns[event]] += following[event]
            following[befores[event]] += following.pop(event)
        elif event in following:
            following[befores[event]].append(event)

    letters, stack = list(first), [(start.length - 1, 0)]
    while stack:
        at, event = stack.pop()
        if event:
            letters[at] = y[columns[event] - 1]
        while len(choices := following[event]) == 1:  # most letters leave no choice
            at, event = at + 1, choices[0]
            letters[at] = y[columns[event] - 1]
        if not choices:
            yield "".join(letters[start.length :])
        by_letter = {y[columns[each] - 1]: each for each in choices}
        in_order = sorted(by_letter, key=lambda letter: (letter != first[at + 1], letter), reverse=True)
        stack += [(at + 1, by_letter[letter]) for letter in in_order]


def solution_for(lcs: str, problem: Problem, algorithm: Algorithm) -> Solution:
    """One optimum as that algorithm would report it, with the smallest split that this string has."""
    x, y, p = problem.x.text, problem.y.text, problem.p
    steps, split = steps_through(lcs, x, y), None
    i, j = position_after(steps, len(steps))
    steps += "D" * (len(x) - i) + "I" * (len(y) - j)
    if p and algorithm != "automaton":
        is_quartic, start = algorithm == "quartic", lcs.index(p)  # the quartic split lies after P, not before it
        stop = start + len(p)
        i, j = position_after(steps, nth_step(steps, stop - 1 if is_quartic else start, "=") + 1)
        k, r = (None if problem.q == NO_Q else 1 + len(greedy_match(problem.q, lcs[:end])) for end in (start, stop))
        split = Split(i, j, r, None) if is_quartic else Split(i, j, k, r)
    return Solution(len(lcs), split, with_fewest_gaps(problem, Solution(len(lcs), split, steps), algorithm))
