cimport cython
from calculus.solvers.search.bound cimport Bound
from calculus.solvers.search.census cimport Census
from calculus.solvers.search.dominance cimport Dominance
from calculus.solvers.search.inference cimport Inference
from calculus.solvers.search.layout cimport Mark
from calculus.solvers.search.pulse cimport Pulse
from calculus.solvers.search.store cimport Store

@cython.final
cdef class Search:
    cdef Store store
    cdef Inference inference
    cdef Census census
    cdef Dominance dominance
    cdef Bound bound
    cdef Pulse pulse
    cdef object on_model
    cdef Mark* marks
    cdef int* decisions
    cdef int* closed
    cdef int depth
    cdef public object on_cube
    cdef public int reach
    cdef public unsigned long long ceiling
    cdef readonly unsigned long long nodes
