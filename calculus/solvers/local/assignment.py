"""A complete assignment that keeps, from flip to flip, its cost and what each further flip would gain.

Gains are floating point, and only steer. They count each false clause at its *penalty*, which for a soft one is its
weight. The cost is exact.
"""

from collections.abc import Callable, Sequence

import cython

from calculus import weights
from calculus.solvers.memory import Memory

HARD = cython.declare(cython.ulonglong, weights.HARD)
POLL = cython.declare(cython.int, 1 << 17)  # clauses between two looks at `stopped`

Clauses = Sequence[tuple[Sequence[int], int]]


class Assignment:
    variables: cython.int
    count: cython.int  # clauses
    size: cython.int  # their literals
    firsts: cython.p_int
    occurrences: cython.p_int
    breaks: cython.int  # how many hard clauses are false
    cost: cython.ulonglong  # of the soft ones
    floor: cython.ulonglong  # the weight of the empty soft clauses
    impossible: cython.bint  # whether a hard one is empty, or a stop came before all clauses were read

    def __init__(self, clauses: Clauses, stopped: Callable[[], bool]) -> None:
        """All variables start false. They count from 0 here, and a literal is twice that, plus 1 if it is negative."""
        self.memory = memory = Memory()
        room: cython.size_t = sum([len(clause[0]) for clause in clauses])
        self.literals, self.starts = memory.ints(room), memory.ints(len(clauses) + 1)
        self.weights = memory.words(len(clauses))
        self.names: list[int] = []  # the formula's number of each variable
        _load(self, clauses, stopped, memory.ints(2 * room))
        _index(self)
        self.penalties = cython.cast(cython.p_double, memory.words(self.count))
        self.gains = cython.cast(cython.p_double, memory.words(self.variables))
        self.true = memory.ints(self.variables)  # each variable's true literal
        # Of each clause's true literals: how many, and the XOR of their variables, which names the last one.
        self.counts, self.sums = memory.ints(self.count), memory.ints(self.count)
        self.broken, self.places = memory.ints(self.count), memory.ints(self.count)  # the false hard clauses
        i: cython.int
        for i in range(self.variables):
            self.true[i] = 2 * i + 1
        for i in range(self.count):
            self.penalties[i] = self.weights[i]

    def score(self) -> cython.void:
        """Counts everything anew, as it must after a change to `true` or `penalties` from outside."""
        i: cython.int
        j: cython.int
        self.cost, self.breaks = self.floor, 0
        for i in range(self.variables):
            self.gains[i] = 0
        for i in range(self.count):
            self.counts[i] = self.sums[i] = 0
            for j in range(self.starts[i], self.starts[i + 1]):
                holds: cython.int = self.true[self.literals[j] >> 1] == self.literals[j]
                self.counts[i] += holds
                self.sums[i] ^= (self.literals[j] >> 1) * holds
            if not self.counts[i]:
                _falsify(self, i)
            elif self.counts[i] == 1:
                self.gains[self.sums[i]] -= self.penalties[i]

    def flip(self, variable: cython.int) -> cython.int:
        """Returns how many clauses it visited."""
        false: cython.int = self.true[variable]
        gain: cython.double = self.gains[variable]
        i: cython.int
        for i in range(self.firsts[false ^ 1], self.firsts[(false ^ 1) + 1]):
            clause: cython.int = self.occurrences[i]
            if not self.counts[clause]:
                _satisfy(self, clause)
            _lean(self, clause, 1)
            self.counts[clause] += 1
            self.sums[clause] ^= variable
        for i in range(self.firsts[false], self.firsts[false + 1]):
            clause = self.occurrences[i]
            self.counts[clause] -= 1
            self.sums[clause] ^= variable
            if not self.counts[clause]:
                _falsify(self, clause)
            _lean(self, clause, -1)
        self.true[variable], self.gains[variable] = false ^ 1, -gain
        return self.firsts[2 * variable + 2] - self.firsts[2 * variable]

    def stiffen(self, clause: cython.int, more: cython.double) -> cython.void:
        """Raises the penalty of a false clause."""
        self.penalties[clause] += more
        _reward(self, clause, more)


@cython.cfunc
def _load(self: Assignment, clauses: Clauses, stopped: Callable[[], bool], seen: cython.p_int) -> cython.int:
    """Leaves out repeated literals, and the clauses whose cost no flip changes."""
    codes: dict[int, int] = {}
    number: cython.int
    for number, clause in enumerate(clauses, 1):
        if not number % POLL and stopped():
            self.impossible = True
            break
        weight: cython.ulonglong = clause[1]
        end: cython.int = self.size
        tautology: cython.bint = False
        for signed in clause[0]:
            if (code := codes.get(signed)) is None:
                codes[abs(signed)], codes[-abs(signed)] = 2 * len(self.names), 2 * len(self.names) + 1
                self.names.append(abs(signed))
                code = codes[signed]
            literal: cython.int = code
            tautology |= seen[literal ^ 1] == number
            self.literals[end] = literal
            end += seen[literal] != number
            seen[literal] = number
        if end == self.size:
            self.impossible |= weight == HARD
            self.floor += 0 if weight == HARD else weight
        elif weight and not tautology:
            self.weights[self.count] = weight
            self.count += 1
            self.starts[self.count] = self.size = end
    self.variables = len(self.names)
    return 0


@cython.cfunc
def _index(self: Assignment) -> cython.int:
    """Lists the clauses of each literal, from its place in `firsts` on."""
    self.firsts, self.occurrences = self.memory.ints(2 * self.variables + 1), self.memory.ints(self.size)
    i: cython.int
    j: cython.int
    for i in range(self.size):
        self.firsts[self.literals[i]] += 1
    for i in range(2 * self.variables):
        self.firsts[i + 1] += self.firsts[i]
    for i in range(self.count):
        for j in range(self.starts[i], self.starts[i + 1]):
            self.firsts[self.literals[j]] -= 1
            self.occurrences[self.firsts[self.literals[j]]] = i
    return 0


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _falsify(self: Assignment, clause: cython.int) -> cython.void:
    _reward(self, clause, self.penalties[clause])
    if self.weights[clause] == HARD:
        self.broken[self.breaks], self.places[clause] = clause, self.breaks
        self.breaks += 1
    else:
        self.cost += self.weights[clause]


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _satisfy(self: Assignment, clause: cython.int) -> cython.void:
    _reward(self, clause, -self.penalties[clause])
    if self.weights[clause] == HARD:
        self.breaks -= 1
        last: cython.int = self.broken[self.breaks]
        self.broken[self.places[clause]], self.places[last] = last, self.places[clause]
    else:
        self.cost -= self.weights[clause]


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _reward(self: Assignment, clause: cython.int, gain: cython.double) -> cython.void:
    i: cython.int
    for i in range(self.starts[clause], self.starts[clause + 1]):
        self.gains[self.literals[i] >> 1] += gain


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _lean(self: Assignment, clause: cython.int, sign: cython.int) -> cython.void:
    """If the clause has one true literal, that one's variable gains or loses the penalty. A branch would be slower."""
    alone: cython.int = self.counts[clause] == 1
    self.gains[self.sums[clause] * alone] += self.penalties[clause] * (sign * alone)
