"""The further local hits of one pair, the best first.

For each earlier hit, a further one lies wholly outside its stretch of X, or wholly outside its stretch of Y. So it lies
in one of the largest rectangles of the table that meet no earlier hit. Those rectangles overlap each other.
"""

from bisect import insort
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from strlcs_cli.compare.align import ScoredComparison
from strlcs_cli.compare.circles import best_arc, cut_clear_of, whole_circles
from strlcs_cli.compare.pairs import PreparedPair
from strlcs_cli.compare.ranking import Compared
from strlcs_cli.model import Constraint, Form, Motif
from strlcs_cli.result import AlignResult
from strlcs_cli.solvers import MotifSet, Problem, Settings, Solution
from strlcs_cli.solvers.engine import SolverTask
from strlcs_cli.solvers.scored.engine import ScoredEngine
from strlcs_cli.solvers.scored.ties import are_at_different_positions


class Axis(NamedTuple):
    """The letters of X or of Y. On a circle, a stretch may run on past the origin."""

    length: int
    is_circle: bool

    @property
    def whole(self) -> range:
        """A whole circle has more letters than its length, since it holds every stretch."""
        return range(2 * self.length if self.is_circle else self.length)

    def meet(self, a: range, b: range) -> bool:
        return any(max(a.start, each.start) < min(a.stop, each.stop) for each in self._images(b))

    def holds(self, outer: range, inner: range) -> bool:
        return len(outer) > self.length or any(
            outer.start <= each.start and each.stop <= outer.stop for each in self._images(inner)
        )

    def without(self, letters: range, stretch: range) -> list[range]:
        images = self._images(stretch)
        if len(letters) > self.length:
            letters = range(stretch.stop, stretch.start + self.length)
        starts, stops = (
            [letters.start, *(each.stop for each in images)],
            [*(each.start for each in images), letters.stop],
        )
        pieces = (
            range(max(start, letters.start), min(stop, letters.stop)) for start, stop in zip(starts, stops, strict=True)
        )
        return [self.from_first_turn(piece) for piece in pieces if piece]

    def from_first_turn(self, letters: range) -> range:
        return range(letters.start % self.length, letters.start % self.length + len(letters))

    def mirrored(self, letters: range) -> range:
        """The same letters on the other strand."""
        return self.from_first_turn(range(self.length - letters.stop, self.length - letters.start))

    def _images(self, letters: range) -> list[range]:
        shifts = (-self.length, 0, self.length) if self.is_circle else (0,)
        return [range(letters.start + shift, letters.stop + shift) for shift in shifts]


class Hit(Struct, frozen=True):
    in_x: range
    in_y: range
    solution: Solution
    is_exact: bool = True
    """False if it went more than once round a circle, which then had to be cut by a guess."""


class Rectangle(Struct):
    in_x: range
    in_y: range
    upper_bound: int
    hit: Hit | None = None
    """The best hit in it, once that is known."""


