from certify.fast.core cimport Store

cdef void* grown(void* block, size_t* room, size_t needed, size_t item) except NULL
cdef void* zeroed(size_t count, size_t item) except NULL
cdef Store* create() except NULL
cdef void destroy(Store* s) noexcept
cdef int admit(Store* s, size_t literal) except -1
cdef int reserve_clauses(Store* s, size_t more) except -1
cdef int reserve_steps(Store* s, size_t size) except -1
cdef int reserve_buffers(Store* s) except -1
cdef Py_ssize_t normalise(unsigned int* literals, size_t size) noexcept
cdef int add(Store* s, unsigned int* literals, size_t size, unsigned long long weight) except -1
