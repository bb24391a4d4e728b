from certify.fast.core cimport Store

cdef void restart(Store* s) noexcept
cdef int compact(Store* s) except -1
cdef void shorten_trail(Store* s) noexcept
cdef unsigned long long number_of(Store* s, size_t index) noexcept
