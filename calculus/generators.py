"""Seeded families of formulas. The same arguments give the same formula for ever, so no draw may be added or moved.

>>> ksat(variables=20, clauses=50, hard=5, max_weight=10, seed=1)
<Formula: 20 variables, 5 hard and 50 soft clauses>
"""

import itertools
import math
import random

from calculus.encodings.encoding import require_room
from calculus.encodings.graphs import Clique, Graph, MaxCut
from calculus.errors import InputError
from calculus.formula import MAX_VARIABLE, Formula
from calculus.weights import MAX_WEIGHT


def ksat(
    *, variables: int, clauses: int, length: int = 3, hard: int = 0, max_weight: int = 1, seed: int = 0
) -> Formula:
    """Random weighted partial Max-k-SAT."""
    _require("variables", variables, 1, MAX_VARIABLE)
    return _windowed(variables, variables, clauses, length, hard, _Dice(seed, max_weight))


def fixed_width(
    *, variables: int, clauses: int, width: int, length: int = 3, hard: int = 0, max_weight: int = 1, seed: int = 0
) -> Formula:
    """Random Max-k-SAT whose induced width along the order 1, 2, 3, ... is at most the given one."""
    _require("variables", variables, 1, MAX_VARIABLE)
    _require("width", width, max(length - 1, 0))
    return _windowed(variables, min(width + 1, variables), clauses, length, hard, _Dice(seed, max_weight))


def maxcut(*, vertices: int, edges: int, max_weight: int = 1, seed: int = 0) -> Formula:
    """Max-Cut of a random graph; the cost is the weight of the uncut edges."""
    dice = _Dice(seed, max_weight)
    weighted = [(u, v, dice.weight()) for u, v in _random_edges(vertices, edges, dice)]
    formula = MaxCut(Graph(range(1, vertices + 1), weighted))
    formula.variables = vertices
    return formula


def clique(*, vertices: int, edges: int, max_weight: int = 1, seed: int = 0) -> Formula:
    """Max-Clique of a random graph; the cost is the weight of the vertices outside the clique."""
    dice = _Dice(seed, max_weight)
    plain = [(u, v, 1) for u, v in _random_edges(vertices, edges, dice)]
    require_room(vertices * (vertices - 1) - 2 * edges)
    everyone = range(1, vertices + 1)
    return Clique(Graph(everyone, plain, {vertex: dice.weight() for vertex in everyone}))


def pigeonhole(
    *, holes: int, pigeons: int | None = None, all_soft: bool = False, max_weight: int = 1, seed: int = 0
) -> Formula:
    """Each pigeon wants a hole and no two may share one; the cost is the weight of the pigeons left out."""
    dice = _Dice(seed, max_weight)
    pigeons = holes + 1 if pigeons is None else pigeons
    _require("holes", holes, 1)
    _require("pigeons", pigeons, 1)
    require_room(holes * pigeons * pigeons)
    seats = [range(pigeon * holes + 1, (pigeon + 1) * holes + 1) for pigeon in range(pigeons)]
    formula = Formula(soft=((row, dice.weight()) for row in seats))
    for column in zip(*seats, strict=True):
        for a, b in itertools.combinations(column, 2):
            if all_soft:
                # Sharing is never cheaper than staying out, so the optimum is that of the hard form.
                formula.add((-a, -b), max_weight)
            else:
                formula.add_hard((-a, -b))
    return formula


class _Dice:
    """Python promises a stable sequence only for `Random(integer).random()`, so every draw is made from that."""

    def __init__(self, seed: int, max_weight: int) -> None:
        _require("seed", seed, 0)
        _require("max-weight", max_weight, 1, MAX_WEIGHT)
        self._random, self._max_weight = random.Random(seed).random, max_weight

    def below(self, bound: int) -> int:
        if bound <= 1 << 32:
            return int(self._random() * bound)
        # One float has too few bits to reach every value evenly.
        high, low = int(self._random() * 2**53), int(self._random() * 2**53)
        return (high << 53 | low) * bound >> 106

    def weight(self) -> int:
        """Takes one draw even if all weights are 1, so that small weights do not change the clauses."""
        return 1 + self.below(self._max_weight)

    def subset(self, size: int, bound: int) -> list[int]:
        """Different numbers below `bound` in increasing order, by Floyd's algorithm."""
        chosen: set[int] = set()
        for last in range(bound - size, bound):
            number = self.below(last + 1)
            chosen.add(last if number in chosen else number)
        return sorted(chosen)

    def clause(self, length: int, first: int, span: int) -> list[int]:
        return [first + i if self._random() < 0.5 else -first - i for i in self.subset(length, span)]


def _windowed(variables: int, span: int, clauses: int, length: int, hard: int, dice: _Dice) -> Formula:
    """Each clause takes its variables from `span` consecutive ones."""
    _require("length", length, 1, variables)
    _require("clauses", clauses, 0)
    _require("hard", hard, 0)
    require_room((hard + clauses) * length)
    windows = variables - span + 1
    return Formula(
        hard=(dice.clause(length, 1 + dice.below(windows), span) for _ in range(hard)),
        soft=((dice.clause(length, 1 + dice.below(windows), span), dice.weight()) for _ in range(clauses)),
        variables=variables,
    )


def _random_edges(vertices: int, edges: int, dice: _Dice) -> list[tuple[int, int]]:
    """Each simple graph with that many edges is equally likely."""
    _require("vertices", vertices, 1, MAX_VARIABLE)
    pairs = math.comb(vertices, 2)
    _require("edges", edges, 0, pairs)
    require_room(4 * edges)
    return sorted(map(_pair, dice.subset(edges, pairs)))


def _pair(index: int) -> tuple[int, int]:
    """Counts from 0 through (1, 2), (1, 3), (2, 3), (1, 4), ..."""
    smaller = (1 + math.isqrt(1 + 8 * index)) // 2  # how many vertices lie below the greater end
    return index - math.comb(smaller, 2) + 1, smaller + 1


def _require(name: str, value: int, least: int, most: int | None = None) -> None:
    if not isinstance(value, int) or value < least or (most is not None and value > most):
        allowed = f"at least {least:,}" if most is None else f"from {least:,} to {most:,}"
        raise InputError(f"`{name}` must be an integer, {allowed}, not {value!r}")
