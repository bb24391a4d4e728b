"""The one search loop: Max-DPLL (Larrosa, Heras and de Givry, section 4.2), without recursion.

A node's first branch is a case of the certificate. Closing it fixes the opposite literal, so the second branch goes on
in the node's own scope.
"""

from collections.abc import Callable

import cython
from cython.cimports.calculus.solvers.search.layout import Mark

from calculus.solvers.search.bound import Bound
from calculus.solvers.search.census import Census
from calculus.solvers.search.inference import Inference
from calculus.solvers.search.store import Store

HEARTBEAT = cython.declare(cython.int, 64)  # nodes between two calls into Python, which also let Ctrl-C through


class Search:
    def __init__(
        self,
        inference: Inference,
        census: Census,
        bound: Bound,
        on_model: Callable[[list[int], int], None],
        on_progress: Callable[[float], None],
    ) -> None:
        """`on_model` gets the true variables and the cost of each better model, and traces it."""
        self.store, self.inference, self.census, self.bound = inference.store, inference, census, bound
        self.on_model, self.on_progress = on_model, on_progress
        levels: cython.int = self.store.variables + 1
        self.marks = cython.cast(cython.pointer[Mark], self.store.memory.take(levels, cython.sizeof(Mark)))
        self.decisions = self.store.memory.ints(levels)
        self.closed = self.store.memory.ints(levels)  # the cases closed so far directly in each open scope
        self.depth = self.nodes = 0

    def run(self) -> None:
        """Ends with the root's lower bound at top."""
        store: Store = self.store
        while True:
            self.nodes += 1
            if self.nodes % HEARTBEAT == 0:
                self.on_progress(_done(self))
            literal: cython.int = _visit(self)
            if literal >= 0:
                self.marks[self.depth], self.decisions[self.depth] = store.mark(), literal
                self.depth += 1
                self.closed[self.depth] = 0
                store.tracer.assume(literal)
                store.assign(literal)
            elif self.depth:
                self.depth -= 1
                self.closed[self.depth] += 1
                store.tracer.close()
                store.undo(self.marks[self.depth])
                store.assign(self.decisions[self.depth] ^ 1)
            else:
                return


@cython.cfunc
def _visit(self: Search) -> cython.int:
    """The literal to branch on, or -1 once the node's lower bound has reached top."""
    store: Store = self.store
    while self.inference.simplify():
        self.census.take()
        if self.bound.tighten():
            continue
        literal: cython.int = self.census.branch()
        if literal >= 0:
            return literal
        store.tracer.flush()
        self.on_model([variable for variable in range(store.variables) if store.true[2 * variable]], store.lower)
        store.top = store.lower
    return -1


@cython.cfunc
@cython.exceptval(check=False)
def _done(self: Search) -> cython.double:
    """The share of the tree behind the present node, as if both branches of each node were alike."""
    done: cython.double = 0
    share: cython.double = 1
    level: cython.int
    for level in range(self.depth + 1):
        done += share * (1 - 0.5 ** self.closed[level])
        share *= 0.5 ** (self.closed[level] + 1)
    return done
