cdef class Oracle:
    cdef object solver, file, stream, mapped
