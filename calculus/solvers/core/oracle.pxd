cimport cython

@cython.final
cdef class Oracle:
    cdef object solver, file, stream, mapped
