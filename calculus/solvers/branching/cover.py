"""Lemma 22: when no rule fits, every variable is a singleton, and the optimum is the size of a least set cover.

The sets are the singletons, and the elements are the other clauses. A false one can be mended at no cost, so all
become hard. Then it is branch and reduce: a set within another and an element that another implies are dropped, the
only set on an element is taken by unit propagation, and the search splits on a largest set.
"""

from collections.abc import Iterator

from calculus.rules.reduction.rules import dominators
from calculus.rules.reduction.statement import Flip
from calculus.rules.reduction.store import Store
from calculus.weights import HARD


def hardenings(store: Store) -> list[tuple[int, Flip]]:
    """The place of each element that is still soft, and the flip that makes it hard."""
    elements = ((place, entry) for place, entry in store.clauses.items() if len(entry.literals) > 1)
    return [(place, Flip(literals, (min(literals),))) for place, (literals, weight) in elements if weight != HARD]


def sets(store: Store) -> Iterator[int]:
    return (x if store.units(-x) else -x for x in store.variables())


def needless(store: Store, x: int) -> Flip | None:
    """The set x is left out if it is empty, or within another, which is then taken in its place."""
    if not store.holding[x]:
        return Flip(frozenset((-x,)), (-x,))
    wider = dominators(store, x)
    return Flip(frozenset((-x,)), (-x, min(wider))) if wider else None


def implied(store: Store, x: int) -> tuple[int, int] | None:
    """The places of two elements of the set x, of which the first is covered only if the second is."""
    elements = store.holding[x].items()
    return next(((i, j) for i, a in elements for j, b in elements if i != j and a.literals <= b.literals), None)


def largest(store: Store) -> int:
    return max(sets(store), key=store.degree)
