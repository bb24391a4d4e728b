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