class Rectangles:
    """A rectangle is solved only when its bound says that it may hold the next hit."""

    def __init__(
        self, x: Axis, y: Axis, best_pair: int, minimum: int, solve: Callable[[range, range], SolverTask[Hit | None]]
    ) -> None:
        """`solve` finds the best hit in some letters of X and of Y, if it reaches the `minimum`."""
        self._x, self._y, self._best_pair, self._minimum, self._solve = x, y, best_pair, minimum, solve
        self._all = [Rectangle(x.whole, y.whole, best_pair * min(x.length, y.length))]
        """The most promising comes last."""

    @property
    def cells(self) -> int:
        return sum(len(each.in_x) * len(each.in_y) for each in self._all)

    def leave_out(self, in_x: range, in_y: range, upper_bound: int | None) -> None:
        """Keep later hits clear of one with these letters. None of them scores above `upper_bound`."""
        parts: list[Rectangle] = []
        clear: list[Rectangle] = []
        for each in self._all:
            if upper_bound is not None:
                each.upper_bound = min(each.upper_bound, upper_bound)
            if self._x.meet(each.in_x, in_x) and self._y.meet(each.in_y, in_y):
                parts += self._parts(each, in_x, in_y)
            else:
                clear.append(each)
        # A rectangle that holds a part, and was clear already, must end where that part does: at the hit's edge.
        around_x, around_y = (range(each.start - 1, each.stop + 1) for each in (in_x, in_y))
        kept = [each for each in clear if self._x.meet(each.in_x, around_x) and self._y.meet(each.in_y, around_y)]
        for part in sorted(parts, key=lambda each: -len(each.in_x) * len(each.in_y)):
            if not any(self._holds(other, part) for other in kept):
                kept.append(part)
                clear.append(part)
        self._all = sorted(clear, key=_promise)

    def best(self, at_least: int) -> SolverTask[Hit | None]:
        while self._all and self._all[-1].upper_bound >= at_least:
            if hit := self._all[-1].hit:
                return hit
            rectangle = self._all.pop()
            if hit := (yield from self._solve(rectangle.in_x, rectangle.in_y)):
                insort(self._all, Rectangle(rectangle.in_x, rectangle.in_y, hit.solution.value, hit), key=_promise)
        return None

    def has_equal(self, hit: Hit, is_elsewhere: Callable[[Hit], bool]) -> SolverTask[bool]:
        """Whether another rectangle has a hit that is as good as the best, and passes that test."""
        equals, is_found = [], False
        while not is_found and (other := (yield from self.best(at_least=hit.solution.value))):
            equals.append(self._all.pop())
            is_found = other is not hit and is_elsewhere(other)
        self._all += reversed(equals)
        return is_found

    def _parts(self, rectangle: Rectangle, in_x: range, in_y: range) -> Iterator[Rectangle]:
        """A part that holds the rectangle's hit keeps it, unless that was tied with one that may now be gone."""
        sides = [(piece, rectangle.in_y) for piece in self._x.without(rectangle.in_x, in_x)]
        sides += [(rectangle.in_x, piece) for piece in self._y.without(rectangle.in_y, in_y)]
        for of_x, of_y in sides:
            part = Rectangle(of_x, of_y, min(rectangle.upper_bound, self._best_pair * min(len(of_x), len(of_y))))
            if (hit := rectangle.hit) and not hit.solution.position_tied and self._holds(part, hit):
                part.hit = hit
            if part.upper_bound >= self._minimum:
                yield part

    def _holds(self, outer: Rectangle, inner: Rectangle | Hit) -> bool:
        return self._x.holds(outer.in_x, inner.in_x) and self._y.holds(outer.in_y, inner.in_y)


def _promise(rectangle: Rectangle) -> tuple[int, bool]:
    return rectangle.upper_bound, rectangle.hit is not None


class FurtherHits:
    """Starts from a first hit that pairs some letters. No hit below `minimum`, in the scheme's units, is sought."""

    def __init__(self, comparison: ScoredComparison, first: Compared[AlignResult], minimum: int) -> None:
        result, request = first.result, comparison.request
        assert result.overlap and result.score is not None
        self._comparison, self._setup, self._rank = comparison, comparison.setup_for(result.alphabet), 1
        self._prepared = {
            strand: comparison.prepare([first.pair], self._setup.motifs, result.alphabet, strand)[0]
            for strand in request.strands
        }
        prepared, scheme = self._prepared[result.y.strand], self._setup.engine.scheme
        in_x, in_y = prepared.x.letters_of(result.overlap.x), prepared.y.letters_of(result.overlap.y)
        is_pinned = any(motif.is_pinned for _, motif in self._setup.motifs.each)  # to the records' own ends
        are_circles = whole_circles(prepared) if request.circular and not is_pinned else (False, False)
        # A piece has proved to be a circle if the first hit runs across its origin.
        self._x = Axis(prepared.x.length, are_circles[0] or in_x.stop > prepared.x.length)
        self._y = Axis(prepared.y.length, are_circles[1] or in_y.stop > prepared.y.length)

        def rectangles(problem: Problem) -> Rectangles:
            solve = partial(_best_within, replace(problem, minimum=minimum), self._setup.engine)
            return Rectangles(self._x, self._y, scheme.best_pair, minimum, solve)

        self._with_motifs = {strand: rectangles(each.problem) for strand, each in self._prepared.items()}
        self._without_motifs = {
            strand: rectangles(replace(each.problem.without_motifs(), finds_ties=False))
            for strand, each in self._prepared.items()
            if self._setup.motifs.each
        }
        self._leave_out(prepared, in_x, in_y, round(result.score / scheme.unit))

    @property
    def cells(self) -> int:
        """An upper bound on the cells that finding the next hit will fill."""
        return sum(each.cells for each in self._with_motifs.values())

    def next_hit(self, settings: Settings) -> SolverTask[Compared[AlignResult] | None]:
        """As for the first hit, the forward strand wins a tie."""
        best: tuple[PreparedPair, Hit] | None = None
        is_strand_tied = False
        for strand, rectangles in self._with_motifs.items():
            if hit := (yield from rectangles.best(at_least=best[1].solution.value if best else 1)):
                is_strand_tied = best is not None and hit.solution.value == best[1].solution.value
                best = best if is_strand_tied else (self._prepared[strand], hit)
        if not best:
            return None
        prepared, hit = best
        solution = yield from self._completed(prepared, hit)
        self._leave_out(prepared, hit.in_x, hit.in_y, solution.value)
        self._rank += 1

        if self._comparison.request.circular:
            prepared, start = cut_clear_of(prepared, hit.in_x, hit.in_y)
            solution = replace(solution, start=start)
        prepared = replace(prepared, y=replace(prepared.y, strand_tied=is_strand_tied))
        result = replace(self._comparison.result_of(self._setup, prepared, solution, settings), hit=self._rank)
        return Compared(prepared.pair, result, hit.is_exact)

    def _completed(self, prepared: PreparedPair, hit: Hit) -> SolverTask[Solution]:
        """With what only the other rectangles can tell: the score without motifs, and whether its position is tied."""
        solution, strand, plain = hit.solution, prepared.y.strand, None
        if self._without_motifs:
            plain = yield from self._without_motifs[strand].best(at_least=solution.value)

        def is_elsewhere(other: Hit) -> bool:
            return other.solution.position_tied or are_at_different_positions(solution, other.solution)

        is_tied = solution.position_tied or (yield from self._with_motifs[strand].has_equal(hit, is_elsewhere))
        return replace(solution, unconstrained=(plain or hit).solution.value, position_tied=is_tied)

    def _leave_out(self, prepared: PreparedPair, in_x: range, in_y: range, value: int) -> None:
        for strand in self._prepared:
            on_strand = in_y if strand == prepared.y.strand else self._y.mirrored(in_y)
            self._with_motifs[strand].leave_out(in_x, on_strand, upper_bound=value)
            if self._without_motifs:
                self._without_motifs[strand].leave_out(in_x, on_strand, upper_bound=None)


