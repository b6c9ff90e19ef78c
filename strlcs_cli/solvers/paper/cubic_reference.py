"""The paper's O(nmt) algorithm in plain Python. The native `cubic` must give the same results."""

from strlcs_cli.model import Split
from strlcs_cli.result import PaperTables
from strlcs_cli.solvers.control import Monitor, Settings
from strlcs_cli.solvers.paper.seq_ec import SeqEcR, alpha, backf, one_based, require_tables, seq_ec, steps_through
from strlcs_cli.solvers.problem import Problem, Solution


def left(x: str, p: str, i: int) -> int:
    """The smallest r such that X[i..r] includes P as a subsequence, given x_i = p_1; else 0."""
    n, s = len(x) - 1, len(p) - 1
    a, b = i + 1, 2
    while a <= n and b <= s:
        if x[a] == p[b]:
            b += 1
        a += 1
    return a - 1 if b > s else 0


def prep(x: str, p: str, anchored: bool) -> dict[int, int]:
    """lx[i], for each i where a compact appearance of P starts."""
    lx = {i: left(x, p, i) for i in range(1, len(x)) if x[i] == p[1]}
    s = len(p) - 1
    return {i: end for i, end in lx.items() if end > 0 and (not anchored or end - i + 1 == s)}


def solve_cubic_reference(problem: Problem, settings: Settings) -> Solution:
    require_tables("cubic-reference", problem, settings, tables=2)
    x, y, p, q = one_based(problem)
    n, m, s, t = len(x) - 1, len(y) - 1, len(p) - 1, len(q) - 1
    v = seq_ec(x, y, q, settings.monitor)
    if s == 0:
        return Solution(v[n][m][t], None, backf(v, x, y, q, n, m, t))
    h = SeqEcR(x, y, q, settings.monitor)
    lx, ly = prep(x, p, problem.motifs.anchored), prep(y, p, problem.motifs.anchored)
    k_and_r = [(k, r) for k in range(1, t + 1) if (r := k + alpha(p, q, k)) <= t]

    length, best = -1, (0, 0, 0, 0)
    settings.monitor.begin("Join", len(lx))
    for i in lx:
        for j in ly:
            for k, r in k_and_r:
                c = v[i - 1][j - 1][k] + s + h(lx[i] + 1, ly[j] + 1, r)
                if c > length:
                    length, best = c, (i, j, k, r)
        settings.monitor.advance(1)

    i, j, k, r = best
    prefix, suffix = backf(v, x, y, q, i - 1, j - 1, k), h.backr(lx[i] + 1, ly[j] + 1, r)
    return Solution(length, Split(i, j, k, r), prefix + steps_through(p[1:], x[i:], y[j:]) + suffix)


def fill_tables(problem: Problem) -> PaperTables:
    """The tables of the algorithm above, to be shown. Only here do their indices count from 0."""
    x, y, p, q = one_based(problem)
    n, m, t = len(x) - 1, len(y) - 1, len(q) - 1
    v, h = seq_ec(x, y, q, Monitor()), SeqEcR(x, y, q, Monitor())
    lx, ly = (prep(each, p, problem.motifs.anchored) if problem.p else {} for each in (x, y))
    return PaperTables(
        v=[[[v[i][j][k] for j in range(m + 1)] for i in range(n + 1)] for k in range(1, t + 1)],
        h=[[[h(i, j, r) for j in range(1, m + 2)] for i in range(1, n + 2)] for r in range(1, t + 1)],
        lx=[lx.get(i, 0) for i in range(1, n + 1)],
        ly=[ly.get(j, 0) for j in range(1, m + 1)],
        alpha=[alpha(p, q, k) for k in range(1, t + 1)],
    )
