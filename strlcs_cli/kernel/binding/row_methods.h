/* The calls for rows of bits. Included by module.c. */

static PyObject *masks(PyObject *Py_UNUSED(self), PyObject *args) {
    Codes y;
    idx alphabet;
    char *data;
    if (!PyArg_ParseTuple(args, "O&n", as_codes, &y, &alphabet)) return NULL;
    for (idx j = 0; j < y.count; j++)
        if (!require(y.at[j] < alphabet, "letters of the alphabet")) return NULL;
    PyObject *result = new_zeros(alphabet * blocks_for(y.count) * (BLOCK / 8), &data);
    if (result) WITHOUT_GIL(fill_masks(y, (uint64_t *)data));
    return result;
}

static PyObject *solo_layer(PyObject *Py_UNUSED(self), PyObject *args) {
    Codes y;
    const uint8_t *in_q;
    const uint64_t *below;
    idx q_bytes, below_bytes;
    if (!PyArg_ParseTuple(args, "O&y#y#", as_codes, &y, &in_q, &q_bytes, &below, &below_bytes)) return NULL;
    Rows out = {.blocks = blocks_for(y.count), .layers = 1};
    if (!require(!below_bytes || below_bytes == layer_bytes(out.blocks), "a whole layer")) return NULL;
    if (!memchr(in_q, 1, (size_t)q_bytes)) in_q = NULL;
    PyObject *result = new_zeros(layer_bytes(out.blocks), &out.data);
    if (result) WITHOUT_GIL(fill_solo_layer(y, in_q, below_bytes ? below : NULL, layer_of(&out, 0, 0)));
    return result;
}

static PyObject *windows(PyObject *Py_UNUSED(self), PyObject *args) {
    Codes text, motif;
    int anchored;
    idx start, stop, size = sizeof(int32_t);
    if (!PyArg_ParseTuple(args, "O&O&pnn", as_codes, &text, as_codes, &motif, &anchored, &start, &stop)
        || !require(motif.count > 0 && 0 <= start && start < stop && stop <= text.count, "a motif and starts"))
        return NULL;
    idx count = stop - start;
    int32_t *lists = PyMem_Calloc((size_t)(3 * count), (size_t)size);
    if (!lists) return PyErr_NoMemory();
    WindowList out = {lists, lists + count, lists + 2 * count, 0, 0};
    bool done;
    WITHOUT_GIL(done = find_windows(text, motif, anchored, (Span){start, stop - 1}, &out));
    PyObject *result = !done ? PyErr_NoMemory()
        : Py_BuildValue("y#y#y#", out.table, count * size, out.starts, out.start_count * size, out.rows_after,
                        out.row_count * size);
    PyMem_Free(lists);
    return result;
}

static PyObject *advance(PyObject *self, PyObject *args) {
    CubicInput grid;
    Rows origin, out;
    if (!PyArg_ParseTuple(args, "O&O&O&nn", as_grid, &grid, as_rows, &origin, as_numbers, &out.positions,
                          &out.first_block, &out.blocks)
        || !ascends(out.positions, last_position(&origin), grid.x.count)
        || !require(origin.layers >= grid.layers && origin.first_block <= out.first_block && out.blocks > 0
                    && out.first_block + out.blocks <= blocks_for(grid.y.count), "known blocks and layers"))
        return NULL;
    out.layers = grid.layers;
    PyObject *result = new_bytes(out.positions.count * out.layers * layer_bytes(out.blocks), &out.data);
    if (!result) return NULL;
    bool done;
    if ((last_position(&out) - last_position(&origin)) * out.blocks * out.layers < STEPS_WORTH_A_HANDOVER)
        done = BACKEND->advance(&grid, &origin, &out);
    else
        WITHOUT_GIL(done = BACKEND->advance(&grid, &origin, &out));
    return unless_out_of_memory(done, result);
}

