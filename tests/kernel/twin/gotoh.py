"""The twins of the routines for scored alignment."""

from array import array
from collections import defaultdict
from itertools import islice
from typing import NamedTuple

from strlcs_cli.kernel import CELL_TYPES, STRIPE_BYTES, WHOLE_ROW, BestEnds, Cell, unpack
from strlcs_cli.solvers.scored.row_plans import ACCEPTS, FEEDS, LOOPS, STARTS
from strlcs_cli.solvers.scored.scheme import Mode

from twin.bit_rows import letters_of


class Group(NamedTuple):
    """An edge is a source layer and a profile. `states` has the edges of pairs into each state."""

    flags: int
    deletions: list
    insertions: list
    states: list
    down: int

    @property
    def right(self):
        return self.down + 1 + len(self.states)


def zeros():
    return defaultdict(int)


def layers_of(cell_bytes, rows, row):
    """[layer][column], with zeros outside the rows' columns."""
    lanes, cells = STRIPE_BYTES // cell_bytes, array(CELL_TYPES[cell_bytes], rows.data)
    width, left = rows.blocks * lanes, rows.first_block * lanes
    starts = ((row * rows.layers + k) * width for k in range(rows.layers))
    return [defaultdict(int, enumerate(cells[at : at + width], left)) for at in starts]


