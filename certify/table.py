"""Truth tables: does any assignment cost more after a step than before it?

A set of rows is an integer with one bit for each row. A column of costs is a list of such sets, one for each binary
digit, the least first. So one operation on integers works on every row at once.
"""

from collections.abc import Collection, Iterable, Sequence
from functools import cache
from typing import NamedTuple

Clauses = Sequence[tuple[Collection[int], int]]


class Counterexample(NamedTuple):
    assignment: tuple[int, ...]
    before: int
    after: int


def counterexample(before: Clauses, after: Clauses, top: int, local: Iterable[int] = ()) -> Counterexample | None:
    """The first assignment that costs more under `after` than under `before`, or None.

    Both hold pairs of literals and a weight. Costs are capped at `top`, so any weight from `top` up is hard.
    The assignment leaves out the variables `local`: each cost is the least over their values.

    >>> counterexample([([1, 2], 1), ([-1, 3], 1)], [([1, 2], 1), ([-1, 3], 1), ([2, 3], 1)], top=10)
    Counterexample(assignment=(-1, -2, -3), before=1, after=2)
    """
    hidden = set(local)
    shown = sorted({abs(literal) for clause, _ in (*before, *after) for literal in clause} - hidden)
    variables = [*shown, *hidden]
    every, true_rows = _rows(len(variables))
    false_rows = {}
    for variable, rows in zip(variables, true_rows, strict=True):
        false_rows[variable], false_rows[-variable] = every ^ rows, rows
    old, new = _costs(before, top, every, false_rows), _costs(after, top, every, false_rows)
    for place in reversed(range(len(shown), len(variables))):
        old, new = _lesser_half(old, 1 << place), _lesser_half(new, 1 << place)
    rising = _greater(new, old)
    if not rising:
        return None
    row = (rising & -rising).bit_length() - 1
    assignment = tuple(variable if row >> place & 1 else -variable for place, variable in enumerate(shown))
    return Counterexample(assignment, _cost_in(row, old, top), _cost_in(row, new, top))


def wide_counterexample(before: Clauses, after: Clauses, top: int, first: int = 0) -> Counterexample | None:
    """The same without local variables, for many variables: a row is split only while a clause is undecided in it.

    It splits on the literal `first`, if given, and then within the shortest undecided clause. For a resolution step
    and its pivot, that takes a number of rows linear in the clauses' length. No clause may be a tautology.
    """
    sides = [[(frozenset(clause), weight) for clause, weight in side] for side in (before, after)]
    stack = [(frozenset[int](), sides)]
    while stack:
        assignment, sides = stack.pop()
        if undecided := [clause for side in sides for clause, _ in side if clause]:
            # Any one literal that all of them share decides them all, so one row stands for each such choice.
            shortest = min(undecided, key=len)
            split = shortest.intersection(*undecided) or {min(shortest)}
            split = {first} if first and not assignment else split
            for true, false in ({-x for x in split}, split), ({min(split)}, {-min(split)}):
                rest = [[(clause - false, w) for clause, w in side if true.isdisjoint(clause)] for side in sides]
                stack.append((assignment | true, rest))
        else:
            old, new = (min(top, sum(weight for _, weight in side)) for side in sides)
            if new > old:
                return Counterexample(tuple(sorted(assignment, key=abs)), old, new)
    return None


@cache
def _rows(variables: int) -> tuple[int, list[int]]:
    """Every row, and for each variable the rows where it is true: those whose number has that variable's bit."""
    if not variables:
        return 1, []
    every, true_rows = _rows(variables - 1)
    half = 1 << variables - 1
    return every | every << half, [*(rows | rows << half for rows in true_rows), every << half]


def _costs(clauses: Clauses, top: int, every: int, false_rows: dict[int, int]) -> list[int]:
    """The column of costs. One more digit marks the rows that reach `top`, whose other digits are 0."""
    digits, capped = [0] * top.bit_length(), 0
    for clause, weight in clauses:
        rows = every
        for literal in clause:
            rows &= false_rows[literal]
        capped |= rows if weight >= top else _add(digits, weight, rows)
    capped |= _add(digits.copy(), (1 << len(digits)) - top, every) if top else every
    return [*(digit & ~capped for digit in digits), capped]


def _add(digits: list[int], amount: int, rows: int) -> int:
    """Adds `amount` in the given rows, and returns those that overflow."""
    carry = 0
    for place, digit in enumerate(digits):
        if amount & 1:
            digits[place], carry = digit ^ rows ^ carry, digit & rows | carry & (digit ^ rows)
        elif amount or carry:
            digits[place], carry = digit ^ carry, digit & carry
        else:
            break
        amount >>= 1
    return carry


def _greater(left: list[int], right: list[int]) -> int:
    """The rows where `left` is greater. The highest digit that differs decides."""
    rows = 0
    for one, other in zip(left, right, strict=True):
        rows ^= (one ^ other) & (one ^ rows)
    return rows


def _lesser_half(digits: list[int], half: int) -> list[int]:
    """Drops the last variable: of two rows that differ only in it, the cheaper stays."""
    low, high = [digit & (1 << half) - 1 for digit in digits], [digit >> half for digit in digits]
    swap = _greater(low, high)
    return [one & ~swap | other & swap for one, other in zip(low, high, strict=True)]


def _cost_in(row: int, digits: list[int], top: int) -> int:
    return min(top, sum((digit >> row & 1) << place for place, digit in enumerate(digits)))
