from certify.fast.core cimport Store

cdef int load(Store* s, bytes text) except -1
