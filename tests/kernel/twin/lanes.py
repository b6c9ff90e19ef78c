"""The twins of the routines for many short pairs: each pair by itself, from the twins of the others."""

from array import array

from strlcs_cli.kernel import CubicInput, Rows, layer_bytes, pack, unpack

from twin.bit_rows import column, join_whole, letters_of, masks, windows
from twin.strip_runs import below, trace_strips
from twin.text import join_gaps


def directions_of(inputs, x, y):
    for step, q_accepts in zip((1, -1), inputs.q_accepts, strict=True):
        first, second = (
            array("H", [inputs.codes[ord(letter)] for letter in text[::step]]).tobytes() for text in (x, y)
        )
        yield CubicInput(
            first,
            second,
            masks(second, inputs.alphabet),
            q_accepts,
            inputs.alphabet,
            len(inputs.layer_after_p) // 4,
        )


def top_row(table):
    return Rows(bytes(table.layers * layer_bytes(0)), pack([0]), 0, 0, table.layers)


def corner(table):
    n, m = len(table.x) // 2, len(table.y) // 2
    return unpack(column(below(table, top_row(table), [n], range(m + 1)), m))[-1]


def solve_lanes(inputs, xs, ys, minimums, _):
    results = []
    for x, y, minimum in zip(xs, ys, minimums, strict=True):
        forward, backward = directions_of(inputs, x, y)
        plain = corner(forward._replace(layers=1, q_accepts=bytes(inputs.alphabet)))
        length, *split = place_p(inputs, forward, backward) if inputs.p else (corner(forward), 0, 0, 0, 0)
        results.append((plain, length, *split) if length >= minimum else (plain, minimum - 1, 0, 0, 0, 0))
    return results


def place_p(inputs, forward, backward):
    n, m, s = len(forward.x) // 2, len(forward.y) // 2, len(inputs.p) // 2
    x_ends, starts, rows_after = windows(forward.x, inputs.p, inputs.anchored, 0, n)
    y_ends, _, _ = windows(forward.y, inputs.p, inputs.anchored, 0, m)
    ends = x_ends, y_ends, inputs.layer_after_p, n, m
    found = starts and join_whole(forward, backward, starts, pack(sorted(unpack(rows_after))), ends, s)
    return (found[3] + s + found[4], *found[:4]) if found else (-1, 0, 0, 0, 0)


def trace_to_origin(table, i, cursor):
    whole = top_row(table), len(table.x) // 2, range(len(table.y) // 2 + 1)
    steps, cursor = trace_strips(table, [whole], i, cursor, None) if i else ("", cursor)
    return steps + "D" * (i - len(steps) + steps.count("I")) + "I" * cursor[0]


def trace_lanes(inputs, xs, ys, results, _):
    return [trace_pair(inputs, *each) for each in zip(xs, ys, results, strict=True)]


def trace_pair(inputs, x, y, fields):
    (_, length, i, j, k, prefix), (forward, backward), p = fields, directions_of(inputs, x, y), letters_of(inputs.p)
    end = (i, (j, k, prefix)) if p else (len(x), (len(y), forward.layers - 1, length))
    steps = join_gaps(forward.x, forward.y, trace_to_origin(forward, *end)[::-1], 0, 0, inputs.max_gap_cells)
    motif, x_end, y_end = "", i, j
    for letter in p:
        a, b = letters_of(forward.x).index(letter, x_end), letters_of(forward.y).index(letter, y_end)
        motif, x_end, y_end = motif + "D" * (a - x_end) + "I" * (b - y_end) + "=", a + 1, b + 1
    if p:
        fixed, after = len(p) if len(motif) == len(p) else 1, unpack(inputs.layer_after_p)[k]
        rest = motif + trace_to_origin(backward, len(x) - x_end, (len(y) - y_end, after, length - prefix - len(p)))
        rest = rest[:fixed] + join_gaps(forward.x, forward.y, rest[fixed:], i + fixed, j + fixed, inputs.max_gap_cells)
        steps += rest
    return steps
