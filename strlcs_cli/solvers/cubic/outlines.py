"""A corridor as an outline: only the columns of each strip, for a table of another kind to keep to."""

from itertools import pairwise

from strlcs_cli.kernel import BLOCK, Outline, Strip
from strlcs_cli.solvers.cubic.direction import Corridor
from strlcs_cli.solvers.cubic.tables import Tables

OUTLINE_HEIGHT = 128  # rows in a strip of an outline
MAX_CUTS = 8  # a strip that is too tall for so few cuts, or so many blocks wide, gains little by them


def with_tops(outline: Outline) -> list[tuple[int, int, range]]:
    """The first row, the last row and the columns of each strip."""
    return [(top, stop, columns) for (top, _), (stop, columns) in pairwise([(0, range(0)), *outline])]


def cells_in(outline: Outline) -> int:
    return sum((stop - top) * len(columns) for top, stop, columns in with_tops(outline))


def mirrored_outline(outline: Outline, m: int) -> Outline:
    """The outline as the other direction sees it."""
    n = outline[-1][0]
    return [(n - top, range(m + 1 - each.stop, m + 1 - each.start)) for top, _, each in reversed(with_tops(outline))]


def close_outline(tables: Tables, corridor: Corridor, lower_bound: int) -> Outline:
    """The outline of the corridor for this lower bound, in shorter strips that hug the paths."""
    tables.settings.monitor.begin("Outlining the band", 2 * tables.n)
    strips = zip(corridor.forward, reversed(corridor.backward), strict=True)
    return [part for strip, opposite in strips for part in _cut(tables, strip, opposite, lower_bound)]


def _cut(tables: Tables, strip: Strip, opposite: Strip, lower_bound: int) -> Outline:
    """One strip as several shorter ones, each with only the columns that good paths visit."""
    stops = range(strip.origin.position + OUTLINE_HEIGHT, strip.stop, OUTLINE_HEIGHT)
    if not stops or len(stops) >= MAX_CUTS or len(strip.columns) - 1 > MAX_CUTS * BLOCK:
        return [(strip.stop, strip.columns)]
    rows = tables.forward.rows_of(strip, stops)
    opposites = tables.backward.rows_of(opposite, [tables.n - stop for stop in reversed(stops)])
    pairs = zip(rows, reversed(opposites), strict=True)
    crossed = [tables.kernel.reach(row, other, tables.m, lower_bound) for row, other in pairs]
    columns = [range(top.start, bottom.stop) for top, bottom in pairwise([strip.columns, *crossed, strip.columns])]
    return list(zip([*stops, strip.stop], columns, strict=True))