def _best_within(whole: Problem, engine: ScoredEngine, in_x: range, in_y: range) -> SolverTask[Hit | None]:
    """A side that is a whole circle is searched twice round, and then cut clear of what is found."""
    x, y = Axis(len(whole.x.text), True), Axis(len(whole.y.text), True)
    if not (motifs := _motifs_within(whole, in_x, in_y)):
        return None
    is_probe = len(in_x) > x.length or len(in_y) > y.length
    part = replace(whole, x=whole.x.stretch(in_x), y=whole.y.stretch(in_y), motifs=motifs)
    found = yield engine, replace(part, finds_ties=False) if is_probe else part
    if not isinstance(found, Solution):
        return None
    aligned = part.aligned(found)
    of_x, of_y = aligned.letters_in(range(len(aligned.steps)))
    if not is_probe:
        of_x, of_y = x.from_first_turn(in_x[of_x.start : of_x.stop]), y.from_first_turn(in_y[of_y.start : of_y.stop])
        return Hit(of_x, of_y, replace(found, start=(of_x.start, of_y.start)))
    if len(of_x) > x.length or len(of_y) > y.length:
        of_x, of_y, _ = best_arc(aligned, engine.scheme, x.length, y.length)
    hit = yield from _best_within(whole, engine, _cut_around(of_x, in_x, x), _cut_around(of_y, in_y, y))
    return hit and replace(hit, is_exact=hit.solution.value == found.value)


def _cut_around(stretch: range, side: range, axis: Axis) -> range:
    if len(side) <= axis.length:
        return side
    start = (stretch.start + stretch.stop - axis.length) // 2
    return axis.from_first_turn(range(start, start + axis.length))


def _motifs_within(whole: Problem, in_x: range, in_y: range) -> MotifSet | None:
    """`<` and `>` remain the ends of the sequences, so some forms cannot match here. None if a motif to keep cannot."""
    if not any(motif.is_pinned for _, motif in whole.motifs.each):
        return whole.motifs
    rests = {whole.x.text[in_x.stop : in_x.stop + 2], whole.y.text[in_y.stop : in_y.stop + 2]}
    return _possible_forms(whole.motifs, in_x.start == in_y.start == 0, frozenset(rests - {""}))


def _possible_forms(motifs: MotifSet, has_both_starts: bool, rests: frozenset[str]) -> MotifSet | None:
    def is_possible(form: Form) -> bool:
        return (has_both_starts or not form.at_start) and (not form.at_end or rests <= {form.stop_letter})

    possible = [Constraint(kind, Motif(tuple(filter(is_possible, motif.forms)))) for kind, motif in motifs.each]
    if any(kind.startswith("include") and not motif.forms for kind, motif in possible):
        return None
    return MotifSet(tuple(each for each in possible if each.motif.forms))
