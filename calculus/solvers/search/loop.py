"""The one search loop: Max-DPLL (Larrosa, Heras and de Givry, section 4.2), without recursion.

A node's first branch is a case of the certificate. Closing it fixes the opposite literal, so the second branch goes on
in the node's own scope.

A search that shares its work ends early, and hands over each open node as a cube instead of visiting it.
"""

from collections.abc import Callable

import cython
from cython.cimports.calculus.solvers.search.layout import LEARNT, UNCHANGED, Mark

from calculus.solvers.search.bound import Bound
from calculus.solvers.search.dominance import Dominance
from calculus.solvers.search.inference import Inference
from calculus.solvers.search.store import Store
from calculus.steps import Top


class Search:
    def __init__(
        self, inference: Inference, dominance: Dominance, bound: Bound, on_model: Callable[[list[int], int], None]
    ) -> None:
        """`on_model` gets the true variables and the cost of each better model, and traces it."""
        self.store, self.pulse, self.census = inference.store, inference.pulse, dominance.census
        self.inference, self.dominance, self.bound, self.on_model = inference, dominance, bound, on_model
        levels: cython.int = self.store.variables + 1
        self.marks = cython.cast(cython.pointer[Mark], self.store.memory.take(levels, cython.sizeof(Mark)))
        self.decisions = self.store.memory.ints(levels)
        self.closed = self.store.memory.ints(levels)  # the cases closed so far directly in each open scope
        self.depth = self.nodes = 0
        # The pulse's listener may set these three.
        self.ceiling = self.store.top  # top falls to it at the next node
        self.on_cube: Callable[[], None] | None = None  # with it, a stop hands the open nodes over
        self.reach = 0  # it stops at the next branching that leaves at most so many cases open

    def run(self) -> int:
        """Ends with the root's lower bound at top, and returns that."""
        store: Store = self.store
        while True:
            self.nodes += 1
            literal: cython.int = _visit(self)
            if literal >= 0:
                self.marks[self.depth], self.decisions[self.depth] = store.mark(), literal
                self.depth += 1
                self.closed[self.depth] = 0
                store.tracer.assume(literal)
                store.assign(literal)
                if self.depth <= self.reach:
                    self.pulse.stopped = self.pulse.hurried = True
            elif self.depth:
                self.depth -= 1
                self.closed[self.depth] += 1
                store.tracer.close()
                store.undo(self.marks[self.depth])
                store.assign(self.decisions[self.depth] ^ 1)
            else:
                return store.top

    def release(self) -> None:
        """The callbacks hold this search, so its memory would wait for the garbage collector."""
        self.on_cube = self.pulse.listener = None  # type: ignore[assignment]

    def done(self) -> float:
        """The share of the tree behind the present node, as if both branches of each node were alike."""
        done, share = 0.0, 1.0
        for level in range(min(self.depth + 1, 30)):
            done += share * (1 - 0.5 ** self.closed[level])
            share *= 0.5 ** (self.closed[level] + 1)
        return done

    def node(self) -> tuple[int, int, int, float]:
        """The present node's next clause number, its bounds, and its share of the tree."""
        branchings = self.depth + sum([self.closed[level] for level in range(self.depth + 1)])
        return self.store.next_number, self.store.lower, self.store.top, 0.5**branchings


@cython.cfunc
def _visit(self: Search) -> cython.int:
    """The literal to branch on, or -1 once the node's lower bound has reached top.

    A stopped search lowers top to each open node's bound instead, so it ends with the least of them.
    """
    store: Store = self.store
    change: cython.int = UNCHANGED
    if self.ceiling < store.top:
        store.top = self.ceiling
        store.tracer.step(Top(store.top))
    while self.inference.simplify():
        last: cython.bint = self.pulse.stopped
        if last and self.on_cube is not None:
            self.nodes -= 1  # it is counted where it is searched
            store.tracer.flush()
            self.on_cube()
            return -1
        if not self.pulse.hurried:
            self.census.take()
            self.pulse.spend(store.count)
            if self.dominance.apply():
                continue
            change = UNCHANGED if change == LEARNT and not last else self.bound.tighten(last)
            if change != UNCHANGED:
                continue
        literal: cython.int = self.census.branch()
        if last:
            store.tracer.step(Top(store.lower))
        elif literal >= 0:
            return literal
        else:
            store.tracer.flush()
            self.on_model([variable for variable in range(store.variables) if store.true[2 * variable]], store.lower)
        store.top = store.lower
    return -1
