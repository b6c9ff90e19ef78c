/* The calls for runs of strips. Included by module.c. */

/* They can be long, so they report their rows to a Python callable now and then, and stop if it raises. */
typedef struct { Pulse pulse; PyObject *listener; PyThreadState *thread; } Call;

static bool report(Call *call) {
    PyObject *result = PyErr_CheckSignals() < 0 ? NULL : PyObject_CallFunction(call->listener, "n", call->pulse.rows);
    call->pulse.rows = call->pulse.steps = 0;
    Py_XDECREF(result);
    return result;
}

static bool beat(Pulse *pulse) {
    Call *call = (Call *)pulse;
    PyEval_RestoreThread(call->thread);
    bool goes_on = report(call);
    call->thread = PyEval_SaveThread();
    return goes_on;
}

static Walk set_out(Call *call, const Backend *backend, const CubicInput *grid) {
    call->pulse = (Pulse){beat, 0, 0};
    call->thread = PyEval_SaveThread();
    return (Walk){backend, grid, &call->pulse, 1};
}

static bool arrive(Call *call, bool done) {
    PyEval_RestoreThread(call->thread);
    if (!done && !PyErr_Occurred()) PyErr_NoMemory();
    return done && report(call);
}

static PyObject *rows_class(void) {
    PyObject *module = PyImport_ImportModule("strlcs_cli.kernel");
    PyObject *class = module ? PyObject_GetAttrString(module, "Rows") : NULL;
    Py_XDECREF(module);
    return class;
}

/* A named tuple, made without its Python constructor. */
static PyObject *row_object(PyObject *class, const Rows *row) {
    PyObject *args = Py_BuildValue("((y#y#nnn))", row->data, row->layers * layer_bytes(row->blocks), row->positions.at,
                                   (idx)sizeof(int32_t), row->first_block, row->blocks, row->layers);
    PyObject *result = args ? PyTuple_Type.tp_new((PyTypeObject *)class, args, NULL) : NULL;
    Py_XDECREF(args);
    return result;
}

static bool is_row_of(const Rows *row, const CubicInput *grid) {
    return require(row->positions.count == 1 && row->layers == grid->layers, "one row with the grid's layers")
        && ascends(row->positions, 0, grid->x.count);
}

static bool are_columns(Span columns, const Rows *origin, const CubicInput *grid) {
    return require(0 <= columns.first && columns.first <= grid->y.count && columns.last <= grid->y.count
                   && origin->first_block < blocks_for(grid->y.count), "columns of the table");
}

/* The caller frees them. They must follow one another. */
static Strip *unpack_strips(PyObject *tuple, const CubicInput *grid) {
    idx count = PyTuple_GET_SIZE(tuple);
    Strip *strips = require(count > 0, "a strip") ? PyMem_Calloc((size_t)count, sizeof(Strip)) : NULL;
    if (!strips && count) PyErr_NoMemory();
    for (Strip *each = strips; strips && each < strips + count; each++) {
        if (PyArg_ParseTuple(PyTuple_GET_ITEM(tuple, each - strips), "O&n(nn)", as_rows, &each->origin, &each->stop,
                             &each->columns.first, &each->columns.last)
            && is_row_of(&each->origin, grid) && are_columns(each->columns, &each->origin, grid)
            && require(last_position(&each->origin) < each->stop && each->stop <= grid->x.count
                       && (each == strips || each[-1].stop == last_position(&each->origin)), "adjacent strips"))
            continue;
        PyMem_Free(strips);
        return NULL;
    }
    return strips;
}

