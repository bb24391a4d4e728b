"""The branching rules of section 4, on a reduced formula whose clauses all weigh 1.

Where the paper's signs could not be read, those were chosen that explain its vectors. They decide only the running
time: a plain split is always sound, and the certificate justifies each flip.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import permutations, product
from typing import NamedTuple

from calculus.rules.reduction.rules import Trio, dominators
from calculus.rules.reduction.statement import Flip
from calculus.rules.reduction.store import Key, Store, negated
from calculus.solvers.branching.vectors import WORST, weight


class Branching(NamedTuple):
    """A split on `literal`. The flips' hard clauses come first, and fix more literals in some cases."""

    rule: int
    literal: int
    flips: Sequence[Flip] = ()
    then: Mapping[int, int] = {}  # a second split, in the case of each key
    trio: Trio | None = None  # for B-Rule 3, which splits on a name for the rests


Rule = Callable[[Store, int], Iterator[Branching]]


def b1(store: Store, x: int) -> Iterator[Branching]:
    kind = store.kind(x)
    if sum(kind) >= 7 or kind in ((3, 3), (4, 2)) or (kind == (5, 1) and store.is_singleton(x)):
        yield Branching(1, x)


def b2(store: Store, x: int) -> Iterator[Branching]:
    """x, or else ~x with the rest of its only clause false."""
    if len(store.holding[x]) >= 3 and len(store.holding[-x]) == 1 and not store.is_singleton(x):
        (rest,) = _rests(store, -x)
        yield Branching(2, x, _flips([x], rest, x))


def b3(store: Store, x: int) -> Iterator[Branching]:
    """x with all three rests false, or else resolution on x."""
    if trio := Trio.on(store, x):
        flips, true = [Flip(trio.rests | {x}, (x,))], negated(trio.rests) | {x}
        if _loss(store, true) < 8:
            # Lemma 8: where ~y is true, a literal z that dominates it may be false.
            beside = frozenset().union(*_rests(store, x))
            pairs = [(y, z) for y in beside for z in dominators(store, -y) if z not in true and -z not in true]
            if pairs:
                y, z = max(pairs, key=lambda pair: _loss(store, true | {-pair[1]}))
                flips += _flips([y], [z], y)
        yield Branching(3, x, flips, trio=trio)
    elif store.kind(x) == (2, 1):  # a clause is longer than a certificate may resolve
        yield Branching(3, x)


def b4(store: Store, x: int) -> Iterator[Branching]:
    if store.kind(x) == (3, 2) and (store.units(x) or store.units(-x)):
        yield Branching(4, x)


def b5(store: Store, x: int) -> Iterator[Branching]:
    if store.kind(x) == (3, 2):
        beside = frozenset().union(*_rests(store, -x))
        if any(len(store.on([y]).keys() - store.holding[-x].keys()) <= 3 for y in beside):
            yield Branching(5, x)


def b6(store: Store, x: int) -> Iterator[Branching]:
    if store.kind(x) == (3, 2):
        for y1, y2 in _neighbours(store, -x):
            if _is_singleton(store, y1, 4) and store.degree(y2) == 5:
                yield Branching(6, y2)


def b7(store: Store, x: int) -> Iterator[Branching]:
    """x with both its rests false, or else ~x."""
    if store.kind(x) == (2, 2) and store.units(-x):
        yield Branching(7, x, _flips([-x], frozenset().union(*_rests(store, x)), -x))


def b8(store: Store, x: int) -> Iterator[Branching]:
    if store.kind(x) == (3, 2):
        shorter, longer = sorted(_rests(store, -x), key=len)
        for y1, y2 in product(shorter, longer):
            if {store.kind(y1), store.kind(y2)} <= {(3, 2), (2, 3)}:
                yield Branching(8, y1)


def b9(store: Store, x: int) -> Iterator[Branching]:
    if store.kind(x) == (2, 2):
        for y1, y2 in _neighbours(store, x):
            if _is_singleton(store, y1, 4) and store.is_singleton(y2):
                yield Branching(9, y1)


def b10(store: Store, x: int) -> Iterator[Branching]:
    if store.kind(x) == (2, 2):
        for y1, y2 in _neighbours(store, x):
            if store.is_singleton(y1) and store.kind(y2) == (2, 2):
                yield Branching(10, y2)


