"""The twins of the routines for runs of strips."""

from strlcs_cli.kernel import BLOCK, Rows, layer_bytes, pack, unpack

from twin.bit_rows import advance, column, join, reach, trace, unpack_row


def below(grid, origin, positions, columns):
    first = max(min(columns[0], columns[1] - 1) // BLOCK, origin.first_block)
    blocks, positions = max(1, -(-columns[1] // BLOCK) - first), pack(positions)
    return Rows(advance(grid, origin, positions, first, blocks), positions, first, blocks, grid.layers)


def push(grid, row, how, _):
    n, m, rows, steps, size = len(grid.x) // 2, len(grid.y) // 2, [], 0, 0
    while row.position < how.stop and steps < how.most_steps and size < how.most_bytes:
        height = min(how.height, how.stop - row.position)
        least = pack([how.x_floor - gain for gain in reversed(unpack(column(how.x_ahead, n - row.position)))])
        if not (columns := reach(row, how.y_ahead, m, how.y_floor - height, least)):
            return rows, False
        rows.append(row := below(grid, row, [row.position + height], columns))
        steps, size = steps + height * row.blocks * row.layers, size + row.layers * layer_bytes(row.blocks)
    return rows, True


def losses(row, x_solo, y_solo):
    left, right = row.first_block * BLOCK, (row.first_block + max(1, row.blocks)) * BLOCK
    layers = list(
        zip(unpack_row(row, 0, right), unpack(column(x_solo, row.position)), unpack_row(y_solo, 0, right), strict=True)
    )
    in_x = min(x - values[right] for values, x, _ in layers)
    return max(0, in_x), max(0, min(y[j] - values[j + 64] for values, _, y in layers for j in range(left, right, 64)))


def follow(grid, row, legs, _):
    for stop, *columns in zip(*[iter(unpack(legs))] * 3, strict=True):
        row = below(grid, row, [stop], columns)
    return row


def cross(grid, row, columns, targets, floor, _):
    n, m, cuts = len(grid.x) // 2, len(grid.y) // 2, []
    for target in targets:
        stop = n - target.position
        row = below(grid, row, [stop], (columns[0], reach(row, target, m, floor - (stop - row.position), b"")[1]))
        first, last = columns = reach(row, target, m, floor, b"")
        row = below(grid, row, [stop], columns)
        cuts.append((row, below(grid, target, [target.position], (m - last, m - first)), columns))
    return cuts


def trace_strips(grid, strips, i, cursor, _):
    steps = ""
    for origin, stop, columns in reversed(strips):
        part, cursor = trace(grid, below(grid, origin, range(origin.position, min(i, stop)), columns), cursor)
        steps += part
    return steps, cursor


def join_strips(starts, rows_after, windows, floor, ceiling, _):
    """The native routine stops at the ceiling, which nothing later could beat."""

    def leaves(grid, strips, positions):
        shares = ((strip, [at for at in unpack(positions) if strip[0].position <= at < strip[1]]) for strip in strips)
        return [below(grid, origin, share, columns) for (origin, _, columns), share in shares if share]

    afters = leaves(*rows_after)
    found = filter(None, (join(before, after, windows, floor) for before in leaves(*starts) for after in afters))
    return min(found, key=lambda each: (-each[3] - each[4], each), default=None)
