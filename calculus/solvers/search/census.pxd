cimport cython
from calculus.solvers.search.store cimport Store

@cython.final
cdef class Census:
    cdef Store store
    cdef int* live
    cdef int count, room
    cdef double* scores
    cdef double[5] worth

    cdef int take(self) except -1
    cdef int branch(self) noexcept
