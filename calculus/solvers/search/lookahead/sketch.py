"""A working copy of a node's live clauses, which the lower bound may use up.

Its lists hold no dead clause, so propagation never looks at a weight. It is drawn afresh at each node, so nothing in it
needs undoing. Equal clauses stay apart, which spares the certificate their aggregation.
"""

import cython
from cython.cimports.calculus.solvers.search.layout import Arc, Arcs, Draft, Record, minus

from calculus.solvers.search.census import Census
from calculus.solvers.search.store import Store


class Sketch:
    def __init__(self, store: Store) -> None:
        self.store, self.memory = store, store.memory
        self.clauses: cython.pointer[Draft] = cython.NULL
        self.count = self.room = 0
        self.units = Arcs(cython.NULL, 0, 0)  # `other` is the literal; dead ones stay listed
        literals: cython.int = 2 * store.variables
        self.binaries = cython.cast(cython.pointer[Arcs], self.memory.take(literals, cython.sizeof(Arcs)))
        self.ternaries = cython.cast(cython.pointer[Arcs], self.memory.take(literals, cython.sizeof(Arcs)))
        self.longer = cython.cast(cython.pointer[Arcs], self.memory.take(literals, cython.sizeof(Arcs)))

    def draw(self, census: Census) -> cython.int:
        store: Store = self.store
        self.count = self.units.size = 0
        i: cython.int
        literal: cython.int
        for i in range(store.unassigned):
            for literal in range(2 * store.free[i], 2 * store.free[i] + 2):
                self.binaries[literal].size = self.ternaries[literal].size = self.longer[literal].size = 0
                if store.records[literal].weight:
                    self.add(store.records[literal].literals, 1, store.records[literal].weight, ~literal)
        for i in range(census.count):
            record: cython.pointer[Record] = store.records + census.live[i]
            literals: cython.p_int = record.literals
            self.add(
                literals if record.size <= 3 else store.pool + record.start, record.size, record.weight, ~census.live[i]
            )
        return 0

    def literals(self, clause: cython.int) -> cython.p_int:
        own: cython.p_int = self.clauses[clause].literals
        return self.store.pool + self.clauses[clause].literals[0] if self.clauses[clause].size > 3 else own

    def add(self, literals: cython.p_int, size: cython.int, weight: cython.ulonglong, name: cython.int) -> cython.int:
        """A long clause must lie in the store's pool."""
        if self.count == self.room:
            self.clauses = cython.cast(
                cython.pointer[Draft],
                self.memory.enlarge(self.clauses, cython.address(self.room), self.count + 1, cython.sizeof(Draft)),
            )
        index: cython.int = self.count
        self.count += 1
        clause: cython.pointer[Draft] = self.clauses + index
        clause.weight, clause.name, clause.size = weight, name, size
        a: cython.int = literals[0]
        if size == 2:
            b: cython.int = literals[1]
            clause.literals[0], clause.literals[1], clause.literals[2] = a, b, -1
            clause.places[0] = _list(self, self.binaries + a, index, b, -1)
            clause.places[1] = _list(self, self.binaries + b, index, a, -1)
        elif size == 3:
            b = literals[1]
            c: cython.int = literals[2]
            clause.literals[0], clause.literals[1], clause.literals[2] = a, b, c
            clause.places[0] = _list(self, self.ternaries + a, index, b, c)
            clause.places[1] = _list(self, self.ternaries + b, index, a, c)
            clause.places[2] = _list(self, self.ternaries + c, index, a, b)
        elif size == 1:
            clause.literals[0], clause.literals[1], clause.literals[2] = a, -1, -1
            _list(self, cython.address(self.units), index, a, -1)
        else:
            clause.literals[0] = literals - self.store.pool
            for a in range(size):
                _list(self, self.longer + literals[a], index, -1, -1)
        return 0

    def take(self, clause: cython.int, weight: cython.ulonglong) -> cython.void:
        draft: cython.pointer[Draft] = self.clauses + clause
        draft.weight = minus(draft.weight, weight)
        if draft.weight or draft.size == 1:
            return
        if draft.size == 2:
            _unlist(self, self.binaries, draft, 0)
            _unlist(self, self.binaries, draft, 1)
        elif draft.size == 3:
            _unlist(self, self.ternaries, draft, 0)
            _unlist(self, self.ternaries, draft, 1)
            _unlist(self, self.ternaries, draft, 2)
        else:
            i: cython.int
            for i in range(draft.size):
                arcs: cython.pointer[Arcs] = self.longer + self.literals(clause)[i]
                arc: cython.pointer[Arc] = arcs.items
                while arc.record != clause:
                    arc += 1
                arcs.size -= 1
                arc[0] = arcs.items[arcs.size]


@cython.cfunc
@cython.inline
@cython.exceptval(-1)
def _list(
    sketch: Sketch, arcs: cython.pointer[Arcs], clause: cython.int, other: cython.int, third: cython.int
) -> cython.int:
    """Returns the clause's place in the list."""
    place: cython.int = arcs.size
    if place == arcs.room:
        arcs.items = cython.cast(
            cython.pointer[Arc],
            sketch.memory.enlarge(arcs.items, cython.address(arcs.room), place + 4, cython.sizeof(Arc)),
        )
    arcs.items[place] = Arc(clause, other, third)
    arcs.size = place + 1
    return place


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _unlist(sketch: Sketch, lists: cython.pointer[Arcs], draft: cython.pointer[Draft], slot: cython.int) -> cython.void:
    """The list's last clause takes the place."""
    literal: cython.int = draft.literals[slot]
    arcs: cython.pointer[Arcs] = lists + literal
    arcs.size -= 1
    arcs.items[draft.places[slot]] = arcs.items[arcs.size]
    moved: cython.pointer[Draft] = sketch.clauses + arcs.items[arcs.size].record
    moved.places[(moved.literals[1] == literal) + 2 * (moved.literals[2] == literal)] = draft.places[slot]
