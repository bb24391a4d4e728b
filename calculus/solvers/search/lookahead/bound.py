"""Looks for inconsistent subsets until the bound reaches top or none is found (Abramé and Habet, algorithm 2)."""

from collections.abc import Mapping

import cython
from cython.cimports.calculus.solvers.search.layout import CHANGED, LEARNT, UNCHANGED, Arc, Draft

from calculus.solvers.search.bound import Bound
from calculus.solvers.search.census import Census
from calculus.solvers.search.lookahead.journal import Journal
from calculus.solvers.search.lookahead.propagation import Propagation
from calculus.solvers.search.lookahead.sketch import Sketch
from calculus.solvers.search.lookahead.subset import Subset
from calculus.solvers.search.lookahead.treatment import Treatment
from calculus.solvers.search.pulse import Pulse
from calculus.solvers.search.store import Store

STRATA = cython.declare(cython.int, 2)  # before the last one, which has all clauses


class Lookahead(Bound):
    def __init__(self, census: Census, pulse: Pulse, options: Mapping[str, bool]) -> None:
        self.store, self.census, self.pulse = census.store, census, pulse
        self.sketch, self.journal = Sketch(self.store), Journal(self.store)
        self.propagation = Propagation(self.sketch, options)
        self.subset, self.opposite = Subset(self.propagation, options), Subset(self.propagation, options)
        self.treatment = Treatment(self.subset, self.journal, options)
        self.probing, self.generalised = options["failed_literals"], options["generalised_propagation"]
        self.fixing, self.stratified = options["hard_units"], options["strata"]
        # A literal with the present stamp followed from a probe that did not fail, so it will not fail either.
        self.seen, self.stamp = self.store.memory.words(2 * self.store.variables), 0
        self.fixed = self.store.memory.ints(self.store.variables)

    def tighten(self, last: cython.bint) -> cython.int:
        store: Store = self.store
        treatment: Treatment = self.treatment
        self.sketch.draw(self.census)
        self.journal.clear()
        treatment.gap, treatment.learnt, treatment.stale = store.top - store.lower, False, False
        if self.stratified:
            _exhaust_heavy(self)
        saturated: cython.int = _exhaust(self, 1)
        # So close to pruning, the costlier side of each variable is worth a look too.
        if saturated and self.probing and treatment.gap <= (store.top - store.lower) // 7:
            saturated = _probe_all(self, True)
        if treatment.stale:
            return CHANGED
        if last or not treatment.gap:
            self.journal.publish()
            store.lower = store.top - treatment.gap
            return UNCHANGED if treatment.gap else CHANGED
        if saturated and self.fixing and _fix(self):
            return CHANGED
        return LEARNT if treatment.learnt else UNCHANGED


@cython.cfunc
def _exhaust_heavy(self: Lookahead) -> cython.int:
    """A subset gains only its least weight, but takes that from all its clauses. So light clauses wait their turn."""
    least: cython.double = self.sketch.typical(self.treatment.gap) / 2.5
    _: cython.int
    for _ in range(STRATA):
        if least >= 2:
            _exhaust(self, cython.cast(cython.ulonglong, least))
        least /= 3
    return 0


@cython.cfunc
def _exhaust(self: Lookahead, least: cython.ulonglong) -> cython.int:
    """Looks among the clauses that weigh at least so much. Returns what `_saturate` does."""
    self.propagation.backtrack(0)
    if self.treatment.gap < least:
        return 0
    self.sketch.admit(least)
    return _saturate(self) and (not self.probing or _probe_all(self, False))


@cython.cfunc
def _saturate(self: Lookahead) -> cython.int:
    """Treats conflicts until propagation finds none. Returns 0 if time ran out first, or the gap did.

    No conclusion weighs more than the gap. One that is too light to be listed would leave its conflict standing.
    """
    while self.treatment.gap >= self.sketch.least and self.pulse.spend(self.propagation.size):
        self.stamp += 1
        conflict: cython.int = self.propagation.saturate()
        if conflict < 0:
            return 1
        self.subset.analyse(conflict, self.propagation.size, False)
        first_new: cython.int = self.sketch.count
        self.treatment.treat()
        self.propagation.repair(first_new)
    return 0


@cython.cfunc
def _probe_all(self: Lookahead, stronger: cython.bint) -> cython.int:
    """Probes one side of each variable that propagation leaves open. Returns what `_saturate` does.

    The side that implies less is cheaper, and if it fails, its negation is the likelier to end in a conflict.
    """
    i: cython.int
    for i in range(self.store.unassigned):
        literal: cython.int = 2 * self.store.free[i]
        literal += (self.sketch.binaries[literal].size < self.sketch.binaries[literal + 1].size) != stronger
        if self.propagation.true[literal] or self.propagation.true[literal ^ 1] or self.seen[literal] == self.stamp:
            continue
        first_new: cython.int = self.sketch.count
        if _fails(self, literal, self.subset) and _treat_failure(self):
            self.propagation.repair(first_new)
            if not _saturate(self):
                return 0
        elif self.pulse.hurried:
            return 0
    return 1


@cython.cfunc
def _treat_failure(self: Lookahead) -> cython.int:
    """Returns whether it changed the sketch.

    A failed literal's negation becomes a unit clause. That would use up clauses that the other side needs too, so where
    both sides fail on shared clauses, they go as one subset.
    """
    if not self.treatment.is_pattern():
        if _fails(self, self.subset.apex ^ 1, self.opposite):
            if self.treatment.remove_both(self.opposite):
                return 1
        elif not self.generalised:
            return 0
    self.treatment.treat()
    return 1


@cython.cfunc
def _fails(self: Lookahead, literal: cython.int, subset: Subset) -> cython.int:
    propagation: Propagation = self.propagation
    base: cython.int = propagation.size
    propagation.push(literal, -1)
    conflict: cython.int = propagation.propagate()
    i: cython.int
    if conflict >= 0:
        subset.analyse(conflict, base, subset is self.opposite)
    else:
        for i in range(base, propagation.size):
            self.seen[propagation.trail[i]] = self.stamp
    self.pulse.spend(propagation.size)
    propagation.backtrack(base)
    return conflict >= 0


@cython.cfunc
def _fix(self: Lookahead) -> cython.int:
    """Hard unit propagation: fixes each unit clause whose unused weight closes the gap, on one copy of the bound."""
    store: Store = self.store
    count: cython.int = 0
    i: cython.int
    self.stamp += 1
    for i in range(self.sketch.units.size):
        unit: Arc = self.sketch.units.items[i]
        clause: cython.pointer[Draft] = self.sketch.clauses + unit.record
        if clause.weight >= self.treatment.gap and self.seen[unit.other] != self.stamp:
            if not count:
                store.tracer.scratch()
                self.journal.publish()
            store.tracer.harden(self.journal.number(clause.name))
            store.tracer.unit(self.journal.number(clause.name))
            self.seen[unit.other], self.fixed[count] = self.stamp, unit.other
            count += 1
    if count:
        store.tracer.keep()
    for i in range(count):
        store.satisfy(self.fixed[i])
    for i in range(count):
        store.strike(self.fixed[i] ^ 1)
    return count
