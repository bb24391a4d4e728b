"""The formula from which a search starts, renumbered so that its variables count from 0 without gaps."""

from typing import NamedTuple

import cython

from calculus.formula import Clause, Formula
from calculus.weights import plus


class Start(NamedTuple):
    variables: list[int]  # what the certificate calls each variable
    clauses: dict[int, Clause]  # by their numbers in the certificate, with the search's literals
    next_number: int
    lower: int
    top: int


def start_from(formula: Formula, top: int) -> Start:
    """The clauses that are live before the first step."""
    live, lower, present = {}, 0, set[int]()
    number: cython.int
    for number, clause in enumerate(formula.clauses, 1):
        literals = dict.fromkeys(clause[0])
        if not literals:
            lower = plus(lower, clause[1])
        elif clause[1] and not _is_tautology(literals):
            live[number] = literals
            present.update(literals)
    variables = sorted({abs(literal) for literal in present})
    code = {sign * variable: 2 * index + (sign < 0) for index, variable in enumerate(variables) for sign in (1, -1)}
    clauses = {
        number: tuple.__new__(Clause, (tuple([code[literal] for literal in literals]), formula.clauses[number - 1][1]))
        for number, literals in live.items()
    }
    return Start(variables, clauses, len(formula.clauses) + 1, lower, top)


@cython.cfunc
def _is_tautology(literals: dict[int, object]) -> cython.bint:
    return any(-literal in literals for literal in literals)
