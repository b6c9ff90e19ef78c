"""Pictures: one pair's path through X and Y, and the lengths or scores of a batch. Needs the `plot` extra."""

import io
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import accumulate, pairwise
from math import ceil, floor, nan

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from strlcs_cli.alignment import steps_of, unsafe_columns
from strlcs_cli.compare.ranking import BatchValues
from strlcs_cli.formats.tracks import Track, tracks
from strlcs_cli.formats.wording import ROLES, labelled_motifs, printable, shorten, why_infeasible
from strlcs_cli.model import Kind
from strlcs_cli.result import AlignResult, AnyResult, Constraints, Result, SequenceInfo

MOST_PATH_POINTS = 5_000
MOST_NUMBERED_MARKS = 24
MOST_LABELLED_RECORDS = 50
MOST_ANNOTATED_RECORDS = 12
MOST_BINS = 60

# Okabe and Ito's colours, which people with colour blindness can tell apart.
BLUE, ORANGE = "#0072B2", "#E69F00"
MARKERS: dict[Kind, tuple[str, str]] = {
    "include_substring": ("#009E73", "s"),
    "exclude_subsequence": ("#D55E00", "o"),
    "include_subsequence": ("#CC79A7", "D"),
}

_NO_DATES: dict[str, dict[str, None]] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


@contextmanager
def _drawing(output: io.BytesIO, image_format: str, size: tuple[float, float]) -> Iterator[Axes]:
    """Axes to draw on, saved to `output` at the end. Neither the user's settings nor the date change the bytes."""
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update({"text.parse_math": False, "svg.hashsalt": "strlcs", "svg.fonttype": "none"})
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=size, layout="constrained")
        yield figure.subplots()
        figure.savefig(output, format=image_format, dpi=150, metadata=_NO_DATES[image_format])


def _short_id(record_id: str) -> str:
    return shorten(printable(record_id), 32)


def _axis_label(name: str, side: SequenceInfo) -> str:
    region = ", region {:,}-{:,}".format(*side.region) if side.region else ""
    strand = ", reverse strand" if side.strand == "-" else ""
    return f"Position in {name}: {_short_id(side.id)}{region}{strand}"


def _subtitle_for(constraints: Constraints) -> str:
    motifs = [
        f"{label} {shorten(printable(text), 24)} {ROLES[kind]}" for label, kind, text in labelled_motifs(constraints)
    ]
    return textwrap.fill("; ".join(motifs) or "no constraints", 80, max_lines=3)


def _use_integer_ticks(axes: Axes) -> None:
    for axis in axes.xaxis, axes.yaxis:
        axis.set_major_locator(MaxNLocator(6, integer=True))
        axis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    axes.spines[["top", "right"]].set_visible(False)


def draw_path(hits: Sequence[AnyResult], image_format: str) -> bytes:
    """A picture of one pair's alignment as a path through X and Y. Any further local hits follow it in `hits`."""
    output, (result, *further) = io.BytesIO(), hits
    with _drawing(output, image_format, (7, 7)) as axes:
        value, unconstrained, is_local = result.value, result.unconstrained_value, result.local
        kind = "Alignment with score" if isinstance(result, AlignResult) else "Constrained LCS of"
        kind = "Local alignment with score" if is_local else kind
        outcome = "Infeasible" if value is None else f"{kind} {value:,}"
        axes.figure.suptitle(f"{outcome} ({unconstrained:,} without constraints)")
        axes.set_title(_subtitle_for(result.constraints), fontsize="medium", color="dimgray")
        axes.set(xlabel=_axis_label("X", result.x), ylabel=_axis_label("Y", result.y))
        axes.set(xlim=(0, 1.03 * result.x.length + 1), ylim=(0, 1.03 * result.y.length + 1))
        _use_integer_ticks(axes)
        if result.reason:
            reason = textwrap.fill(why_infeasible(result), 50)
            axes.text(0.5, 0.5, reason, ha="center", transform=axes.transAxes)
        elif not result.has_rows and is_local:
            axes.text(0.5, 0.5, "No stretch scores above 0.", ha="center", transform=axes.transAxes)
        elif result.alignment:
            steps, start = steps_of(result.alignment.cigar), _start_of_rows(result)
            x, y = _path(result)
            axes.plot(x, y, color=BLUE, linewidth=1.2, label="the first hit" if further else "the alignment")
            for number, hit in enumerate(further):
                _draw_further_hit(axes, hit, result, label="further hits" * (number == 0))
            if is_local:  # a short hit between long sequences would be too small to see
                axes.plot([x[0], x[-1]], [y[0], y[-1]], ".", color=BLUE)
            if isinstance(result, Result) and result.safe is not None:
                _draw_unsafe(axes, result, steps)
            for track in tracks(result, steps):
                _draw_track(axes, track, steps, start)
            axes.legend(loc="upper left")
    return output.getvalue()


