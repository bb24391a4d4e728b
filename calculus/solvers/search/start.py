"""The formula from which a search starts, renumbered so that its variables count from 0 without gaps."""

from typing import NamedTuple

from calculus.formula import Clause
from calculus.state import State


class Start(NamedTuple):
    variables: list[int]  # what the certificate calls each variable
    clauses: dict[int, Clause]  # by their numbers in the certificate, with the search's literals
    next_number: int
    lower: int
    top: int


def start_from(state: State, top: int) -> Start:
    """The state must have no hard units."""
    variables = sorted({abs(literal) for clause in state.clauses.values() for literal in clause.literals})
    code = {sign * variable: 2 * index + (sign < 0) for index, variable in enumerate(variables) for sign in (1, -1)}
    clauses = {
        number: Clause(tuple(map(code.__getitem__, literals)), weight)
        for number, (literals, weight) in state.clauses.items()
    }
    return Start(variables, clauses, state.next_number, state.empty_weight, top)
