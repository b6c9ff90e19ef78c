from collections.abc import Callable
from typing import TypeAlias, final

from strlcs_cli.kernel import AutomatonInput, CubicInput, Cursor, GotohInput, Push, Rows, SmallQuestion, Solo

_Columns: TypeAlias = tuple[int, int]
_Strips: TypeAlias = tuple[tuple[Rows, int, _Columns], ...]
_WindowEnds: TypeAlias = tuple[bytes, bytes, bytes, int, int]
"""The ends tables of X and Y, each layer's partner after P or -1, and the lengths of X and Y."""
_Listener: TypeAlias = Callable[[int], None]
"""Hears of the rows done, several times a second. If it raises, so does the call."""

KERNELS: dict[str, Kernel]
"""The kernels that this CPU can run, by instruction set, fastest first."""

@final
class Kernel:
    """Pure functions of bytes. Codes are uint16 and numbers int32, as kernel.h lays them out."""

    def masks(self, y: bytes, alphabet: int, /) -> bytes:
        """For each letter, the bit vector of its places in y."""

    def solo_layer(self, y: bytes, in_q: bytes, below: bytes, /) -> bytes:
        """One layer of the longest subsequence of each prefix of y alone. `below` is empty for layer 0."""

    def windows(
        self, text: bytes, motif: bytes, anchored: bool, start: int, stop: int, /
    ) -> tuple[bytes, bytes, bytes]:
        """The greedy matches that begin in [start, stop).

        Returns that part of the ends table, the starts, and len(text) - end for each distinct end.
        """

    def advance(self, grid: CubicInput, origin: Rows, positions: bytes, first_block: int, blocks: int, /) -> bytes:
        """The rows at `positions`, from the last row of `origin`, using matches in these blocks only."""

    def column(self, row: Rows, j: int, /) -> bytes:
        """Each layer's value at column j."""

    def reach(self, row: Rows, opposite: Rows, m: int, total: int, least: bytes, /) -> tuple[int, int] | None:
        """The first and last column where some layer and its opposite add up to `total`.

        Layer k of `row` must also hold `least[k]` by itself, unless `least` is empty.
        """

    def stairs(self, x: Solo, y: Solo, floor: int, /) -> bytes:
        """For each block, the start and stop of the rows in which a path of `floor` letters can match in it."""

    def join(
        self, before: Rows, after: Rows, windows: _WindowEnds, floor: int, /
    ) -> tuple[int, int, int, int, int] | None:
        """The best (i, j, k, prefix, suffix) with prefix + suffix >= floor; the smallest wins a tie.

        A row of `before` counts only if `after` holds the row where its window ends.
        """

    def join_whole(
        self,
        forward: CubicInput,
        backward: CubicInput,
        starts: bytes,
        rows_after: bytes,
        windows: _WindowEnds,
        s: int,
        /,
    ) -> tuple[int, int, int, int, int] | None:
        """As `join`, for all the rows of a small table, which it computes. s is the length of P."""

    def trace(self, grid: CubicInput, rows: Rows, cursor: Cursor, /) -> tuple[str, Cursor]:
        """Steps back from the row after consecutive `rows` to their first, or to column 0."""

    def push(self, grid: CubicInput, row: Rows, how: Push, listener: _Listener, /) -> tuple[list[Rows], bool]:
        """The row below each further strip, cut to where the floors can be reached, and whether they still can."""

    def losses(self, row: Rows, x_solo: Rows, y_solo: Rows, /) -> tuple[int, int]:
        """At least how far every cell of the row is below the solo length behind it, of X and of Y."""

    def follow(self, grid: CubicInput, origin: Rows, legs: bytes, listener: _Listener, /) -> Rows:
        """The last row of an outline."""

    def cross(
        self,
        grid: CubicInput,
        row: Rows,
        columns: _Columns,
        targets: tuple[Rows, ...],
        floor: int,
        listener: _Listener,
        /,
    ) -> list[tuple[Rows, Rows, _Columns]]:
        """Go on to each of the other direction's rows, and crop both to the columns where they add up to `floor`."""

    def trace_strips(
        self, grid: CubicInput, strips: _Strips, i: int, at: Cursor, listener: _Listener, /
    ) -> tuple[str, Cursor]:
        """As `trace`, from row i up through adjacent strips. It holds one strip's rows at a time."""

    def join_strips(
        self,
        starts: tuple[CubicInput, _Strips, bytes],
        rows_after: tuple[CubicInput, _Strips, bytes],
        windows: _WindowEnds,
        floor: int,
        ceiling: int,
        listener: _Listener,
        /,
    ) -> tuple[int, int, int, int, int] | None:
        """As `join`, for these rows of adjacent strips in each direction. Reaching `ceiling` ends it."""

    def solve_small(
        self, question: SmallQuestion, xs: tuple[str, ...], ys: tuple[str, ...], listener: _Listener, /
    ) -> bytes:
        """Six numbers for each pair; solvers/cubic/small.py names them."""

    def trace_small(
        self, question: SmallQuestion, xs: tuple[str, ...], ys: tuple[str, ...], fields: bytes, listener: _Listener, /
    ) -> list[tuple[str, str, str, str, int, int]]:
        """For pairs with those solutions, the CIGAR, the two rows, the LCS, and where P ends in X and in Y."""

    def join_gaps(self, x: bytes, y: bytes, steps: str, i: int, j: int, most_cells: int, /) -> str:
        """Steps from cell (i, j) that spell the same letters with the fewest gaps, each gap's D's before its I's."""

    def spell(self, steps: str, letters: str, forms: str, /) -> str:
        """For =, X, D and I in turn, `forms` says to keep (k) or drop (d) the next letter, or to write - or nothing."""

    def cigar(self, steps: str, /) -> str: ...
    def reverse(self, codes: bytes, /) -> bytes: ...
    def advance_states(
        self, machine: AutomatonInput, origin: Rows, positions: bytes, first: int, stripes: int, /
    ) -> bytes:
        """As `advance`, for an automaton."""

    def meet_states(self, machine: AutomatonInput, row: Rows, opposite: Rows, /) -> tuple[int, Cursor]:
        """The longest path through a row that both directions have reached, or -1, and its first cell in `row`."""

    def trace_states(self, machine: AutomatonInput, rows: Rows, cursor: Cursor, /) -> tuple[str, Cursor]:
        """As `trace`, for an automaton."""

    def look_up(self, classes: bytes, scores: bytes, class_count: int, cell_bytes: int, /) -> bytes:
        """For each list of `class_count` cells in `scores`, the cell of each of the `classes` in turn."""

    def advance_scores(self, program: GotohInput, origin: Rows, positions: bytes, first: int, stripes: int, /) -> bytes:
        """As `advance`, for scored alignment. The stripes must lie within those of `origin`."""

    def leftmost_source(
        self, origin: Rows, cell_bytes: int, height: int, at: Cursor, best: int, cheapest: int, /
    ) -> int:
        """No path to the cursor, `height` rows below, crosses the last row of `origin` left of this column.

        A pair of letters gains at most `best`, and a letter of Y alone costs at least `cheapest`.
        """

    def trace_scores(self, program: GotohInput, rows: Rows, cursor: Cursor, /) -> tuple[str, Cursor]:
        """As `trace`, for scored alignment."""
