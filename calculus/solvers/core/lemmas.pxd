cimport cython
from calculus.solvers.core.layout cimport Entry, Ints
from calculus.solvers.memory cimport Memory
from calculus.solvers.tracer cimport Tracer

@cython.final
cdef class Lemmas:
    cdef Memory memory
    cdef Tracer tracer
    cdef object stopped
    cdef dict units
    cdef const unsigned char* trace
    cdef unsigned long long size, position
    cdef Entry* entries
    cdef int last, room, matched, empty
    cdef bint broken
    cdef Ints given, pending, path, literals, hints
    cdef int next_number
    cdef readonly long long learned, written

    cdef int expect(self, int number) except -1
    cdef int expect_echo(self, int literal) except -1
    cdef int read(self, object trace) except -1
    cdef int prove(self, int literal) except -1
    cdef int imply(self, int* literals, int size, Ints* hints) except -1
    cdef int _learn(self, unsigned long long* at) except -1
    cdef int _forget(self, unsigned long long* at) except -1
    cdef int _match(self, int lemma, int unit) except -1
    cdef int _hold(self) except -1
    cdef int _release(self) except -1
    cdef int _write(self, int lemma) except -1
    cdef int _parse(self, int lemma, Ints* hints) except -1
    cdef unsigned long long _integer(self, unsigned long long* at) noexcept
