"""The twins of the routines for runs of strips."""

from strlcs_cli.kernel import BLOCK, Rows, Strip, layer_bytes, pack, unpack

from twin.bit_rows import advance, column, join, pack_layer, reach, strips_of, trace
from twin.letter_bound import advance_bound, blocks_of, cropped, lead


def below(table, origin, positions, columns):
    first = max(min(columns.start, columns.stop - 2) // BLOCK, origin.first_block)
    blocks = max(1, -((1 - columns.stop) // BLOCK) - first)
    if list(positions) == [origin.position]:
        data = cropped(origin._replace(layers=table.layers), first, blocks)
    elif table.is_letter_bound:
        data = advance_bound(table, origin, *positions, first, blocks)
    else:
        data = advance(table, origin, pack(positions), first, blocks)
    return Rows(data, pack(positions), first, blocks, table.layers)


def table_of(table, layers):
    return table._replace(q_accepts=table.q_accepts[layers.start * table.alphabet :], layers=len(layers))


def layers_of(row, layers):
    size = layer_bytes(row.blocks)
    return row._replace(data=row.data[layers.start * size : layers.stop * size], layers=len(layers))


def row_below(table, origin, stop, columns, layers):
    """Only these layers are computed. Those below them are 0, and those above are copies of the highest."""
    row = below(table_of(table, layers), layers_of(origin, layers), [stop], columns)
    zeros, highest = pack_layer([0] * (row.blocks * BLOCK + 1)), row.data[-layer_bytes(row.blocks) :]
    data = zeros * layers.start + row.data + highest * (table.layers - layers.stop)
    return row._replace(data=data, layers=table.layers)


def extent(row, opposite, m, total, least=None):
    """The columns of `reach`, and the layers from the first to the last that have any."""
    least = least or [0] * row.layers
    each = [range(k, k + 1) for k in range(row.layers)]
    pairs = ((layers_of(row, each[k]), layers_of(opposite, each[-1 - k])) for k in range(row.layers))
    alive = [k for k, pair in enumerate(pairs) if reach(*pair, m, total, pack([least[k]]))]
    return reach(row, opposite, m, total, pack(least)), range(alive[0], alive[-1] + 1) if alive else range(0)


def between(top, bottom):
    return [range(first.start, last.stop) for first, last in zip(top, bottom, strict=True)]


def mirrored(table, columns, layers):
    sizes = (columns, len(table.y) // 2 + 1), (layers, table.layers)
    return [range(size - each.stop, size - each.start) for each, size in sizes]


def push(table, row, how, _):
    n, m, rows, steps, size = len(table.x) // 2, len(table.y) // 2, [], 0, 0
    while row.position < how.stop and steps < how.max_work and size < how.max_bytes:
        height = min(how.height, how.stop - row.position)
        least = [how.x_lower_bound - gain for gain in reversed(unpack(column(how.x_ahead, n - row.position)))]
        columns, layers = extent(row, how.y_ahead, m, how.y_lower_bound - height, least)
        if not columns:
            return rows, False
        highest = max(k for k, value in enumerate(unpack(column(row, m))) if value + height >= least[k])
        rows.append(row := row_below(table, row, row.position + height, columns, range(layers.start, highest + 1)))
        steps, size = steps + height * row.blocks * row.layers, size + row.layers * layer_bytes(row.blocks)
    return rows, True


def losses(row, x_bound, y_bound):
    in_x, in_y = [], []
    for k, x in enumerate(unpack(column(x_bound, row.position))):
        (blocks, last), (bounds, last_bound) = (
            blocks_of(each, k, row.first_block, row.blocks) for each in (row, y_bound)
        )
        in_x.append(x - last)
        in_y += [last_bound - last, *(-lead(*pair) for pair in zip(blocks, bounds, strict=True))]
    return max(0, min(in_x)), max(0, min(in_y))


def follow(table, row, outline, layers, _):
    for stop, columns in strips_of(outline):
        row = row_below(table, row, stop, columns, layers)
    return row


def cross(table, start, targets, lower_bound, _):
    (row, *crossed), n, m, own, opposite = start, len(table.x) // 2, len(table.y) // 2, [], []
    for target in targets:
        top, stop = row.position, n - target.position
        wide = row_below(table, row, stop, *between(crossed, extent(row, target, m, lower_bound - (stop - top))))
        bottom = extent(wide, target, m, lower_bound)
        own.append(Strip(row, stop, *between(crossed, bottom)))
        cropped = row_below(table, target, target.position, *mirrored(table, *bottom))
        opposite.append(Strip(cropped, n - top, *mirrored(table, *between(crossed, bottom))))
        row, crossed = row_below(table, wide, stop, *bottom), bottom
    return own, opposite, (row, *crossed)


def trace_strips(table, strips, i, cursor, _):
    steps = ""
    for origin, stop, columns, *_ in reversed(strips):
        part, cursor = trace(table, below(table, origin, range(origin.position, min(i, stop)), columns), cursor)
        steps += part
    return steps, cursor


def join_strips(starts, rows_after, windows, lower_bound, upper_bound, _):
    """The native routine stops at the upper_bound, which nothing later could beat."""

    def leaves(table, strips, positions):
        for origin, stop, columns, layers in strips:
            if share := [at for at in unpack(positions) if origin.position <= at < stop]:
                yield below(table_of(table, layers), layers_of(origin, layers), share, columns), layers

    def join_layers(before, in_before, after, in_after):
        partners = [unpack(windows[2])[k] for k in in_before]
        partners = pack(in_after.index(r) if r in in_after else -1 for r in partners)
        found = join(before, after, (*windows[:2], partners, *windows[3:]), lower_bound)
        return found and (*found[:2], in_before[found[2]], *found[3:])

    afters = list(leaves(*rows_after))
    found = filter(None, (join_layers(*before, *after) for before in leaves(*starts) for after in afters))
    return min(found, key=lambda each: (-each[3] - each[4], each), default=None)
