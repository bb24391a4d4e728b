from certify.fast.core cimport Store
from certify.fast.words cimport Cursor

cdef int imply(
    Store* s, unsigned long long m, unsigned int* literals, size_t size, Cursor* hints, unsigned long long* splits
) except -1
