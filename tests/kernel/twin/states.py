"""The twins of the routines for an automaton."""

from array import array
from itertools import accumulate, islice

from strlcs_cli.kernel import CELL_TYPES, STRIPE_BYTES, Rows, pack, pack_outline, unpack

from twin.bit_rows import letters_of, strips_of


def state_layers(automaton, rows, row, width):
    """[state][column], for at least `width` columns."""
    lanes, cells = STRIPE_BYTES // automaton.cell_bytes, array(CELL_TYPES[automaton.cell_bytes], rows.data)
    layers = []
    for state in range(rows.layers):
        held = list(cells[(row * rows.layers + state) * rows.blocks * lanes :][: rows.blocks * lanes])
        layers.append([0] * rows.first_block * lanes + held + [held[-1] * (state < automaton.first_rigid)] * width)
    return layers


def sources_of(automaton, letter):
    numbers, sources = iter(unpack(automaton.transfers)[unpack(automaton.first_transfer)[letter] :]), {}
    for _ in range(next(numbers)):
        each, targets = [list(islice(numbers, count)) for count in (next(numbers), next(numbers))]
        sources |= dict.fromkeys(targets, each)
    return sources


def advance_states(automaton, origin, positions, first, stripes):
    lanes, out, top = STRIPE_BYTES // automaton.cell_bytes, array(CELL_TYPES[automaton.cell_bytes]), origin.position
    left, right, y = first * lanes, (first + stripes) * lanes, [None, *letters_of(automaton.y)]
    outline = strips_of(automaton.outline)

    def computed(i):
        _, columns = next((strip for strip in outline if strip[0] > i), outline[-1])
        start, stop = columns.start // lanes * lanes, -(-columns.stop // lanes) * lanes
        return max(left, start), min(right, max(left + lanes, stop))

    def widened(row, stop):
        return [
            layer + [layer[-1] * (s < automaton.first_rigid)] * (stop - left - len(layer))
            for s, layer in enumerate(row)
        ]

    row = [
        layer[left : computed(top)[1]]
        for layer in state_layers(automaton, origin, len(unpack(origin.positions)) - 1, right)
    ]
    for position in unpack(positions):
        for i in range(top, position):
            letter, row = letters_of(automaton.x)[i], widened(row, computed(i)[1])
            new = [layer[:] if state < automaton.first_rigid else [0] * len(layer) for state, layer in enumerate(row)]
            for state, sources in sources_of(automaton, letter).items():
                for at in (
                    j - left
                    for j in range(max(left + 1, computed(i)[0]), min(left + len(row[0]), len(y)))
                    if y[j] == letter
                ):
                    new[state][at] = max([new[state][at], *(row[s][at - 1] + 1 for s in sources if row[s][at - 1])])
            row = [
                list(accumulate(layer, max)) if state < automaton.first_rigid else layer
                for state, layer in enumerate(new)
            ]
        out.extend(value for layer in widened(row, right) for value in layer)
        top = position
    return out.tobytes()


def meet_states(automaton, row, opposite):
    m = len(automaton.y) // 2
    layers = enumerate(zip(state_layers(automaton, row, 0, m), state_layers(automaton, opposite, 0, m), strict=True))
    ways = ((g[j] + h[m - j] - 2, (j, s, g[j])) for s, (g, h) in layers for j in range(m + 1) if g[j] and h[m - j])
    return max(ways, key=lambda way: way[0], default=(-1, (0, 0, 0)))


def trace_states(automaton, rows, cursor):
    (j, state, value), x, y, steps = cursor, letters_of(automaton.x), letters_of(automaton.y), ""
    for row, i in reversed(list(enumerate(unpack(rows.positions)))):
        above, step = state_layers(automaton, rows, row, j), "I"
        while step == "I" and j > 0:
            sources = sources_of(automaton, x[i]).get(state, []) if x[i] == y[j - 1] and value > 1 else []
            source = next((each for each in sources if above[each][j - 1] + 1 == value), None)
            if source is None:
                step = "DI" if above[state][j - 1] == value else "D" if above[state][j] == value else "I"
            else:
                step, state, value = "=", source, value - 1
            steps, j = steps + step, j - (step != "D")
    return steps, (j, state, value)


def solve_state_pairs(codes, directions, xs, ys, minimums, traceback, _):
    return [solve_state_pair(codes, directions, *each, traceback) for each in zip(xs, ys, minimums, strict=True)]


def solve_state_pair(codes, directions, x, y, minimum, traceback):
    n, m, halves = len(x), len(y), []
    for (blank, top), step, middle in zip(directions, (1, -1), (n // 2, n - n // 2), strict=True):
        first, second = (array("H", [codes[ord(letter)] for letter in text[::step]]).tobytes() for text in (x, y))
        automaton = blank._replace(x=first, y=second, outline=pack_outline([(n, range(m + 1))]))
        stripes = m * automaton.cell_bytes // STRIPE_BYTES + 1
        above, last = (
            Rows(advance_states(automaton, top, positions, 0, stripes), positions, 0, stripes, top.layers)
            for positions in (pack(range(middle)), pack([middle]))
        )
        halves.append((automaton, above, last))
    length, (j, state, value) = meet_states(halves[0][0], halves[0][2], halves[1][2])
    if not traceback or length < minimum:
        return length, None
    paths = []
    for (automaton, above, last), at in zip(
        halves, [(j, state, value), (m - j, state, length + 2 - value)], strict=True
    ):
        steps, (column, _, _) = trace_states(automaton, above, at)
        paths.append(steps + "D" * (last.position - len(steps) + steps.count("I")) + "I" * column)
    return length, paths[0][::-1] + paths[1]
