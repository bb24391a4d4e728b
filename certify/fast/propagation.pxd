from certify.fast.core cimport Store

cdef int imply(Store* s, unsigned long long m, unsigned int* literals, size_t size, unsigned long long* hints) except -1