def groups_of(gotoh, i):
    numbers = iter(unpack(gotoh.plans)[unpack(gotoh.plan_of_row)[i] :])
    cells, lanes = array(CELL_TYPES[gotoh.cell_bytes], gotoh.profiles), STRIPE_BYTES // gotoh.cell_bytes
    width = (length_of(gotoh.y) // lanes + 1) * lanes

    def edges():
        pairs = [tuple(islice(numbers, 2)) for _ in range(next(numbers))]
        return [(source, cells[profile * width : (profile + 1) * width]) for source, profile in pairs]

    groups, layer = [], 0
    for _ in range(next(numbers)):
        flags, deletions, insertions = next(numbers), list(islice(numbers, next(numbers))), edges()
        groups.append(Group(flags, deletions, insertions, [edges() for _ in range(next(numbers))], layer))
        layer = groups[-1].right + bool(flags & FEEDS)
    return groups


def length_of(codes):
    return len(codes) // 2


def gap_cost(gotoh, at, codes):
    is_free = gotoh.mode == Mode.SEMIGLOBAL and at in (0, length_of(codes))
    return (0, 0) if is_free else (gotoh.open, gotoh.extend)


def is_barred(gotoh, i, j):
    first_row, columns = gotoh.barred
    return 0 <= i - first_row < len(unpack(columns)) and unpack(columns)[i - first_row] in (j, WHOLE_ROW)


def may_start(gotoh, group, j):
    return group.flags & STARTS and (j == 0 or gotoh.mode == Mode.LOCAL)


def advance_scores(gotoh, origin, positions, first, stripes, ends, _threads):
    lanes, out, top = STRIPE_BYTES // gotoh.cell_bytes, array(CELL_TYPES[gotoh.cell_bytes]), origin.position
    columns = range(first * lanes, (first + stripes) * lanes)
    above = layers_of(gotoh.cell_bytes, origin, len(unpack(origin.positions)) - 1)
    above = [defaultdict(int, {j: layer[j] for j in columns}) for layer in above]
    for position in unpack(positions):
        for i in range(top + 1, position + 1):
            row = [zeros() for _ in range(origin.layers)]
            for group in groups_of(gotoh, i):
                step_group(gotoh, above, row, group, i, columns)
                if group.flags & ACCEPTS:
                    ends = ends and offer_ends(gotoh, row, group, i, columns, ends)
                    if gotoh.mode != Mode.LOCAL:
                        row[group.down][length_of(gotoh.y)] = 0
            above = row
        out.extend(layer[j] for layer in above for j in columns)
        top = position
    return out.tobytes(), ends


def follow(edges, row, j):
    return max([0, *(row[source][j - 1] + profile[j] for source, profile in edges)])


def step_group(gotoh, above, row, group, i, columns):
    open_right, extend_right = gap_cost(gotoh, i, gotoh.x)
    right = -open_right
    for j in columns:
        sources = [zeros() for _ in above] if is_barred(gotoh, i, j) else above
        pairs = [follow(edges, sources, j) for edges in group.states]
        if may_start(gotoh, group, j):
            pairs[0] = max(pairs[0], gotoh.bias)
        deleted = max((above[source][j] for source in group.deletions), default=0)
        inserted = follow(group.insertions, row, j)
        if group.flags & LOOPS:
            inserted = max(inserted, right) if group.insertions else right
        open_down, extend_down = gap_cost(gotoh, j, gotoh.y)
        row[group.down][j] = max(deleted - extend_down, max(*pairs, inserted) - open_down)
        for layer, best in enumerate([max(pairs[0], deleted, inserted), *pairs[1:]], group.down + 1):
            row[layer][j] = best
        right = max(inserted - extend_right, max(*pairs, deleted) - open_right)
        if group.flags & FEEDS:
            row[group.right][j] = max(0, right)


def offer_ends(gotoh, row, group, i, columns, ends):
    m, rows_below = length_of(gotoh.y), length_of(gotoh.x) - i
    layers, last_gap = range(group.down + 1, group.right), 0
    if gotoh.mode != Mode.LOCAL and rows_below:
        layers, last_gap = [group.down], (rows_below - 1) * gap_cost(gotoh, m, gotoh.y)[1]
    for layer in layers:
        for j in filter(columns.__contains__, range(m + 1) if gotoh.mode == Mode.LOCAL else [m]):
            end, score = Cell(i, j, layer, row[layer][j]), row[layer][j] - last_gap
            if score >= ends.score:
                ends = BestEnds(score, end if score > ends.score else ends.first, end)
    return ends


def trace_scores(gotoh, rows, cursor):
    steps = ""
    for row, position in reversed(list(enumerate(unpack(rows.positions)))):
        if cursor[1] >= 0:
            part, cursor = trace_row(gotoh, layers_of(gotoh.cell_bytes, rows, row), position + 1, cursor)
            steps += part
    return steps, cursor


def trace_row(gotoh, above, i, cursor):
    """The steps from the cursor in row i to the row above, or to the start, and the cursor there."""
    (j, layer, value), groups = cursor, groups_of(gotoh, i)

    def leave(group, states, paired, deleted):
        if 0 in states and may_start(gotoh, group, j) and paired == gotoh.bias:
            return "", (j, -1, value)
        for source, profile in (edge for state in states for edge in group.states[state]):
            if j > 0 and not is_barred(gotoh, i, j) and above[source][j - 1] + profile[j] == paired:
                is_equal = letters_of(gotoh.x)[i - 1] == letters_of(gotoh.y)[j - 1]
                return "=" if is_equal else "X", (j - 1, source, above[source][j - 1])
        sources = (source for source in group.deletions if 0 in states and above[source][j] == deleted)
        return next((("D", (j, source, deleted)) for source in sources), None)

    group = next(each for each in groups if layer < each.right)
    if layer == group.down:
        (open_down, extend_down), states = gap_cost(gotoh, j, gotoh.y), range(len(group.states))
    else:
        (open_down, extend_down), states = (0, 0), [layer - group.down - 1]
    if way := leave(group, states, value + open_down, value + extend_down):
        return way

    open_right, extend_right = gap_cost(gotoh, i, gotoh.x)
    gap, through, before_gap = "", [group], value + open_down + open_right
    while j > 0:
        sources = {source for each in through for source, profile in each.insertions if profile[j] == 0}
        sources |= {each.right for each in through if each.flags & LOOPS}
        gap, through, j = gap + "I", [each for each in groups if each.right in sources], j - 1
        for each in through:
            if way := leave(each, range(len(each.states)), before_gap, before_gap):
                return gap + way[0], way[1]
        before_gap += extend_right
    raise AssertionError("no step earns the value")
