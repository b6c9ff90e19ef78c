"""Where to cut circular sequences, so that they can be aligned as linear ones.

A cut should not fall inside the best alignment. To find that alignment, a *probe* is solved first: a problem in which
each circle is continued past its origin.
"""

import re
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from itertools import accumulate
from math import inf
from typing import NamedTuple

from msgspec.structs import replace

from strlcs_cli.alignment import Aligned, nth_step, overlap_columns, position_after
from strlcs_cli.compare.origins import AroundOrigin, around_origin
from strlcs_cli.compare.pairs import Cut, PreparedPair, is_piece, turned_region, with_regions
from strlcs_cli.motifs.conservation import allowed_mismatches
from strlcs_cli.motifs.finding import find_occurrences
from strlcs_cli.solvers import EncodedSequence, Problem, Settings, Solution
from strlcs_cli.solvers.engine import SolverTask, run_in_step
from strlcs_cli.solvers.problem import value_of
from strlcs_cli.solvers.scored.engine import ScoredEngine
from strlcs_cli.solvers.scored.scheme import Mode, Scheme

_RUN = re.compile("=+|X|D+|I+")


class Arc(NamedTuple):
    """Some adjacent columns. Their letters are counted on past the origins."""

    in_x: range
    in_y: range
    score: int


def best_arc(aligned: Aligned, scheme: Scheme, n: int, m: int) -> Arc:
    """The best that takes at most n letters of X and m of Y. Of equal ones, one that starts at X's origin."""
    runs = _twice_round(list(_runs(aligned, scheme, n, m)), n, m)
    scores_before = list(accumulate((run.score for run in runs), initial=0))

    def merit_as_first(at: int) -> tuple[int, bool]:
        return -scores_before[at], runs[at].in_x.start % n == 0

    firsts: deque[int] = deque()  # the runs that may still start the best arc, with the most promising on the left
    best, best_merit = Arc(range(0), range(0), 0), (0, False)
    for at, last in enumerate(runs):
        while firsts and merit_as_first(firsts[-1]) < merit_as_first(at):
            firsts.pop()
        firsts.append(at)
        while firsts and (
            last.in_x.stop - runs[firsts[0]].in_x.start > n or last.in_y.stop - runs[firsts[0]].in_y.start > m
        ):
            firsts.popleft()
        if firsts:
            first, (lost, is_at_origin) = runs[firsts[0]], merit_as_first(firsts[0])
            if (merit := (scores_before[at + 1] + lost, is_at_origin)) > best_merit:
                in_x, in_y = range(first.in_x.start, last.in_x.stop), range(first.in_y.start, last.in_y.stop)
                best, best_merit = Arc(in_x, in_y, merit[0]), merit
    return best


def _runs(aligned: Aligned, scheme: Scheme, n: int, m: int) -> Iterator[Arc]:
    """Each gap, each mismatch, and each run of equal letters up to an origin."""
    i, j = aligned.i, aligned.j
    for run in _RUN.findall(aligned.steps):
        left = len(run)
        while left:
            length = left if run[0] in "DI" else min(left, n - i % n, m - j % m)
            in_x, in_y = range(i, i + length * (run[0] != "I")), range(j, j + length * (run[0] != "D"))
            if run[0] in "DI":
                score = -scheme.open - (length - 1) * scheme.extend
            else:
                pairs = Counter(zip(aligned.x[i : in_x.stop], aligned.y[j : in_y.stop], strict=True))
                score = sum(count * scheme.pair(*pair) for pair, count in pairs.items())
            yield Arc(in_x, in_y, score)
            i, j, left = in_x.stop, in_y.stop, left - length


def _twice_round(runs: list[Arc], n: int, m: int) -> list[Arc]:
    """If the runs come back to the same pair of letters, that cycle twice, which holds each of its arcs."""
    numbers = {(run.in_x.start, run.in_y.start): number for number, run in enumerate(runs)}
    for (i, j), number in numbers.items():
        if again := numbers.get((i + n, j + m)):
            cycle = runs[number:again]
            return cycle + [Arc(_moved(run.in_x, n), _moved(run.in_y, m), run.score) for run in cycle]
    return runs


def _moved(letters: range, by: int) -> range:
    return range(letters.start + by, letters.stop + by)


FEWEST_ACROSS_A_CUT = 30  # chance hardly ever lengthens a local hit by this many letters
MOST_SEAMS = 3  # tried for one read: the first, and one without each of its ends
FURTHEST_FROM_A_MOTIF = 1000  # letters by which a cut may move to leave a motif whole


def whole_circles(prepared: PreparedPair) -> tuple[bool, bool]:
    """Whether X and Y are whole circles. A region of X, or a piece of the other sequence, is linear."""
    x, y = prepared.x, prepared.y
    return x.record_length in (None, x.length) and not is_piece(x, of=y), not is_piece(y, of=x)


