"""A quick model, whose cost lets heavy clauses be hardened."""

from contextlib import closing

from calculus.formula import Formula
from calculus.solvers.core.oracle import Oracle

CALLS = 5
CONFLICTS = 300  # for each call


def quick_model(formula: Formula) -> tuple[int, ...] | None:
    """The true variables. It bisects for the least weight from which up all clauses can hold together."""
    variables = sorted({abs(literal) for clause in formula.clauses for literal in clause.literals})
    code = {sign * variable: sign * index for index, variable in enumerate(variables, 1) for sign in (1, -1)}
    weights = sorted({clause.weight for clause in formula.clauses if clause.literals and not clause.hard})
    switches = {weight: index for index, weight in enumerate(weights, len(variables) + 1)}
    found: list[tuple[int, ...]] = []
    with closing(Oracle(False, len(formula.clauses))) as oracle:
        for clause in formula.clauses:
            if clause.hard or clause.literals:
                switch = [] if clause.hard else [-switches[clause.weight]]
                oracle.add([*map(code.__getitem__, clause.literals), *switch])
        low, high, middle = 0, len(weights), len(weights)
        for _ in range(CALLS):
            if oracle.solve([switches[weight] for weight in weights[middle:]], CONFLICTS):
                found.append(tuple(variables[x - 1] for x in oracle.model() if 0 < x <= len(variables)))
                high = middle
            else:
                low = middle + 1
            if low >= high:
                break
            middle = (low + high) // 2
    return min(found, key=lambda model: formula.cost(model) or 0, default=None)
