"""Gotoh's recurrence over (i, j, state) in plain Python. The native `gotoh` must score what this scores."""

from typing import NamedTuple

from strlcs_cli.errors import LimitError
from strlcs_cli.solvers.control import Settings
from strlcs_cli.solvers.problem import Problem, Solution
from strlcs_cli.solvers.scored.columns import ColumnAutomaton, ColumnState
from strlcs_cli.solvers.scored.scheme import Scheme

MOST_PAIRS = 1_000_000  # of letters: about a minute without motifs


class Prefix(NamedTuple):
    """An alignment of X[:i] and Y[:j], as its score, its last step and the prefix before that."""

    score: int
    step: str
    before: "Prefix | None"


Best = dict[tuple[ColumnState, str], Prefix]
"""For one (i, j), by the state and by the last column: two letters (M), one of X (D), or one of Y (I)."""


def solve_gotoh_reference(problem: Problem, scheme: Scheme, settings: Settings) -> Solution | None:
    x, y = problem.x.text, problem.y.text
    n, m = len(x), len(y)
    if n * m > MOST_PAIRS:
        raise LimitError(f"gotoh-reference takes at most {MOST_PAIRS:,} pairs of letters. Use --algorithm gotoh.")
    automaton = ColumnAutomaton(problem.motifs.each, scheme.mismatches, x, y)
    a, b = ([side.marks[number] for number in side.at] for side in (automaton.x, automaton.y))

    def gap(step: str, last: str, is_at_an_end: bool) -> int:
        return 0 if is_at_an_end and scheme.free_ends else scheme.extend if step == last else scheme.open

    above: list[Best] = []
    settings.monitor.begin("Aligning", n + 1)
    for i in range(n + 1):
        row: list[Best] = [{} for _ in range(m + 1)]
        for j, best in enumerate(row):
            if i == j == 0:
                best[automaton.start, "M"] = Prefix(0, "", None)
            for (state, _), prefix in above[j - 1].items() if i and j else ():
                if after := automaton.after_pair(state, a[i - 1], b[j - 1]):
                    step = "=" if x[i - 1] == y[j - 1] else "X"
                    _offer(best, (after, "M"), prefix, step, scheme.pair(x[i - 1], y[j - 1]))
            for (state, last), prefix in above[j].items() if i else ():
                _offer(best, (state.after_gap(), "D"), prefix, "D", -gap("D", last, j in (0, m)))
            for (state, last), prefix in row[j - 1].items() if j else ():
                _offer(best, (state.after_gap(), "I"), prefix, "I", -gap("I", last, i in (0, n)))
        above = row
        settings.monitor.advance(1)

    whole = [prefix for (state, _), prefix in above[m].items() if automaton.accepts(state)]
    return _spell(max(whole, key=lambda prefix: prefix.score)) if whole else None


def _offer(best: Best, key: tuple[ColumnState, str], prefix: Prefix, step: str, gain: int) -> None:
    if key not in best or prefix.score + gain > best[key].score:
        best[key] = Prefix(prefix.score + gain, step, prefix)


def _spell(whole: Prefix) -> Solution:
    steps, prefix = [], whole
    while prefix.before:
        steps.append(prefix.step)
        prefix = prefix.before
    return Solution(whole.score, steps="".join(reversed(steps)))
