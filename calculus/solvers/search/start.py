"""The formula from which a search starts, renumbered so that its variables count from 0 without gaps."""

from collections.abc import Callable
from typing import NamedTuple

import cython

from calculus.formula import Clause, Formula
from calculus.weights import plus

LARGE = 100_000  # clauses
POLL = cython.declare(cython.int, 1 << 14)  # clauses between two looks at `stopped`


class Start(NamedTuple):
    variables: list[int]  # what the certificate calls each variable
    clauses: dict[int, Clause]  # by their numbers in the certificate, with the search's literals
    next_number: int
    lower: int
    top: int


def start_from(formula: Formula, top: int, stopped: Callable[[], bool]) -> Start | None:
    """The clauses that are live before the first step. None after a stop, if they are too many to wait for."""
    large = len(formula.clauses) > LARGE
    live, lower, present = [], 0, set[int]()
    number: cython.int
    for number, clause in enumerate(formula.clauses, 1):
        if large and not number % POLL and stopped():
            return None
        literals = set(clause[0])
        if not literals:
            lower = plus(lower, clause[1])
        elif clause[1] and not _is_tautology(literals):
            live.append(number)
            present |= literals
    variables = sorted({abs(literal) for literal in present})
    code = {sign * variable: 2 * index + (sign < 0) for index, variable in enumerate(variables) for sign in (1, -1)}
    clauses: dict[int, Clause] = {}
    for number in live:
        if large and not len(clauses) % POLL and stopped():
            return None
        clause = formula.clauses[number - 1]
        coded = tuple([code[literal] for literal in dict.fromkeys(clause[0])])
        clauses[number] = tuple.__new__(Clause, (coded, clause[1]))
    return Start(variables, clauses, len(formula.clauses) + 1, lower, top)


@cython.cfunc
def _is_tautology(literals: set[int]) -> cython.bint:
    """Calling `formula.is_tautology`, which is not compiled and copies the set, slows the set-up by a fifth."""
    return any(-literal in literals for literal in literals)
