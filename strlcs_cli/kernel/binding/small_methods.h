/* The calls for many small pairs. Included by module.c. */

static int as_question(PyObject *object, SmallQuestion *question) {
    idx code_count, q_bytes[2];
    if (!PyArg_ParseTuple(object, "y#nO&p(y#y#)O&nn", &question->codes, &code_count, &question->alphabet, as_codes,
                          &question->p, &question->anchored, question->in_q, q_bytes, question->in_q + 1, q_bytes + 1,
                          as_numbers, &question->resume, &question->room, &question->most_placings))
        return 0;
    question->layers = question->resume.count;
    bool holds = code_count == 256 && question->alphabet <= SMALL_ALPHABET && question->layers > 0
              && q_bytes[0] == q_bytes[1] && q_bytes[0] == question->layers * question->alphabet;
    for (idx at = 0; holds && at < 256; at++) holds = question->codes[at] < question->alphabet;
    return require(holds, "a code for each byte, and a place in Q for each layer");
}

static int as_text(PyObject *object, Text *text) {
    if (!require(PyUnicode_Check(object) && PyUnicode_IS_ASCII(object) && PyUnicode_GET_LENGTH(object) < INT16_MAX,
                 "short ASCII"))
        return 0;
    *text = (Text){PyUnicode_DATA(object), PyUnicode_GET_LENGTH(object), 1};
    return 1;
}

/* The caller frees them. */
static SmallPair *unpack_pairs(PyObject *xs, PyObject *ys) {
    idx count = PyTuple_GET_SIZE(xs);
    if (!require(PyTuple_GET_SIZE(ys) == count, "a Y for each X")) return NULL;
    SmallPair *pairs = PyMem_Malloc((size_t)count * sizeof(SmallPair));
    if (!pairs) PyErr_NoMemory();
    for (idx at = 0; pairs && at < count; at++)
        if (!as_text(PyTuple_GET_ITEM(xs, at), &pairs[at].x) || !as_text(PyTuple_GET_ITEM(ys, at), &pairs[at].y))
            PyMem_Free(pairs), pairs = NULL;
    return pairs;
}

static PyObject *solve_small(PyObject *self, PyObject *args) {
    SmallQuestion question;
    PyObject *xs, *ys;
    SmallPair *pairs;
    Call call;
    char *data;
    if (!PyArg_ParseTuple(args, "O&O!O!O", as_question, &question, &PyTuple_Type, &xs, &PyTuple_Type, &ys,
                          &call.listener)
        || !(pairs = unpack_pairs(xs, ys)))
        return NULL;
    idx count = PyTuple_GET_SIZE(xs);
    PyObject *result = new_bytes(count * (idx)sizeof(SmallResult), &data);
    if (result) {
        Walk walk = set_out(&call, BACKEND, NULL);
        if (!arrive(&call, solve_small_pairs(&walk, &question, pairs, count, (SmallResult *)data))) Py_CLEAR(result);
    }
    PyMem_Free(pairs);
    return result;
}

static PyObject *trace_small(PyObject *self, PyObject *args) {
    SmallQuestion question;
    PyObject *xs, *ys, *list = NULL;
    const SmallResult *results;
    SmallPair *pairs;
    idx result_bytes, characters = 0;
    Call call;
    if (!PyArg_ParseTuple(args, "O&O!O!y#O", as_question, &question, &PyTuple_Type, &xs, &PyTuple_Type, &ys, &results,
                          &result_bytes, &call.listener)
        || !require(result_bytes == PyTuple_GET_SIZE(xs) * (idx)sizeof(SmallResult), "a result for each pair")
        || !(pairs = unpack_pairs(xs, ys)))
        return NULL;
    idx count = PyTuple_GET_SIZE(xs);
    for (idx at = 0; at < count; at++) characters += 6 * (pairs[at].x.count + pairs[at].y.count);
    SmallPath *paths = PyMem_Calloc((size_t)(count * (idx)sizeof(SmallPath) + characters), 1);
    if (!paths) PyErr_NoMemory();
    for (idx at = 0; paths && at < count; at++)
        paths[at].texts =
            at ? paths[at - 1].texts + 6 * (pairs[at - 1].x.count + pairs[at - 1].y.count) : (char *)(paths + count);
    if (paths) {
        Walk walk = set_out(&call, BACKEND, NULL);
        if (arrive(&call, trace_small_pairs(&walk, &question, pairs, results, count, paths))) list = PyList_New(count);
    }
    for (idx at = 0; list && at < count; at++) {
        idx share = pairs[at].x.count + pairs[at].y.count, length = results[at].length;
        const char *texts = paths[at].texts;
        PyObject *item =
            Py_BuildValue("s#s#s#s#nn", texts + 3 * share, paths[at].cigar_length, texts, share - length, texts + share,
                          share - length, texts + 2 * share, length, paths[at].x_last, paths[at].y_last);
        if (item) PyList_SET_ITEM(list, at, item); else Py_CLEAR(list);
    }
    PyMem_Free(paths), PyMem_Free(pairs);
    return list;
}
