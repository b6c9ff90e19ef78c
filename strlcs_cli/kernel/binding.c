/* Python's view of the kernel: unpack bytes, check sizes, release the GIL, call. See _native.pyi.
 *
 * Inputs are immutable bytes and each output is a new bytes object, so threads share nothing that
 * changes. The sizes of buffers are checked; their contents are trusted to come from this package.
 */
#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <string.h>

#include "kernel.h"

typedef struct { PyObject_HEAD const Backend *backend; } Kernel;

/* Getting the GIL back from another thread can take as long as this many steps of a block. */
enum { STEPS_WORTH_A_HANDOVER = 6000 };

#define BACKEND (((Kernel *)self)->backend)
#define WITHOUT_GIL(statement) do { Py_BEGIN_ALLOW_THREADS statement; Py_END_ALLOW_THREADS } while (0)

static bool require(bool holds, const char *what) {
    if (!holds) PyErr_Format(PyExc_ValueError, "the kernel needs %s", what);
    return holds;
}

static PyObject *new_bytes(idx size, char **data) {
    PyObject *bytes = PyBytes_FromStringAndSize(NULL, size);
    if (bytes) *data = PyBytes_AsString(bytes);
    return bytes;
}

static PyObject *new_zeros(idx size, char **data) {
    PyObject *bytes = new_bytes(size, data);
    if (bytes) memset(*data, 0, (size_t)size);
    return bytes;
}

static PyObject *unless_out_of_memory(bool done, PyObject *result) {
    if (done) return result;
    Py_DECREF(result);
    return PyErr_NoMemory();
}

/* Converters for the "O&" format. */

static int as_codes(PyObject *object, Codes *codes) {
    if (!PyArg_Parse(object, "y#", &codes->at, &codes->count)) return 0;
    codes->count /= (idx)sizeof(uint16_t);
    return 1;
}

static int as_numbers(PyObject *object, Numbers *numbers) {
    if (!PyArg_Parse(object, "y#", &numbers->at, &numbers->count)) return 0;
    numbers->count /= (idx)sizeof(int32_t);
    return 1;
}

static int as_grid(PyObject *object, Grid *grid) {
    idx mask_bytes, q_bytes, stair_bytes;
    return PyArg_ParseTuple(object, "O&O&y#y#nnz#", as_codes, &grid->x, as_codes, &grid->y, &grid->masks,
                            &mask_bytes, &grid->in_q, &q_bytes, &grid->alphabet, &grid->layers, &grid->stairs,
                            &stair_bytes)
        && require(!grid->stairs || stair_bytes == blocks_for(grid->y.count) * (idx)sizeof(Stair), "a stair a block")
        && require(mask_bytes == grid->alphabet * blocks_for(grid->y.count) * (BLOCK / 8), "a mask for each letter")
        && require(grid->layers > 0 && q_bytes >= grid->layers * grid->alphabet, "a place in Q for each layer");
}

static bool is_cell_size(int bytes) { return require(bytes == 2 || bytes == 4 || bytes == 8, "cells of 2, 4 or 8 bytes"); }

static int as_machine(PyObject *object, Machine *machine) {
    idx transfer_bytes;
    return PyArg_ParseTuple(object, "O&O&O&y#nnniy#", as_codes, &machine->x, as_codes, &machine->y, as_numbers,
                            &machine->first_transfer, &machine->transfers, &transfer_bytes, &machine->most_transfers,
                            &machine->states, &machine->first_rigid, &machine->cell_bytes, &machine->legs,
                            &machine->leg_count)
        && require((machine->leg_count /= (idx)sizeof(Leg)) > 0, "a leg")
        && require(machine->cell_bytes == 2 || machine->cell_bytes == 4, "cells of 2 or 4 bytes")
        && require(0 <= machine->first_rigid && machine->first_rigid <= machine->states, "rigid states among the states");
}

static int as_program(PyObject *object, Program *program) {
    idx stage_bytes, profile_bytes;
    if (!PyArg_ParseTuple(object, "O&O&O&y#y#ipLL", as_codes, &program->x, as_codes, &program->y, as_numbers,
                          &program->stage_of, &program->stages, &stage_bytes, &program->profiles, &profile_bytes,
                          &program->cell_bytes, &program->free_ends, &program->open, &program->extend)
        || !is_cell_size(program->cell_bytes))
        return 0;
    program->profile_bytes = (program->y.count * program->cell_bytes / STRIPE_BYTES + 1) * STRIPE_BYTES;
    return require(program->stage_of.count == program->x.count, "a stage for each row")
        && require(profile_bytes % program->profile_bytes == 0, "whole profiles");
}

