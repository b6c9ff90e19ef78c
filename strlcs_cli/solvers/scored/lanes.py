"""The route for short Y: those that share an X are scored side by side, one in each vector lane, without motifs.

Only the pairs whose alignment is wanted are then traced back, each through a window of X.
"""

from array import array
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from strlcs_cli.errors import InputError
from strlcs_cli.kernel import GotohInput, ScoredLaneInput, load_kernel
from strlcs_cli.solvers import Operand, Problem, Settings, Solution
from strlcs_cli.solvers.operand import byte_codes
from strlcs_cli.solvers.scored.cell_formats import cell_formats
from strlcs_cli.solvers.scored.row_plans import plain_plans
from strlcs_cli.solvers.scored.scheme import Mode, Scheme

LONGEST_IN_A_LANE = 1024
FEWEST_LANES, MOST_CELLS_FOR_ONE = 4, 1 << 20  # with fewer Y, lanes pay only where the table is small
FEWEST_LANE_BYTES, MOST_LANE_BYTES = 1 << 21, 1 << 24
LARGEST_STEP, LARGEST_LOSS = 1000, 25_000  # so that the lanes' 16 bits cannot overflow


class LetterScores(NamedTuple):
    """A scheme as the kernel looks it up."""

    codes: bytes
    table: bytes
    extremes: list[int]


def solve_in_lanes(
    problems: Sequence[Problem], scheme: Scheme, settings: Settings, wants_steps: Callable[[int, int], bool]
) -> dict[int, Solution]:
    """The optimum without motifs, by index, of each problem that suits lanes. The problems must share an alphabet.

    `wants_steps` is given a problem's index and its score, and says whether to trace it back.
    """
    kernel, check_cancelled = load_kernel(), lambda _: settings.monitor.advance(0)
    solutions: dict[int, Solution] = {}
    for inputs, indices in _groups(problems, scheme, min(MOST_LANE_BYTES, settings.max_memory // 2)):
        ys = [problems[index].y.text for index in indices]
        scored = kernel.score_lanes(inputs, ys, check_cancelled)
        wanted = []
        for lane, index in enumerate(indices):
            if wants_steps(index, scored[lane][0]):
                wanted.append(lane)
            else:
                solutions[index] = Solution(scored[lane][0])
        paths = kernel.trace_windows(inputs, [ys[n] for n in wanted], [scored[n] for n in wanted], check_cancelled)
        for lane, path in zip(wanted, paths, strict=True):
            if path:
                steps, start, has_rival = path
                solutions[indices[lane]] = Solution(scored[lane][0], steps=steps, start=start, has_rival=has_rival)
    return solutions


def _groups(problems: Sequence[Problem], scheme: Scheme, max_bytes: int) -> Iterator[tuple[ScoredLaneInput, list[int]]]:
    """For each X, the kernel's input and the indices of its problems, from the shortest Y to the longest."""
    if not problems or problems[0].alphabet == "text" or max_bytes < FEWEST_LANE_BYTES:
        return
    if not (scores := _letter_scores(scheme, problems[0].symbols)):
        return
    by_x: defaultdict[Operand, list[tuple[int, int]]] = defaultdict(list)
    for index, problem in enumerate(problems):
        if 0 < (m := len(problem.y.text)) <= LONGEST_IN_A_LANE and problem.x.text and not problem.is_circle:
            by_x[problem.x].append((m, index))
    for x, members in by_x.items():
        members.sort()
        n, longest = len(x.text), members[-1][0]
        is_worthwhile = len(members) >= FEWEST_LANES or n * longest <= MOST_CELLS_FOR_ONE
        if is_worthwhile and (bias := _bias(n, longest, scheme, scores)):
            if (key := (plain_plans, scheme.mode)) not in x.cache:
                x.cache[key] = plain_plans(x.codes[0], len(x.symbols), scheme)
            plan_of_row, plans = x.cache[key]
            gotoh = GotohInput(
                x.codes[0], b"", plan_of_row, plans, b"", 2, scheme.mode, scheme.open, scheme.extend, bias
            )
            yield ScoredLaneInput(scores.codes, scores.table, len(x.symbols), max_bytes, gotoh), [i for _, i in members]


def _bias(n: int, m: int, scheme: Scheme, scores: LetterScores) -> int | None:
    """The bias of 16-bit cells for the traceback. None unless both the lanes and those cells hold every score."""
    is_global = scheme.mode is Mode.GLOBAL
    loss = 2 * scheme.open + scheme.extend * (n + m if is_global else m)  # no cell is lower than by gaps alone
    cells = next(cell_formats(n, m, scheme, scores.extremes), None)
    if not cells or cells.size > 2 or loss + cells.most_gain > LARGEST_LOSS:
        return None
    lowest_optimum = -loss if is_global else 0
    return cells.bias if cells.bias + lowest_optimum > cells.most_gain else None


@lru_cache(maxsize=16)
def _letter_scores(scheme: Scheme, symbols: str) -> LetterScores | None:
    """None for a scheme that lanes cannot take."""
    try:
        scores = [scheme.pair(a, b) for a in symbols for b in symbols]
    except InputError:  # the matrix lacks a letter, which matters only to a pair that has it
        return None
    if scheme.open < scheme.extend or max(scheme.open, *map(abs, scores)) > LARGEST_STEP:
        return None
    return LetterScores(byte_codes(symbols), array("h", scores).tobytes(), [min(scores), 0, max(scores)])
