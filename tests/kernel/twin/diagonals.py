"""The twin of the furthest-reaching diagonals. It answers from the whole table of distances."""

from itertools import product

from twin.bit_rows import letters_of


def distances(x, y):
    table = {}
    for i, j in product(range(len(x) + 1), range(len(y) + 1)):
        if not i or not j:
            table[i, j] = i + j
        else:
            table[i, j] = table[i - 1, j - 1] if x[i - 1] == y[j - 1] else 1 + min(table[i - 1, j], table[i, j - 1])
    return table


def is_right_or_gives_up(found, x, y, max_distance, last_row):
    """The kernel may give up early if the pair seems too distant."""
    return found in (None, follow_diagonals(x, y, max_distance, last_row))


def follow_diagonals(x, y, max_distance, last_row):
    x, y = letters_of(x), letters_of(y)
    table, (n, m) = distances(x, y), (len(x), len(y))
    if table[n, m] > max_distance:
        return None

    def is_match(i, j):
        return i and j and x[i - 1] == y[j - 1]

    # Follow all optimal paths back together, always from the cell that is furthest behind, until they are in one cell.
    cells = {(n, m)}
    while len(cells) > 1 or max(cells)[0] > last_row:
        cells.remove(cell := max(cells, key=sum))
        i, j = cell
        cells |= {each for each in ((i - 1, j), (i, j - 1)) if table.get(each) == table[cell] - 1}
        cells |= {(i - 1, j - 1)} if is_match(i, j) else set()
    (start,) = cells
    (i, j), steps = start, ""
    while i or j:
        if is_match(i, j):
            step = "="
        elif table.get((i - 1, j - 1)) == table[i, j] - 2:
            step = "DI"
        else:
            step = "D" if table.get((i - 1, j)) == table[i, j] - 1 else "I"
        steps, i, j = steps + step, i - (step != "I"), j - (step != "D")
    return table[n, m], *start, steps