static idx stripe_bytes(idx blocks) { return blocks * STRIPE_BYTES; }

static int unpack_rows(PyObject *object, Rows *rows, idx (*bytes_per_layer)(idx)) {
    idx size;
    return PyArg_ParseTuple(object, "y#O&nnn", &rows->data, &size, as_numbers, &rows->positions,
                            &rows->first_block, &rows->blocks, &rows->layers)
        && require(rows->first_block >= 0 && rows->blocks >= 0 && rows->layers > 0 && rows->positions.count > 0
                   && size == rows->positions.count * rows->layers * bytes_per_layer(rows->blocks), "whole rows");
}

static int as_rows(PyObject *object, Rows *rows) { return unpack_rows(object, rows, layer_bytes); }
static int as_state_rows(PyObject *object, Rows *rows) { return unpack_rows(object, rows, stripe_bytes); }

static int as_solo(PyObject *object, Solo *solo) {
    idx longest;
    return PyArg_ParseTuple(object, "O&O&nn", as_rows, &solo->behind, as_rows, &solo->ahead, &solo->length, &longest)
        && require(solo->behind.layers == solo->ahead.layers && solo->length >= 0, "equal layers");
}

static int as_windows(PyObject *object, WindowEnds *places) {
    return PyArg_ParseTuple(object, "O&O&O&", as_numbers, &places->x_ends, as_numbers, &places->y_ends, as_numbers,
                            &places->resume);
}

static bool ascends(Numbers positions, idx lowest, idx highest) {
    bool sorted = positions.count > 0 && lowest >= 0;
    for (idx at = 0; sorted && at < positions.count; lowest = positions.at[at++])
        sorted = lowest <= positions.at[at] && positions.at[at] <= highest;
    return require(sorted, "ascending rows inside X");
}

static idx last_position(const Rows *rows) { return rows->positions.at[rows->positions.count - 1]; }

static bool can_trace(const Rows *rows, const Cursor *at, Codes x, Codes y) {
    return ascends(rows->positions, 0, x.count - 1)
        && require(0 <= at->j && at->j <= y.count && 0 <= at->layer && at->layer < rows->layers, "a cell of the table");
}

/* Methods. */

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
    Grid grid;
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
    for (idx k = 0; result && k < row.layers; k++) ((int32_t *)data)[k] = (int32_t)BACKEND->value(layer_of(&row, 0, k), j);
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
    Grid forward, backward;
    Numbers starts, rows_after;
    WindowEnds places;
    idx s;
    if (!PyArg_ParseTuple(args, "O&O&O&O&O&n", as_grid, &forward, as_grid, &backward, as_numbers, &starts,
                          as_numbers, &rows_after, as_windows, &places, &s)
        || !require(forward.x.count == backward.x.count && forward.x.count == places.x_ends.count
                    && forward.y.count == backward.y.count && forward.layers == backward.layers
                    && forward.layers == places.resume.count, "two directions of one table")
        || !ascends(starts, 0, forward.x.count - 1) || !ascends(rows_after, 0, forward.x.count))
        return NULL;
    Junction split;
    bool done;
    WITHOUT_GIL(done = BACKEND->join_whole(&forward, &backward, starts, rows_after, &places, s, &split));
    return done ? junction_or_none(split) : PyErr_NoMemory();
}

/* A traceback leaves each row and each column once at most. */
static char *room_for_steps(const Rows *rows, const Cursor *at) {
    char *steps = PyMem_Malloc((size_t)(rows->positions.count + at->j));
    if (!steps) PyErr_NoMemory();
    return steps;
}

static PyObject *traced(char *steps, idx count, const Cursor *at) {
    PyObject *result = Py_BuildValue("s#(nnn)", steps, count, at->j, at->layer, at->value);
    PyMem_Free(steps);
    return result;
}

static PyObject *trace(PyObject *self, PyObject *args) {
    Grid grid;
    Rows rows;
    Cursor at;
    char *steps;
    idx count;
    if (!PyArg_ParseTuple(args, "O&O&(nnn)", as_grid, &grid, as_rows, &rows, &at.j, &at.layer, &at.value)
        || !can_trace(&rows, &at, grid.x, grid.y) || !require(rows.layers <= grid.layers, "the grid's layers")
        || !(steps = room_for_steps(&rows, &at)))
        return NULL;
    WITHOUT_GIL(count = BACKEND->trace(&grid, &rows, &at, steps));
    return traced(steps, count, &at);
}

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
    PyObject *result = require(written >= 0, "enough letters") ? PyUnicode_FromKindAndData(text.width, out, written) : NULL;
    PyMem_Free(out);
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

