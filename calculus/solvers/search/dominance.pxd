cimport cython
from calculus.solvers.search.census cimport Census
from calculus.solvers.search.store cimport Store

@cython.final
cdef class Dominance:
    cdef Store store
    cdef Census census
    cdef int* hints
    cdef bint pure, units

    cdef int apply(self) except -1