def cut_circles(uncut: Sequence[PreparedPair], engine: ScoredEngine, settings: Settings) -> list[PreparedPair]:
    return run_in_step([_cut_open(each, engine) for each in uncut], settings)


def cut_clear_of(prepared: PreparedPair, in_x: range, in_y: range) -> tuple[PreparedPair, tuple[int, int]]:
    """The pair cut so that a local hit with these letters lies in one piece, and where that hit then starts."""
    cut = _centred(Arc(in_x, in_y, 0), prepared, are_circles=(True, True))
    prepared = replace(prepared, problem=replace(prepared.problem, is_circle=all(whole_circles(prepared))))
    return _opened(prepared, cut), (
        (in_x.start - cut.x_turn) % prepared.x.length,
        (in_y.start - cut.y_turn) % prepared.y.length,
    )


def _cut_open(prepared: PreparedPair, engine: ScoredEngine) -> SolverTask[PreparedPair]:
    x_is_circle, y_is_circle = whole_circles(prepared)
    prepared = replace(prepared, problem=replace(prepared.problem, is_circle=x_is_circle and y_is_circle))
    if not (prepared.x.length and prepared.y.length and (x_is_circle or y_is_circle)):
        return _opened(prepared, None)
    if prepared.problem.is_circle and engine.scheme.mode is not Mode.LOCAL:
        # They align all the way round, so a probe would show nothing, and shared words line them up.
        if not (around := around_origin(prepared.problem.x.text, prepared.problem.y.text)):
            return replace(prepared, cut=Cut())
        return _opened(
            prepared, (yield from _cut_by_shared_words(prepared.problem, around, engine)), names_uncut_x=False
        )
    cut = yield from _cut_by_probe(prepared, engine)
    return _opened(prepared, cut, names_uncut_x=engine.scheme.mode is Mode.LOCAL or not y_is_circle)


def _opened(prepared: PreparedPair, cut: Cut | None, *, names_uncut_x: bool = True) -> PreparedPair:
    """A result gives its regions, if only to show that a record is uncut."""
    x_turn, y_turn = (cut.x_turn, cut.y_turn) if cut else (0, 0)
    x_region = turned_region(prepared.x, x_turn) if x_turn or names_uncut_x else prepared.x.region
    return with_regions(replace(prepared, cut=cut), x_region, turned_region(prepared.y, y_turn))


def _cut_by_shared_words(problem: Problem, around: AroundOrigin, engine: ScoredEngine) -> SolverTask[Cut]:
    """At X's origin, unless a gap or a motif runs across it. Then the first shared word takes its place."""
    y, in_y = problem.y.text, around.in_y
    at_origin, at_word = Cut(0, around.y_turn % len(y)), Cut(around.x_after, in_y.stop)
    if any(kind.endswith("subsequence") or motif.is_pinned for kind, motif in problem.motifs.each):
        return at_origin  # what such a motif means depends on where X starts
    between = range(-around.x_before, around.x_after)
    if abs(len(in_y) - len(between)) > len(y) // 2:  # the two shared words contradict each other
        return _clear_of_motifs(at_word if around.x_after else at_origin, problem, engine.scheme)
    bridge = yield engine, replace(problem.without_motifs(), x=problem.x.stretch(between), y=problem.y.stretch(in_y))
    assert isinstance(bridge, Solution) and bridge.steps is not None
    column = nth_step(bridge.steps + "=", around.x_before, "=XD")  # that of X's first letter
    splits_a_gap = bridge.steps[column - 1 : column + 1] == "DD" and column > 0
    cut = at_word if splits_a_gap else Cut(0, (in_y.start + position_after(bridge.steps, column)[1]) % len(y))
    return _clear_of_motifs(cut, problem, engine.scheme)


