"""The twin of the letter bound. Its rows may jump at the edge of a block, so a layer is held block by block."""

from itertools import accumulate, pairwise

from strlcs_cli.kernel import BLOCK, Rows, layer_bytes, pack, unpack

from twin.bit_rows import advance, letters_of, pack_layer, unpack_layer

SPAN, WORD = 256, 64


def blocks_of(row, k, first_block, count):
    """For each of these blocks the values at its columns and at its end, and then the edge after the last of them."""
    size, width = layer_bytes(row.blocks), row.blocks * BLOCK // 8
    data = row.data[k * size :][:size]
    bits, edges = int.from_bytes(data[:width], "little") | -1 << 8 * width, unpack(data[width:])
    first = first_block - row.first_block
    blocks = [
        list(accumulate((~bits >> b * BLOCK + j & 1 for j in range(BLOCK)), initial=edges[min(b, row.blocks)]))
        for b in range(first, first + count)
    ]
    return blocks, edges[min(first + count, row.blocks)]


def pack_blocks(blocks, last_edge):
    bits = b"".join(pack_layer(block)[: BLOCK // 8] for block in blocks)
    return (bits + pack([*(block[0] for block in blocks), last_edge])).ljust(layer_bytes(len(blocks)), b"\0")


def cropped(row, first_block, count):
    return b"".join(pack_blocks(*blocks_of(row, k, first_block, count)) for k in range(row.layers))


def lead(block, other):
    """The most by which a block is higher than another, if within each word it made all its gains first."""
    gaps = [a - b for a, b in zip(block, other, strict=True)]
    words = (gaps[start : start + WORD + 1] for start in range(0, BLOCK, WORD))
    return max(word[0] + sum(after > before for before, after in pairwise(word)) for word in words)


def advance_bound(table, origin, stop, first_block, count):
    x, top, places = letters_of(table.x), origin.position, []
    for k in range(table.layers):
        places.append(table.q_accepts[k * table.alphabet :][: table.alphabet])
    layers = [blocks_of(origin, k, first_block, count)[0] for k in range(table.layers)]

    def letter_table(place, position):
        lowest = layers[places.index(place)]
        rises = (after - before for block in lowest for before, after in pairwise(block))
        start = Rows(pack_layer(list(accumulate(rises, initial=lowest[0][0]))), pack([top]), first_block, count, 1)
        data = advance(table._replace(q_accepts=place, layers=1), start, pack([position]), first_block, count)
        values = unpack_layer(start._replace(data=data), 0, 0, 0)[first_block * BLOCK :]
        return [values[b * BLOCK : (b + 1) * BLOCK + 1] for b in range(count)]

    def letter_tables(position):
        by_place = {place: letter_table(place, position) for place in set(places)}
        return [by_place[place] for place in places]

    offsets = [list(accumulate(map(lead, *pair), max)) for pair in zip(layers, letter_tables(top), strict=True)]
    for start in range(top, stop, SPAN):
        end = min(stop, start + SPAN)
        middle = (start + end) // 2
        rows = letter_tables(middle)
        for k, (lower, upper) in enumerate(pairwise(places), 1):
            lost = max(sum(lower[code] for code in x[start:middle]), sum(upper[code] for code in x[middle:end]))
            refund = 1 if lower == upper else lost
            needed = (
                old + refund + lead(*pair) for old, *pair in zip(offsets[k - 1], rows[k - 1], rows[k], strict=True)
            )
            offsets[k] = list(map(max, offsets[k], accumulate(needed, max)))
    data = b""
    for blocks, lifts in zip(letter_tables(stop), offsets, strict=True):
        raised = [[value + lift for value in block] for block, lift in zip(blocks, lifts, strict=True)]
        data += pack_blocks(raised, raised[-1][-1])
    return data
