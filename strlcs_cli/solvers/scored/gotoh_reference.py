"""Gotoh's recurrence over (i, j, state) in plain Python. The native `gotoh` must score what this scores."""

from functools import cache
from typing import NamedTuple

from strlcs_cli.errors import LimitError
from strlcs_cli.solvers.control import Settings
from strlcs_cli.solvers.problem import Problem, Solution
from strlcs_cli.solvers.scored.reference_motifs import Letter, MotifState, after_gap, after_pair
from strlcs_cli.solvers.scored.scheme import Scheme

MOST_PAIRS = 1_000_000  # of letters: about a minute without motifs


class Prefix(NamedTuple):
    """An alignment of X[:i] and Y[:j], as its score, its last step and the prefix before that."""

    score: int
    step: str
    before: "Prefix | None"


State = tuple[MotifState, ...]
"""One entry for each constraint."""

Best = dict[tuple[State, str], Prefix]
"""The best prefixes of one cell, by state and by last column: two letters (M), one of X (D), or one of Y (I)."""


def solve_gotoh_reference(problem: Problem, scheme: Scheme, settings: Settings) -> Solution | None:
    x, y = problem.x.text, problem.y.text
    n, m = len(x), len(y)
    if n * m > MOST_PAIRS:
        raise LimitError(f"gotoh-reference takes at most {MOST_PAIRS:,} pairs of letters. Use --algorithm gotoh.")
    constraints, a, b = problem.motifs.each, _letters(x), _letters(y)
    required = [each.kind.startswith("include") for each in constraints]

    @cache
    def paired(state: State, top: Letter, bottom: Letter) -> State | None:
        """None if the column completes an excluded motif."""
        after = []
        for constraint, before in zip(constraints, state, strict=True):
            after.append(after_pair(constraint, before, top, bottom, scheme.mismatches))
            if after[-1].is_conserved and constraint.kind.startswith("exclude"):
                return None
        return tuple(after)

    @cache
    def gapped(state: State) -> State:
        return tuple(map(after_gap, constraints, state))

    def gap_cost(step: str, last: str, is_at_an_end: bool) -> int:
        if is_at_an_end and scheme.free_ends:
            return 0
        return scheme.extend if step == last else scheme.open

    above: list[Best] = []
    settings.monitor.begin("Aligning", n + 1)
    for i in range(n + 1):
        row: list[Best] = [{} for _ in range(m + 1)]
        for j, best in enumerate(row):
            if i == j == 0:
                best[(MotifState(),) * len(constraints), "M"] = Prefix(0, "", None)
            for (state, _), prefix in above[j - 1].items() if i and j else ():
                if (after := paired(state, a[i - 1], b[j - 1])) is not None:
                    step = "=" if x[i - 1] == y[j - 1] else "X"
                    _offer(best, (after, "M"), prefix, step, scheme.pair(x[i - 1], y[j - 1]))
            for (state, last), prefix in above[j].items() if i else ():
                _offer(best, (gapped(state), "D"), prefix, "D", -gap_cost("D", last, j in (0, m)))
            for (state, last), prefix in row[j - 1].items() if j else ():
                _offer(best, (gapped(state), "I"), prefix, "I", -gap_cost("I", last, i in (0, n)))
        above = row
        settings.monitor.advance(1)

    whole = [prefix for (state, _), prefix in above[m].items() if [each.is_conserved for each in state] == required]
    return _trace_back(max(whole, key=lambda prefix: prefix.score)) if whole else None


def _letters(text: str) -> list[Letter]:
    return [Letter(letter, is_first=at == 0, is_last=at == len(text) - 1) for at, letter in enumerate(text)]


def _offer(best: Best, key: tuple[State, str], prefix: Prefix, step: str, gain: int) -> None:
    if key not in best or prefix.score + gain > best[key].score:
        best[key] = Prefix(prefix.score + gain, step, prefix)


def _trace_back(whole: Prefix) -> Solution:
    steps, prefix = [], whole
    while prefix.before:
        steps.append(prefix.step)
        prefix = prefix.before
    return Solution(whole.score, steps="".join(reversed(steps)))
