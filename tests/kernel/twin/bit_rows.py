"""The twins of the routines for the paper's problem."""

from array import array
from itertools import accumulate, pairwise
from struct import iter_unpack

from strlcs_cli.kernel import BLOCK, Rows, blocks_for, layer_bytes, pack, unpack

UNREACHABLE = -(1 << 30)


def letters_of(codes):
    return array("H", codes)


def strips_of(outline):
    return [(stop, range(left, right)) for stop, left, right in iter_unpack("3n", outline)]


def pack_layer(values):
    """`values` holds one value for each column of whole blocks, and one for the last edge."""
    blocks = len(values) // BLOCK
    bits = sum((a == b) << j for j, (a, b) in enumerate(pairwise(values)))
    return (bits.to_bytes(blocks * BLOCK // 8, "little") + pack(values[::BLOCK])).ljust(layer_bytes(blocks), b"\0")


def unpack_layer(rows, row, k, last_column):
    """The values at columns 0 to `last_column`, or further."""
    size, width = layer_bytes(rows.blocks), rows.blocks * BLOCK
    data = rows.data[(row * rows.layers + k) * size :][:size]
    bits = format(int.from_bytes(data[: width // 8], "little"), f"0{width}b")[::-1][:width]
    values = [UNREACHABLE] * (rows.first_block * BLOCK)
    for block, edge in enumerate(unpack(data[width // 8 :])[: rows.blocks + 1]):
        values += accumulate((bit == "0" for bit in bits[block * BLOCK :][: BLOCK - 1]), initial=edge)
    return values + values[-1:] * (last_column + 1 - len(values))


def unpack_row(rows, row, last_column):
    return [unpack_layer(rows, row, k, last_column) for k in range(rows.layers)]


def masks(y, alphabet):
    size = blocks_for(len(y) // 2) * BLOCK // 8
    places = (sum(1 << j for j, code in enumerate(letters_of(y)) if code == letter) for letter in range(alphabet))
    return b"".join(bits.to_bytes(size, "little") for bits in places)


def bound_layer(y, q_accepts):
    values = list(accumulate((not q_accepts[letter] for letter in letters_of(y)), initial=0))
    return pack_layer(values + values[-1:] * (blocks_for(len(y) // 2) * BLOCK - len(y) // 2))


def stack_bound(lowest, below, columns):
    alone, lower = (unpack_layer(Rows(each, b"", 0, blocks_for(columns), 1), 0, 0, 0) for each in (lowest, below))
    values = [0]
    for j in range(columns):
        values.append(max(values[j], lower[j] + 1) if alone[j + 1] == alone[j] else values[j] + 1)
    return pack_layer(values + values[-1:] * (len(alone) - len(values)))


def windows(text, motif, anchored, start, stop):
    text, motif, ends = letters_of(text), letters_of(motif), {}
    for at in range(start, stop):
        rest = iter(enumerate(text[at:], at + 1))
        found = [next((end for end, code in rest if code == letter), 0) for letter in motif]
        if found[0] == at + 1 and found[-1] and (not anchored or found[-1] - at == len(motif)):
            ends[at] = found[-1]
    table = [ends.get(at) or -next((later for later in ends if later > at), stop) for at in range(start, stop)]
    return pack(table), pack(ends), pack(len(text) - end for end in dict.fromkeys(ends.values()))


def advance(table, origin, positions, first_block, blocks):
    x, y = letters_of(table.x), letters_of(table.y)
    left, right = first_block * BLOCK, (first_block + blocks) * BLOCK
    row = unpack_row(origin, len(unpack(origin.positions)) - 1, right)[: table.layers]
    row, out, top = [values[left : right + 1] for values in row], [], origin.position
    for position in unpack(positions):
        for i in range(top, position):
            matches = [j for j in range(left, min(right, len(y))) if y[j] == x[i]]
            matches = [j - left for j in matches]
            for k in reversed(range(table.layers)):
                source, new = k - table.q_accepts[k * table.alphabet + x[i]], row[k][:]
                for j in matches if source >= 0 else ():
                    new[j + 1] = max(new[j + 1], row[source][j] + 1)
                row[k] = list(accumulate(new, max))
        out += map(pack_layer, row)
        top = position
    return b"".join(out)


def column(row, j):
    return pack(values[j] for values in unpack_row(row, 0, j))


def reach(row, opposite, m, total, least=b""):
    least = unpack(least) or [0] * row.layers
    layers = zip(unpack_row(row, 0, m), reversed(unpack_row(opposite, 0, m)), least, strict=True)
    alive = [j for v, h, low in layers for j in range(m + 1) if v[j] >= max(low, total - h[m - j], 0) and h[m - j] >= 0]
    return range(min(alive), max(alive) + 1) if alive else range(0)


def join(before, after, windows, lower_bound):
    x_ends, y_ends, layer_after_p = map(unpack, windows[:3])
    n, m, after_positions, best = *windows[3:], list(unpack(after.positions)), None
    for row, i in enumerate(unpack(before.positions)):
        if n - x_ends[i] not in after_positions:
            continue
        v, h = unpack_row(before, row, m), unpack_row(after, after_positions.index(n - x_ends[i]), m)
        for j, end in enumerate(y_ends):
            for k, r in enumerate(layer_after_p) if end > 0 else ():
                if r >= 0 and v[k][j] + h[r][m - end] >= lower_bound:
                    best, lower_bound = (i, j, k, v[k][j], h[r][m - end]), v[k][j] + h[r][m - end] + 1
    return best


def join_whole(forward, backward, starts, rows_after, windows, s):
    """The join of a whole table, for the twin of the lanes."""
    blocks = blocks_for(len(forward.y) // 2)
    top = Rows(bytes(forward.layers * layer_bytes(0)), pack([0]), 0, 0, forward.layers)
    before, after = (
        Rows(advance(table, top, positions, 0, blocks), positions, 0, blocks, table.layers)
        for table, positions in ((forward, starts), (backward, rows_after))
    )
    return join(before, after, windows, 0)


def walk(x, y, rows, cursor, value, layer_after_match):
    """`value(row, layer, j)` reads the table. `layer_after_match` is -1 where a letter is barred."""
    (j, layer, length), steps, positions = cursor, "", unpack(rows.positions)
    row = len(positions) - 1
    while row >= 0 and j > 0:
        letter = x[positions[row]]
        source = layer_after_match(layer, letter) if letter == y[j - 1] else -1
        if source >= 0 and value(row, source, j - 1) + 1 == length:
            step, layer, length = "=", source, length - 1
        else:
            step = "DI" if value(row, layer, j - 1) == length else "D" if value(row, layer, j) == length else "I"
        steps, row, j = steps + step, row - (step != "I"), j - (step != "D")
    return steps, (j, layer, length)


def trace(table, rows, cursor):
    return walk(
        *(letters_of(table.x), letters_of(table.y), rows, cursor),
        lambda row, k, j: unpack_layer(rows, row, k, j)[j],
        lambda k, letter: k - table.q_accepts[k * table.alphabet + letter],
    )
