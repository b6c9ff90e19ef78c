"""The calls of the native kernel. They are pure functions of bytes.

Letter codes are uint16 and numbers are int32, laid out as the C headers describe.
"""

from collections.abc import Callable, Sequence
from typing import TypeAlias, final

from strlcs_cli.kernel import (
    AutomatonInput,
    BeamInput,
    BestEnds,
    Crossing,
    CubicInput,
    Cursor,
    GotohInput,
    LaneInput,
    Path,
    PruningBound,
    Round,
    Rows,
    ShortPairInput,
    Strip,
    WalkFront,
    WalkInput,
    WordIndex,
)

_Strips: TypeAlias = tuple[Strip, ...]
_JoinSide: TypeAlias = tuple[CubicInput, _Strips, bytes]
"""One direction, some adjacent strips of it, and the rows in them that a join reads."""
_WindowEnds: TypeAlias = tuple[bytes, bytes, bytes, int, int]
"""The ends tables of X and Y, each layer's partner after P or -1, and the lengths of X and Y."""
_Split: TypeAlias = tuple[int, int, int, int, int]
"""The i, j and k at which P starts, and the lengths of the prefix and the suffix."""
_LaneScore: TypeAlias = tuple[int, int, int] | None
"""A score, and a range that holds every row in which an alignment ends with it. None if lanes cannot tell."""
_Path: TypeAlias = Path | None
"""None if the alignment needs more memory, or wider cells."""
_LaneResult: TypeAlias = tuple[int, int, int, int, int, int]
"""The plain length, the length, the i, j and k at which P starts, and the length of the prefix."""
_Listener: TypeAlias = Callable[[int], None]
"""Is called several times a second with the number of rows done. If it raises, so does the kernel's call."""

KERNELS: dict[str, Kernel]
"""The kernels that this CPU can run, by instruction set, fastest first."""

def cigar(steps: str, /) -> str: ...
def steps_of(cigar: str, /) -> str: ...
def cigar_length(cigar: str, operations: str, /) -> int:
    """The number of steps in a CIGAR, or -1 if it is malformed or has another operation."""

def gapped_row(steps: str, letters: str, gap_step: str) -> str:
    """The letters, with a `-` at each step that equals `gap_step`."""

def tally_columns(
    steps: str, x: str, y: str, i: int, j: int, sheet: dict[str, float] | None, /
) -> tuple[dict[str, float], int, int, int, int, range, range]:
    """Count what a result reports about the steps, which start at x[i] and y[j].

    `sheet` maps two letters to their score. Returns the sheet's entries for the pairs that occur, in alphabetical
    order; the numbers of pairs, of identities, of other pairs that score above 0, and of end gaps; and the ranges of X
    and of Y in the overlap. Without a sheet, no pair has an entry or scores above 0.
    """

def inner_runs(cigar: str, /) -> tuple[str, int, int]:
    """Strip the gaps from both ends of a CIGAR.

    Returns the rest, the column where it begins, and the number of gaps at the end that had more.
    """

def differences(cigar: str, x_row: str, start: int, unknown: str, /) -> tuple[int, int, int, str]:
    """For a CIGAR that begins in that column: the column after its end, its identities, its matches, and its MD tag.

    As in samtools, an `unknown` letter does not match itself.
    """

def letters_at(steps: str, letters: str, wanted: str, gap_step: str) -> str:
    """The letters at steps of the `wanted` kinds. Every step but `gap_step`, which may be empty, takes one letter."""

def without_outer_gaps(steps: str, runs: int, /) -> range:
    """The columns that are left without up to so many gaps at the start, and as many at the end."""

def has_word(text: str, word: str, /) -> bool:
    """`word in text`, by the C library, which is several times as quick on DNA."""

def nth_step(steps: str, number: int, kinds: str, start: int = 0) -> int:
    """The index of the step that has this 0-based number among the steps of these kinds from `start` on, or -1."""

def letters_in(steps: str, start: int, stop: int, /) -> tuple[range, range]:
    """The letters of X and of Y that steps[start:stop] take."""

def live_columns(rows: Rows, cell_bytes: int, bound: PruningBound, bottom: int, /) -> range:
    """The columns in which a path that meets the bound can lie, from the last of these rows down to row `bottom`."""

def locate_seeds(x: bytes, y: bytes, length: int, /) -> bytes:
    """For each seed of that length into which X is cut: its start in Y, or ABSENT or REPEATED."""

def seed_losses(starts: bytes, price: int, /) -> bytes:
    """For each of those seeds, `price` times the number of absent seeds from it on, not counting two of them."""

def longest_chain(starts: bytes, spacing: int, /) -> bytes:
    """The longest chain of seeds whose starts in Y ascend.

    Of every `spacing` seeds, only the first that has a start is considered.
    """

def index_words(x: str, length: int, /) -> bytes:
    """Where X has each word of that length, as the table of a WordIndex."""