static PyObject *meet_states(PyObject *self, PyObject *args) {
    Machine machine;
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
    Machine machine;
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
    Machine machine;
    Rows rows;
    Cursor at;
    char *steps;
    idx count;
    if (!PyArg_ParseTuple(args, "O&O&(nnn)", as_machine, &machine, as_state_rows, &rows, &at.j, &at.layer, &at.value)
        || !require(rows.layers == machine.states, "every state") || !can_trace(&rows, &at, machine.x, machine.y)
        || !(steps = room_for_steps(&rows, &at)))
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
    if (!PyArg_ParseTuple(args, "O&y#ni", as_codes, &classes, &scores, &score_bytes, &class_count, &size) || !is_cell_size(size))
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
    Program program;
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
    if (!PyArg_ParseTuple(args, "O&in(nnn)LL", as_state_rows, &origin, &size, &height, &at.j, &at.layer, &at.value, &best,
                          &cheapest) || !is_cell_size(size))
        return NULL;
    return PyLong_FromSsize_t(BACKEND->leftmost_source(&origin, size, height, &at, best, cheapest));
}

static PyObject *trace_scores(PyObject *self, PyObject *args) {
    Program program;
    Rows rows;
    Cursor at;
    char *steps;
    idx count;
    if (!PyArg_ParseTuple(args, "O&O&(nnn)", as_program, &program, as_state_rows, &rows, &at.j, &at.layer, &at.value)
        || !can_trace(&rows, &at, program.x, program.y) || !(steps = room_for_steps(&rows, &at)))
        return NULL;
    WITHOUT_GIL(count = BACKEND->trace_scores(&program, &rows, &at, steps));
    return traced(steps, count, &at);
}

/* The backends that this CPU can run, fastest first. */
static int usable_backends(const Backend *backends[3]) {
    int count = 0;
#ifdef HAVE_X86_BACKENDS
    bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2");
    if (avx2 && __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq")) backends[count++] = &avx512_backend;
    if (avx2) backends[count++] = &avx2_backend;
#endif
    backends[count++] = &portable_backend;
    return count;
}

static PyObject *kernel_table(PyTypeObject *type) {
    const Backend *backends[3];
    PyObject *table = PyDict_New();
    for (int at = 0, count = usable_backends(backends); table && at < count; at++) {
        PyObject *self = PyType_GenericAlloc(type, 0);
        if (self) BACKEND = backends[at];
        if (!self || PyDict_SetItemString(table, backends[at]->name, self) < 0) Py_CLEAR(table);
        Py_XDECREF(self);
    }
    return table;
}

#define METHOD(name) {#name, name, METH_VARARGS, NULL}

static PyMethodDef methods[] = {
    METHOD(masks), METHOD(solo_layer), METHOD(windows), METHOD(advance), METHOD(column), METHOD(reach),
    METHOD(stairs), METHOD(join), METHOD(join_whole), METHOD(trace), METHOD(advance_states), METHOD(meet_states), METHOD(trace_states),
    METHOD(spell), METHOD(cigar), METHOD(look_up), METHOD(advance_scores), METHOD(leftmost_source), METHOD(trace_scores),
    {"join_gaps", join_gaps_method, METH_VARARGS, NULL}, {0},
};

static PyType_Spec kernel_spec = {
    .name = "strlcs_cli.kernel._native.Kernel",
    .basicsize = sizeof(Kernel),
    .flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_DISALLOW_INSTANTIATION,
    .slots = (PyType_Slot[]){{Py_tp_methods, methods}, {0}},
};

static int fill_module(PyObject *module) {
    PyObject *type = PyType_FromSpec(&kernel_spec);
    PyObject *table = type ? kernel_table((PyTypeObject *)type) : NULL;
    bool failed = !table || PyModule_AddObjectRef(module, "Kernel", type) < 0
               || PyModule_AddObjectRef(module, "KERNELS", table) < 0;
    Py_XDECREF(table);
    Py_XDECREF(type);
    return failed ? -1 : 0;
}

static PyModuleDef_Slot module_slots[] = {
    {Py_mod_exec, fill_module},
#ifdef Py_GIL_DISABLED
    {Py_mod_gil, Py_MOD_GIL_NOT_USED},
#endif
    {0},
};

static PyModuleDef definition = {
    PyModuleDef_HEAD_INIT,
    .m_name = "strlcs_cli.kernel._native",
    .m_slots = module_slots,
};

PyMODINIT_FUNC PyInit__native(void) { return PyModuleDef_Init(&definition); }
