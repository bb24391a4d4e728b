"""Tabu search with restarts from the best assignment, for a first upper bound.

Its costs are floating point and only steer it. Whoever uses its answer computes the exact cost.
"""

import cython
from cython.cimports.calculus.solvers.search.layout import HARD, Arcs
from cython.cimports.libc.string import memcpy

from calculus.solvers.search.store import Store

MOVES = cython.declare(cython.int, 10_000)  # in a round, at most
SAMPLE = cython.declare(cython.int, 256)  # variables that a move looks at


class Tabu:
    def __init__(self, store: Store) -> None:
        """The store must be as it was loaded."""
        self.store, memory = store, store.memory
        self.true, self.best = (
            memory.ints(store.variables),
            memory.ints(store.variables),
        )  # each variable's true literal
        self.until = memory.ints(store.variables)  # the move up to which it may not flip again
        self.gains = cython.cast(cython.p_double, memory.take(store.variables, cython.sizeof(cython.double)))
        self.weights = cython.cast(cython.p_double, memory.take(store.count, cython.sizeof(cython.double)))
        # Of each clause's true literals: how many, and the XOR of their variables, which names the last one.
        self.counts, self.sums = memory.ints(store.count), memory.ints(store.count)
        self.seed, self.moves, self.cost = 0x9E3779B97F4A7C15, 0, 0.0
        i: cython.int
        j: cython.int
        hard: cython.double = 1
        for i in range(store.count):
            hard += store.records[i].weight * (store.records[i].weight != HARD)
        for i in range(store.variables):
            self.true[i] = self.best[i] = 2 * i + 1
        for i in range(store.count):
            self.weights[i] = store.records[i].weight if store.records[i].weight != HARD else hard
            literals: cython.p_int = store.literals(i)
            for j in range(store.records[i].size):
                self.counts[i] += literals[j] & 1
                self.sums[i] ^= (literals[j] >> 1) * (literals[j] & 1)
            if self.counts[i] == 0:
                _falsify(self, i, self.weights[i])
            elif self.counts[i] == 1:
                self.gains[self.sums[i]] -= self.weights[i]
        self.least = self.cost

    def walk(self) -> bool:
        """One round from a shaken copy of the best assignment. Returns False if there is nothing left to gain."""
        variables: cython.int = self.store.variables
        i: cython.int
        for i in range(variables):
            if (self.true[i] != self.best[i]) != (_below(self, max(4, variables // 64)) == 0):
                _flip(self, i)
        for i in range(min(10 * variables, MOVES)):  # noqa: B007 - the counter must be a C integer
            _move(self)
        _remember(self)
        return self.least > 0

    def true_variables(self) -> list[int]:
        """Of the best assignment."""
        return [i for i in range(self.store.variables) if not self.best[i] & 1]


@cython.cfunc
@cython.exceptval(check=False)
def _move(self: Tabu) -> cython.void:
    """Flips the best variable that is not tabu, or a tabu one that beats the best assignment."""
    variables: cython.int = self.store.variables
    self.moves += 1
    chosen: cython.int = _below(self, variables)
    best: cython.double = -1e300
    record: cython.double = self.cost - self.least
    variable: cython.int = chosen
    _: cython.int
    for _ in range(min(variables, SAMPLE)):
        if self.gains[variable] > best and (self.until[variable] < self.moves or self.gains[variable] > record):
            best, chosen = self.gains[variable], variable
        variable = variable + 1 if variable + 1 < variables else 0
    if self.gains[chosen] <= 0:
        _remember(self)
    _flip(self, chosen)
    self.until[chosen] = self.moves + 2 + _below(self, min(variables, SAMPLE) // 5 + 2)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _remember(self: Tabu) -> cython.void:
    if self.cost < self.least:
        self.least = self.cost
        memcpy(self.best, self.true, self.store.variables * cython.sizeof(cython.int))


@cython.cfunc
@cython.exceptval(check=False)
def _flip(self: Tabu, variable: cython.int) -> cython.void:
    false: cython.int = self.true[variable]
    self.true[variable] = false ^ 1
    _update(self, false ^ 1, 1)
    _update(self, false, -1)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _update(self: Tabu, literal: cython.int, change: cython.int) -> cython.void:
    _count(self, literal, literal >> 1, change)
    arcs: cython.pointer[Arcs] = self.store.binaries + literal
    i: cython.int
    for i in range(arcs.size):
        _count(self, arcs.items[i].record, literal >> 1, change)
    arcs = self.store.longer + literal
    for i in range(arcs.size):
        _count(self, arcs.items[i].record, literal >> 1, change)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _count(self: Tabu, record: cython.int, variable: cython.int, change: cython.int) -> cython.void:
    """The variable's literal in this clause has become true (1) or false (-1)."""
    others: cython.int = self.counts[record] - (change < 0)
    weight: cython.double = change * self.weights[record]
    if others == 0:
        _falsify(self, record, -weight)
        self.gains[variable] -= weight
    elif others == 1:
        self.gains[self.sums[record] ^ (variable if change < 0 else 0)] += weight
    self.counts[record] += change
    self.sums[record] ^= variable


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _falsify(self: Tabu, record: cython.int, weight: cython.double) -> cython.void:
    literals: cython.p_int = self.store.literals(record)
    self.cost += weight
    i: cython.int
    for i in range(self.store.records[record].size):
        self.gains[literals[i] >> 1] += weight


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _below(self: Tabu, bound: cython.int) -> cython.int:
    """A xorshift generator with a fixed seed, so that runs repeat."""
    self.seed ^= self.seed << 13
    self.seed ^= self.seed >> 7
    self.seed ^= self.seed << 17
    return (self.seed >> 32) * bound >> 32
