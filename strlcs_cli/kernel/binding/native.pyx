# cython: language_level=3, binding=False, auto_pickle=False, freethreading_compatible=True, cdivision=True
# cython: infer_types=True
"""Python's view of the kernel: unpack bytes, check sizes, release the GIL, call. _native.pyi documents each call.

Inputs are immutable and each output is a new object, so threads share nothing that changes. The kernel is private: the
sizes of its tables are checked, and the rest is trusted to come from the solvers, which CI runs under sanitizers.
"""

cimport cython

from operator import add

import strlcs_cli.kernel as _face

include "declarations.pxi"
include "arguments.pxi"
include "functions.pxi"
include "cubic.pxi"
include "cells.pxi"
include "family.pxi"


cdef dict usable_kernels():
    cdef const Backend *backends[3]
    cdef Kernel kernel
    kernels = {}
    for at in range(usable_backends(backends)):
        kernel = Kernel.__new__(Kernel)
        kernel.backend = backends[at]
        kernels[kernel.backend.name.decode()] = kernel
    return kernels


KERNELS = usable_kernels()