static PyObject *column(PyObject *self, PyObject *args) {
    Rows row;
    idx j;
    char *data;
    if (!PyArg_ParseTuple(args, "O&n", as_rows, &row, &j)) return NULL;
    PyObject *result = new_bytes(row.layers * (idx)sizeof(int32_t), &data);
    for (idx k = 0; result && k < row.layers; k++)
        ((int32_t *)data)[k] = (int32_t)BACKEND->value(layer_of(&row, 0, k), j);
    return result;
}

static PyObject *reach(PyObject *self, PyObject *args) {
    Rows row, opposite;
    Numbers least;
    idx m, total;
    if (!PyArg_ParseTuple(args, "O&O&nnO&", as_rows, &row, as_rows, &opposite, &m, &total, as_numbers, &least)
        || !require(opposite.layers == row.layers && (!least.count || least.count == row.layers), "equal layers"))
        return NULL;
    Span span;
    WITHOUT_GIL(span = BACKEND->reach(&row, &opposite, m, total, least.count ? least.at : NULL));
    if (span.last < 0) Py_RETURN_NONE;
    return Py_BuildValue("nn", span.first, span.last);
}

static PyObject *stairs(PyObject *self, PyObject *args) {
    Solo x, y;
    idx floor;
    char *data;
    if (!PyArg_ParseTuple(args, "O&O&n", as_solo, &x, as_solo, &y, &floor)
        || !require(x.behind.layers == y.behind.layers, "equal layers"))
        return NULL;
    PyObject *result = new_bytes(blocks_for(y.length) * (idx)sizeof(Stair), &data);
    if (result) BACKEND->stairs(&x, &y, floor, (Stair *)data);
    return result;
}

static PyObject *junction_or_none(Junction split) {
    if (split.k < 0) Py_RETURN_NONE;
    return Py_BuildValue("nnnnn", split.i, split.j, split.k, split.prefix, split.suffix);
}

static PyObject *join(PyObject *self, PyObject *args) {
    Rows before, after;
    WindowEnds places;
    idx floor;
    if (!PyArg_ParseTuple(args, "O&O&O&n", as_rows, &before, as_rows, &after, as_windows, &places, &floor)
        || !ascends(before.positions, 0, places.x_ends.count - 1)
        || !require(after.layers == before.layers && places.resume.count == before.layers, "equal layers"))
        return NULL;
    Junction split;
    WITHOUT_GIL(split = BACKEND->join(&before, &after, &places, floor));
    return junction_or_none(split);
}

static PyObject *join_whole(PyObject *self, PyObject *args) {
    CubicInput forward, backward;
    Numbers starts, rows_after;
    WindowEnds places;
    idx s;
    if (!PyArg_ParseTuple(args, "O&O&O&O&O&n", as_grid, &forward, as_grid, &backward, as_numbers, &starts,
                          as_numbers, &rows_after, as_windows, &places, &s)
        || !are_one_table(&forward, &backward, &places)
        || !ascends(starts, 0, places.x_ends.count - 1) || !ascends(rows_after, 0, forward.x.count))
        return NULL;
    Junction split;
    bool done;
    WITHOUT_GIL(done = BACKEND->join_whole(&forward, &backward, starts, rows_after, &places, s, &split));
    return done ? junction_or_none(split) : PyErr_NoMemory();
}

static PyObject *trace(PyObject *self, PyObject *args) {
    CubicInput grid;
    Rows rows;
    Cursor at;
    char *steps;
    idx count;
    if (!PyArg_ParseTuple(args, "O&O&(nnn)", as_grid, &grid, as_rows, &rows, &at.j, &at.layer, &at.value)
        || !can_trace(&rows, &at, grid.x, grid.y) || !require(rows.layers <= grid.layers, "the grid's layers")
        || !(steps = room_for_steps(rows.positions.count, &at)))
        return NULL;
    WITHOUT_GIL(count = BACKEND->trace(&grid, &rows, &at, steps));
    return traced(steps, count, &at);
}