def _cut_by_probe(prepared: PreparedPair, engine: ScoredEngine) -> SolverTask[Cut]:
    scheme, (x_is_circle, y_is_circle), n, m = (
        engine.scheme,
        whole_circles(prepared),
        prepared.x.length,
        prepared.y.length,
    )
    locator = ScoredEngine(scheme.with_free_ends, "gotoh")
    probe = _probe(prepared.problem, scheme, x_is_circle, y_is_circle)
    hit = yield locator, probe
    if not isinstance(hit, Solution):  # the reason, and the score without motifs, must hold for the circle too
        hit = yield locator, probe.without_motifs()
        assert isinstance(hit, Solution)
        must_turn = engine.find_obstacle(prepared.problem) != engine.find_obstacle(probe)
        cut = _centred(_arc_to_keep(probe, hit, scheme, prepared), prepared, (x_is_circle, y_is_circle), must_turn)
        return replace(cut, upper_bound=-inf, is_exact=not _has_pinned_motif(probe))

    arc = _arc_to_keep(probe, hit, scheme, prepared)
    if scheme.mode is Mode.LOCAL and _may_be_a_smaller_circle(prepared, arc):
        closed = _probe(prepared.problem, scheme, x_is_circle=True, y_is_circle=True)
        closed_hit = yield locator, closed
        assert isinstance(closed_hit, Solution)
        closed_arc = _arc_to_keep(closed, closed_hit, scheme, prepared)
        if closed_arc.score > arc.score and _crosses_origin(*((closed_arc.in_x, n) if n < m else (closed_arc.in_y, m))):
            probe, hit, arc, x_is_circle, y_is_circle = closed, closed_hit, closed_arc, True, True

    cut = _centred(arc, prepared, (x_is_circle, y_is_circle))
    if scheme.mode is Mode.GLOBAL:  # charged end gaps make a score depend on the cut in ways that no probe shows
        cut = yield from _unless_uncut_is_better(prepared, cut, engine)
    elif arc.score < hit.value:
        cut = yield from _unless_uncut_is_better(prepared, _clear_of_motifs(cut, prepared.problem, scheme), engine)
    else:
        cut = replace(cut, upper_bound=max(hit.value, 0), is_exact=_holds_on_circles(probe, hit, prepared))
    if arc.in_x and x_is_circle and not y_is_circle:
        if _overhang(hit):  # past an end that only the probe has, so its score is too high
            arc = yield from _rescored(arc, prepared, locator)
        return replace(cut, hides_a_copy=(yield from _has_copy_near(cut, arc, prepared, locator)))
    return cut


