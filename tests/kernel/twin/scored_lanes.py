"""The twins of the routines for short scored pairs. Each pair gets a whole table of its own, in plain integers."""

from array import array
from collections import defaultdict
from itertools import product
from math import inf

from strlcs_cli.kernel import LETTER_CODES, NEVER_TRACED, STRIPE_BYTES, Barred, BestEnds, Rows, pack, unpack
from strlcs_cli.solvers.scored.scheme import Mode

from twin import gotoh as plain
from twin.text import core_pairs

START, PAIR, DELETION, INSERTION = KINDS = "SPDI"  # of equal ways into a cell, the earlier one is taken
MOVES = {PAIR: (1, 1), DELETION: (1, 0), INSERTION: (0, 1)}


class Table:
    """For each cell and each kind of last step, the best score. No pair may lead into a `barred` cell."""

    def __init__(self, inputs, x, y, barred=()):
        self.gotoh, self.barred, self.scores = inputs.gotoh, barred, array("h", inputs.scores)
        self.x, self.y = ([inputs.codes[ord(letter)] for letter in text] for text in (x, y))
        self.n, self.m = len(x), len(y)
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
            return -inf if (i, j) in self.barred else self.scores[self.x[i - 1] * LETTER_CODES + self.y[j - 1]]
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


def score_lanes(inputs, xs, ys, _shares_y, _listener):
    found = (Table(inputs, x, y).best_ends() for x, y in zip(xs, ys, strict=True))
    return [(score, ends[0][0], ends[-1][0] + 1) for score, ends in found]


def holds_every_best_end(found, *arguments):
    """The scores that are given are exact. The rows may go on below the last end, where a gap ties with it."""
    both = [(got, right) for got, right in zip(found, score_lanes(*arguments), strict=True) if got]
    return both and all(got[0] == score and got[1] <= start < stop <= got[2] for got, (score, start, stop) in both)


def solve_short_pairs(inputs, xs, ys, minimums, _scored, _listener):
    return [best_path(inputs, *each) for each in zip(xs, ys, minimums, strict=True)]


def best_path(inputs, x, y, minimum):
    table, is_local = Table(inputs, x, y), inputs.gotoh.mode == Mode.LOCAL
    score, ends = table.best_ends()
    if score < minimum:
        return score, None, (0, 0), False, False
    end = ends[0] if is_local else ends[-1]
    steps, start = table.trace(*end)
    pairs = inputs.seeks_alternatives and pairs_of_core(steps, start)
    has_equal_alternative = bool(pairs) and Table(inputs, x, y, barred=pairs).best_ends()[0] == score
    return score, steps + "D" * (0 if is_local else table.n - end[0]), start, has_equal_alternative, False


def pairs_of_core(steps, start):
    return {(i, j) for i, j in enumerate(unpack(core_pairs(steps, start[1])), start[0] + 1) if j}


def solve_by_seeds(inputs, index, ys, minimums, _listener):
    return [best_path(inputs, index.x, *each) for each in zip(ys, minimums, strict=True)]


def is_right_or_cannot_tell(found, *arguments):
    """A score that misses a minimum need only be below it. A copy may go unseen, but is an equal alternative."""
    return all(
        got in (None, right, (*right[:4], right[3])) or (max(got[0], right[0]) < minimum < NEVER_TRACED and not got[1])
        for got, right, minimum in zip(found, solve_by_seeds(*arguments), arguments[3], strict=True)
    )


def index_words(x, length):
    """The starts of each word, from the last to the first."""
    starts = defaultdict(list)
    for start in reversed(range(len(x) - length + 1)):
        starts[x[start : start + length]].append(start)
    return starts


def has_each_word_in_one_chain(found, x, length):
    """The table has each bucket's last start, and then each start's predecessor in its bucket. Any hash will do."""
    table = list(unpack(found))
    lasts, earlier, chained = table[: len(table) - len(x)], table[len(table) - len(x) :], {}
    for start in lasts:
        chain = defaultdict(list)
        while start >= 0:
            chain[x[start : start + length]].append(start)
            start = earlier[start]
        chained |= chain
    return chained == index_words(x, length)


def found_seeds(index, y):
    x, length = index.x, index.word_length
    return sum(y[start : start + length] in x for start in range(0, len(y) - length + 1, length))


def solve_whole_table(gotoh, layers, _best_pair, most_gain, minimum, _max_bytes):
    """All rows are kept, and so there is no checkpoint."""
    n, stripes = len(gotoh.x) // 2, len(gotoh.y) // 2 * gotoh.cell_bytes // STRIPE_BYTES + 1
    origin, positions = Rows(bytes(layers * STRIPE_BYTES), pack([-1]), 0, 1, layers), pack(range(-1, n + 1))
    data, ends = plain.advance_scores(gotoh, origin, positions, 0, stripes, BestEnds(), 1)
    score, is_local = ends.score - gotoh.bias, gotoh.mode == Mode.LOCAL
    if ends.score <= most_gain or score < minimum:
        return None if ends.score <= most_gain else (score, None, (0, 0), False, False)
    end = ends.first if is_local else ends.last
    back, (j, _, _) = plain.trace_scores(gotoh, Rows(data, positions, 0, stripes, layers).above(end.row), end[1:])
    steps, start = back[::-1], (end.row - len(back.replace("I", "")), j)
    barred = gotoh._replace(barred=Barred(start[0] + 1, core_pairs(steps, j)))
    alternative = plain.advance_scores(barred, origin, pack([n]), 0, stripes, BestEnds(), 1)[1]
    has_equal_alternative = bool(pairs_of_core(steps, start)) and alternative.score == ends.score
    return score, steps + "D" * (0 if is_local else n - end.row), start, has_equal_alternative, False
