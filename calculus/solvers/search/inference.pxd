cimport cython
from calculus.solvers.search.pulse cimport Pulse
from calculus.solvers.search.store cimport Store

@cython.final
cdef class Inference:
    cdef Store store
    cdef Pulse pulse
    cdef bint neighbourhood, chain, cycle
    cdef unsigned long long gap
    cdef int* queue
    cdef int* via
    cdef int* parent
    cdef int* root
    cdef int* marked

    cdef int simplify(self) except -1
    cdef int fix(self, int literal) except -1
