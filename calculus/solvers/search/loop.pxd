cimport cython
from calculus.solvers.search.bound cimport Bound
from calculus.solvers.search.census cimport Census
from calculus.solvers.search.inference cimport Inference
from calculus.solvers.search.layout cimport Mark
from calculus.solvers.search.store cimport Store

@cython.final
cdef class Search:
    cdef Store store
    cdef Inference inference
    cdef Census census
    cdef Bound bound
    cdef object on_model, on_progress
    cdef Mark* marks
    cdef int* decisions
    cdef int* closed
    cdef int depth
    cdef readonly unsigned long long nodes
