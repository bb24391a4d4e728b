# cython: wraparound=True, boundscheck=True
"""The formula as the core-guided engine keeps it: hard clauses in the oracle, and soft unit clauses here."""

from collections.abc import Iterator, Sequence
from itertools import count

import cython

from calculus.formula import MAX_VARIABLE, Clause, Formula, Literals
from calculus.solvers.core.prover import Prover
from calculus.solvers.run import Run
from calculus.weights import HARD

NARROW = 6  # literals that one replace step names; its table has a row for each assignment of them
POLL = 1 << 14  # clauses between two looks at `stopped`


class FinishedError(Exception):
    """The bounds have met, or the run is stopped. The certificate is sound after any step, so it may come anywhere."""


class Softs:
    def __init__(self, formula: Formula, run: Run) -> None:
        self.variables, self._clauses, names = _renumbered(formula)
        self.prover = Prover(run, self.variables, names, len(formula.clauses) + 1)
        self.lower = 0  # the weight of the empty clause
        self.weights: dict[int, int] = {}  # by literal
        self._stopped = run.stopped
        self._numbers: dict[int, int] = {}
        self._input: list[Clause] = []  # the soft clauses

    def poll(self) -> None:
        if self._stopped():
            raise FinishedError

    def load(self) -> None:
        give = self.prover.give
        number: cython.int
        self.lower = min(HARD, sum(clause[1] for clause in self._clauses if not clause[0]))
        for number, clause in enumerate(self._clauses, 1):
            literals, weight = clause[0], clause[1]
            if not number % POLL:
                self.poll()
            if weight == HARD:
                give(literals, number)
            elif weight:
                self._input.append(clause)
                if literals := _plain(literals):
                    self._name(literals, weight, number)

    def add(self, literal: int, weight: int, number: int) -> None:
        self.weights[literal], self._numbers[literal] = weight, number

    def spend(self, literal: int, weight: int) -> tuple[int, int]:
        """The soft unit as the premise of a step that takes `weight` from it: its number, and what it keeps."""
        self.weights[literal] -= weight
        if kept := self.weights[literal]:
            return self._numbers[literal], kept
        del self.weights[literal]
        return self._numbers.pop(literal), 0

    def pay(self, literal: int, opposite: int, weight: int) -> None:
        """Resolves the soft unit with the clause `opposite`, its negation, which raises the lower bound."""
        self.prover.imply(weight, (), (self.spend(literal, weight)[0], opposite))
        self.lower += weight

    def harden(self, literal: int) -> None:
        number = self.spend(literal, self.weights[literal])[0]
        self.prover.harden(number)
        self.prover.give((literal,), number)

    def cost(self, model: list[int]) -> int:
        """What a model of the oracle costs on the input."""
        total: cython.ulonglong = 0
        literal: cython.int
        size: cython.int = len(model)
        for clause in self._input:
            for literal in clause[0]:
                variable: cython.int = literal if literal > 0 else -literal
                value: cython.int = model[variable - 1] if variable <= size else -1
                if (value > 0) == (literal > 0):
                    break
            else:
                total += clause[1]
        return total

    def true_variables(self, model: list[int]) -> tuple[int, ...]:
        return tuple([self.variables[literal] for literal in model[: len(self.variables) - 1] if literal > 0])

    def _name(self, literals: Literals, weight: int, number: int) -> None:
        """Turns a soft clause into a soft unit: a fresh name that implies it, unless it is a unit already."""
        prover = self.prover
        if len(literals) == 1:
            self._merge(literals[0], weight, number)
        elif len(literals) <= NARROW:
            name = prover.fresh()
            definition = (*literals, -name)
            number = prover.replace(((number, 0),), ((definition, HARD), ((name,), weight)), (name,), b"definition")
            prover.give(definition, number)
            self.add(name, weight, number + 1)
        else:
            self._name_wide(literals, weight, number)

    def _name_wide(self, literals: Literals, weight: int, number: int) -> None:
        """Defines the name as the clause itself, a few literals at a time. Two implications then follow."""
        prover = self.prover
        down: list[int] = []  # the clauses by which the name needs a literal
        up: list[int] = []  # those by which a literal gives the name
        rest: Literals = ()
        for place, start in enumerate(range(0, len(literals), NARROW)):
            part = (*rest, *literals[start : start + NARROW])
            name = prover.helper(place) if start + NARROW < len(literals) else prover.fresh()
            definition = [((*part, -name), HARD), *(((-literal, name), HARD) for literal in part)]
            down.append(prover.replace((), definition, (name,), b"definition"))
            up.extend(range(down[-1] + len(part), down[-1], -1))
            rest = (name,)
        prover.give((*literals, -name), prover.imply(HARD, (*literals, -name), down))
        self.add(name, weight, prover.imply(weight, (name,), [*reversed(up), number]))

    def _merge(self, literal: int, weight: int, number: int) -> None:
        """Keeps one soft unit for each variable."""
        if literal in self.weights:
            self.prover.aggregate(self._numbers[literal], number)
            self.weights[literal] += weight
            return
        if shared := min(weight, self.weights.get(-literal, 0)):
            self.pay(-literal, number, shared)
        if weight > shared:
            self.add(literal, weight - shared, number)


def _plain(literals: Literals) -> Literals:
    """The clause without repeats, or nothing for a tautology."""
    present = dict.fromkeys(literals)
    for literal in literals:
        if -literal in present:
            return ()
    return literals if len(present) == len(literals) else tuple(present)


def _renumbered(formula: Formula) -> tuple[Sequence[int], list[Clause], Iterator[int]]:
    """Each variable's name, the clauses, and the free names. Sparse variables are closed up, for the oracle's sake."""
    if formula.variables <= 4 * len(formula.clauses):
        return range(formula.variables + 1), formula.clauses, iter(range(formula.variables + 1, MAX_VARIABLE + 1))
    names = sorted({0} | {max(literal, -literal) for clause in formula.clauses for literal in clause.literals})
    code = {sign * name: sign * variable for variable, name in enumerate(names) for sign in (1, -1)}
    clauses = [Clause(tuple(map(code.__getitem__, literals)), weight) for literals, weight in formula.clauses]
    return names, clauses, (name for name in count(1) if name not in code)
