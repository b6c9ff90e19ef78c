"""The paper's O(nmst) algorithm in plain Python."""

from strlcs_cli.model import Places, Split
from strlcs_cli.solvers.control import Monitor, Settings
from strlcs_cli.solvers.paper.seq_ec import Cell, SeqEcR, new_cell, one_based, require_tables, skip
from strlcs_cli.solvers.problem import Problem, Solution

SuffixTable = list[list[list[Cell]]]

MINUS_INFINITY = -(1 << 30)


def suffix(x: str, y: str, p: str, q: Places, monitor: Monitor) -> SuffixTable:
    """f[i][j][k][r]: the best length over X[1..i] and Y[1..j] that ends with P[1..k] and avoids Q[1..r]."""
    n, m, s, t = len(x) - 1, len(y) - 1, len(p) - 1, len(q) - 1
    boundary = [new_cell(t, 0 if k == 0 else MINUS_INFINITY) for k in range(s + 1)]
    f = [[boundary] * (m + 1) for _ in range(n + 1)]
    monitor.begin("Suffix", n * m)
    for i in range(1, n + 1):
        for j in range(1, m + 1):
            f[i][j] = cell = [new_cell(t, 0) for _ in range(s + 1)]
            diagonal = f[i - 1][j - 1]
            for k in range(s + 1):
                shorter = diagonal[max(k - 1, 0)]  # the paper's cases k = 0 and x_i = p_k differ only here
                for r in range(1, t + 1):
                    if x[i] != y[j]:
                        cell[k][r] = max(f[i - 1][j][k][r], f[i][j - 1][k][r])
                    elif k > 0 and x[i] != p[k]:
                        cell[k][r] = diagonal[k][r]
                    elif x[i] not in q[r]:
                        cell[k][r] = 1 + shorter[r]
                    elif r == 1:
                        cell[k][r] = diagonal[k][r]
                    else:
                        cell[k][r] = max(1 + shorter[r - 1], diagonal[k][r])
            monitor.advance(1)
    return f


def back(f: SuffixTable, x: str, y: str, p: str, q: Places, i: int, j: int, r: int) -> str:
    """Trace back the steps through X[1..i] and Y[1..j] that attain f[i][j][s][r]."""
    steps, k = [], len(p) - 1
    while i >= 1 and j >= 1:
        shorter = max(k - 1, 0)
        if x[i] != y[j]:
            step = skip(f[i][j][k][r], f[i - 1][j - 1][k][r], f[i - 1][j][k][r])
        elif k > 0 and x[i] != p[k]:
            step = "DI"
        elif x[i] not in q[r]:
            step, k = "=", shorter
        elif r > 1 and 1 + f[i - 1][j - 1][shorter][r - 1] > f[i - 1][j - 1][k][r]:
            step, k, r = "=", shorter, r - 1
        else:
            step = "DI"
        steps.append(step)
        i, j = i - (step != "I"), j - (step != "D")
    return "D" * i + "I" * j + "".join(reversed(steps))


def solve_quartic(problem: Problem, settings: Settings) -> Solution:
    x, y, p, q = one_based(problem)
    n, m, s, t = len(x) - 1, len(y) - 1, len(p) - 1, len(q) - 1
    require_tables("quartic", problem, settings, tables=s + 2)
    f = suffix(x, y, p, q, settings.monitor)
    if s == 0:
        return Solution(f[n][m][0][t], None, back(f, x, y, p, q, n, m, t))
    h = SeqEcR(x, y, q, settings.monitor)

    length, best = -1, (0, 0, 0)
    settings.monitor.begin("Join", n)
    for i in range(1, n + 1):
        for j in range(1, m + 1):
            for k in range(1, t + 1):
                c = f[i][j][s][k] + h(i + 1, j + 1, k)
                if c > length:
                    length, best = c, (i, j, k)
        settings.monitor.advance(1)

    i, j, k = best
    return Solution(length, Split(i, j, k, None), back(f, x, y, p, q, i, j, k) + h.backr(i + 1, j + 1, k))
