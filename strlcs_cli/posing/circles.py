"""Where `align --circular` cuts its circles. docs/input.md has the rules."""

from collections.abc import Sequence
from dataclasses import replace as with_fields

from msgspec.structs import replace

from strlcs_cli.alignments.steps import overlap_columns
from strlcs_cli.comparing.comparison import Plan, pose_regions
from strlcs_cli.model import Region, Strand
from strlcs_cli.posing.pairing import Pair
from strlcs_cli.posing.scope import PosedPair, Scope
from strlcs_cli.result import SequenceInfo
from strlcs_cli.solvers import Infeasible, Operand, Outcome, Problem, Settings, Solution

SHORTEST_WHOLE_CIRCLE = 0.9  # as a share of the other sequence's length
LONGEST_SPAN = 16  # with its deletions, a piece spans at most this many times its own length
FEWEST_ACROSS_A_CUT = 30  # chance hardly ever lengthens a local hit by this many letters


def is_piece(part: SequenceInfo, of: SequenceInfo) -> bool:
    return part.length < SHORTEST_WHOLE_CIRCLE * of.length


def pose_on_circles(
    scope: Scope, pairs: Sequence[Pair], plan: Plan, strand: Strand, settings: Settings, *, is_local: bool
) -> list[PosedPair]:
    """Cut each circle away from the alignment, which a probe finds first.

    Two whole circles align all the way round, so there Y is rotated to start where X does, as for an LCS.
    """
    uncut = with_fields(scope, circular=False).pose(pairs, plan.motifs, plan.alphabet, strand)
    probed = {at: each for at, each in enumerate(uncut) if is_local or is_piece(each.y, of=each.x)}
    probes = {at: _probe(each, *_circles(each)) for at, each in probed.items()}
    found = dict(zip(probes, plan.engine.solve_many(list(probes.values()), settings), strict=True))
    closed = _close_pieces(probed, probes, found, plan, settings) if is_local else {}
    posed = []
    for at, each in enumerate(uncut):
        x_is_circle, y_is_circle = _circles(each)
        outcome, cuts_a_motif = found.get(at), False
        if isinstance(outcome, Infeasible):  # the reason and the unconstrained score must hold for the circle too
            cuts_a_motif = plan.engine.find_obstacle(each.problem) != plan.engine.find_obstacle(probes[at])
            (outcome,) = plan.engine.solve_many([probes[at].without_motifs()], settings)
        turns = None if outcome is None else closed.get(at) or _turns(each, probes[at], outcome, is_local, cuts_a_motif)
        if turns is None:
            (each,) = scope.pose([each.pair], plan.motifs, plan.alphabet, strand)
        elif any(turns):
            each = pose_regions(each.pair, plan, strand, _rotated(each.x, turns[0]), _rotated(each.y, turns[1]))
        else:
            each = replace(each, x=_with_region(each.x), y=_with_region(each.y))
        posed.append(replace(each, problem=replace(each.problem, is_circle=x_is_circle and y_is_circle)))
    return posed


def _circles(posed: PosedPair) -> tuple[bool, bool]:
    """Whether X and Y are whole circles. A region of X, or a piece of the other sequence, is linear."""
    x, y = posed.x, posed.y
    return x.record_length in (None, x.length) and not is_piece(x, of=y), not is_piece(y, of=x)


def _close_pieces(
    posed: dict[int, PosedPair], probes: dict[int, Problem], found: dict[int, Outcome], plan: Plan, settings: Settings
) -> dict[int, tuple[int, int]]:
    """The turns of X and Y for each pair whose shorter sequence proves to be a circle, like a smaller plasmid.

    The proof is a better local hit that runs from its end well into its start, which no linear read has.
    """
    closed = {
        at: _probe(each, x_is_circle=True, y_is_circle=True)
        for at, each in posed.items()
        if _stops_at_the_cut(each, probes[at], found[at])
    }
    turns = {}
    for at, outcome in zip(closed, plan.engine.solve_many(list(closed.values()), settings), strict=True):
        each, linear = posed[at], found[at]
        assert isinstance(outcome, Solution)
        assert isinstance(linear, Solution)
        in_x, in_y = _letters_of_hit(closed[at], outcome)
        letters, length = (in_x, each.x.length) if each.x.length < each.y.length else (in_y, each.y.length)
        if outcome.value > linear.value and min(length - letters.start, letters.stop - length) >= FEWEST_ACROSS_A_CUT:
            turns[at] = _to_the_middle(in_x, each.x.length), _to_the_middle(in_y, each.y.length)
    return turns


