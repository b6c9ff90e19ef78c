# Python's objects as the kernel's structs, with the sizes of their tables checked. A struct borrows the memory of its object.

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

cdef Rows as_rows(rows, idx layer_size) except *:
    cdef Rows out = Rows(<char *>data(rows.data), as_numbers(rows.positions), rows.first_block, rows.blocks, rows.layers)
    require(0 < len(rows.data) == out.positions.count * out.layers * layer_size, "whole rows")
    return out

cdef Cursor as_cursor(cursor) except *:
    j, layer, value = cursor
    return Cursor(j, layer, value)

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
    call.job = Job(backend, 0, 0, report_with_gil, <void *>call)
    call.listener = listener
    return call


# The paper's problem.

cdef CubicInput as_cubic(table) except *:
    require(len(table.masks) == table.alphabet * blocks_for(len(table.y) // 2) * (BLOCK // 8), "a mask for each letter")
    require(len(table.q_accepts) >= table.layers * table.alphabet, "a place in Q for each layer")
    return CubicInput(as_codes(table.x), as_codes(table.y), <uint64_t *>data(table.masks),
                      <uint8_t *>data(table.q_accepts), table.alphabet, table.layers,
                      LETTER_BOUND if table.is_letter_bound else EXACT)

cdef Rows as_bit_rows(rows) except *:
    return as_rows(rows, layer_bytes(rows.blocks))

cdef row_object(Rows *row):
    """A named tuple, made without its slow Python constructor."""
    position = (<char *>row.positions.at)[:sizeof(int32_t)]
    return tuple.__new__(_face.Rows, (row.data[:bytes_of(row)], position, row.first_block, row.blocks, row.layers))

cdef range_object(Range columns):
    return range(columns.start, columns.stop)

cdef Extent as_extent(columns, layers) except *:
    return Extent(Range(columns.start, columns.stop), Range(layers.start, layers.stop))

cdef strip_object(origin, Strip *strip):
    columns, layers = range_object(strip.extent.columns), range_object(strip.extent.layers)
    return tuple.__new__(_face.Strip, (origin, strip.stop, columns, layers))

cdef bytes pack_strips(tuple strips):
    packed = new_bytes(len(strips) * sizeof(Strip))
    for at, (origin, stop, columns, layers) in enumerate(strips):
        (<Strip *>data(packed))[at] = Strip(as_bit_rows(origin), stop, as_extent(columns, layers))
    return packed

cdef JoinSide as_join_side(table, bytes packed_strips, positions) except *:
    cdef idx count = len(packed_strips) // sizeof(Strip)
    return JoinSide(as_cubic(table), <Strip *>data(packed_strips), count, as_numbers(positions))

cdef WindowEnds as_windows(windows) except *:
    x_ends, y_ends, layer_after_p, n, m = windows
    return WindowEnds(as_numbers(x_ends), as_numbers(y_ends), as_numbers(layer_after_p), n, m)

cdef split_object(Split split):
    return (split.i, split.j, split.k, split.prefix, split.suffix) if split.k >= 0 else None

cdef LaneInput as_lane_input(inputs) except *:
    cdef LaneInput out
    out.codes, out.alphabet = <uint8_t *>data(inputs.codes), inputs.alphabet
    out.p, out.anchored = as_codes(inputs.p), inputs.anchored
    out.layer_after_p = as_numbers(inputs.layer_after_p)
    out.layers, out.max_bytes, out.max_gap_cells = out.layer_after_p.count, inputs.max_bytes, inputs.max_gap_cells
    for direction, accepts in enumerate(inputs.q_accepts):
        out.q_accepts[direction] = <uint8_t *>data(accepts)
    return out

cdef bytes pack_pairs(tuple xs, tuple ys):
    packed = new_zeros(len(xs) * sizeof(LanePair))
    cdef LanePair *pairs = <LanePair *>data(packed)
    for at in range(len(xs)):
        pairs[at].x, pairs[at].y = as_text(xs[at]), as_text(ys[at])
    return packed


# Rows of cells: automata and scores.

cdef Rows as_cell_rows(rows) except *:
    return as_rows(rows, rows.blocks * STRIPE_BYTES)

cdef bytes new_cell_rows(Rows *out, Rows *origin, bytes positions, idx first, idx stripes):
    result = new_bytes(len(positions) // 4 * origin.layers * stripes * STRIPE_BYTES)
    out[0] = Rows(result, as_numbers(positions), first, stripes, origin.layers)
    return result

cdef AutomatonInput as_automaton(automaton) except *:
    return AutomatonInput(
        as_codes(automaton.x), as_codes(automaton.y), as_numbers(automaton.first_transfer),
        as_numbers(automaton.transfers).at, automaton.most_transfers, automaton.states, automaton.first_rigid,
        automaton.cell_bytes, <OutlineStrip *>data(automaton.outline), len(automaton.outline) // sizeof(OutlineStrip))

cdef GotohInput as_gotoh(gotoh) except *:
    cdef idx profile_bytes = (len(gotoh.y) // 2 * gotoh.cell_bytes // STRIPE_BYTES + 1) * STRIPE_BYTES
    require(len(gotoh.profiles) % profile_bytes == 0, "whole profiles")
    return GotohInput(
        as_codes(gotoh.x), as_codes(gotoh.y), as_numbers(gotoh.plan_of_row), as_numbers(gotoh.plans).at,
        <char *>data(gotoh.profiles), profile_bytes, gotoh.cell_bytes, gotoh.mode, gotoh.open, gotoh.extend,
        gotoh.bias, as_numbers(gotoh.barred.columns), gotoh.barred.first_row)

cdef Cell as_cell(cell) except *:
    return Cell(cell.row, Cursor(cell.column, cell.layer, cell.value))

cdef cell_object(Cell cell):
    return tuple.__new__(_face.Cell, (cell.row, cell.at.j, cell.at.layer, cell.at.value))

cdef ShortPairInput as_short_pair_input(inputs) except *:
    require(len(inputs.codes) == 256 and len(inputs.scores) == 2 * 32 * 32, "a score for each pair")
    return ShortPairInput(<uint8_t *>data(inputs.codes), <int16_t *>data(inputs.scores), inputs.best_pair,
                          inputs.costliest_step, inputs.max_bytes, inputs.seeks_alternatives, as_gotoh(inputs.gotoh))

cdef WordIndex as_word_index(index) except *:
    x, letters, table, word_length = index
    require(len(table) == 4 * index_size(len(x)) and word_length > 0, "the index of X")
    return WordIndex(as_text(x), as_text(letters), <int32_t *>data(table), word_length)

cdef path_object(Path *path, idx n, bint is_local):
    if path.score == NO_SCORE or not path.steps:
        return None if path.score == NO_SCORE else (path.score, None, (0, 0), False, False)
    cdef idx before = 0 if is_local else path.start_row, after = 0 if is_local else n - path.stop_row
    steps = PyUnicode_New(before + path.step_count + after, 127)
    cdef char *out = <char *>PyUnicode_DATA(steps)
    memset(out, b"D", before)
    memcpy(out + before, path.steps, path.step_count)
    memset(out + before + path.step_count, b"D", after)
    return path.score, steps, (path.start_row - before, path.start_column), path.has_equal_alternative, path.has_copy

# It holds the strings that the kernel reads, since another thread could drop those of a list.
@cython.final
@cython.internal
cdef class ShortPairs:
    cdef ShortPair *at
    cdef idx count
    cdef tuple xs, ys

    def __cinit__(self, xs, ys, minimums=None):
        self.xs, self.ys = tuple(xs), tuple(ys)
        self.at = <ShortPair *>calloc(len(self.xs) + 1, sizeof(ShortPair))
        check_memory(self.at != NULL)
        self.count = len(self.xs)
        cdef ShortPair *pair
        for number in range(self.count):
            pair = self.at + number
            pair.x, pair.y, pair.path.score = as_text(self.xs[number]), as_text(self.ys[number]), NO_SCORE
            pair.minimum = minimums[number] if minimums else NEVER_TRACED
            require(pair.x.count > 0 and pair.y.count > 0, "letters")

    def __dealloc__(self):
        for number in range(self.count):
            free(self.at[number].path.steps)
        free(self.at)

    cdef list paths(self, bint is_local):
        return [path_object(&self.at[number].path, self.at[number].x.count, is_local) for number in range(self.count)]
