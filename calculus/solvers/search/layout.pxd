# The plain data that the search's modules share, and the arithmetic that must be inlined into each of them.

cdef extern from "<stdint.h>":
    const unsigned long long HARD "UINT64_MAX"

cdef extern from *:
    int lowest_bit "__builtin_ctzll"(unsigned long long word) noexcept

cdef enum:
    LONGEST = 32  # literals in a premise of resolution

cdef enum:  # what a bound did to the store
    UNCHANGED = 0
    LEARNT = 1  # it holds new clauses for the inference rules, but is not worth bounding again
    CHANGED = 2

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
    int other  # the clause's second literal
    int third

cdef struct Arcs:
    Arc* items
    int size
    int room

cdef struct Draft:  # a clause of the sketch
    unsigned long long weight
    int name  # `~record` for a clause of the store; else its place among the clauses that the journal adds
    int size
    int literals[3]  # -1 where there is none; a long clause has its start in the store's pool here
    int places[3]  # where a short clause stands in the list of each literal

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
