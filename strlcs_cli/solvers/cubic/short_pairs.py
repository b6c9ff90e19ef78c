"""The cubic solver's route for short pairs, which are solved many at a time.

A read takes only microseconds, so all pairs go to the kernel in one call, and are traced back in another. Pairs that
share an X are solved side by side, with one Y in each vector lane. Pairs that share a Y have their X in the lanes
instead. Within the same call, the kernel solves any other pair by itself.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from itertools import chain

from msgspec.structs import replace

from strlcs_cli.kernel import LaneInput, blocks_for, layer_bytes, load_kernel, unpack
from strlcs_cli.model import NO_Q, Split
from strlcs_cli.solvers import lcs_common
from strlcs_cli.solvers.control import Settings
from strlcs_cli.solvers.cubic.tables import layers_after, q_acceptance
from strlcs_cli.solvers.lcs_common import lcs_obstacle
from strlcs_cli.solvers.problem import (
    BelowMinimum,
    EncodedSequence,
    Infeasible,
    MotifSet,
    Outcome,
    Problem,
    Solution,
    alphabet_size,
    byte_codes,
    encode,
)

LONGEST_SHORT = 2048  # letters in X, and in Y
MOST_LANE_BYTES = 1 << 24
FEW_PAIRS_OF_AN_X = 2  # so few pairs would leave most lanes idle, so they are grouped by their Y instead


def solve_short_pairs(problems: Sequence[Problem], settings: Settings) -> dict[int, Outcome]:
    """The outcomes, by index, of the problems that suit lanes. The problems must share their motifs and alphabet."""
    if not problems or problems[0].alphabet == "text" or problems[0].motifs.p_is_degenerate:
        return {}
    motifs, max_bytes = problems[0].motifs, min(MOST_LANE_BYTES, settings.max_memory // 2)
    indices = _suited(problems, len(motifs.q), max_bytes, settings.traceback)
    inputs = _lane_input(motifs, problems[0].symbols, max_bytes, lcs_common.MOST_GAP_CELLS)
    kernel, check_cancelled = load_kernel(), lambda _: settings.monitor.advance(0)

    xs, ys = [problems[index].x.text for index in indices], [problems[index].y.text for index in indices]
    minimums = [problems[index].minimum or 0 for index in indices]
    found = kernel.solve_lanes(inputs, xs, ys, minimums, check_cancelled)
    paths: dict[int, str] = {}
    if settings.traceback:
        solved = [lane for lane, each in enumerate(found) if each[0] >= 0 and each[1] >= minimums[lane]]
        chosen = [xs[lane] for lane in solved], [ys[lane] for lane in solved], [found[lane] for lane in solved]
        paths = dict(zip(solved, kernel.trace_lanes(inputs, *chosen, check_cancelled), strict=True))

    outcomes: dict[int, Outcome] = {}
    has_p, has_q, t, layer_after_p = bool(motifs.p), motifs.q is not NO_Q, len(motifs.q), unpack(inputs.layer_after_p)
    for lane, (plain, length, i, j, layer, _) in enumerate(found):
        index = indices[lane]
        if plain < 0:  # this pair needs more memory than the lanes are given
            continue
        if length >= minimums[lane]:
            k, r = (layer + 1, t - layer_after_p[layer]) if has_q else (None, None)  # the paper's, counted from 1
            split = Split(i + 1, j + 1, k, r) if has_p else None
            outcomes[index] = Solution(length, split, paths.get(lane), plain)
        else:
            outcomes[index] = shortfall(problems[index], plain)
    return outcomes


def lengths_of_short_pairs(
    problems: Sequence[Problem], variants: Sequence[MotifSet], settings: Settings
) -> dict[int, tuple[int, int]]:
    """For each problem that suits lanes, by index: its plain LCS length, and its best length under any variant.

    The variants are used instead of the problems' own motifs, and must share their Q. A length below the problem's
    minimum is not exact.
    """
    if not problems:
        return {}
    max_bytes, kernel = min(MOST_LANE_BYTES, settings.max_memory // 2), load_kernel()
    indices = _suited(problems, len(variants[0].q), max_bytes, traceback=False)
    lengths = {index: (0, (problems[index].minimum or 0) - 1) for index in indices}
    for motifs in variants:
        inputs = _lane_input(motifs, problems[0].symbols, max_bytes, 0)
        xs, ys = [problems[index].x.text for index in lengths], [problems[index].y.text for index in lengths]
        to_beat = [length + 1 for _, length in lengths.values()]
        found = kernel.solve_lanes(inputs, xs, ys, to_beat, lambda _: settings.monitor.advance(0))
        lengths = {index: each[:2] for index, each in zip(lengths, found, strict=True) if each[0] >= 0}
    return lengths


def shortfall(problem: Problem, plain: int) -> Outcome:
    """The outcome of a problem in which nothing reaches the minimum, or which has no solution at all."""
    if problem.minimum:
        return BelowMinimum()
    return replace(lcs_obstacle(problem) or Infeasible("no_common_solution"), unconstrained=plain)


def _suited(problems: Sequence[Problem], layers: int, max_bytes: int, traceback: bool) -> list[int]:
    """The indices of the problems to solve in lanes. Those that share an X, or else a Y, are adjacent."""
    short = [at for at, each in enumerate(problems) if max(len(each.x.text), len(each.y.text)) <= LONGEST_SHORT]
    if _lane_bytes(LONGEST_SHORT, LONGEST_SHORT, layers, traceback) > max_bytes:
        sizes = ((at, len(problems[at].x.text), len(problems[at].y.text)) for at in short)
        short = [at for at, n, m in sizes if _lane_bytes(n, m, layers, traceback) <= max_bytes]
    if len(short) <= FEW_PAIRS_OF_AN_X:
        return short

    by_x: defaultdict[EncodedSequence, list[int]] = defaultdict(list)
    by_y: defaultdict[EncodedSequence, list[int]] = defaultdict(list)
    for index in short:
        by_x[problems[index].x].append(index)
    suited = []
    for indices in by_x.values():
        if len(indices) > FEW_PAIRS_OF_AN_X:
            suited += indices
        else:
            for index in indices:
                by_y[problems[index].y].append(index)
    return [*suited, *chain.from_iterable(by_y.values())]


def _lane_bytes(n: int, m: int, layers: int, traceback: bool) -> int:
    return layers * (64 * (m // 64 + 2) + traceback * n * layer_bytes(blocks_for(m)))


@lru_cache(maxsize=16)
def _lane_input(motifs: MotifSet, symbols: str, max_bytes: int, max_gap_cells: int) -> LaneInput:
    return LaneInput(
        codes=byte_codes(symbols),
        alphabet=alphabet_size(symbols),
        p=encode(motifs.p, symbols),
        anchored=motifs.anchored,
        q_accepts=q_acceptance(motifs.q, symbols),
        layer_after_p=layers_after(motifs.p, motifs.q),
        max_bytes=max_bytes,
        max_gap_cells=max_gap_cells,
    )
