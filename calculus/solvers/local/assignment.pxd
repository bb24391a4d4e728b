cimport cython
from calculus.solvers.memory cimport Memory

@cython.final
cdef class Assignment:
    cdef Memory memory
    cdef list names
    cdef int variables, count, size
    cdef int* literals
    cdef int* starts
    cdef int* occurrences
    cdef int* firsts
    cdef unsigned long long* weights
    cdef double* penalties

    cdef int* true
    cdef int* counts
    cdef int* sums
    cdef double* gains
    cdef int* broken
    cdef int* places
    cdef int breaks
    cdef unsigned long long cost, floor
    cdef bint impossible

    cdef void score(self) noexcept
    cdef int flip(self, int variable) noexcept
    cdef void stiffen(self, int clause, double more) noexcept