def _stops_at_the_cut(posed: PosedPair, probe: Problem, outcome: Outcome) -> bool:
    """Whether a piece's local hit reaches one of its ends, and leaves room at the other to go on."""
    x, y = posed.x, posed.y
    if all(_circles(posed)) or x.record_length not in (None, x.length) or not isinstance(outcome, Solution):
        return False
    in_x, in_y = _letters_of_hit(probe, outcome)
    letters, length = (in_x, x.length) if x.length < y.length else (in_y, y.length)
    nearer, farther = sorted((letters.start, length - letters.stop))
    return bool(letters) and nearer < FEWEST_ACROSS_A_CUT <= farther


def _letters_of_hit(probe: Problem, outcome: Solution) -> tuple[range, range]:
    return probe.aligned(outcome).letters_in(range(len(outcome.steps or "")))


def _probe(posed: PosedPair, x_is_circle: bool, y_is_circle: bool) -> Problem:
    """The problem with each circle continued past its origin, as far as the other sequence could reach."""
    problem = posed.problem
    x = _continued(problem.x, posed.y.length) if x_is_circle else problem.x
    y = _continued(problem.y, posed.x.length) if y_is_circle else problem.y
    return replace(problem, x=x, y=y)


def _continued(circle: Operand, other_length: int) -> Operand:
    again = min(len(circle.text), 1 << (LONGEST_SPAN * other_length).bit_length())  # few sizes, so reads share them
    if (key := (_continued, again)) not in circle.cache:
        circle.cache[key] = Operand(circle.text + circle.text[:again], circle.symbols, circle.is_y)
    continued: Operand = circle.cache[key]
    return continued


def _turns(
    posed: PosedPair, probe: Problem, outcome: Outcome, is_local: bool, must_turn: bool
) -> tuple[int, int] | None:
    """By how many letters to rotate X and Y. None if the probe's alignment goes all the way round two circles."""
    if not isinstance(outcome, Solution) or not (columns := overlap_columns(outcome.steps or "")):
        return 0, 0
    in_x, in_y = probe.aligned(outcome).letters_in(columns)
    n, m = posed.x.length, posed.y.length
    x_is_circle, y_is_circle = _circles(posed)
    if y_is_circle and (len(in_x) > n or len(in_y) > m):
        return None
    if not is_local:  # the ends of the piece have to fit beside the overlap, even if they match nothing
        in_x = range(in_x.start - in_y.start, in_x.stop + m - in_y.stop)
    x_turn = _to_the_middle(in_x, n, must_turn) if x_is_circle else 0
    return x_turn, _to_the_middle(in_y, m, must_turn) if y_is_circle else 0


def _to_the_middle(letters: range, length: int, must_turn: bool = False) -> int:
    """The rotation that puts these letters in the middle of a circle. It is needed only if they cross its origin."""
    if not must_turn and letters.start // length == (letters.stop - 1) // length:
        return 0
    return (letters.start + letters.stop - length) // 2 % length


def _rotated(side: SequenceInfo, turn: int) -> Region | None:
    if not turn:
        return _with_region(side).region
    cut_after = side.position(turn if side.strand == "-" else turn - 1)
    return cut_after % side.length + 1, cut_after


def _with_region(side: SequenceInfo) -> SequenceInfo:
    """Under --circular a result gives its regions, if only to show that a record is uncut."""
    if side.region or not side.length:
        return side
    return with_fields(side, region=(1, side.length), record_length=side.length)
