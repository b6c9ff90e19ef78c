"""The twins of the routines for short scored pairs. Each pair gets a whole table of its own, in plain integers."""

from array import array
from itertools import product
from math import inf

from strlcs_cli.kernel import unpack
from strlcs_cli.solvers.scored.scheme import Mode

from twin.bit_rows import letters_of
from twin.text import core_pairs

START, PAIR, DELETION, INSERTION = KINDS = "SPDI"  # of equal ways into a cell, the earlier one is taken
MOVES = {PAIR: (1, 1), DELETION: (1, 0), INSERTION: (0, 1)}


class Table:
    """For each cell and each kind of last step, the best score. No pair may lead into a `barred` cell."""

    def __init__(self, inputs, y, barred=()):
        self.gotoh, self.barred = inputs.gotoh, barred
        self.x, self.y = letters_of(self.gotoh.x), [inputs.codes[ord(letter)] for letter in y]
        self.n, self.m = len(self.x), len(y)
        self.scores, self.alphabet = array("h", inputs.scores), inputs.alphabet
        self.cells = {}
        for i, j in product(range(self.n + 1), range(self.m + 1)):
            self.cells[i, j] = {START: 0 if i == j == 0 or self.gotoh.mode == Mode.LOCAL else -inf}
            self.cells[i, j] |= {kind: max(self.ways_into(i, j, kind).values(), default=-inf) for kind in MOVES}

    def ways_into(self, i, j, kind):
        """The score after a step of this kind into the cell, for each kind of step before it."""
        before = self.cells.get((i - MOVES[kind][0], j - MOVES[kind][1]), {})
        return {previous: score + self.gain(i, j, previous, kind) for previous, score in before.items()}

    def gain(self, i, j, previous, kind):
        if kind == PAIR:
            return -inf if (i, j) in self.barred else self.scores[self.x[i - 1] * self.alphabet + self.y[j - 1]]
        at, last = (j, self.m) if kind == DELETION else (i, self.n)
        if self.gotoh.mode == Mode.SEMIGLOBAL and at in (0, last):
            return 0
        return -self.gotoh.extend if previous == kind else -self.gotoh.open

    def ends(self):
        """The score of each cell in which an alignment can end, row by row, with the rest of X as its last gap."""
        if self.gotoh.mode == Mode.LOCAL:
            return {cell: max(ways.values()) for cell, ways in self.cells.items()}
        is_charged = self.gotoh.mode == Mode.GLOBAL
        return {
            (i, self.m): max(self.ways_to_end(i, self.m).values())
            - (is_charged and i < self.n) * (self.gotoh.open + (self.n - i - 1) * self.gotoh.extend)
            for i in range(self.n + 1)
        }

    def ways_to_end(self, i, j):
        return self.cells[i, j] | ({} if self.gotoh.mode == Mode.LOCAL else {DELETION: -inf})

    def best_ends(self):
        ends = self.ends()
        best = max(ends.values())
        return best, [end for end, score in ends.items() if score == best]

    def trace(self, i, j):
        """The steps that end in this cell, and the cell in which they start."""
        steps, ways = "", self.ways_to_end(i, j)
        while (kind := max(KINDS, key=ways.get)) != START:
            steps = (kind if kind != PAIR else "=" if self.x[i - 1] == self.y[j - 1] else "X") + steps
            ways = self.ways_into(i, j, kind)
            i, j = i - MOVES[kind][0], j - MOVES[kind][1]
        return steps, (i, j)


def score_lanes(inputs, ys, _listener):
    found = (Table(inputs, y).best_ends() for y in ys)
    return [(score, ends[0][0], ends[-1][0] + 1) for score, ends in found]


def holds_every_best_end(found, *arguments):
    """The scores are exact. The rows may go on below the last end, where a gap ties with it."""
    both = zip(found, score_lanes(*arguments), strict=True)
    return all(got[0] == score and got[1] <= start < stop <= got[2] for got, (score, start, stop) in both)


def trace_windows(inputs, ys, _scored, _listener):
    return [best_path(inputs, y) for y in ys]


def best_path(inputs, y):
    table, is_local = Table(inputs, y), inputs.gotoh.mode == Mode.LOCAL
    score, ends = table.best_ends()
    end = ends[0] if is_local else ends[-1]
    steps, start = table.trace(*end)
    pairs = {(i, j) for i, j in enumerate(unpack(core_pairs(steps, start[1])), start[0] + 1) if j}
    has_rival = bool(pairs) and Table(inputs, y, barred=pairs).best_ends()[0] == score
    return steps + "D" * (0 if is_local else table.n - end[0]), start, has_rival
