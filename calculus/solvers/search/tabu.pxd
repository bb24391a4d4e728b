cimport cython
from calculus.solvers.search.store cimport Store

@cython.final
cdef class Tabu:
    cdef Store store
    cdef int* true
    cdef int* best
    cdef int* until
    cdef int* counts
    cdef int* sums
    cdef double* weights
    cdef double* gains
    cdef double cost, least
    cdef unsigned long long seed
    cdef int moves
