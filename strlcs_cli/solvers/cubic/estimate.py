"""A length near the best that avoids Q, for a small part of the work.

It is that of the longest path which keeps near the plain LCS, and which changes its layer about where the sequence with
the lower single-sequence bound would by itself. That is mostly one layer in one or two blocks.
"""

from bisect import bisect_right
from functools import cache, partial

from strlcs_cli.kernel import Outline, Rows, pack_outline
from strlcs_cli.solvers.cubic.derived import SingleSequenceBound
from strlcs_cli.solvers.cubic.direction import Direction
from strlcs_cli.solvers.cubic.outlines import mirrored_outline
from strlcs_cli.solvers.cubic.tables import Tables


def estimate_along(tables: Tables, guide: Outline) -> int:
    """`guide` is the outline of the plain LCS. Each direction follows half of it."""
    x, y = tables.single_bounds()
    bound, is_of_y = (y, True) if y.longest < x.longest else (x, False)
    upwards, half = mirrored_outline(guide, tables.m), len(guide) // 2
    tables.settings.monitor.begin("Estimating", tables.n)
    halves = [
        partial(_follow, tables.forward, guide, half, bound, is_of_y),
        partial(_follow, tables.backward, upwards, len(guide) - half, bound.reversed(), is_of_y),
    ]
    return tables.peak(*tables.settings.run_all(halves))


def _follow(direction: Direction, guide: Outline, count: int, bound: SingleSequenceBound, is_of_y: bool) -> Rows:
    """The last row of the guide's first so many strips."""
    # The letters that every path has taken by the end of each strip. With more, the halves might not fit together.
    ends = [*(columns.start for _, columns in guide[1:]), bound.length] if is_of_y else [stop for stop, _ in guide]
    layer_at = cache(bound.best_layer)
    row, done, layer = direction.origin, 0, 0
    while done < count:
        # Either the strips that stay in the layer, or the one strip that leaves it.
        stop = max(done + 1, bisect_right(ends, layer, done, count, key=layer_at))
        layers = range(layer, layer_at(ends[stop - 1]) + 1)
        strips = pack_outline(guide[done:stop])
        row = direction.kernel.follow(direction.table, row, strips, layers, direction.monitor.advance)
        done, layer = stop, layers[-1]
    return row
