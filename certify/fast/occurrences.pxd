cimport cython

from certify.fast.core cimport Store


@cython.final
cdef class Occurrences:
    cdef unsigned int* latest
    cdef unsigned int* entries
    cdef size_t literal_room, size, room

    cdef int is_shared(self, Store* s, unsigned int variable) except -1
    cdef int _update(self, Store* s) except -1
