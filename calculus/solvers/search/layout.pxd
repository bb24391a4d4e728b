# The plain data that the search's modules share, and the arithmetic that must be inlined into each of them.

cdef extern from "<stdint.h>":
    const unsigned long long HARD "UINT64_MAX"

cdef enum:
    LONGEST = 16  # literals in a premise of resolution

cdef struct Record:  # a clause of the store; it is live while it weighs something
    unsigned long long weight
    unsigned int number  # in the certificate
    int size
    int literals[3]  # of a short clause
    int start  # where a long clause's literals are in the pool

cdef struct Saved:  # what the trail needs to restore a record
    unsigned long long weight
    unsigned int number
    int size
    int record

cdef struct Arc:  # a clause in the list of one of its literals
    int record
    int other  # a binary clause's second literal

cdef struct Arcs:
    Arc* items
    int size
    int room

cdef struct Mark:  # a state of the store to return to
    unsigned long long lower
    unsigned int next_number
    int trail
    int records
    int free

cdef inline unsigned long long plus(unsigned long long a, unsigned long long b) noexcept:
    return HARD if a + b < a else a + b

cdef inline unsigned long long minus(unsigned long long a, unsigned long long b) noexcept:
    return HARD if a == HARD else a - b
