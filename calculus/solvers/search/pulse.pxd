cimport cython

@cython.final
cdef class Pulse:
    cdef object listener
    cdef long long credit
    cdef bint stopped, hurried

    cdef int spend(self, long long work) except -1
