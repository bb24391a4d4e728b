cimport cython

from certify.fast.core cimport Store
from certify.fast.occurrences cimport Occurrences


@cython.final
cdef class Replacement:
    cdef Store* store
    cdef Occurrences occurrences
    cdef unsigned long long* before
    cdef unsigned long long* after
    cdef unsigned int variables[16]
    cdef unsigned int width

    cdef int replace(self, unsigned long long* fields, unsigned int* literals, size_t local_count) except -1
    cdef int _is_legal(self, unsigned long long* fields, unsigned int* literals, size_t local_count) except -1
    cdef bint _enrol(self, unsigned int* literals, size_t size) noexcept
    cdef void _enter(
        self, unsigned int* literals, size_t size, unsigned long long before, unsigned long long after
    ) noexcept
    cdef bint _never_rises(self, unsigned int local_width) noexcept
