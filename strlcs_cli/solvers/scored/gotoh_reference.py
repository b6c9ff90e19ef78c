"""Gotoh's recurrence over (i, j, state) in plain Python. The native `gotoh` must score what this scores."""

from functools import cache
from typing import NamedTuple

from strlcs_cli.errors import LimitError
from strlcs_cli.solvers.control import Settings
from strlcs_cli.solvers.problem import Problem, Solution
from strlcs_cli.solvers.scored.reference_motifs import Half, MotifState, after_column
from strlcs_cli.solvers.scored.scheme import Mode, Scheme

MOST_PAIRS = 1_000_000  # of letters: about a minute without motifs


class Prefix(NamedTuple):
    """An alignment that ends in one cell, as its score, its last step and the prefix before that."""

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
    constraints, is_local = problem.motifs.each, scheme.mode is Mode.LOCAL
    required = [each.kind.startswith("include") for each in constraints]

    @cache
    def next_state(state: State, a: Half, b: Half) -> State | None:
        """None if the column completes an excluded motif."""
        after = tuple(after_column(*each, a, b, scheme.mismatches) for each in zip(constraints, state, strict=True))
        return None if any(each.is_conserved > wanted for each, wanted in zip(after, required, strict=True)) else after

    def extend(before: Best, best: Best, kind: str, i: int, j: int) -> None:
        """Add a column of this kind, which ends in cell (i, j), to each of the prefixes `before` it."""
        a, b = _half(x, i, has_letter=kind != "I"), _half(y, j, has_letter=kind != "D")
        is_end_gap = j in (0, m) if kind == "D" else i in (0, n)
        for (state, last), prefix in before.items():
            if kind == "M":
                step, gain = "=" if a.letter == b.letter else "X", scheme.pair(a.letter, b.letter)
            elif is_end_gap and scheme.mode is Mode.SEMIGLOBAL:
                step, gain = kind, 0
            else:
                step, gain = kind, -scheme.extend if kind == last else -scheme.open
            if (after := next_state(state, a, b)) is not None:
                _offer(best, (after, kind), prefix, step, gain)

    above: list[Best] = []
    optimum: tuple[Prefix, int, int] | None = None
    settings.monitor.begin("Aligning", n + 1)
    for i in range(n + 1):
        row: list[Best] = [{} for _ in range(m + 1)]
        for j, best in enumerate(row):
            if i == j == 0 or is_local:
                best[(MotifState(),) * len(constraints), "M"] = Prefix(0, "", None)
            if i and j:
                extend(above[j - 1], best, "M", i, j)
            if i:
                extend(above[j], best, "D", i, j)
            if j:
                extend(row[j - 1], best, "I", i, j)
            for (state, _), prefix in best.items() if (i, j) == (n, m) or is_local else ():
                if [each.is_conserved for each in state] == required and (
                    not optimum or prefix.score > optimum[0].score
                ):
                    optimum = prefix, i, j
        above = row
        settings.monitor.advance(1)
    return optimum and _trace_back(*optimum)


def _half(text: str, stop: int, has_letter: bool) -> Half:
    """One row of a column after which `stop` letters of the sequence lie behind."""
    start = stop - has_letter
    return Half(text[start:stop], at_start=start == 0, rest=text[stop : stop + 2])


def _offer(best: Best, key: tuple[State, str], prefix: Prefix, step: str, gain: int) -> None:
    if key not in best or prefix.score + gain > best[key].score:
        best[key] = Prefix(prefix.score + gain, step, prefix)


def _trace_back(whole: Prefix, i: int, j: int) -> Solution:
    steps, prefix = [], whole
    while prefix.before:
        steps.append(prefix.step)
        i, j, prefix = i - (prefix.step != "I"), j - (prefix.step != "D"), prefix.before
    return Solution(whole.score, steps="".join(reversed(steps)), start=(i, j))
