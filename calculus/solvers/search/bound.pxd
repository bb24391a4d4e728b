cdef class Bound:
    cdef int tighten(self) except -1