def _path(result: AnyResult) -> tuple[list[int], list[int]]:
    """The positions in X and in Y of evenly spaced points along the alignment."""
    steps = steps_of(result.alignment.cigar if result.alignment else "")
    stops = [*range(0, len(steps), len(steps) // MOST_PATH_POINTS + 1), len(steps)]
    return _positions(steps, stops, _start_of_rows(result))


def _draw_further_hit(axes: Axes, hit: AnyResult, first: AnyResult, label: str) -> None:
    """Draw a hit on the axes of the first hit, which may be on the other strand or have cut a circle elsewhere.

    A hit on the other strand runs downwards.
    """

    def on_axis(own: SequenceInfo, axis: SequenceInfo, position_in_hit: int) -> int:
        position = own.position(max(position_in_hit - 1, 0))
        return axis.start_of((position, position)) + 1

    own_x, own_y = _path(hit)
    x, y = [on_axis(hit.x, first.x, each) for each in own_x[1:]], [on_axis(hit.y, first.y, each) for each in own_y[1:]]
    # The line is broken where it crosses the position at which a circle was cut open.
    jumps = [at for at in range(1, len(x)) if x[at] < x[at - 1] or 2 * abs(y[at] - y[at - 1]) > first.y.length]
    for start, stop in pairwise([0, *jumps, len(x)]):
        piece = x[start:stop], y[start:stop]
        axes.plot(*piece, ".-", color=ORANGE, linewidth=1.2, markevery=[0, -1], label=label * (start == 0))


def _start_of_rows(result: AnyResult) -> tuple[int, int]:
    """How many letters of X and of Y come before the alignment."""
    x, y = result.sides_of_rows
    if result.local and x.region and y.region:
        return result.x.start_of(x.region), result.y.start_of(y.region)
    return 0, 0


def _positions(steps: str, stops: list[int], before: tuple[int, int]) -> tuple[list[int], list[int]]:
    """The positions in X and in Y after each number of steps in `stops`, which must be in ascending order."""
    strides = list(pairwise([0, *stops]))
    x = accumulate(stop - start - steps.count("I", start, stop) for start, stop in strides)
    y = accumulate(stop - start - steps.count("D", start, stop) for start, stop in strides)
    return [before[0] + each for each in x], [before[1] + each for each in y]


def _draw_unsafe(axes: Axes, result: Result, steps: str) -> None:
    columns = unsafe_columns(result, steps)
    x, y = _positions(steps, [column + 1 for column in columns[:: len(columns) // MOST_PATH_POINTS + 1]], (0, 0))
    label = f"not safe: {len(columns):,} pairs; safe: {result.safe_length:,}"
    axes.plot(x, y, color=ORANGE, marker="x", markersize=4, linestyle="", label=label)


def _draw_track(axes: Axes, track: Track, steps: str, start: tuple[int, int]) -> None:
    x, y = _positions(steps, [index + 1 for index in track.columns], start)
    colour, marker = MARKERS[track.kind]
    if track.kind == "include_substring":
        label = f"{track.label}: X {x[0]:,}-{x[-1]:,}, Y {y[0]:,}-{y[-1]:,}"
        axes.plot(x, y, color=colour, marker=marker, markersize=9, linewidth=2, label=label)
        return
    label = f"steps through {track.label} ({len(x)})"
    axes.plot(x, y, color=colour, marker=marker, markersize=5, linestyle="", label=label)
    if len(x) > MOST_NUMBERED_MARKS:
        return
    # Marks often cluster, so neighbours whose numbers would overlap share one label, such as 3-5.
    near, first = axes.get_xlim()[1] / 30, 0
    for last in range(len(x)):
        if last + 1 == len(x) or x[last + 1] - x[last] > near:
            number = f"{first + 1}-{last + 1}" if first < last else str(last + 1)
            axes.annotate(number, (x[last], y[last]), (6, -9), textcoords="offset points", color=colour)
            first = last + 1


class BatchPlot:
    """The lengths or scores of a batch: a heat map if the pairs form a grid and all were kept, or else a histogram."""

    def __init__(self, values: BatchValues, *, symmetric: bool, as_grid: bool, is_scored: bool) -> None:
        self._title = "Alignment scores" if is_scored else "Constrained LCS lengths"
        self._measure = "Score" if is_scored else "Length"
        self._as_grid = as_grid and len(values.cells) == values.counts.total()
        self._values, self._cells, self._x_ids, self._y_ids = values.counts, values.cells, values.x_ids, values.y_ids
        if symmetric:
            self._x_ids = self._y_ids = values.x_ids | values.y_ids
            self._cells = values.cells | {(y, x): value for (x, y), value in values.cells.items()}
        self._subtitle = _subtitle_for(values.constraints) if values.constraints else ""

    def draw(self, image_format: str) -> bytes:
        output = io.BytesIO()
        as_grid = self._as_grid and bool(self._values.keys() - {None})
        with _drawing(output, image_format, (8, 7) if as_grid else (8, 5)) as axes:
            infeasible = f", {self._values[None]:,} infeasible" if self._values[None] else ""
            axes.figure.suptitle(f"{self._title} of {self._values.total():,} pairs{infeasible}")
            axes.set_title(self._subtitle, fontsize="medium", color="dimgray")
            if as_grid:
                self._heat_map(axes)
            else:
                self._histogram(axes)
        return output.getvalue()

    def _heat_map(self, axes: Axes) -> None:
        xs, ys = sorted(self._x_ids), sorted(self._y_ids)
        values = {cell: value for cell, value in self._cells.items() if value is not None}
        grid = [[values.get((x, y), nan) for y in ys] for x in xs]
        image = axes.imshow(grid, aspect="auto", interpolation="nearest")
        axes.figure.colorbar(image, label=self._measure, shrink=0.7, ticks=MaxNLocator(integer=True))
        low, high = image.get_clim()
        is_small = max(len(xs), len(ys)) <= MOST_ANNOTATED_RECORDS
        for axis, ids, side, rotation in (axes.yaxis, self._x_ids, "X", 0), (axes.xaxis, self._y_ids, "Y", 90):
            if len(ids) <= MOST_LABELLED_RECORDS:
                names = [_short_id(ids[index]) for index in sorted(ids)]
                axis.set_ticks(range(len(ids)), names, fontsize=9 if is_small else 6, rotation=rotation)
            else:
                axis.set_label_text(f"Records of {side}, in file order")
        for row, x in enumerate(xs):
            for column, y in enumerate(ys):
                if (x, y) in self._cells and (x, y) not in values:
                    axes.plot(column, row, "x", color="gray", markersize=8 if is_small else 2)
                elif (x, y) in values and is_small:
                    colour = "black" if values[x, y] > low + 0.6 * (high - low) else "white"
                    axes.text(column, row, f"{values[x, y]:,}", ha="center", va="center", color=colour, size=8)

    def _histogram(self, axes: Axes) -> None:
        counts = {value: count for value, count in self._values.items() if value is not None}
        if counts:
            low, high = floor(min(counts)), ceil(max(counts))
            step = (high - low) // MOST_BINS + 1
            edges = [edge - 0.5 for edge in range(low, high + step + 1, step)]
            axes.hist(list(counts), edges, weights=list(counts.values()), color=BLUE, edgecolor="white")
        axes.set(xlabel=self._measure, ylabel="Pairs")
        _use_integer_ticks(axes)