def found_seeds(index: WordIndex, y: str, /) -> int:
    """How many of the seeds into which Y is cut are in X. If X is a repeat, it may count too many."""

def core_pairs(steps: str, j: int, /) -> bytes:
    """For each letter of X in steps that start in column j: the column of its pair, or 0 outside the core."""

def count_up(start: int, stop: int, /) -> bytes:
    """The numbers of range(start, stop), packed."""

def join_gaps(x: bytes, y: bytes, steps: str, i: int, j: int, max_cells: int, /) -> str:
    """Steps from cell (i, j) that spell the same letters with the fewest gaps, each gap's D's before its I's.

    A stretch whose table would have more than `max_cells` cells is first cut at long exact words.
    """

def pair_table(rows: Rows, columns: int, /) -> bytes:
    """All rows of the paper's table, in the form that a family's search looks values up in."""

def search_family(beam: BeamInput, listener: _Listener, /) -> tuple[bytes | None, int]:
    """The symbols of the longest solution found, if it is longer than `to_beat`, and an upper bound on any solution."""

def safe_runs(history: bytes, ends: bytes, rows: int, /) -> bytes:
    """The pairs on every path of a walk to one of these events. Each run is its start in X and in Y, and its length."""

def reverse(codes: bytes, /) -> bytes: ...
def masks(y: bytes, alphabet: int, /) -> bytes:
    """For each letter, the bit vector of its positions in y."""

def bound_layer(y: bytes, q_accepts: bytes, /) -> bytes:
    """For each prefix of y, how many of its letters this place of Q does not accept: the lowest layer of a bound."""

def windows(text: bytes, motif: bytes, anchored: bool, start: int, stop: int, /) -> tuple[bytes, bytes, bytes]:
    """The greedy matches that begin in [start, stop).

    Returns that part of the ends table, the starts, and len(text) - end for each distinct end.
    """

def follow_diagonals(x: bytes, y: bytes, max_distance: int, last_row: int, /) -> tuple[int, int, int, str] | None:
    """How many letters the plain LCS leaves out, or None if they seem to be more than `max_distance`.

    Also the last cell (i, j) with i <= `last_row` that every optimal path visits, and the steps back from it.
    """

def look_up(classes: bytes, scores: bytes, class_count: int, cell_bytes: int, /) -> bytes:
    """For each list of `class_count` cells in `scores`, the cell of each of the `classes` in turn."""

