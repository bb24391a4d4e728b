"""Branching vectors: how many clauses each branch loses."""

import math
from collections.abc import Iterable

# Table 2 of the paper. With more than two entries, a vector counts on a second branching at once.
CLAIMED = {
    1: (6, 1),
    2: (3, 3),
    3: (8, 1),
    4: (4, 2),
    5: (10, 3, 3),
    6: (6, 1),
    7: (4, 2),
    8: (2, 4, 12),
    9: (6, 1),
    10: (10, 3, 3),
    11: (10, 3, 3),
    12: (15, 11, 3, 3),
    13: (10, 3, 3),
    14: (10, 3, 3),
    15: (14, 14, 12, 12, 7, 7, 5, 5),
}
WORST = 1.2989


def weight(vector: Iterable[float], base: float) -> float:
    """The branches' share of `base ** m` leaves. It is at most 1 if the vector's root is at most `base`."""
    return sum(base**-loss for loss in vector)


def root(vector: Iterable[float]) -> float:
    """Rounded up.

    >>> round(root((1, 2)), 4)
    1.618
    """
    losses = list(vector)
    if min(losses, default=1) <= 0:
        return math.inf
    low, high = 1.0, len(losses) + 1.0
    while high - low > 1e-9:
        middle = (low + high) / 2
        low, high = (middle, high) if weight(losses, middle) > 1 else (low, middle)
    return high


ROOTS = {rule: root(vector) for rule, vector in CLAIMED.items()}


def heading(rule: int) -> str:
    """
    >>> heading(3)
    'B-Rule 3, vector (8, 1), root 1.2321'
    """
    return f"B-Rule {rule}, vector {CLAIMED[rule]}, root {math.ceil(ROOTS[rule] * 10_000) / 10_000:.4f}"
