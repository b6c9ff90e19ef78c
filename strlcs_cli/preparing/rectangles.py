"""Where a further hit may lie: for each earlier hit, wholly outside its stretch of X or of Y.

That is, within one of the largest rectangles of the table that no earlier hit's rectangle meets. They overlap.
"""

from bisect import insort
from collections.abc import Callable, Iterator
from typing import NamedTuple

from msgspec import Struct

from strlcs_cli.solvers import Solution
from strlcs_cli.solvers.tasks import SolverTask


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
    """The best in it, once that is known."""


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
