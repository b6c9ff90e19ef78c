/* The calls that lay out and spell steps. Included by module.c. */

/* Whether steps stay inside x and y, and match only equal letters. */
static bool is_path(const char *steps, idx count, Codes x, Codes y, idx i, idx j) {
    bool holds = true;
    for (idx at = 0; holds && at < count; at++) {
        i += steps[at] != 'I', j += steps[at] != 'D';
        holds = i <= x.count && j <= y.count
             && (steps[at] == 'D' || steps[at] == 'I' || (steps[at] == '=' && x.at[i - 1] == y.at[j - 1]));
    }
    return require(holds, "a path through X and Y");
}

static PyObject *join_gaps_method(PyObject *Py_UNUSED(self), PyObject *args) {
    Codes x, y;
    const char *steps;
    idx count, i, j, most_cells;
    if (!PyArg_ParseTuple(args, "O&O&s#nnn", as_codes, &x, as_codes, &y, &steps, &count, &i, &j, &most_cells)
        || !require(0 <= i && i <= x.count && 0 <= j && j <= y.count, "a cell of the table"))
        return NULL;
    PyObject *result = is_path(steps, count, x, y, i, j) ? PyUnicode_New(count, 127) : NULL;
    if (!result || !count) return result;
    char *joined = memcpy(PyUnicode_DATA(result), steps, (size_t)count);
    bool done;
    WITHOUT_GIL(done = join_gaps(x, y, joined, count, i, j, most_cells));
    return unless_out_of_memory(done, result);
}

static PyObject *spell(PyObject *Py_UNUSED(self), PyObject *args) {
    const char *steps, *forms;
    idx count, form_count;
    PyObject *letters;
    if (!PyArg_ParseTuple(args, "s#Us#", &steps, &count, &letters, &forms, &form_count)
        || !require(form_count == 4, "four forms"))
        return NULL;
    Text text = {PyUnicode_DATA(letters), PyUnicode_GET_LENGTH(letters), PyUnicode_KIND(letters)};
    char *out = PyMem_Malloc((size_t)(count * text.width));
    if (!out) return PyErr_NoMemory();
    idx written = spell_steps(steps, count, text, forms, out);
    PyObject *result =
        require(written >= 0, "enough letters") ? PyUnicode_FromKindAndData(text.width, out, written) : NULL;
    PyMem_Free(out);
    return result;
}

static PyObject *reverse(PyObject *Py_UNUSED(self), PyObject *args) {
    Codes codes;
    char *data;
    PyObject *result = PyArg_ParseTuple(args, "O&", as_codes, &codes) ? new_bytes(2 * codes.count, &data) : NULL;
    for (idx at = 0; result && at < codes.count; at++) ((uint16_t *)data)[at] = codes.at[codes.count - 1 - at];
    return result;
}

static PyObject *cigar(PyObject *Py_UNUSED(self), PyObject *args) {
    const char *steps;
    idx count;
    if (!PyArg_ParseTuple(args, "s#", &steps, &count)) return NULL;
    char *out = PyMem_Malloc((size_t)(2 * count));
    PyObject *result = out ? PyUnicode_FromStringAndSize(out, write_cigar(steps, count, out)) : PyErr_NoMemory();
    PyMem_Free(out);
    return result;
}
