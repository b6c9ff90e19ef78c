"""The twins of the routines for scored alignment."""

from array import array
from collections import defaultdict
from itertools import islice

from strlcs_cli.kernel import CELL_TYPES, STRIPE_BYTES, unpack

from twin.bit_rows import letters_of


def layers_of(cell_bytes, rows, row):
    """[layer][column], with zeros outside the rows' columns and in layer -1."""
    lanes, cells = STRIPE_BYTES // cell_bytes, array(CELL_TYPES[cell_bytes], rows.data)
    width, left = rows.blocks * lanes, rows.first_block * lanes
    starts = ((row * rows.layers + k) * width for k in range(rows.layers))
    return [*(defaultdict(int, enumerate(cells[at : at + width], left)) for at in starts), defaultdict(int)]


def groups_of(gotoh, i):
    """For each group its source of `down`, and for each of its states a list of (source, profile)."""
    numbers = iter(unpack(gotoh.stages)[unpack(gotoh.stage_of)[i] :])
    cells, lanes = array(CELL_TYPES[gotoh.cell_bytes], gotoh.profiles), STRIPE_BYTES // gotoh.cell_bytes
    width = (len(gotoh.y) // 2 // lanes + 1) * lanes

    def edges():
        pairs = [tuple(islice(numbers, 2)) for _ in range(next(numbers))]
        return [(source, cells[profile * width :][:width]) for source, profile in pairs]

    return [(next(numbers), [edges() for _ in range(next(numbers))]) for _ in range(next(numbers))]


def gap_cost(gotoh, at, codes):
    return (0, 0) if gotoh.free_ends and at in (0, len(codes) // 2) else (gotoh.open, gotoh.extend)


def advance_scores(gotoh, origin, positions, first, stripes):
    lanes, out, top = STRIPE_BYTES // gotoh.cell_bytes, array(CELL_TYPES[gotoh.cell_bytes]), origin.position
    columns = range(first * lanes, (first + stripes) * lanes)
    above = layers_of(gotoh.cell_bytes, origin, len(unpack(origin.positions)) - 1)
    above = [defaultdict(int, {j: layer[j] for j in columns}) for layer in above]
    for position in unpack(positions):
        for i in range(top, position):
            below = [layer for group in groups_of(gotoh, i) for layer in step_group(gotoh, above, group, i, columns)]
            above = below + [defaultdict(int)] * (origin.layers + 1 - len(below))
        out.extend(layer[j] for layer in above[:-1] for j in columns)
        top = position
    return out.tobytes()


def step_group(gotoh, above, group, i, columns):
    (source, states), (open_sideways, extend_sideways) = group, gap_cost(gotoh, i + 1, gotoh.x)
    below, across = [defaultdict(int) for _ in range(1 + len(states))], -open_sideways
    for j in columns:
        pairs = [max([0, *(above[layer][j - 1] + profile[j] for layer, profile in edges)]) for edges in states]
        down, (open_down, extend_down) = above[source][j], gap_cost(gotoh, j, gotoh.y)
        below[0][j] = max(down - extend_down, max(*pairs, across) - open_down)
        for layer, best in zip(below[1:], [max(pairs[0], down, across), *pairs[1:]], strict=True):
            layer[j] = best
        across = max(across - extend_sideways, max(*pairs, down) - open_sideways)
    return below


def leftmost_source(origin, cell_bytes, height, cursor, best, cheapest):
    (column, _, value), lanes = cursor, STRIPE_BYTES // cell_bytes
    layers = layers_of(cell_bytes, origin, len(unpack(origin.positions)) - 1)[:-1]
    last = min(column, (origin.first_block + origin.blocks) * lanes - 1)
    for j in range(origin.first_block * lanes, last):
        pairs = min(height, column - j)
        if max(layer[j] for layer in layers) + pairs * best - (column - j - pairs) * cheapest >= value:
            return j
    return last


def trace_scores(gotoh, rows, cursor):
    steps = ""
    for row, i in reversed(list(enumerate(unpack(rows.positions)))):
        if cursor[0] > 0:
            part, cursor = leave_row(gotoh, layers_of(gotoh.cell_bytes, rows, row), i, cursor)
            steps += part
    return steps, cursor


def leave_row(gotoh, above, i, cursor):
    (j, layer, value), x, y = cursor, letters_of(gotoh.x), letters_of(gotoh.y)
    slots = [(group, state) for group in groups_of(gotoh, i) for state in (None, *group[1])]
    (down, states), state = slots[layer]
    open_down, extend_down = gap_cost(gotoh, j, gotoh.y) if state is None else (0, 0)
    open_sideways, extend_sideways = gap_cost(gotoh, i + 1, gotoh.x)
    ways, by_pair, by_gap = states if state is None else [state], value + open_down, value + extend_down
    for skipped in range(j + 1):
        at = j - skipped
        for source, profile in (edge for edges in ways for edge in edges):
            if at > 0 and above[source][at - 1] + profile[at] == by_pair:
                return "I" * skipped + "X="[x[i] == y[at - 1]], (at - 1, source, above[source][at - 1])
        if down >= 0 and above[down][at] == by_gap:
            return "I" * skipped + "D", (at, down, by_gap)
        ways, by_pair = states, by_pair + (extend_sideways if skipped else open_sideways)
        by_gap = by_pair
    raise AssertionError("no step earns the value")
