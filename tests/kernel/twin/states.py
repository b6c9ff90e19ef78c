"""The twins of the routines for an automaton."""

from array import array
from itertools import accumulate

from strlcs_cli.kernel import STRIPE_BYTES, unpack

from twin.bit_rows import letters_of, walk


def cell_layout(machine):
    """The array type of a cell, and the lanes of a stripe."""
    return ("H", STRIPE_BYTES // 2) if machine.narrow else ("I", STRIPE_BYTES // 4)


def unstripe(machine, rows, row, state):
    (cell, lanes), size = cell_layout(machine), rows.blocks * STRIPE_BYTES
    values = array(cell, rows.data[(row * rows.layers + state) * size :][:size])
    return [value for lane in range(lanes) for value in values[lane::lanes]]


def advance_states(machine, origin, positions, last_column):
    (cell, lanes), following = cell_layout(machine), unpack(machine.transitions)
    stripes, last = last_column // lanes + 1, len(unpack(origin.positions)) - 1
    x, y = letters_of(machine.x), letters_of(machine.y)[: stripes * lanes - 1]
    row = [unstripe(machine, origin, last, state)[: stripes * lanes] for state in range(origin.layers)]
    out, top = array(cell), origin.position
    for position in unpack(positions):
        for letter in x[top:position]:
            new = [values[:] for values in row]
            for state, source in enumerate(following[letter :: machine.alphabet]):
                for j in range(len(y)) if source >= 0 else ():
                    if y[j] == letter:
                        new[state][j + 1] = max(new[state][j + 1], row[source][j] + 1)
            row = [list(accumulate(values, max)) for values in new]
        out.extend(value for values in row for at in range(stripes) for value in values[at::stripes])
        top = position
    return out.tobytes()


def trace_states(machine, rows, cursor):
    return walk(
        *(letters_of(machine.x), letters_of(machine.y), rows, cursor),
        lambda row, state, j: unstripe(machine, rows, row, state)[j],
        lambda state, letter: unpack(machine.transitions)[state * machine.alphabet + letter],
    )
