"""The twins of the routines that lay out and spell an alignment."""

import re
from array import array
from itertools import groupby, pairwise, takewhile

from strlcs_cli.kernel import CELL_TYPES, pack

from twin.bit_rows import letters_of


def join_gaps(x, y, steps, i, j, max_cells):
    x, y = letters_of(x)[i:], letters_of(y)[j:]
    in_x, in_y = ([-1, *(at for at, step in enumerate(steps.replace(skip, "") + "=") if step == "=")] for skip in "ID")
    z = [None, *(x[at] for at in in_x[1:-1]), None]
    ends = [1] * (i == j == 0) + [len(z) - 1] * ((in_x[-1], in_y[-1]) == (len(x), len(y)))
    lay(x, z, in_x, in_y, 1, len(z) - 1, max_cells, ends)
    lay(y, z, in_y, in_x, 1, len(z) - 1, max_cells, ends)
    gaps = zip(pairwise(in_x), pairwise(in_y), strict=True)
    return "=".join("D" * (b - a - 1) + "I" * (d - c - 1) for (a, b), (c, d) in gaps)


def lay(text, z, at, other, first, stop, max_cells, ends):
    earliest, latest = at[:], at[:]
    for k in range(first, stop):
        earliest[k] = text.index(z[k], earliest[k - 1] + 1)
    for k in reversed(range(first, stop)):
        latest[k] = next(p for p in reversed(range(latest[k + 1])) if text[p] == z[k])
        at[k] = max(earliest[k], min(at[k], latest[k]))
    for is_free, stretch in groupby(range(first, stop), lambda k: earliest[k] < latest[k]):
        free = list(stretch)
        start, end = free[0], free[-1] + 1
        if is_free and sum(latest[k] - earliest[k - 1] for k in [*free, end]) <= max_cells:
            ways = {at[start - 1]: (0, [])}
            for k in [*free, end]:
                gap = (1 << 42) + ((other[k] == other[k - 1] + 1 and k not in ends) << 21) + (at[k] == at[k - 1] + 1)
                places = [p for p in range(earliest[k], latest[k] + 1) if k == end or text[p] == z[k]]
                ways = {p: cheapest_way(ways, p, gap) for p in places}
            at[start : end + 1] = ways[at[end]][1]
        elif is_free:
            size = min(24, len(free))
            words = range((start + end - size) // 2, end - size + 1, size)[:8]
            seeds = ((k, p) for k in words for p in range(earliest[k], latest[k + size - 1] - size + 2))
            k, p = next(((k, p) for k, p in seeds if list(text[p : p + size]) == z[k : k + size]), (0, 0))
            if k:
                at[k : k + size] = range(p, p + size)
                lay(text, z, at, other, start, k, max_cells, ends)
                lay(text, z, at, other, k + size, end, max_cells, ends)


def cheapest_way(ways, p, gap):
    """Of equals, the one with no gap, and then the earliest."""
    total, _, _, path = min((cost + gap * (q < p - 1), q < p - 1, q, path) for q, (cost, path) in ways.items() if q < p)
    return total, [*path, p]


def gapped_row(steps, letters, gap_step):
    rest = iter(letters)
    return "".join("-" if step == gap_step else next(rest) for step in steps)


def letters_at(steps, letters, wanted, gap_step):
    columns = zip(steps.replace(gap_step, ""), letters, strict=False)
    return "".join(letter for step, letter in columns if step in wanted)


def nth_step(steps, number, kinds, start=0):
    indices = [index for index, step in enumerate(steps) if step in kinds and index >= start]
    return indices[number] if 0 <= number < len(indices) else -1


def letters_in(steps, start, stop):
    return tuple(range(start - steps[:start].count(gap), stop - steps[:stop].count(gap)) for gap in "ID")


def steps_of(cigar):
    return "".join(step * int(count) for count, step in re.findall(r"(\d+)(\D)", cigar))


def cigar_length(cigar, operations):
    is_valid = re.fullmatch(f"([1-9][0-9]{{0,9}}[{operations}])*", cigar)
    return sum(map(int, re.findall("[0-9]+", cigar))) if is_valid else -1


def cigar(steps):
    return "".join(f"{len(list(run))}{step}" for step, run in groupby(steps))


def look_up(classes, scores, class_count, cell_bytes):
    cells = array(CELL_TYPES[cell_bytes], scores)
    starts = range(0, len(cells), class_count or 1)
    return array(cells.typecode, (cells[start + each] for start in starts for each in letters_of(classes))).tobytes()


def reverse(codes):
    return letters_of(codes)[::-1].tobytes()


def tally_columns(steps, x, y, i, j, sheet):
    pairs, cells = [], []
    for step in steps:
        if step in "=X":
            pairs.append(x[i] + y[j])
            cells.append((i, j))
        i, j = i + (step != "I"), j + (step != "D")
    (first_i, first_j), (last_i, last_j) = (cells[0], cells[-1]) if cells else ((0, 0), (-1, -1))
    scored = [] if sheet is None else pairs
    return (
        {pair: sheet[pair] for pair in sorted(scored)},
        len(pairs),
        steps.count("="),
        sum(a != b and sheet[a + b] > 0 for a, b in scored),
        len(steps) - len(without_outer_gaps(steps, 1)),
        range(first_i, last_i + 1),
        range(first_j, last_j + 1),
    )


def inner_runs(cigar):
    before, inner, after = re.fullmatch(r"((?:\d+[DI])*)(.*?)((?:\d+[DI])*)", cigar).groups()
    before, after = re.findall(r"\d+", before), re.findall(r"\d+", after)
    return inner, sum(map(int, before)), max(len(before), len(after))


def differences(cigar, x_row, start, unknown):
    runs = [(int(length), step) for length, step in re.findall(r"(\d+)(\D)", cigar)]
    tag, column = "", start
    for length, step in runs:
        letters, column = x_row[column : column + length], column + length
        if step == "D":
            tag += f" ^{letters} "
        elif step != "I":
            tag += "".join("." if step == "=" and letter not in unknown else f" {letter} " for letter in letters)
    counted = (part if at % 2 else str(len(part)) for at, part in enumerate(tag.split(" ")))
    return column, sum(length for length, step in runs if step == "="), tag.count("."), "".join(counted)


def has_word(text, word):
    return word in text


def without_outer_gaps(steps, runs):
    lengths = [(step, len(list(run))) for step, run in groupby(steps)]

    def outer_gaps(lengths):
        return sum(length for _, length in takewhile(lambda run: run[0] in "DI", lengths[:runs]))

    start = outer_gaps(lengths)
    return range(start, max(start, len(steps) - outer_gaps(lengths[::-1])))


def count_up(start, stop):
    return array("i", range(start, stop)).tobytes()


def core_pairs(steps, j):
    columns = []
    for step in steps:
        j += step != "D"
        columns += [] if step == "I" else [0 if step == "D" else j]
    rows = [row for row, column in enumerate(columns) if column]
    core = rows
    for count in range(1, (len(rows) + 1) // 2):
        if rows[count] - rows[count - 1] - 1 > count:
            core = [row for row in core if row >= rows[count]]
        if rows[-count] - rows[-count - 1] - 1 > count:
            core = [row for row in core if row < rows[-count]]
    return pack(column if row in core else 0 for row, column in enumerate(columns))
