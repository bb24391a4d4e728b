"""Truth tables of costs. In row r, the i-th variable is true if bit i of r is set."""

from collections.abc import Iterable, Sequence

from calculus.formula import Clause, is_tautology


def cost_table(clauses: Iterable[Clause], variables: Sequence[int], top: int) -> list[int]:
    """The cost of each assignment to `variables`, capped at `top`.

    >>> cost_table([Clause((1,), 2), Clause((-1, 2), 9)], [1, 2], top=5)
    [2, 5, 2, 0]
    """
    bit = {variable: 1 << i for i, variable in enumerate(variables)}
    costs = [0] * (1 << len(variables))
    for literals, weight in clauses:
        if is_tautology(literals):
            continue
        rows = [sum({bit[-literal] for literal in literals if literal < 0})]
        for variable in bit.keys() - set(map(abs, literals)):
            rows += [row | bit[variable] for row in rows]
        for row in rows:
            costs[row] += weight
    return [min(cost, top) for cost in costs]


def least_over_last(costs: list[int], count: int) -> list[int]:
    """The table of the least cost over the last `count` variables."""
    size = len(costs) >> count
    return [min(costs[row::size]) for row in range(size)]


def row_literals(row: int, variables: Sequence[int]) -> tuple[int, ...]:
    return tuple(variable if row >> i & 1 else -variable for i, variable in enumerate(variables))
