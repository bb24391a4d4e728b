cimport cython
from calculus.solvers.search.lookahead.sketch cimport Sketch

@cython.final
cdef class Propagation:
    cdef Sketch sketch
    cdef bint sources
    cdef int* true
    cdef int* trail
    cdef int* reasons
    cdef int* dropped
    cdef int size, head, root

    cdef void push(self, int literal, int reason) noexcept
    cdef int saturate(self) noexcept
    cdef int propagate(self) noexcept
    cdef void backtrack(self, int size) noexcept
    cdef void repair(self, int first_new) noexcept