static PyObject *push(PyObject *self, PyObject *args) {
    CubicInput grid;
    Rows row;
    Push how;
    Call call;
    if (!PyArg_ParseTuple(args, "O&O&(O&O&nnnnnnn)O", as_grid, &grid, as_rows, &row, as_rows, &how.x_ahead, as_rows,
                          &how.y_ahead, &how.x_floor, &how.y_floor, &how.height, &how.stop, &how.most_steps,
                          &how.most_bytes, &how.threads, &call.listener)
        || !is_row_of(&row, &grid) || !is_row_of(&how.x_ahead, &grid) || !is_row_of(&how.y_ahead, &grid)
        || !require(how.height > 0 && last_position(&row) <= how.stop && how.stop <= grid.x.count, "rows of the table"))
        return NULL;
    Rows *rows = PyMem_Malloc((size_t)((how.stop - last_position(&row)) / how.height + 1) * sizeof(Rows));
    if (!rows) return PyErr_NoMemory();
    idx count = 0;
    bool is_alive = true;
    Walk walk = set_out(&call, BACKEND, &grid);
    walk.threads = how.threads;
    PyObject *class = arrive(&call, push_front(&walk, row, &how, rows, &count, &is_alive)) ? rows_class() : NULL;
    PyObject *list = class ? PyList_New(count) : NULL;
    for (idx at = 0; at < count; free(rows[at++].data)) {
        PyObject *item = list ? row_object(class, rows + at) : NULL;
        if (item) PyList_SET_ITEM(list, at, item); else Py_CLEAR(list);
    }
    Py_XDECREF(class);
    PyMem_Free(rows);
    return list ? Py_BuildValue("NO", list, is_alive ? Py_True : Py_False) : NULL;
}

static PyObject *losses(PyObject *self, PyObject *args) {
    Rows row, x_solo, y_solo;
    if (!PyArg_ParseTuple(args, "O&O&O&", as_rows, &row, as_rows, &x_solo, as_rows, &y_solo)
        || !require(row.layers == x_solo.layers && row.layers == y_solo.layers, "equal layers"))
        return NULL;
    Span least = least_losses(BACKEND, &row, &x_solo, &y_solo);
    return Py_BuildValue("nn", least.first, least.last);
}

static PyObject *follow(PyObject *self, PyObject *args) {
    CubicInput grid;
    Rows origin;
    const Leg *legs;
    idx count;
    Call call;
    if (!PyArg_ParseTuple(args, "O&O&y#O", as_grid, &grid, as_rows, &origin, &legs, &count, &call.listener)
        || !is_row_of(&origin, &grid))
        return NULL;
    count /= (idx)sizeof(Leg);
    for (idx at = 0, top = last_position(&origin); at < count; top = legs[at++].stop)
        if (!require(top <= legs[at].stop && legs[at].stop <= grid.x.count, "ascending legs")
            || !are_columns((Span){legs[at].first, legs[at].last}, &origin, &grid))
            return NULL;
    Walk walk = set_out(&call, BACKEND, &grid);
    Rows row = follow_legs(&walk, &origin, legs, count);
    PyObject *class = arrive(&call, row.data) ? rows_class() : NULL, *result = class ? row_object(class, &row) : NULL;
    if (count) free(row.data);
    Py_XDECREF(class);
    return result;
}

