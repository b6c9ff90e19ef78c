"""What the paper's two algorithms share: the tables that avoid Q, and their tracebacks.

This module, `quartic` and `cubic_reference` keep the paper's letters and its 1-based indices. A place of Q, that is,
one of its positions, is a set of letters. So the paper's x_i = q_k reads `x[i] in q[k]`.
"""

from array import array
from collections.abc import MutableSequence

from strlcs_cli.errors import LimitError
from strlcs_cli.model import Places
from strlcs_cli.solvers.control import Monitor, Settings
from strlcs_cli.solvers.problem import Problem

Cell = MutableSequence[int]
SeqEcTable = list[list[Cell]]

MOST_CELLS = 200_000_000  # a few minutes of plain Python
BYTES_PER_ARRAY = 104


def one_based(problem: Problem) -> tuple[str, str, str, Places]:
    """X, Y, P and Q, each with a filler at index 0 so that their letters count from 1."""
    return " " + problem.x.text, " " + problem.y.text, " " + problem.p, (frozenset(), *problem.q)


def new_cell(t: int, value: int) -> Cell:
    return array("i", [value]) * (t + 1)


def require_tables(name: str, problem: Problem, settings: Settings, tables: int) -> None:
    """Refuse the work if `tables` tables of n x m x t are too slow to fill or too large to hold."""
    pairs, t = (len(problem.x.text) + 2) * (len(problem.y.text) + 2), len(problem.q)
    if tables * pairs * t > MOST_CELLS:
        raise LimitError(
            f"{name} would fill {tables * pairs * t:,} cells in plain Python, and its limit is "
            f"{MOST_CELLS:,}. Use --algorithm cubic."
        )
    needed = tables * pairs * (BYTES_PER_ARRAY + 4 * (t + 1))
    settings.require_memory(needed, name, ", or use --algorithm cubic")


def seq_ec(x: str, y: str, q: Places, monitor: Monitor) -> SeqEcTable:
    """v[i][j][k]: the longest common subsequence of X[1..i] and Y[1..j] that avoids Q[1..k]."""
    n, m, t = len(x) - 1, len(y) - 1, len(q) - 1
    v = [[new_cell(t, 0) for _ in range(m + 1)]]
    monitor.begin("SEQ-EC", n * m)
    for i in range(1, n + 1):
        v.append([new_cell(t, 0)])
        for j in range(1, m + 1):
            v[i].append(new_cell(t, 0))
            for k in range(1, t + 1):
                if x[i] != y[j]:
                    v[i][j][k] = max(v[i - 1][j][k], v[i][j - 1][k])
                elif x[i] not in q[k]:
                    v[i][j][k] = 1 + v[i - 1][j - 1][k]
                elif k == 1:
                    v[i][j][k] = v[i - 1][j - 1][k]
                else:
                    v[i][j][k] = max(1 + v[i - 1][j - 1][k - 1], v[i - 1][j - 1][k])
            monitor.advance(1)
    return v


def skip(value: int, diagonal: int, up: int) -> str:
    """The step at a mismatch. Skipping both letters where that loses nothing shows a substitution as one column."""
    return "DI" if diagonal == value else "D" if up == value else "I"


def backf(v: SeqEcTable, x: str, y: str, q: Places, i: int, j: int, k: int) -> str:
    """Trace back the steps through X[1..i] and Y[1..j] that attain v[i][j][k]."""
    steps = []
    while i >= 1 and j >= 1:
        if x[i] != y[j]:
            step = skip(v[i][j][k], v[i - 1][j - 1][k], v[i - 1][j][k])
        elif x[i] not in q[k]:
            step = "="
        elif k == 1 or v[i - 1][j - 1][k] > 1 + v[i - 1][j - 1][k - 1]:
            step = "DI"
        else:
            step, k = "=", k - 1
        steps.append(step)
        i, j = i - (step != "I"), j - (step != "D")
    return "D" * i + "I" * j + "".join(reversed(steps))


class SeqEcR:
    """h(i, j, k): the longest common subsequence of X[i..n] and Y[j..m] that avoids Q[k..t].

    It is v of the reversed strings, and backr is their backf.
    """

    def __init__(self, x: str, y: str, q: Places, monitor: Monitor) -> None:
        self._x, self._y, self._q = x[:1] + x[:0:-1], y[:1] + y[:0:-1], q[:1] + q[:0:-1]
        self._v = seq_ec(self._x, self._y, self._q, monitor)

    def __call__(self, i: int, j: int, k: int) -> int:
        return self._v[len(self._x) - i][len(self._y) - j][len(self._q) - k]

    def backr(self, i: int, j: int, k: int) -> str:
        """Trace back the steps through X[i..n] and Y[j..m] that attain h(i, j, k)."""
        x, y, q = self._x, self._y, self._q
        return backf(self._v, x, y, q, len(x) - i, len(y) - j, len(q) - k)[::-1]


def alpha(p: str, q: Places, k: int) -> int:
    """The length of the longest prefix of Q[k..t] that is a subsequence of P. P and Q are 1-based."""
    r = k
    for letter in p[1:]:
        if r < len(q) and letter in q[r]:
            r += 1
    return r - k


def steps_through(p: str, x_window: str, y_window: str) -> str:
    """The steps that match the string `p` greedily in both windows, up to its last letter. `p` is 0-based."""
    steps, i, j = [], 0, 0
    for letter in p:
        next_i, next_j = x_window.index(letter, i), y_window.index(letter, j)
        steps.append("D" * (next_i - i) + "I" * (next_j - j) + "=")
        i, j = next_i + 1, next_j + 1
    return "".join(steps)