def _probe(problem: Problem, scheme: Scheme, x_is_circle: bool, y_is_circle: bool) -> Problem:
    def continued(circle: EncodedSequence, other: EncodedSequence) -> EncodedSequence:
        """Far enough for any alignment that can pay for its gaps. Few sizes occur, so that reads share them."""
        again, gap = len(circle.text), min(scheme.open, scheme.extend)
        if gap and not problem.motifs.of_kind("include_subsequence"):
            again = min(again, 1 << (len(other.text) * (gap + scheme.best_pair) // gap).bit_length())
        return circle.shared_stretch(range(len(circle.text) + again))

    x, y = problem.x, problem.y
    x, y = continued(x, y) if x_is_circle else x, continued(y, x) if y_is_circle else y
    return replace(problem, x=x, y=y, is_circle=False, finds_ties=False)


def _arc_to_keep(probe: Problem, hit: Solution, scheme: Scheme, prepared: PreparedPair) -> Arc:
    """The letters of the probe's alignment that no cut should part."""
    aligned, n, m = probe.aligned(hit), prepared.x.length, prepared.y.length
    if scheme.mode is Mode.LOCAL:
        in_x, in_y = aligned.letters_in(range(len(aligned.steps)))
        return Arc(in_x, in_y, hit.value) if len(in_x) <= n and len(in_y) <= m else best_arc(aligned, scheme, n, m)
    in_x, in_y = aligned.letters_in(overlap_columns(aligned.steps))
    if not in_x:
        return Arc(range(0), range(0), hit.value)
    if probe.y is prepared.problem.y:  # the ends of a piece have to fit beside the overlap, even if they match nothing
        return Arc(range(in_x.start - in_y.start, in_x.stop + m - in_y.stop), in_y, hit.value)
    return Arc(in_x, range(in_y.start - in_x.start, in_y.stop + n - in_x.stop), hit.value)


def _holds_on_circles(probe: Problem, hit: Solution, prepared: PreparedPair) -> bool:
    """Whether the alignment goes round at most once, and owes nothing to the ends that only the probe has."""
    aligned = probe.aligned(hit)
    in_x, in_y = aligned.letters_in(overlap_columns(aligned.steps))
    overhangs = _overhang(hit, "I" if probe.y is prepared.problem.y else "D")
    return (
        len(in_x) <= prepared.x.length
        and len(in_y) <= prepared.y.length
        and not (overhangs or _has_pinned_motif(probe))
    )


def _overhang(hit: Solution, of_the_piece: str = "I") -> bool:
    """Whether letters of the piece lie beyond an end of the other sequence, where they cost nothing."""
    steps = hit.steps or ""
    return of_the_piece in (steps[:1], steps[-1:])


def _has_pinned_motif(problem: Problem) -> bool:
    return any(motif.is_pinned for _, motif in problem.motifs.each)


def _may_be_a_smaller_circle(prepared: PreparedPair, hit: Arc) -> bool:
    """Whether a piece could have a better local hit across its own origin, as a smaller plasmid may.

    A read mostly has none to look for: it matches from end to end, and those ends lie far apart on the circle.
    """
    x, y = prepared.x, prepared.y
    if all(whole_circles(prepared)) or x.record_length not in (None, x.length):
        return False
    (in_piece, piece), (in_circle, circle) = sorted([(hit.in_x, x), (hit.in_y, y)], key=lambda side: side[1].length)
    has_spare_end = max(in_piece.start, piece.length - in_piece.stop) >= FEWEST_ACROSS_A_CUT
    nearly_closes = circle.length - len(in_circle) < 2 * FEWEST_ACROSS_A_CUT
    return len(in_piece) >= FEWEST_ACROSS_A_CUT and (has_spare_end or nearly_closes)


def _crosses_origin(letters: range, length: int) -> bool:
    before = length - letters.start % length
    return min(before, len(letters) - before) >= FEWEST_ACROSS_A_CUT


def _centred(arc: Arc, prepared: PreparedPair, are_circles: tuple[bool, bool], must_turn: bool = False) -> Cut:
    """The cut that puts the arc in the middle of each circle whose origin it crosses."""

    def turn(letters: range, length: int, is_circle: bool) -> int:
        if not (is_circle and letters) or (letters[0] // length == letters[-1] // length and not must_turn):
            return 0
        return (letters.start + letters.stop - length) // 2 % length

    return Cut(turn(arc.in_x, prepared.x.length, are_circles[0]), turn(arc.in_y, prepared.y.length, are_circles[1]))


def _clear_of_motifs(cut: Cut, problem: Problem, scheme: Scheme) -> Cut:
    """The first cut from this one on, along both circles, that splits no substring's occurrence in X."""
    inside: set[int] = set()
    for each in problem.motifs.each:
        if each.kind.endswith("substring"):
            longest = max(len(form.places) for form in each.motif.forms)
            near = problem.x.stretch(range(cut.x_turn - longest, cut.x_turn + FURTHEST_FROM_A_MOTIF + longest))
            for span in find_occurrences(each.motif, near.text, allowed_mismatches(each, scheme.mismatches)):
                inside.update(range(span.start + 1 - longest, span.stop - longest))
    shift = next((shift for shift in range(FURTHEST_FROM_A_MOTIF) if shift not in inside), 0)
    return Cut((cut.x_turn + shift) % len(problem.x.text), (cut.y_turn + shift) % len(problem.y.text))


def _unless_uncut_is_better(prepared: PreparedPair, cut: Cut, engine: ScoredEngine) -> SolverTask[Cut]:
    """For a cut that is only a good guess. A circle never scores less than the same letters in a line."""
    if not cut.x_turn and not cut.y_turn:
        return cut
    turned = yield engine, replace(_opened(prepared, cut).problem, finds_ties=False)
    uncut = yield engine, replace(prepared.problem, finds_ties=False)
    return Cut() if value_of(uncut) > value_of(turned) else cut


def _rescored(arc: Arc, prepared: PreparedPair, locator: ScoredEngine) -> SolverTask[Arc]:
    """The piece at about the same place, with letters of X on either side of it."""
    margin = min(prepared.y.length, (prepared.x.length - len(arc.in_x)) // 2)
    start = arc.in_x.start - margin
    around = replace(
        prepared.problem, x=prepared.problem.x.stretch(range(start, arc.in_x.stop + margin)), finds_ties=False
    )
    hit = yield locator, around
    if not isinstance(hit, Solution):
        return arc
    in_x, in_y, score = _arc_to_keep(around, hit, locator.scheme, prepared)
    return Arc(range(start + in_x.start, start + in_x.stop), in_y, score)


def _has_copy_near(cut: Cut, hit: Arc, prepared: PreparedPair, locator: ScoredEngine) -> SolverTask[bool]:
    """Whether Y does as well on the seam: the letters around the cut of X, which the solved problem keeps apart."""
    problem, n = prepared.problem, prepared.x.length
    reach = min(n // 2, 1 << (2 * len(hit.in_x)).bit_length())
    letters = range(cut.x_turn - reach, cut.x_turn + reach)
    for attempt in range(MOST_SEAMS if hit.in_x else 0):
        stretch = problem.x.stretch if cut.x_turn or attempt else problem.x.shared_stretch
        seam = replace(problem, x=stretch(letters), minimum=hit.score)
        copy = yield locator, seam
        if not isinstance(copy, Solution) or not (in_seam := _arc_to_keep(seam, copy, locator.scheme, prepared).in_x):
            return False
        start, stop = letters.start + in_seam.start, letters.start + in_seam.stop
        if not _overhang(copy):
            is_the_hit = (start - hit.in_x.start) % n == 0 or (stop - hit.in_x.stop) % n == 0
            return copy.value == hit.score and (copy.position_tied or not is_the_hit)
        # A place at the seam's own end scores too much, and may hide one at the cut. So the seam leaves it out.
        middle = (start + stop) // 2
        letters = range(middle, letters.stop) if start < letters.start else range(letters.start, middle)
        if cut.x_turn not in letters:
            return False
    return False