def b11(store: Store, x: int) -> Iterator[Branching]:
    rests = _rests(store, x) if store.kind(x) == (2, 2) else []
    if any(1 <= len(rest) <= 3 and all(map(store.is_singleton, rest)) for rest in rests):
        yield Branching(11, x)


def b12(store: Store, x: int) -> Iterator[Branching]:
    if store.kind(x) == (2, 2) and all(store.is_singleton(y) for rest in _rests(store, x) for y in rest):
        for rest in _rests(store, -x):
            yield from (Branching(12, y) for y in rest if store.kind(y) == (2, 2))


def b13(store: Store, x: int) -> Iterator[Branching]:
    if store.kind(x) == (2, 2):
        for y1, y2 in _neighbours(store, x):
            third = (store.holding[y1].keys() & store.holding[-y2].keys()) - store.holding[x].keys()
            if abs(y1) == abs(y2) or third:
                yield Branching(13, x)
                return


def b14(store: Store, x: int) -> Iterator[Branching]:
    if store.kind(x) == (2, 2) and any(len(rest) == 1 for rest in _rests(store, x)):
        yield from (Branching(14, z) for rest in _rests(store, -x) for z in rest)


def b15(store: Store, x: int) -> Iterator[Branching]:
    """Splits on x, then on a neighbour y. Where y is true, the rest of its other clause is false."""
    if store.kind(x) == (2, 2):
        sides = [[y for rest in _rests(store, side) for y in rest if store.kind(y) == (2, 2)] for side in (x, -x)]
        for y1, y2 in product(*sides):
            flips = []
            for side, y in ((x, y1), (-x, y2)):
                others = frozenset().union(*(rest for rest in _rests(store, y) if side not in rest))
                flips += _flips([-side, -y], others - {-side}, -y)
            yield Branching(15, x, flips, {x: -y1, -x: -y2})


RULES: tuple[Rule, ...] = (b1, b2, b3, b4, b5, b6, b7, b8, b9, b10, b11, b12, b13, b14, b15)
FOLLOW_UPS: tuple[Rule, ...] = (b2, b3, b4, b7)


def first_match(store: Store) -> Branching | None:
    """The first rule that fits, at the variable that occurs most."""
    variables = sorted(store.variables(), key=store.degree, reverse=True)
    literals = [x for variable in variables for x in (variable, -variable)]
    return next((branching for rule in RULES for x in literals for branching in rule(store, x)), None)


def follow_up(store: Store) -> Branching | None:
    """The second branching that a long vector counts on: the one that loses most clauses at once."""
    literals = [x for variable in store.variables() for x in (variable, -variable)]
    found = (branching for rule in FOLLOW_UPS for x in literals for branching in rule(store, x))
    return min(found, key=lambda branching: weight(_losses(store, branching), WORST), default=None)


def _losses(store: Store, branching: Branching) -> list[int]:
    """Before any reduction."""
    if trio := branching.trio:
        return [_loss(store, _forced(branching.flips, negated(trio.rests))), 1]
    return [_loss(store, _forced(branching.flips, frozenset((x,)))) for x in (branching.literal, -branching.literal)]


def _forced(flips: Iterable[Flip], true: Key) -> Key:
    for flip in flips:
        if len(free := flip.clause - negated(true)) == 1:
            true |= free
    return true


def _loss(store: Store, true: Key) -> int:
    """How many clauses these literals decide."""
    false = negated(true)
    return sum(not true.isdisjoint(literals) or literals <= false for literals, _ in store.on(true).values())


def _flips(unless: Iterable[int], rest: Iterable[int], witness: int) -> list[Flip]:
    """If all of `unless` are false, so is the rest."""
    return [Flip(frozenset((*unless, -literal)), (witness,)) for literal in sorted(rest)]


def _rests(store: Store, x: int) -> list[Key]:
    return [literals - {x} for literals, _ in store.holding[x].values()]


def _neighbours(store: Store, x: int) -> Iterator[tuple[int, int]]:
    """A literal from each of the two clauses with x, in both orders."""
    for first, second in permutations(_rests(store, x)):
        yield from product(first, second)


def _is_singleton(store: Store, y: int, occurrences: int) -> bool:
    return len(store.holding[y]) == occurrences and store.is_singleton(y)
