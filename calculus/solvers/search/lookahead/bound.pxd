from calculus.solvers.search.bound cimport Bound
from calculus.solvers.search.census cimport Census
from calculus.solvers.search.lookahead.journal cimport Journal
from calculus.solvers.search.lookahead.propagation cimport Propagation
from calculus.solvers.search.lookahead.sketch cimport Sketch
from calculus.solvers.search.lookahead.subset cimport Subset
from calculus.solvers.search.lookahead.treatment cimport Treatment
from calculus.solvers.search.pulse cimport Pulse
from calculus.solvers.search.store cimport Store

cdef class Lookahead(Bound):
    cdef Store store
    cdef Census census
    cdef Pulse pulse
    cdef Sketch sketch
    cdef Journal journal
    cdef Propagation propagation
    cdef Subset subset, opposite
    cdef Treatment treatment
    cdef bint probing, generalised, fixing, stratified
    cdef unsigned long long* seen
    cdef unsigned long long stamp
    cdef int* fixed

    cdef int tighten(self, bint last) except -1
