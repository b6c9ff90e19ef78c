"""The twins of the routines that keep a scored alignment to a band."""

from array import array
from collections import defaultdict

from strlcs_cli.kernel import ABSENT, CELL_TYPES, REPEATED, STRIPE_BYTES, Rows, pack, unpack

from twin.bit_rows import letters_of
from twin.gotoh import layers_of


def locate_seeds(x, y, length):
    x, y, starts = tuple(letters_of(x)), tuple(letters_of(y)), defaultdict(list)
    for start in range(len(y) - length + 1):
        starts[y[start : start + length]].append(start)
    found = (starts[x[start : start + length]] for start in range(0, len(x) - length + 1, length))
    return pack(ABSENT if not each else REPEATED if len(each) > 1 else each[0] for each in found)


def seed_losses(starts, price):
    starts = list(unpack(starts))
    return pack(max(0, starts[seed:].count(ABSENT) - 2) * price for seed in range(len(starts)))


def longest_chain(starts, spacing):
    """Of equally long chains, the one that ends last."""
    starts, chains = unpack(starts), [[]]
    for first in range(0, len(starts), spacing):
        for seed in [each for each in range(first, min(first + spacing, len(starts))) if starts[each] >= 0][:1]:
            fitting = [chain for chain in chains if not chain or starts[chain[-1]] < starts[seed]]
            chains.append([*max(reversed(fitting), key=len), seed])
    return pack(max(reversed(chains), key=len))


def leap(gotoh, best_pair, is_best, origin, bottom, stripes):
    lanes, x, y, top = STRIPE_BYTES // gotoh.cell_bytes, letters_of(gotoh.x), letters_of(gotoh.y), origin.position
    columns, layers = range(stripes.start * lanes, stripes.stop * lanes), layers_of(gotoh.cell_bytes, origin, 0)
    start = max(columns, key=layers[1].__getitem__)
    tip, run = layers[1][start], 0
    if not tip or not columns.start or columns.stop > len(y) or start - columns.start >= top:
        return None
    while top + run < min(bottom, len(x) - 1) and start + run + 1 in columns:
        if x[top + run] != y[start + run] or not is_best[x[top + run]]:
            break
        run += 1

    def cone(value, column):
        def best(offset):
            return value + min(offset, 0) * best_pair - (offset and gotoh.open + (abs(offset) - 1) * gotoh.extend)

        down = [best(j - column) - (gotoh.extend if j < column else gotoh.open) for j in columns]
        return [max(0, cell) for cell in down + [best(j - column) for j in columns]]

    stored = [layer[j] for layer in layers for j in columns]
    if not run or any(cell > most for cell, most in zip(stored, cone(tip, start), strict=True)):
        return None
    cells = array(CELL_TYPES[gotoh.cell_bytes], cone(tip + run * best_pair, start + run))
    return Rows(cells.tobytes(), pack([top + run]), stripes.start, len(stripes), 2)


def keeps_every_live_column(found, *arguments):
    """The kernel may stop looking for the right edge a little late, but never early."""
    live = live_columns(*arguments)
    return found.start == live.start and live.stop <= found.stop <= live.stop + 64


def live_columns(rows, cell_bytes, bound, bottom):
    last_row, last_column, needed = bound.row, bound.column, bound.value
    layers = layers_of(cell_bytes, rows, len(unpack(rows.positions)) - 1)
    rows_left, height = last_row - rows.position, min(bottom, last_row) - rows.position

    def y_loss(j):
        seeds_from_there = unpack(bound.y_losses)[-(-j // bound.seed_length) :] if bound.y_losses else []
        return next(iter(seeds_from_there), 0)

    def most_gain(j):
        columns_left = last_column - j
        pairs = min(rows_left, columns_left)
        gaps = (rows_left - pairs) * bound.deletion + (columns_left - pairs) * bound.insertion
        by_x, by_y = bound.best_pair * rows_left - bound.x_loss, bound.best_pair * columns_left - y_loss(j)
        return min(bound.best_pair * pairs - gaps, by_x, by_y)

    values = {j: max(0, *(layer[j] for layer in layers)) for j in layers[0] if j <= last_column}
    sources = [j for j, value in values.items() if value + most_gain(j) >= needed]
    if not sources:
        return range(0)

    def may_be_crossed(column):
        """Whether a path that gets this far right within these rows may still meet the bound."""
        before_pairs = max(values[j] - bound.early_insertion * (column - j - height) for j in sources)
        columns_left = last_column - column
        loss = max(y_loss(column + bound.seed_length), (rows_left - height - columns_left) * bound.deletion)
        by_x, by_y = bound.best_pair * rows_left - bound.x_loss, bound.best_pair * (height + columns_left) - loss
        return before_pairs + min(by_x, by_y) >= needed

    edges = range(sources[-1] + 1 + height, last_column + 1)
    return range(sources[0], next((edge for edge in edges if not may_be_crossed(edge)), last_column + 1))
