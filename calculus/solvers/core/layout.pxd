# The plain data that the engine's compiled modules share, and what must be inlined into each of them.
from calculus.solvers.memory cimport Memory

cdef enum:
    NOWHERE = 0x7fffffff  # the number of no clause: a step that names it is rejected

cdef struct Entry:  # what is known of one of the oracle's clause ids
    unsigned long long start  # of a lemma's literals in the trace; 0 for a clause that the oracle was given
    int number  # in the certificate; 0 while it is not there
    unsigned int uses  # the unwritten lemmas that rest on it, and the oracle
    bint kept  # by the oracle

cdef struct Ints:
    int* items
    int size
    int room

cdef enum:  # the places in a clause of the propagator
    NUMBER = 0
    SIZE = 1
    NEXT = 2  # for each of the first two literals, its next watch
    LITERALS = 4

cdef struct Slot:  # a literal of the propagator
    int watch  # twice a clause's place in the arena, plus the literal's place in the clause
    int reason  # the clause that made it true; 0 for an assumption or a unit clause
    int number  # of that clause in the certificate; 0 for an assumption
    int stamp
    char true
    char root

cdef inline int push(Memory memory, Ints* stack, int item) except -1:
    if stack.size == stack.room:
        stack.items = <int*>memory.enlarge(stack.items, &stack.room, stack.size + 16, sizeof(int))
    stack.items[stack.size] = item
    stack.size += 1
    return 0

cdef inline int code(int literal) noexcept:
    return 2 * literal if literal > 0 else 1 - 2 * literal

cdef inline int as_signed(int literal) noexcept:
    return -(literal >> 1) if literal & 1 else literal >> 1