@final
class Kernel:
    """The calls that are compiled for each instruction set."""

    def advance(self, table: CubicInput, origin: Rows, positions: bytes, first_block: int, blocks: int, /) -> bytes:
        """The rows at `positions`, from the last row of `origin`, using matches in these blocks only."""

    def column(self, row: Rows, j: int, /) -> bytes:
        """Each layer's value at column j."""

    def stack_bound(self, lowest: bytes, below: bytes, columns: int, /) -> bytes:
        """The layer of a single-sequence bound above `below`, given the `bound_layer` for that layer's place of Q."""

    def reach(self, row: Rows, opposite: Rows, m: int, total: int, /) -> range:
        """The columns from the first to the last where some layer and its opposite add up to `total`, if any."""

    def join(self, before: Rows, after: Rows, windows: _WindowEnds, lower_bound: int, /) -> _Split | None:
        """The best split with prefix + suffix >= lower_bound. The smallest (i, j, k) wins a tie.

        A row of `before` counts only if `after` holds the row where its window ends.
        """

    def trace(self, table: CubicInput, rows: Rows, cursor: Cursor, /) -> tuple[str, Cursor]:
        """Steps back from the row after consecutive `rows` to their first, or to column 0."""

    def push(self, table: CubicInput, row: Rows, limits: Round, listener: _Listener, /) -> tuple[list[Rows], bool]:
        """Move a front down. Returns the last row of each new strip, and whether the lower bounds can still be reached.

        Each row is cut to the columns from which they can.
        """

    def losses(self, row: Rows, x_bound: Rows, y_bound: Rows, /) -> tuple[int, int]:
        """The least by which any cell of the row is below the single-sequence bound of its prefix, for X and for Y."""

    def follow(self, table: CubicInput, origin: Rows, outline: bytes, layers: range, listener: _Listener, /) -> Rows:
        """The last row of an outline, for the paths that keep to these layers."""

    def cross(
        self, table: CubicInput, start: Crossing, targets: tuple[Rows, ...], total: int, _: _Listener, /
    ) -> tuple[list[Strip], list[Strip], Crossing]:
        """Go on to each of the other direction's rows, and crop both to where they add up to `total`.

        Returns the strips on the way, the same strips as the other direction sees them, and the last crossing.
        """

    def trace_strips(
        self, table: CubicInput, strips: _Strips, i: int, cursor: Cursor, listener: _Listener, /
    ) -> tuple[str, Cursor]:
        """As `trace`, from row i up through adjacent strips. It holds one strip's rows at a time."""

    def join_strips(
        self, v: _JoinSide, h: _JoinSide, windows: _WindowEnds, lower_bound: int, upper_bound: int, _: _Listener, /
    ) -> _Split | None:
        """As `join`, for rows that it computes strip by strip. Reaching `upper_bound` ends it."""

    def solve_lanes(
        self, inputs: LaneInput, xs: Sequence[str], ys: Sequence[str], minimums: Sequence[int], _: _Listener, /
    ) -> list[_LaneResult]:
        """Solve many short pairs. Those that share their X or their Y, as one object, should be adjacent.

        A pair that cannot reach its minimum gets the length minimum - 1. With a minimum of 0, that is the -1 of a
        pair with no solution. The plain length is -1 for a pair that needs more than `max_bytes`.
        """

    def trace_lanes(
        self,
        inputs: LaneInput,
        xs: Sequence[str],
        ys: Sequence[str],
        found: Sequence[_LaneResult],
        _: _Listener,
        /,
    ) -> list[str]:
        """The steps of pairs that have these solutions, with their gaps joined."""

    def advance_states(
        self, automaton: AutomatonInput, origin: Rows, rows: bytes, first: int, stripes: int, /
    ) -> bytes:
        """As `advance`, for an automaton."""

    def walk(
        self, given: WalkInput, front: WalkFront, bounds: tuple[Rows, ...], stop: int, /
    ) -> tuple[WalkFront, bytes] | None:
        """Move the front towards row `stop`, and give it with its new events. None if it outgrows `max_bytes`."""

    def meet_states(self, automaton: AutomatonInput, row: Rows, opposite: Rows, /) -> tuple[int, Cursor]:
        """The longest path through a row that both directions have reached, or -1, and its first cell in `row`."""

    def trace_states(self, automaton: AutomatonInput, rows: Rows, cursor: Cursor, /) -> tuple[str, Cursor]:
        """As `trace`, for an automaton."""

    def solve_state_pairs(
        self,
        codes: bytes,
        directions: Sequence[tuple[AutomatonInput, Rows]],
        xs: Sequence[str],
        ys: Sequence[str],
        minimums: Sequence[int],
        traceback: bool,
        _: _Listener,
        /,
    ) -> list[tuple[int, str | None]]:
        """For each short pair its length, or -1, and with `traceback` its steps, if it reaches its minimum.

        `codes` has the code of each byte. `directions` has the automaton and row 0, forward and then backward.
        """

    def advance_scores(
        self,
        gotoh: GotohInput,
        origin: Rows,
        rows: bytes,
        first: int,
        stripes: int,
        ends: BestEnds | None,
        threads: int,
        /,
    ) -> tuple[bytes, BestEnds | None]:
        """As `advance`, for scored alignment. Cells outside the stripes of `origin` count as 0.

        Given the best ends so far, it also returns those after these rows.
        """

    def leap(
        self, gotoh: GotohInput, best_pair: int, is_best: bytes, origin: Rows, bottom: int, stripes: range, /
    ) -> Rows | None:
        """Skip a run of best pairs that starts in the origin's best cell, down to row `bottom` at most.

        Returns the row where the run ends, or None if the rows between are needed. `is_best` marks the letters that
        score `best_pair` with themselves.
        """

    def trace_scores(self, gotoh: GotohInput, rows: Rows, cursor: Cursor, /) -> tuple[str, Cursor]:
        """As `trace`, for scored alignment, up to the start of the alignment, where the layer becomes -1."""

    def solve_whole_table(
        self, gotoh: GotohInput, layers: int, best_pair: int, most_gain: int, minimum: int, max_bytes: int, /
    ) -> _Path:
        """The best alignment, traced back if it reaches the minimum. scored/row_span.h describes the numbers."""

    def score_lanes(
        self, inputs: ShortPairInput, xs: Sequence[str], ys: Sequence[str], shares_y: bool, _: _Listener, /
    ) -> list[_LaneScore]:
        """Score pairs side by side. They share their X or their Y, and are sorted by the length of the other."""

    def solve_short_pairs(
        self,
        inputs: ShortPairInput,
        xs: Sequence[str],
        ys: Sequence[str],
        minimums: Sequence[int],
        scored: Sequence[_LaneScore],
        _: _Listener,
        /,
    ) -> list[_Path]:
        """Align each pair, and trace it back if it reaches its minimum. A result from `score_lanes` saves some rows."""

    def solve_by_seeds(
        self,
        inputs: ShortPairInput,
        index: WordIndex,
        ys: Sequence[str],
        minimums: Sequence[int],
        _: _Listener,
        /,
    ) -> list[_Path]:
        """Like `solve_short_pairs`, for reads on one X. A read's result is None if its seeds do not settle it.

        A score below the read's minimum is not exact.
        """
