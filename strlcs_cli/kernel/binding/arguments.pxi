# Python's objects as the kernel's structs, with their sizes checked. A struct borrows the memory of its object.

cdef int require(bint holds, const char *what) except -1:
    if not holds:
        raise ValueError("the kernel needs " + what.decode())
    return 0

cdef int check_memory(bint done) except -1:
    if not done:
        raise MemoryError
    return 0

cdef bytes new_bytes(idx size):
    return PyBytes_FromStringAndSize(NULL, size)

cdef bytes new_zeros(idx size):
    result = new_bytes(size)
    memset(<char *>result, 0, size)
    return result

cdef void *data(bytes buffer) except NULL:
    return <char *>buffer

cdef Codes as_codes(bytes codes) except *:
    return Codes(<uint16_t *>data(codes), len(codes) // 2)

cdef Numbers as_numbers(bytes numbers) except *:
    return Numbers(<int32_t *>data(numbers), len(numbers) // 4)

cdef Text as_text(str text) except *:
    cdef idx count = len(text)
    return Text(PyUnicode_DATA(text), count, PyUnicode_KIND(text))

cdef Numbers as_positions(bytes numbers, idx start, idx stop) except *:
    cdef Numbers positions = as_numbers(numbers)
    cdef bint ascends = positions.count > 0 and 0 <= start <= positions.at[0]
    for at in range(1, positions.count):
        ascends &= positions.at[at - 1] <= positions.at[at]
    require(ascends and positions.at[positions.count - 1] < stop, "ascending rows inside X")
    return positions

cdef Rows unchecked_rows(rows) except *:
    return Rows(<char *>data(rows.data), as_numbers(rows.positions), rows.first_block, rows.blocks, rows.layers)

cdef int check_size(Rows *rows, idx size, idx layer_size) except -1:
    require(rows.first_block >= 0 and rows.blocks >= 0 and rows.layers > 0 and rows.positions.count > 0, "whole rows")
    return require(size == rows.positions.count * rows.layers * layer_size, "whole rows")

cdef Cursor as_cursor(cursor, Codes y, idx layers) except *:
    cdef Cursor at
    at.j, at.layer, at.value = cursor
    require(0 <= at.j <= y.count and 0 <= at.layer < layers, "a cell of the table")
    return at

cdef tuple traced(bytes steps, idx count, Cursor at):
    return (<char *>steps)[:count].decode("ascii"), (at.j, at.layer, at.value)


# A call that can be long. It reports its rows to a Python callable now and then, and stops if that raises.
@cython.final
@cython.internal
cdef class LongCall:
    cdef Job job
    cdef object listener, error

    cdef report(self):
        PyErr_CheckSignals()
        rows, self.job.rows, self.job.work = self.job.rows, 0, 0
        self.listener(rows)

    cdef finish(self, bint done):
        if self.error is not None:
            raise self.error
        check_memory(done)
        self.report()

cdef int report_with_gil(void *call) noexcept with gil:
    try:
        (<LongCall>call).report()
    except BaseException as error:
        (<LongCall>call).error = error
    return (<LongCall>call).error is None

cdef LongCall start_call(const Backend *backend, listener):
    cdef LongCall call = LongCall()
    call.job = Job(backend, 1, 0, 0, report_with_gil, <void *>call)
    call.listener = listener
    return call


# The paper's problem.

cdef CubicInput as_cubic(table) except *:
    cdef CubicInput out = CubicInput(
        as_codes(table.x), as_codes(table.y), <uint64_t *>data(table.masks), <uint8_t *>data(table.q_accepts),
        table.alphabet, table.layers, NULL)
    cdef idx blocks = blocks_for(out.y.count)
    if table.stairs is not None:
        require(<size_t>len(table.stairs) == blocks * sizeof(Stair), "a stair for each block")
        out.stairs = <Stair *>data(table.stairs)
    require(len(table.masks) == out.alphabet * blocks * (BLOCK // 8), "a mask for each letter")
    require(out.layers > 0 and len(table.q_accepts) >= out.layers * out.alphabet, "a place in Q for each layer")
    return out

cdef Rows as_bit_rows(rows) except *:
    cdef Rows out = unchecked_rows(rows)
    check_size(&out, len(rows.data), layer_bytes(out.blocks))
    return out

cdef Rows as_row_of(row, CubicInput *table) except *:
    cdef Rows out = as_bit_rows(row)
    require(out.positions.count == 1 and out.layers == table.layers, "one row with the table's layers")
    require(0 <= last_position(&out) <= table.x.count and out.first_block < blocks_for(table.y.count), "a row inside")
    return out

cdef row_object(Rows *row):
    """A named tuple, made without its slow Python constructor."""
    position = (<char *>row.positions.at)[:sizeof(int32_t)]
    return tuple.__new__(_face.Rows, (row.data[:bytes_of(row)], position, row.first_block, row.blocks, row.layers))

cdef range_object(Range columns):
    return range(columns.start, columns.stop)

cdef Range checked_columns(Range columns, CubicInput *table) except *:
    require(0 <= columns.start <= table.y.count and columns.stop <= table.y.count + 1, "columns of the table")
    return columns

cdef Range as_columns(columns, CubicInput *table) except *:
    return checked_columns(Range(columns.start, columns.stop), table)

cdef bytes pack_strips(tuple strips, CubicInput *table):
    require(len(strips) > 0, "a strip")
    packed = new_bytes(len(strips) * sizeof(Strip))
    cdef Strip *out = <Strip *>data(packed)
    for at in range(len(strips)):
        strip = strips[at]
        out[at] = Strip(as_row_of(strip.origin, table), strip.stop, as_columns(strip.columns, table))
        require(last_position(&out[at].origin) < out[at].stop <= table.x.count, "strips inside X")
        require(at == 0 or out[at - 1].stop == last_position(&out[at].origin), "adjacent strips")
    return packed

cdef bytes fill_join_side(JoinSide *out, side):
    """The caller must keep the result for as long as it uses `out`."""
    table, strips, positions = side
    out.table = as_cubic(table)
    packed = pack_strips(strips, &out.table)
    out.strips, out.count = <Strip *>data(packed), len(strips)
    out.positions = as_positions(positions, last_position(&out.strips[0].origin), out.strips[out.count - 1].stop)
    return packed

cdef Solo as_solo(solo) except *:
    cdef Solo out = Solo(as_bit_rows(solo.behind), as_bit_rows(solo.ahead), solo.length)
    require(out.behind.layers == out.ahead.layers and out.length >= 0, "equal layers")
    return out

cdef WindowEnds as_windows(windows, idx layers) except *:
    x_ends, y_ends, layer_after_p, n, m = windows
    require(len(layer_after_p) == 4 * layers, "a layer after P for each layer")
    return WindowEnds(as_numbers(x_ends), as_numbers(y_ends), as_numbers(layer_after_p), n, m)

cdef int check_one_table(CubicInput *forward, CubicInput *backward, WindowEnds *ends) except -1:
    return require(forward.x.count == backward.x.count == ends.n and forward.y.count == backward.y.count == ends.m
                   and forward.layers == backward.layers, "two directions of one table")

cdef split_object(Split split):
    return (split.i, split.j, split.k, split.prefix, split.suffix) if split.k >= 0 else None

cdef LaneQuestion as_question(question) except *:
    cdef LaneQuestion out
    out.codes, out.alphabet = <uint8_t *>data(question.codes), question.alphabet
    out.p, out.anchored = as_codes(question.p), question.anchored
    out.layer_after_p = as_numbers(question.layer_after_p)
    out.layers, out.max_bytes, out.max_gap_cells = out.layer_after_p.count, question.max_bytes, question.max_gap_cells
    require(len(question.codes) == 256 and out.alphabet <= MAX_LANE_ALPHABET, "a code for each byte")
    for byte in range(256):
        require(out.codes[byte] < out.alphabet, "a code for each byte")
    for direction in range(2):
        accepts = question.q_accepts[direction]
        require(out.layers > 0 and len(accepts) == out.layers * out.alphabet, "a place in Q for each layer")
        out.q_accepts[direction] = <uint8_t *>data(accepts)
    return out

cdef bytes pack_pairs(tuple xs, tuple ys):
    require(len(xs) == len(ys), "a Y for each X")
    packed = new_zeros(len(xs) * sizeof(LanePair))
    cdef LanePair *pairs = <LanePair *>data(packed)
    for at in range(len(xs)):
        pairs[at].x, pairs[at].y = as_text(xs[at]), as_text(ys[at])
        require(pairs[at].x.width == pairs[at].y.width == 1, "letters of one byte")
        require(pairs[at].x.count < INT16_MAX and pairs[at].y.count < INT16_MAX, "short sequences")
    return packed


# Rows of cells: automata and scores.

cdef int as_cell_bytes(int size) except -1:
    require(size in (2, 4, 8), "cells of 2, 4 or 8 bytes")
    return size

cdef Rows as_cell_rows(rows) except *:
    cdef Rows out = unchecked_rows(rows)
    check_size(&out, len(rows.data), out.blocks * STRIPE_BYTES)
    return out

cdef Rows as_state_rows(rows, AutomatonInput *automaton) except *:
    require(rows.layers == automaton.states, "a layer for each state")
    return as_cell_rows(rows)

cdef bytes new_cell_rows(Rows *out, Rows *origin, Codes x, bytes positions, idx first, idx stripes):
    require(origin.first_block <= first and stripes > 0, "known stripes")
    out[0] = Rows(NULL, as_positions(positions, last_position(origin), x.count + 1), first, stripes, origin.layers)
    result = new_bytes(out.positions.count * out.layers * stripes * STRIPE_BYTES)
    out.data = result
    return result

cdef AutomatonInput as_automaton(automaton) except *:
    cdef AutomatonInput out = AutomatonInput(
        as_codes(automaton.x), as_codes(automaton.y), as_numbers(automaton.first_transfer),
        as_numbers(automaton.transfers).at, automaton.most_transfers, automaton.states, automaton.first_rigid,
        automaton.cell_bytes, <OutlineStrip *>data(automaton.outline), len(automaton.outline) // sizeof(OutlineStrip))
    require(out.strip_count > 0, "an outline")
    require(out.cell_bytes in (2, 4), "cells of 2 or 4 bytes")
    require(0 <= out.first_rigid <= out.states, "rigid states among the states")
    return out

cdef GotohInput as_gotoh(gotoh) except *:
    cdef GotohInput out = GotohInput(
        as_codes(gotoh.x), as_codes(gotoh.y), as_numbers(gotoh.stage_of), as_numbers(gotoh.stages).at,
        <char *>data(gotoh.profiles), 0, as_cell_bytes(gotoh.cell_bytes), gotoh.free_ends, gotoh.open, gotoh.extend)
    out.profile_bytes = (out.y.count * out.cell_bytes // STRIPE_BYTES + 1) * STRIPE_BYTES
    require(out.stage_of.count == out.x.count, "a stage for each row")
    require(len(gotoh.profiles) % out.profile_bytes == 0, "whole profiles")
    return out
