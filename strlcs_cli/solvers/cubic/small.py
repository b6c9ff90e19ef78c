"""Small pairs in bulk: one native call solves them all, one Y to a vector lane, and another traces them."""

from collections.abc import Sequence

from strlcs_cli.kernel import LaneQuestion, blocks_for, layer_bytes, load_kernel, unpack
from strlcs_cli.solvers.control import Settings
from strlcs_cli.solvers.cubic.join import layers_after
from strlcs_cli.solvers.cubic.tables import membership
from strlcs_cli.solvers.operand import alphabet_size, encode
from strlcs_cli.solvers.problem import MotifSet
from strlcs_cli.steps import common_letters, letters_behind, spell_alignment

LONGEST_SMALL = 2048
MOST_SMALL_BYTES = 1 << 24  # of rows, for one thread
MOST_CELLS_ALONE = 2_000_000  # beyond this, a pair that leaves the other lanes idle is quicker by itself

Fields = tuple[int, int, int, int, int, int]
"""The plain length, the length, the 0-based i, j and k, and the length of the prefix.

The first is -1 for a pair that needs too much memory, and the second for one with no solution."""

Spelt = tuple[str, str, str, str, int, int]
"""The CIGAR, the rows of X and Y, the LCS, and the 1-based positions of P's last letter in X and in Y."""


class SmallPairs:
    def __init__(self, motifs: MotifSet, symbols: str, most_placings: int, settings: Settings) -> None:
        self._kernel, self._monitor, self._layers = load_kernel(), settings.monitor, len(motifs.q)
        self._room, self._traces = min(MOST_SMALL_BYTES, settings.max_memory // 2), settings.traceback
        # Cleaning leaves only symbols, and U where they have none.
        codes = bytes(max(0, symbols.find(letter if letter in symbols else "T")) for letter in map(chr, range(256)))
        p, resume = encode(motifs.p, symbols), layers_after(motifs.p, motifs.q)
        in_q = membership(motifs.q, symbols)
        self._question = LaneQuestion(
            codes, alphabet_size(symbols), p, motifs.anchored, in_q, resume, self._room, most_placings
        )
        self.r_after = [self._layers - each for each in unpack(resume)]
        """The paper's r, for each 0-based k."""

    def takes(self, n: int, m: int, sharing_x: int) -> bool:
        """For pairs of at most these lengths."""
        held = (n if self._traces else 0) * self._layers * layer_bytes(blocks_for(m)) + 64 * self._layers * (
            m // 64 + 2
        )
        return held <= self._room and (sharing_x > 2 or n * m * self._layers <= MOST_CELLS_ALONE)

    def solve(self, xs: Sequence[str], ys: Sequence[str]) -> list[Fields]:
        """Pairs that share their X, as one object, should be adjacent."""
        return self._kernel.solve_lanes(self._question, xs, ys, [0] * len(xs), self._beat)

    def trace(self, xs: Sequence[str], ys: Sequence[str], fields: Sequence[Fields]) -> list[Spelt]:
        paths = self._kernel.trace_lanes(self._question, xs, ys, fields, self._beat)
        return list(map(self._spell, xs, ys, fields, paths))

    def _spell(self, x: str, y: str, fields: Fields, steps: str) -> Spelt:
        rows, p_length = spell_alignment(steps, x, y), len(self._question.p) // 2
        in_x, in_y = letters_behind(steps, range(fields[5], fields[5] + p_length)) if p_length else (range(0), range(0))
        return rows.cigar, rows.x, rows.y, common_letters(steps, rows.x), in_x.stop, in_y.stop

    def _beat(self, _: int) -> None:
        self._monitor.advance(0)
