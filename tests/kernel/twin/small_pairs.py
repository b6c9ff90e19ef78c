"""The twins of the routines for many small pairs: each pair by itself, from the twins of the others."""

from array import array
from struct import iter_unpack

from strlcs_cli.kernel import CubicInput, Rows, layer_bytes, pack, unpack

from twin.bit_rows import column, join_whole, letters_of, masks, windows
from twin.strip_runs import below, trace_strips
from twin.text import cigar, join_gaps, spell


def grids_of(question, x, y):
    for step, in_q in zip((1, -1), question.in_q, strict=True):
        first, second = (
            array("H", [question.codes[ord(letter)] for letter in text[::step]]).tobytes() for text in (x, y)
        )
        yield CubicInput(
            first, second, masks(second, question.alphabet), in_q, question.alphabet, len(question.resume) // 4
        )


def top_row(grid):
    return Rows(bytes(grid.layers * layer_bytes(0)), pack([0]), 0, 0, grid.layers)


def corner(grid):
    n, m = len(grid.x) // 2, len(grid.y) // 2
    return unpack(column(below(grid, top_row(grid), [n], (0, m)), m))[-1]


def solve_small(question, xs, ys, _):
    fields = []
    for x, y in zip(xs, ys, strict=True):
        forward, backward = grids_of(question, x, y)
        s, plain = len(question.p) // 2, corner(forward._replace(layers=1, in_q=bytes(question.alphabet)))
        if not s:
            fields += plain, corner(forward), 0, 0, 0, 0
            continue
        (x_ends, starts, rows_after), (y_ends, _, _) = (
            windows(codes, question.p, question.anchored, 0, len(codes) // 2) for codes in (forward.x, forward.y)
        )
        ends = x_ends, y_ends, question.resume, len(x), len(y)
        found = starts and join_whole(forward, backward, starts, pack(sorted(unpack(rows_after))), ends, s)
        fields += (plain, found[3] + s + found[4], *found[:4]) if found else (plain, -1, 0, 0, 0, 0)
    return pack(fields)


def trace_to_origin(grid, i, cursor):
    whole = top_row(grid), len(grid.x) // 2, (0, len(grid.y) // 2)
    steps, cursor = trace_strips(grid, [whole], i, cursor, None) if i else ("", cursor)
    return steps + "D" * (i - len(steps) + steps.count("I")) + "I" * cursor[0]


def trace_small(question, xs, ys, fields, _):
    return [spell_pair(question, *each) for each in zip(xs, ys, iter_unpack("6i", fields), strict=True)]


def spell_pair(question, x, y, fields):
    (_, length, i, j, k, prefix), (forward, backward), p = fields, grids_of(question, x, y), letters_of(question.p)
    end = (i, (j, k, prefix)) if p else (len(x), (len(y), forward.layers - 1, length))
    steps = join_gaps(forward.x, forward.y, trace_to_origin(forward, *end)[::-1], 0, 0, question.most_placings)
    motif, x_end, y_end = "", i, j
    for letter in p:
        a, b = letters_of(forward.x).index(letter, x_end), letters_of(forward.y).index(letter, y_end)
        motif, x_end, y_end = motif + "D" * (a - x_end) + "I" * (b - y_end) + "=", a + 1, b + 1
    if p:
        fixed, after = len(p) if len(motif) == len(p) else 1, unpack(question.resume)[k]
        rest = motif + trace_to_origin(backward, len(x) - x_end, (len(y) - y_end, after, length - prefix - len(p)))
        rest = rest[:fixed] + join_gaps(
            forward.x, forward.y, rest[fixed:], i + fixed, j + fixed, question.most_placings
        )
        steps, motif = steps + rest, "=".join(rest.split("=")[: len(p)]) + "="
    last = (i + len(motif) - motif.count("I"), j + len(motif) - motif.count("D")) if p else (0, 0)
    return cigar(steps), spell(steps, x, "kkk-"), spell(steps, y, "kk-k"), spell(steps, x, "kdd "), *last
