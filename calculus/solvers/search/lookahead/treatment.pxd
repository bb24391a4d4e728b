cimport cython
from calculus.solvers.search.lookahead.journal cimport Journal
from calculus.solvers.search.lookahead.sketch cimport Sketch
from calculus.solvers.search.store cimport Store
from calculus.solvers.search.lookahead.subset cimport Subset

@cython.final
cdef class Treatment:
    cdef Store store
    cdef Sketch sketch
    cdef Subset subset
    cdef Journal journal
    cdef bint resolving, smallest_first, patterns, learnt, stale
    cdef unsigned long long gap
    cdef int* literals
    cdef int* sizes
    cdef int* names
    cdef int* hard
    cdef int* node
    cdef unsigned long long* users

    cdef bint is_pattern(self) noexcept
    cdef int treat(self) except -1
    cdef int remove_both(self, Subset opposite) except -1
