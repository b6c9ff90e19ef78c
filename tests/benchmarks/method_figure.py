"""Draw the figure of docs/algorithms.md from a real run of the cubic solver, into the file given."""

import random
import re
import sys
from pathlib import Path

sys.path.append(str(Path(__file__).parent.parent))

from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from strlcs_cli import solve
from strlcs_cli.kernel import BLOCK, unpack
from strlcs_cli.solvers import Settings
from strlcs_cli.solvers.cubic.band import Band, margin_for
from strlcs_cli.solvers.cubic.tables import Tables

from sequences import dna_problem, letters, mutate

P, Q = "GGATTAGATACCC", "CCGGAATTCCGG"
BLUE, GREEN, YELLOW, RED = "#B5D7EE", "#B9E2CF", "#F0B840", "#C8321E"
INSPECTED_STRIP = 5


def solve_with_band(x, y):
    """The result for the pair, and the band and the corridor that the cubic solver finds for it."""
    result = solve(x, y, include=P, exclude=Q, anchored=True, threads=1)
    problem = dna_problem(x, y)
    band = Band(problem, Tables(problem, tuple(map(frozenset, Q)), Settings()), margin=margin_for(len(P)))
    corridor = band.corridor(min(band.peak - band.margin_for_p, result.length))
    return result, band.meeting, corridor


def label(axes, text, point, offset):
    arrow = {"arrowstyle": "-", "linewidth": 0.7}
    axes.annotate(text, point, offset, textcoords="offset points", ha="center", va="center", arrowprops=arrow)


def shade(axes, rows, columns, **style):
    axes.add_patch(Rectangle((columns.start, rows.start), len(columns), len(rows), **style))


def draw_path(axes, result, title):
    rows, columns = [0], [0]
    for count, step in re.findall(r"(\d+)(\D)", result.alignment.cigar):
        rows.append(rows[-1] + int(count) * (step != "I"))
        columns.append(columns[-1] + int(count) * (step != "D"))
    axes.plot(columns, rows, color="black", linewidth=1)
    p_start = result.split.j, result.split.i
    axes.plot(*p_start, "o", color=RED, markersize=5)
    label(axes, "P", p_start, (-20, -20))
    late = len(rows) * 7 // 8
    label(axes, "optimal path", (columns[late], rows[late]), (-130, 0))
    axes.set(xlim=(0, columns[-1]), ylim=(rows[-1], 0), xlabel="column j of Y", ylabel="row i of X", aspect="equal")
    axes.set_title(title, loc="left")


def draw_band(axes, result, meeting, corridor):
    n, m = meeting.tables.n, meeting.tables.m
    for front, colour, is_backward in (meeting.forward, BLUE, False), (meeting.backward, GREEN, True):
        for above, row in zip(front.kept, [*front.kept[1:], front.row], strict=True):
            rows = range(above.position, row.position)
            columns = range(row.first_block * BLOCK, (row.first_block + row.blocks) * BLOCK)
            if is_backward:
                rows, columns = range(n - rows.stop, n - rows.start), range(m - columns.stop, m - columns.start)
            shade(axes, rows, columns, color=colour, linewidth=0)
    for strip in corridor.forward:
        rows = range(strip.origin.position, strip.stop)
        shade(axes, rows, strip.columns, facecolor=YELLOW, edgecolor="#8A6210", linewidth=0.5)
    axes.axhline(meeting.forward.row.position, color="black", linestyle=":", linewidth=1)
    axes.text(0.01 * m, meeting.forward.row.position - 0.01 * n, "the fronts meet")
    inspected = corridor.forward[INSPECTED_STRIP].origin.position
    axes.axhline(inspected, color="grey", linestyle="--", linewidth=0.8)
    axes.text(0.99 * m, inspected - 0.01 * n, "the row shown in (b)", ha="right", color="dimgrey")
    first, last = corridor.forward[2], corridor.forward[-8]
    label(axes, "a strip of the corridor", (first.columns.stop, first.stop - BLOCK // 2), (130, 14))
    label(axes, "band of the forward front", (0.53 * m, 0.37 * n), (100, 12))
    label(axes, "band of the backward front", (last.columns.start - BLOCK, last.stop), (-125, -10))
    draw_path(axes, result, f"(a) A pair of {n:,} and {m:,} letters")


def draw_bounds(axes, meeting, i):
    """What the forward front tests in row i, here for all the columns of that row."""
    tables = meeting.tables
    row = tables.forward.advance(tables.forward.origin, i, range(tables.m + 1))
    x_bound, y_bound = tables.single_bounds()

    def layers(rows, at):
        return unpack(tables.kernel.column(rows, at))

    def best_total(j):
        single_bounds = list(map(min, layers(x_bound.ahead, tables.n - i), layers(y_bound.ahead, tables.m - j)))
        return max(map(sum, zip(layers(row, j), reversed(single_bounds), strict=True)))

    columns = range(0, 2 * tables.m // 3, 16)
    totals = list(map(best_total, columns))
    is_kept = [total >= meeting.lower_bound for total in totals]
    axes.fill_between(columns, meeting.lower_bound, totals, where=is_kept, color=BLUE, label="columns that stay")
    axes.plot(columns, totals, color="#0072B2", label="value + single-sequence bound")
    axes.axhline(meeting.lower_bound, color=RED, label="lower bound")
    axes.set(xlim=(0, columns.stop), xlabel="column j of Y", ylabel="letters")
    axes.set_title(f"(b) The forward front in row {i:,}", loc="left")
    axes.legend(frameon=False, loc="lower left")


def draw():
    figure = Figure(figsize=(11, 6.4), layout="constrained")
    panels = figure.subplot_mosaic("ab", width_ratios=[3, 2])
    rng = random.Random(0)
    before, after = letters(rng, 7000), letters(rng, 3000)
    y = mutate(rng, before[:3500] + letters(rng, 500) + before[3500:], 0.3) + P + mutate(rng, after, 0.3)
    result, meeting, corridor = solve_with_band(before + P + after, y)
    draw_band(panels["a"], result, meeting, corridor)
    draw_bounds(panels["b"], meeting, corridor.forward[INSPECTED_STRIP].origin.position)
    return figure


if __name__ == "__main__":
    draw().savefig(sys.argv[1], dpi=100, metadata={"Software": None})
