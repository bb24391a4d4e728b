from certify.fast.core cimport Store

cdef int resolve(
    Store* s, unsigned long long first, unsigned long long second, unsigned int pivot, unsigned long long m,
    unsigned int* order, size_t order_size
) except -1
