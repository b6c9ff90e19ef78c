"""The figure of docs/method.md shows what the page says of it."""

from itertools import pairwise

from benchmarks import method_figure
from matplotlib.colors import same_color


def test_the_path_lies_in_the_corridor_and_most_of_the_table_is_left_out():
    table, row = method_figure.draw().axes
    (columns, rows), patches = table.lines[2].get_data(), table.patches
    strips = [each.get_bbox() for each in patches if same_color(each.get_facecolor(), method_figure.YELLOW)]
    assert len(rows) > 1000 and all(a.y1 == b.y0 for a, b in pairwise(strips))
    assert all(any(strip.contains(*cell) for strip in strips) for cell in zip(columns[::20], rows[::20], strict=True))
    area, corridor = rows[-1] * columns[-1], sum(strip.width * strip.height for strip in strips)
    band = sum(each.get_width() * each.get_height() for each in patches) - corridor
    assert corridor < band / 2 < area / 3
    totals, lower_bound = row.lines[0].get_ydata(), row.lines[1].get_ydata()[0]
    assert min(totals) < lower_bound <= max(totals)
