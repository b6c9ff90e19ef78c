/* Python's objects as the kernel's structs, with their sizes checked. Included by module.c. */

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

static int as_grid(PyObject *object, CubicInput *grid) {
    idx mask_bytes, q_bytes, stair_bytes;
    return PyArg_ParseTuple(object, "O&O&y#y#nnz#", as_codes, &grid->x, as_codes, &grid->y, &grid->masks,
                            &mask_bytes, &grid->in_q, &q_bytes, &grid->alphabet, &grid->layers, &grid->stairs,
                            &stair_bytes)
        && require(!grid->stairs || stair_bytes == blocks_for(grid->y.count) * (idx)sizeof(Stair), "a stair a block")
        && require(mask_bytes == grid->alphabet * blocks_for(grid->y.count) * (BLOCK / 8), "a mask for each letter")
        && require(grid->layers > 0 && q_bytes >= grid->layers * grid->alphabet, "a place in Q for each layer");
}

static bool is_cell_size(int bytes) {
    return require(bytes == 2 || bytes == 4 || bytes == 8, "cells of 2, 4 or 8 bytes");
}

static int as_machine(PyObject *object, AutomatonInput *machine) {
    idx transfer_bytes;
    return PyArg_ParseTuple(object, "O&O&O&y#nnniy#", as_codes, &machine->x, as_codes, &machine->y, as_numbers,
                            &machine->first_transfer, &machine->transfers, &transfer_bytes, &machine->most_transfers,
                            &machine->states, &machine->first_rigid, &machine->cell_bytes, &machine->legs,
                            &machine->leg_count)
        && require((machine->leg_count /= (idx)sizeof(Leg)) > 0, "a leg")
        && require(machine->cell_bytes == 2 || machine->cell_bytes == 4, "cells of 2 or 4 bytes")
        && require(0 <= machine->first_rigid && machine->first_rigid <= machine->states,
                   "rigid states among the states");
}

static int as_program(PyObject *object, GotohInput *program) {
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
    return PyArg_ParseTuple(object, "O&O&O&nn", as_numbers, &places->x_ends, as_numbers, &places->y_ends, as_numbers,
                            &places->resume, &places->n, &places->m);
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

static bool are_one_table(const CubicInput *forward, const CubicInput *backward, const WindowEnds *places) {
    return require(forward->x.count == backward->x.count && forward->x.count == places->n
                   && forward->y.count == backward->y.count && forward->y.count == places->m
                   && forward->layers == backward->layers && forward->layers == places->resume.count,
                   "two directions of one table");
}

/* A traceback leaves each row and each column once at most. */
static char *room_for_steps(idx rows, const Cursor *at) {
    char *steps = PyMem_Malloc((size_t)(rows + at->j));
    if (!steps) PyErr_NoMemory();
    return steps;
}

static PyObject *traced(char *steps, idx count, const Cursor *at) {
    PyObject *result = Py_BuildValue("s#(nnn)", steps, count, at->j, at->layer, at->value);
    PyMem_Free(steps);
    return result;
}
