"""The twins of the routines for short scored pairs. Each pair gets a whole table of its own, in plain integers."""

from array import array
from itertools import product
from math import inf

from strlcs_cli.solvers.scored.scheme import FreeEnds

from twin.bit_rows import letters_of

START, PAIR, DELETION, INSERTION = KINDS = "SPDI"  # of equal ways into a cell, the earlier one is taken
MOVES = {PAIR: (1, 1), DELETION: (1, 0), INSERTION: (0, 1)}


class Table:
    """For each cell and each kind of last step, the best score. Without `has_last_gap`, no final gap is free."""

    def __init__(self, question, y, has_last_gap):
        self.gotoh, self.has_last_gap = question.gotoh, has_last_gap
        self.x, self.y = letters_of(self.gotoh.x), [question.codes[ord(letter)] for letter in y]
        self.n, self.m = len(self.x), len(y)
        self.scores, self.alphabet = array("h", question.scores), question.alphabet
        self.cells = {}
        for i, j in product(range(self.n + 1), range(self.m + 1)):
            may_start = i == j == 0 or self.gotoh.free_ends == FreeEnds.FLANKS
            self.cells[i, j] = {START: 0 if may_start else -inf}
            self.cells[i, j] |= {kind: max(self.ways_into(i, j, kind).values(), default=-inf) for kind in MOVES}

    def ways_into(self, i, j, kind):
        """The score after a step of this kind into the cell, for each kind of step before it."""
        before = self.cells.get((i - MOVES[kind][0], j - MOVES[kind][1]), {})
        return {previous: score + self.gain(i, j, previous, kind) for previous, score in before.items()}

    def gain(self, i, j, previous, kind):
        if kind == PAIR:
            return self.scores[self.x[i - 1] * self.alphabet + self.y[j - 1]]
        at, last = (j, self.m) if kind == DELETION else (i, self.n)
        if self.gotoh.free_ends == FreeEnds.OVERHANG and (at == 0 or (at == last and self.has_last_gap)):
            return 0
        return -self.gotoh.extend if previous == kind else -self.gotoh.open

    def best_ends(self):
        """The best score, and the cells in which an alignment can end with it, row by row."""
        ends = {
            FreeEnds.NONE: [(self.n, self.m)],
            FreeEnds.OVERHANG: [(i, j) for i, j in self.cells if i == self.n or j == self.m],
            FreeEnds.FLANKS: list(self.cells),
        }[self.gotoh.free_ends]
        best = max(max(self.cells[end].values()) for end in ends)
        return best, [end for end in ends if max(self.cells[end].values()) == best]

    def trace(self, i, j):
        """The steps that end in this cell, the cell in which they start, and the cell of their first pair."""
        steps, first_pair, ways = "", None, self.cells[i, j]
        while (kind := max(KINDS, key=ways.get)) != START:
            if kind == PAIR:
                first_pair = i, j
            steps = (kind if kind != PAIR else "=" if self.x[i - 1] == self.y[j - 1] else "X") + steps
            ways = self.ways_into(i, j, kind)
            i, j = i - MOVES[kind][0], j - MOVES[kind][1]
        return steps, (i, j), first_pair


def score_lanes(question, ys, _listener):
    found = (Table(question, y, has_last_gap=False).best_ends() for y in ys)
    return [(score, ends[0][0], ends[-1][0] + 1) for score, ends in found]


def trace_windows(question, ys, _scored, _listener):
    return [best_path(Table(question, y, has_last_gap=True)) for y in ys]


def best_path(table):
    """Y is repeated if the traceback from an outermost end starts with another pair of letters."""
    _, ends = table.best_ends()
    if table.gotoh.free_ends == FreeEnds.FLANKS:
        reported, others = ends[0], [ends[-1]]
    else:
        reported = table.n, table.m
        others = min(end for end in ends if end[1] == table.m), min(end for end in ends if end[0] == table.n)
    steps, start, place = table.trace(*reported)
    return steps, start, any(table.trace(*end)[2] not in (None, place) for end in others)
