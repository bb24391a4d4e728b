"""The compound rules of Larrosa, Heras and de Givry, section 5.3, beyond R-Rules 6 and 7. Every search is bounded."""

from collections import deque
from collections.abc import Iterator
from itertools import islice, pairwise

from calculus.rules.reduction.prover import NARROW
from calculus.rules.reduction.rules import stars, transfer
from calculus.rules.reduction.statement import Reduction
from calculus.rules.reduction.store import Store
from calculus.weights import HARD

REACH = 32  # the literals that the search for a chain visits


def star(store: Store, x: int) -> Iterator[Reduction]:
    return stars("star", store, x, range(4, NARROW + 1))


def chain(store: Store, x: int) -> Iterator[Reduction]:
    """(x), implications from x to some y, and (~y) give the empty clause."""
    if not (units := store.units(x)):
        return
    queue: deque[tuple[tuple[int, ...], list[int]]] = deque([((x,), [*units])])
    seen = {abs(x)}
    while queue:
        path, places = queue.popleft()
        for place, y in _implied(store, path[-1]):
            if abs(y) not in seen and len(seen) < REACH:
                seen.add(abs(y))
                if opposed := store.units(-y):
                    links = [(a, -b) for a, b in pairwise((*path, y))]
                    yield transfer("chain", store, [*places, place, *opposed], [(), *links])
                    return
                queue.append(((*path, y), [*places, place]))


def cycle(store: Store, x: int) -> Iterator[Reduction]:
    """x implies both a and b, which exclude each other, so (~x). That pays if it is hard, or meets a unit (x)."""
    implied = [pair for pair in _implied(store, x) if store.units(x) or store.clauses[pair[0]].weight == HARD]
    for i, (first, a) in enumerate(implied):
        for second, b in implied[:i]:
            for third, weight in store.equal.get(frozenset((-a, -b)), {}).items():
                if store.units(x) or weight == HARD:
                    yield transfer("cycle", store, [first, second, third], [(-x,), (-x, a, b), (x, -a, -b)])
                    return


def _implied(store: Store, x: int) -> Iterator[tuple[int, int]]:
    """Binary clauses (~x y), as their places and y."""
    for place, (literals, _) in islice(store.holding[-x].items(), store.limit):
        if len(literals) == 2:
            yield place, sum(literals) + x
