/* The calls for rows of cells: automata and scores. Included by module.c. */

static PyObject *meet_states(PyObject *self, PyObject *args) {
    AutomatonInput machine;
    Rows row, opposite;
    if (!PyArg_ParseTuple(args, "O&O&O&", as_machine, &machine, as_state_rows, &row, as_state_rows, &opposite)
        || !require(row.layers == machine.states && opposite.layers == machine.states, "every state"))
        return NULL;
    Cursor at;
    idx length;
    WITHOUT_GIL(at = BACKEND->meet_states(&machine, &row, &opposite, &length));
    return Py_BuildValue("n(nnn)", length, at.j, at.layer, at.value);
}

static PyObject *advance_states(PyObject *self, PyObject *args) {
    AutomatonInput machine;
    Rows origin, out;
    if (!PyArg_ParseTuple(args, "O&O&O&nn", as_machine, &machine, as_state_rows, &origin, as_numbers, &out.positions,
                          &out.first_block, &out.blocks)
        || !ascends(out.positions, last_position(&origin), machine.x.count)
        || !require(origin.layers == machine.states && origin.first_block <= out.first_block && out.blocks > 0,
                    "known stripes and states"))
        return NULL;
    out.layers = origin.layers;
    PyObject *result = new_bytes(out.positions.count * out.layers * stripe_bytes(out.blocks), &out.data);
    if (!result) return NULL;
    bool done;
    WITHOUT_GIL(done = BACKEND->advance_states(&machine, &origin, &out));
    return unless_out_of_memory(done, result);
}

static PyObject *trace_states(PyObject *self, PyObject *args) {
    AutomatonInput machine;
    Rows rows;
    Cursor at;
    char *steps;
    idx count;
    if (!PyArg_ParseTuple(args, "O&O&(nnn)", as_machine, &machine, as_state_rows, &rows, &at.j, &at.layer, &at.value)
        || !require(rows.layers == machine.states, "every state") || !can_trace(&rows, &at, machine.x, machine.y)
        || !(steps = room_for_steps(rows.positions.count, &at)))
        return NULL;
    WITHOUT_GIL(count = BACKEND->trace_states(&machine, &rows, &at, steps));
    return traced(steps, count, &at);
}

static PyObject *look_up(PyObject *Py_UNUSED(self), PyObject *args) {
    Codes classes;
    const char *scores;
    char *data;
    idx score_bytes, class_count;
    int size;
    if (!PyArg_ParseTuple(args, "O&y#ni", as_codes, &classes, &scores, &score_bytes, &class_count, &size)
        || !is_cell_size(size))
        return NULL;
    for (idx j = 0; j < classes.count; j++)
        if (!require(classes.at[j] < class_count, "a score for each class")) return NULL;
    idx count = score_bytes / size / max(class_count, 1);
    PyObject *result = new_bytes(count * classes.count * size, &data);
    for (idx p = 0; result && p < count; p++)
        fill_by_class(classes, scores + p * class_count * size, size, data + p * classes.count * size);
    return result;
}

static PyObject *advance_scores(PyObject *self, PyObject *args) {
    GotohInput program;
    Rows origin, out;
    if (!PyArg_ParseTuple(args, "O&O&O&nn", as_program, &program, as_state_rows, &origin, as_numbers, &out.positions,
                          &out.first_block, &out.blocks)
        || !ascends(out.positions, last_position(&origin), program.x.count)
        || !require(origin.first_block <= out.first_block && out.blocks > 0
                    && out.first_block + out.blocks <= origin.first_block + origin.blocks
                    && stripe_bytes(out.first_block + out.blocks) <= program.profile_bytes, "known stripes"))
        return NULL;
    out.layers = origin.layers;
    PyObject *result = new_bytes(out.positions.count * out.layers * stripe_bytes(out.blocks), &out.data);
    if (!result) return NULL;
    bool done;
    WITHOUT_GIL(done = BACKEND->advance_scores(&program, &origin, &out));
    return unless_out_of_memory(done, result);
}

static PyObject *leftmost_source(PyObject *self, PyObject *args) {
    Rows origin;
    Cursor at;
    int size;
    idx height;
    long long best, cheapest;
    if (!PyArg_ParseTuple(args, "O&in(nnn)LL", as_state_rows, &origin, &size, &height, &at.j, &at.layer, &at.value,
                          &best, &cheapest)
        || !is_cell_size(size))
        return NULL;
    return PyLong_FromSsize_t(BACKEND->leftmost_source(&origin, size, height, &at, best, cheapest));
}

static PyObject *trace_scores(PyObject *self, PyObject *args) {
    GotohInput program;
    Rows rows;
    Cursor at;
    char *steps;
    idx count;
    if (!PyArg_ParseTuple(args, "O&O&(nnn)", as_program, &program, as_state_rows, &rows, &at.j, &at.layer, &at.value)
        || !can_trace(&rows, &at, program.x, program.y) || !(steps = room_for_steps(rows.positions.count, &at)))
        return NULL;
    WITHOUT_GIL(count = BACKEND->trace_scores(&program, &rows, &at, steps));
    return traced(steps, count, &at);
}
