"""Nearly equal sequences without a Q, at a cost that follows the number of their differences.

P mostly costs nothing and fits early. So only the start of the pair is solved with P, up to a cell through which every
plain LCS passes. If P is free there, no later split can win, and the rest is the plain LCS.
"""

from collections.abc import Callable
from math import isqrt

from msgspec.structs import replace

from strlcs_cli.kernel import follow_diagonals
from strlcs_cli.model import NO_Q
from strlcs_cli.solvers import EncodedSequence, Problem, Settings, Solution
from strlcs_cli.solvers.cubic import tables
from strlcs_cli.solvers.feasibility import lcs_obstacle

CELLS_PER_LETTER = 8  # with more cells in the wavefronts, the band is about as quick
MOST_CELLS = 1 << 25  # a tenth of a second, since Ctrl-C has to wait for the kernel
CELL_BYTES = 4
SHARE_FOR_P = 64  # P is also sought in this fraction of the pair after its first site, which a difference may spoil


def solve_on_diagonals(
    problem: Problem, settings: Settings, solve_on_rows: Callable[[Problem, Settings], Solution]
) -> Solution | None:
    """The solution that `solve_on_rows` would give, or None if the pair is not of this kind."""
    x, y, p = problem.x, problem.y, problem.p
    n, m = len(x.text), len(y.text)
    cells = min(CELLS_PER_LETTER * n, MOST_CELLS, settings.max_memory // 2 // CELL_BYTES)
    max_distance = min(isqrt(2 * cells), n, m)
    is_long = settings.routes.takes_a_band(pays=min(n, m) > tables.SHORTEST_BANDED) and min(n, m) > 0
    if problem.q != NO_Q or not (is_long and settings.routes.diagonals) or abs(n - m) > max_distance:
        return None

    direction, rows_for_p = 0, 0
    if p:
        # P is seldom free unless both sequences have it, and a late P would leave the diagonals little to do.
        sites = [each.text.find(p, 0, n // 2) for each in (x, y)]
        if min(sites) < 0:
            return None
        # As on rows, what follows P is traced in the backward table.
        direction, rows_for_p = 1, max(sites) + len(p) + n // SHARE_FOR_P
    found = follow_diagonals(x.codes[direction], y.codes[direction], max_distance, n - rows_for_p)
    if not found:
        return None
    distance, i, j, steps = found
    length = (n + m - distance) // 2
    problem.require_minimum(length)
    if not p:
        return Solution(length, None, steps[::-1] if settings.traceback else None, length)

    start = replace(problem, x=_start_of(x, n - i), y=_start_of(y, m - j), minimum=None)
    if lcs_obstacle(start):
        return None
    solution = solve_on_rows(start, settings)
    if solution.value != solution.unconstrained:
        return None
    return Solution(length, solution.split, solution.steps and solution.steps + steps, length)


def _start_of(sequence: EncodedSequence, letters: int) -> EncodedSequence:
    return EncodedSequence(sequence.text[:letters], sequence.symbols, sequence.is_y)
