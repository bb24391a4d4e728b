"""Plain Max-RES steps that lead from some clauses to others, as the papers derive star, chain and cycle.

A best-first search. A step may only spend weight that the goal does not keep, and spends all of that it can.
"""

import heapq
import itertools
from collections.abc import Container, Iterable, Iterator, Mapping
from typing import NamedTuple

from calculus import resolution
from calculus.formula import Clause, Literals
from calculus.weights import HARD, minus, plus

Key = frozenset[int]
Weights = dict[Key, int]  # equal clauses, aggregated

EFFORT = 200  # the states that a search may open, and four more for each premise


class Move(NamedTuple):
    first: Key
    second: Key
    pivot: int
    weight: int
    order: Literals


def aggregated(clauses: Iterable[Clause]) -> Weights:
    weights: Weights = {}
    for literals, weight in clauses:
        if weight:
            weights[frozenset(literals)] = plus(weights.get(frozenset(literals), 0), weight)
    return weights


def plan(have: Weights, want: Weights, opaque: Container[int] = (), effort: int = EFFORT) -> list[Move] | None:
    """None if the search found no way. The result may differ from `want` in clauses that a hard one absorbs.

    No step resolves on a variable of `opaque`.
    """
    tick = itertools.count()
    queue: list[tuple[int, int, Weights, list[Move]]] = [(_distance(have, want), next(tick), have, [])]
    seen = {frozenset(have.items())}
    for _ in range(effort + 4 * len(have)):
        if not queue:
            break
        distance, _, state, moves = heapq.heappop(queue)
        if not distance:
            return moves
        for move in _moves(state, want, opaque):
            after = _after(state, move)
            if (key := frozenset(after.items())) not in seen:
                seen.add(key)
                heapq.heappush(queue, (_distance(after, want), next(tick), after, [*moves, move]))
    return None


def order_towards(first: Key, second: Key, pivot: int, wanted: Container[Key]) -> Literals:
    """An order of literals that makes compensation clauses among `wanted`, where there is one."""
    order: list[int] = []
    for clause, other, cut in ((first, second, -pivot), (second, first, pivot)):
        rest = sorted(other - clause - {cut}, key=abs)
        while rest:
            literal = next((literal for literal in rest if clause | {-literal} in wanted), rest[0])
            rest.remove(literal)
            order.append(literal)
            clause |= {literal}
    return tuple(order)


def _distance(have: Mapping[Key, int], want: Mapping[Key, int]) -> int:
    hard = [key for key, weight in want.items() if weight == HARD == have.get(key)]
    differing = {key for key, _ in have.items() ^ want.items()}
    return sum(1 + len(key) for key in differing if not any(part <= key for part in hard))


def _moves(have: Weights, want: Weights, opaque: Container[int]) -> Iterator[Move]:
    spare = {key: left for key, weight in have.items() if (left := minus(weight, want.get(key, 0))) > 0}
    lacking = {key: weight - have.get(key, 0) for key, weight in want.items() if weight > have.get(key, 0)}
    for first, second in itertools.combinations(spare, 2):
        pivots = [literal for literal in first if -literal in second]
        if len(pivots) != 1 or abs(pivots[0]) in opaque:
            continue
        (pivot,) = pivots
        orders = {order_towards(first, second, pivot, lacking): None}
        rests = [sorted(first - second - {pivot}), sorted(second - first - {-pivot})]
        if max(map(len, rests)) <= 3:
            orders |= {a + b: None for a, b in itertools.product(*map(itertools.permutations, rests))}
        weight = min(spare[first], spare[second])
        # Two hard clauses give any weight that is asked of them.
        for moved in sorted({weight, *lacking.values()}) if weight == HARD else [weight]:
            yield from (Move(first, second, pivot, moved, order) for order in orders)


def _after(have: Weights, move: Move) -> Weights:
    after = dict(have)
    premises = [Clause(tuple(key), have[key]) for key in (move.first, move.second)]
    for key in (move.first, move.second):
        after[key] = minus(after[key], move.weight)
        if not after[key]:
            del after[key]
    for literals in resolution.conclusions(premises[0], premises[1], move.pivot, move.order):
        after[frozenset(literals)] = plus(after.get(frozenset(literals), 0), move.weight)
    return after
