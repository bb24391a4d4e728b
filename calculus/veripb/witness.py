"""Finds values for a step's local variables, as functions of its other variables.

A set of rows of the truth table is an integer with one bit for each row. Variable v is bit v - 1 of a row's number.
"""

from collections.abc import Sequence
from typing import NamedTuple

from calculus.formula import Clause, Literals


class Function(NamedTuple):
    """It takes `value` exactly where one of the cubes holds."""

    value: bool
    cubes: list[Literals]


def witness(
    before: Sequence[Clause], after: Sequence[Clause], others: int, local: int, cap: float
) -> list[Function] | None:
    """Values under which `after` costs no more than the least `before`, wherever that is below `cap`.

    The first `others` variables are not local, and the next `local` ones are.
    """
    size = 1 << others
    old, new = _costs(before, size << local), _costs(after, size << local)
    least = [min(old[row::size]) for row in range(size)]
    # By the values of the local variables, the rows in which they would do.
    good = [
        int("".join("01"[least[row] >= min(cap, new[start + row])] for row in reversed(range(size))), 2)
        for start in range(0, size << local, size)
    ]
    every = (1 << size) - 1
    columns = {v: every // ((1 << (1 << v - 1)) + 1) << (1 << v - 1) for v in range(1, others + 1)}
    columns |= {-v: every ^ rows for v, rows in columns.items()}
    functions = []
    for _ in range(local):
        may_be_false = may_be_true = 0
        for false, true in zip(good[::2], good[1::2], strict=True):
            may_be_false, may_be_true = may_be_false | false, may_be_true | true
        if may_be_false | may_be_true != every:
            return None
        ones, true_rows = _cover(every ^ may_be_false, may_be_true, columns, every)
        zeros, false_rows = _cover(every ^ may_be_true, may_be_false, columns, every)
        functions.append(Function(True, ones) if len(ones) <= len(zeros) else Function(False, zeros))
        rows = true_rows if functions[-1].value else every ^ false_rows
        good = [false & ~rows | true & rows for false, true in zip(good[::2], good[1::2], strict=True)]
    return functions


def _costs(clauses: Sequence[Clause], rows: int) -> list[float]:
    costs: list[float] = [0] * rows
    for clause in clauses:
        weight = float("inf") if clause.hard else clause.weight
        mask = sum(1 << abs(literal) - 1 for literal in clause.literals)
        false = sum(1 << -literal - 1 for literal in clause.literals if literal < 0)
        costs = [cost + weight if row & mask == false else cost for row, cost in enumerate(costs)]
    return costs


def _cover(needed: int, allowed: int, columns: dict[int, int], every: int) -> tuple[list[Literals], int]:
    """Prime cubes that hold in all needed rows and in allowed ones only, and the rows in which they hold."""

    def rows_of(cube: Sequence[int]) -> int:
        rows = every
        for literal in cube:
            rows &= columns[literal]
        return rows

    cubes, covered = [], 0
    while left := needed & ~covered:
        cube = [literal for literal, rows in columns.items() if rows & left & -left]
        for literal in tuple(cube):
            shorter = [other for other in cube if other != literal]
            if not rows_of(shorter) & ~allowed:
                cube = shorter
        cubes.append(tuple(cube))
        covered |= rows_of(cube)
    return cubes, covered
