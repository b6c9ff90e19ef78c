"""Where `align --circular` cuts its circles. docs/input.md has the rules."""

from collections.abc import Sequence
from dataclasses import replace as with_fields

from msgspec.structs import replace

from strlcs_cli.comparing.comparison import Plan, pose_regions
from strlcs_cli.comparing.pairing import Pair
from strlcs_cli.comparing.posing import PosedPair, Scope
from strlcs_cli.model import Region, Strand
from strlcs_cli.result import SequenceInfo
from strlcs_cli.solvers import Operand, Outcome, Problem, Settings, Solution
from strlcs_cli.steps import overlap_of

SHORTEST_WHOLE_CIRCLE = 0.9  # as a share of the other sequence's length
LONGEST_SPAN = 16  # with its deletions, a piece spans at most this many times its own length


def is_piece(part: SequenceInfo, of: SequenceInfo) -> bool:
    return part.length < SHORTEST_WHOLE_CIRCLE * of.length


def pose_on_circles(
    scope: Scope, pairs: Sequence[Pair], plan: Plan, strand: Strand, settings: Settings
) -> list[PosedPair]:
    """A Y about as long as X is a circle too, and is rotated. A shorter one is a linear piece, and X is rotated."""
    posed = with_fields(scope, circular=False).pose(pairs, plan.motifs, plan.alphabet, strand)
    probes = {
        at: _probe(each.problem) for at, each in enumerate(posed) if is_piece(each.y, each.x) and _is_whole(each.x)
    }
    found = dict(zip(probes, plan.engine.solve_many(list(probes.values()), settings), strict=True))
    for at, each in enumerate(posed):
        if not is_piece(each.y, each.x):
            (each,) = scope.pose([each.pair], plan.motifs, plan.alphabet, strand)
            is_circle = _is_whole(each.x) and not is_piece(each.x, each.y)
            posed[at] = replace(each, problem=replace(each.problem, is_circle=is_circle))
        elif at in found and (turn := _turn_for_piece(each.problem, found[at])):
            posed[at] = pose_regions(each.pair, plan, strand, _rotated(each.x, turn), _as_region(each.y).region)
        else:
            posed[at] = replace(each, x=_as_region(each.x), y=_as_region(each.y))
    return posed


def _probe(problem: Problem) -> Problem:
    """The piece against X and as much of X again as it could reach across the origin."""
    x = problem.x
    again = min(len(x.text), 1 << (LONGEST_SPAN * len(problem.y.text)).bit_length())  # few sizes, so reads share them
    if (key := (_probe, again)) not in x.cache:
        x.cache[key] = Operand(x.text + x.text[:again], x.symbols, is_y=False)
    return replace(problem, x=x.cache[key])


def _turn_for_piece(problem: Problem, probed: Outcome) -> int:
    """By how many letters to rotate X to have the piece in its middle. 0 if the piece does not reach the origin."""
    if not isinstance(probed, Solution) or not (overlap := overlap_of(probed.steps or "")):
        return 0
    (in_x, in_y), (i, j), n = overlap, probed.start, len(problem.x.text)
    start, stop = i + in_x.start, i + in_x.stop
    before, after = j + in_y.start, len(problem.y.text) - j - in_y.stop  # the piece's letters outside the overlap
    if (start - before) // n == (stop + after - 1) // n:
        return 0
    return (start + stop - n) // 2 % n


def _is_whole(side: SequenceInfo) -> bool:
    return side.record_length in (None, side.length)


def _rotated(side: SequenceInfo, turn: int) -> Region:
    first = side.position(turn)
    return first, first - 1 or side.length


def _as_region(side: SequenceInfo) -> SequenceInfo:
    """Under --circular a result always gives its regions, if only to show that a record is uncut."""
    return (
        side
        if side.region or not side.length
        else with_fields(side, region=(1, side.length), record_length=side.length)
    )
