/* Python's view of the kernel: unpack bytes, check sizes, release the GIL, call. See _native.pyi.
 *
 * Inputs are immutable bytes and each output is a new bytes object, so threads share nothing that
 * changes. The sizes of buffers are checked; their contents are trusted to come from this package.
 */
#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <string.h>

#include "../kernel.h"
#include "arguments.h"
#include "cell_methods.h"
#include "row_methods.h"
#include "strip_methods.h"
#include "small_methods.h"
#include "text_methods.h"

/* The backends that this CPU can run, fastest first. */
static int usable_backends(const Backend *backends[3]) {
    int count = 0;
#ifdef HAVE_X86_BACKENDS
    bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2");
    if (avx2 && __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq"))
        backends[count++] = &avx512_backend;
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
    METHOD(masks), METHOD(solo_layer), METHOD(windows), METHOD(advance), METHOD(column), METHOD(reach), METHOD(stairs),
    METHOD(join), METHOD(join_whole), METHOD(trace),
    METHOD(push), METHOD(losses), METHOD(follow), METHOD(cross), METHOD(trace_strips), METHOD(join_strips),
    METHOD(solve_small), METHOD(trace_small),
    METHOD(advance_states), METHOD(meet_states), METHOD(trace_states),
    METHOD(look_up), METHOD(advance_scores), METHOD(leftmost_source), METHOD(trace_scores),
    METHOD(spell), METHOD(cigar), METHOD(reverse), {"join_gaps", join_gaps_method, METH_VARARGS, NULL}, {0},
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