static PyObject *cross(PyObject *self, PyObject *args) {
    CubicInput grid;
    Cut cut;
    PyObject *tuple;
    idx floor;
    Call call;
    if (!PyArg_ParseTuple(args, "O&O&(nn)O!nO", as_grid, &grid, as_rows, &cut.row, &cut.columns.first,
                          &cut.columns.last, &PyTuple_Type, &tuple, &floor, &call.listener)
        || !is_row_of(&cut.row, &grid) || !are_columns(cut.columns, &cut.row, &grid))
        return NULL;
    idx count = PyTuple_GET_SIZE(tuple), top = last_position(&cut.row);
    Cut *cuts = PyMem_Calloc((size_t)count + 1, sizeof(Cut) + sizeof(Rows));
    if (!cuts) return PyErr_NoMemory();
    Rows *targets = (Rows *)(cuts + count);
    bool is_sound = true;
    for (idx at = 0; is_sound && at < count; at++) {
        is_sound = as_rows(PyTuple_GET_ITEM(tuple, at), targets + at) && is_row_of(targets + at, &grid)
                && require(top <= grid.x.count - last_position(targets + at), "rows further down");
        if (is_sound) top = grid.x.count - last_position(targets + at);
    }
    PyObject *class = NULL;
    if (is_sound) {
        Walk walk = set_out(&call, BACKEND, &grid);
        if (arrive(&call, cross_front(&walk, cut, targets, count, floor, cuts))) class = rows_class();
    }
    PyObject *list = class ? PyList_New(count) : NULL;
    for (Cut *each = cuts; each < cuts + count; each++) {
        PyObject *item = !list
                           ? NULL
                           : Py_BuildValue("NN(nn)", row_object(class, &each->row), row_object(class, &each->opposite),
                                           each->columns.first, each->columns.last);
        if (item) PyList_SET_ITEM(list, each - cuts, item); else Py_CLEAR(list);
        free(each->row.data), free(each->opposite.data);
    }
    Py_XDECREF(class);
    PyMem_Free(cuts);
    return list;
}

static PyObject *trace_strips(PyObject *self, PyObject *args) {
    CubicInput grid;
    PyObject *tuple, *result = NULL;
    Strip *strips;
    Cursor at;
    idx i;
    Call call;
    if (!PyArg_ParseTuple(args, "O&O!n(nnn)O", as_grid, &grid, &PyTuple_Type, &tuple, &i, &at.j, &at.layer, &at.value,
                          &call.listener)
        || !require(0 <= at.j && at.j <= grid.y.count && 0 <= at.layer && at.layer < grid.layers, "a cell of the table")
        || !(strips = unpack_strips(tuple, &grid)))
        return NULL;
    idx count = PyTuple_GET_SIZE(tuple);
    char *steps;
    if (require(last_position(&strips[count - 1].origin) < i && i <= strips[count - 1].stop, "a row of the last strip")
        && (steps = room_for_steps(i - last_position(&strips->origin), &at))) {
        Walk walk = set_out(&call, BACKEND, &grid);
        idx written = trace_through(&walk, strips, count, i, &at, steps);
        if (arrive(&call, written >= 0)) result = traced(steps, written, &at); else PyMem_Free(steps);
    }
    PyMem_Free(strips);
    return result;
}

static PyObject *join_strips(PyObject *self, PyObject *args) {
    CubicInput grids[2];
    Stretch sides[2] = {{.grid = grids}, {.grid = grids + 1}};
    PyObject *tuples[2], *result = NULL;
    WindowEnds places;
    Span wanted;
    Call call;
    if (!PyArg_ParseTuple(args, "(O&O!O&)(O&O!O&)O&nnO", as_grid, grids, &PyTuple_Type, tuples, as_numbers,
                          &sides[0].positions, as_grid, grids + 1, &PyTuple_Type, tuples + 1, as_numbers,
                          &sides[1].positions, as_windows, &places, &wanted.first, &wanted.last, &call.listener)
        || !are_one_table(grids, grids + 1, &places) || !ascends(sides->positions, 0, places.x_ends.count - 1))
        return NULL;
    bool is_sound = true;
    for (Stretch *side = sides; is_sound && side < sides + 2; side++) {
        side->count = PyTuple_GET_SIZE(tuples[side - sides]);
        is_sound =
            (side->strips = unpack_strips(tuples[side - sides], side->grid))
            && ascends(side->positions, last_position(&side->strips->origin), side->strips[side->count - 1].stop - 1);
    }
    if (is_sound) {
        Junction best = {.k = -1};
        Walk walk = set_out(&call, BACKEND, grids);
        if (arrive(&call, join_through(&walk, sides, sides + 1, &places, wanted, &best)))
            result = junction_or_none(best);
    }
    PyMem_Free(sides[0].strips), PyMem_Free(sides[1].strips);
    return result;
}
