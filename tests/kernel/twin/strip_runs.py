"""The twins of the routines for runs of strips."""

from strlcs_cli.kernel import BLOCK, Rows, layer_bytes, pack, unpack

from twin.bit_rows import advance, column, join, reach, strips_of, trace, unpack_row


def below(table, origin, positions, columns):
    first = max(min(columns.start, columns.stop - 2) // BLOCK, origin.first_block)
    blocks, positions = max(1, -((1 - columns.stop) // BLOCK) - first), pack(positions)
    return Rows(advance(table, origin, positions, first, blocks), positions, first, blocks, table.layers)


def push(table, row, how, _):
    n, m, rows, steps, size = len(table.x) // 2, len(table.y) // 2, [], 0, 0
    while row.position < how.stop and steps < how.max_work and size < how.max_bytes:
        height = min(how.height, how.stop - row.position)
        least = pack([how.x_lower_bound - gain for gain in reversed(unpack(column(how.x_ahead, n - row.position)))])
        if not (columns := reach(row, how.y_ahead, m, how.y_lower_bound - height, least)):
            return rows, False
        rows.append(row := below(table, row, [row.position + height], columns))
        steps, size = steps + height * row.blocks * row.layers, size + row.layers * layer_bytes(row.blocks)
    return rows, True


def losses(row, x_solo, y_solo):
    left, right = row.first_block * BLOCK, (row.first_block + max(1, row.blocks)) * BLOCK
    layers = list(
        zip(unpack_row(row, 0, right), unpack(column(x_solo, row.position)), unpack_row(y_solo, 0, right), strict=True)
    )
    in_x = min(x - values[right] for values, x, _ in layers)
    return max(0, in_x), max(0, min(y[j] - values[j + 64] for values, _, y in layers for j in range(left, right, 64)))


def follow(table, row, outline, _):
    for stop, columns in strips_of(outline):
        row = below(table, row, [stop], columns)
    return row


def cross(table, row, columns, targets, lower_bound, _):
    n, m, cuts = len(table.x) // 2, len(table.y) // 2, []
    for target in targets:
        stop = n - target.position
        reached = reach(row, target, m, lower_bound - (stop - row.position))
        row = below(table, row, [stop], range(columns.start, reached.stop))
        columns = reach(row, target, m, lower_bound)
        row = below(table, row, [stop], columns)
        cuts.append((row, below(table, target, [target.position], range(m - columns[-1], m + 1 - columns[0])), columns))
    return cuts


def trace_strips(table, strips, i, cursor, _):
    steps = ""
    for origin, stop, columns in reversed(strips):
        part, cursor = trace(table, below(table, origin, range(origin.position, min(i, stop)), columns), cursor)
        steps += part
    return steps, cursor


def join_strips(starts, rows_after, windows, lower_bound, upper_bound, _):
    """The native routine stops at the upper_bound, which nothing later could beat."""

    def leaves(table, strips, positions):
        shares = ((strip, [at for at in unpack(positions) if strip[0].position <= at < strip[1]]) for strip in strips)
        return [below(table, origin, share, columns) for (origin, _, columns), share in shares if share]

    afters = leaves(*rows_after)
    found = filter(None, (join(before, after, windows, lower_bound) for before in leaves(*starts) for after in afters))
    return min(found, key=lambda each: (-each[3] - each[4], each), default=None)
