"""The oracle and the certificate, kept in step: a clause that the oracle has is a hard clause of the certificate.

Literals are signed variables of the oracle here. They count from 1, and each has a name in the certificate.
"""

from collections.abc import Iterator, Sequence

import cython
from cython.cimports.calculus.solvers.core.layout import NOWHERE, Ints, code, push

from calculus.solvers.core.lemmas import Lemmas
from calculus.solvers.core.oracle import Oracle
from calculus.solvers.core.propagator import Propagator
from calculus.solvers.memory import Memory
from calculus.solvers.run import Run
from calculus.solvers.tracer import Tracer
from calculus.steps import Top
from calculus.weights import HARD


class Prover:
    literals: Ints
    hints: Ints

    def __init__(self, run: Run, variables: Sequence[int], names: Iterator[int], next_number: int) -> None:
        """`variables` has the names of the input's variables, after a 0; `names` yields those for fresh ones."""
        memory = Memory()
        self.tracer = Tracer(memory, run.certificate, variables, False)
        self.lemmas = Lemmas(memory, self.tracer, next_number, run.stopped)
        self.propagator = Propagator(self.lemmas)
        self.oracle = Oracle(self.tracer.on, next_number - 1)
        self.names, self.called = names, True
        self.helpers: list[int] = []

    def fresh(self) -> cython.int:
        self.tracer.admit(next(self.names))
        return self.tracer.literals // 2 - 1

    def helper(self, place: int) -> int:
        """A fresh variable for the certificate alone, until `place` is asked for again. The oracle stays small."""
        if place == len(self.helpers):
            self.helpers.append(self.fresh())
        else:
            variable: cython.int = self.helpers[place]
            self.tracer.codes[2 * variable] = 2 * next(self.names)
            self.tracer.codes[2 * variable + 1] = self.tracer.codes[2 * variable] + 1
        return self.helpers[place]

    def replace(
        self,
        premises: Sequence[tuple[int, int]],
        conclusions: Sequence[tuple[Sequence[int], int]],
        local: Sequence[int],
        rule: bytes,
    ) -> cython.int:
        """Returns the number of the first conclusion. None may be empty."""
        self.tracer.replace(premises, conclusions, local, rule)
        self.lemmas.next_number += len(conclusions)
        return self.lemmas.next_number - len(conclusions)

    def imply(self, weight: cython.ulonglong, literals: Sequence[int], hints: Sequence[int]) -> cython.int:
        """Returns the number of the conclusion, unless it is empty."""
        self._coded(literals)
        self.hints.size = 0
        for hint in hints:
            push(self.lemmas.memory, cython.address(self.hints), hint)
        self.tracer.imply(weight, self.literals.items, self.literals.size, self.hints.items, self.hints.size)
        self.lemmas.next_number += self.literals.size > 0
        return self.lemmas.next_number - 1

    def aggregate(self, target: int, source: int) -> None:
        self.tracer.aggregate(target, source)

    def harden(self, number: int) -> None:
        self.tracer.harden(number)

    def top(self, top: int) -> None:
        self.tracer.step(Top(top))

    def finish(self, model: Sequence[int] | None) -> None:
        if model is not None:
            self.tracer.model(model)
        self.tracer.flush()

    def give(self, literals: Sequence[int], number: cython.int) -> cython.int:
        """Hands the hard clause `number` to the oracle and the propagator."""
        if self.called:
            self.called = False
            echo: cython.int = self.fresh()
            self.lemmas.expect_echo(code(echo))
            self.oracle.add((echo, echo))
        self.lemmas.expect(number)
        self.propagator.add(self._coded(literals), number)
        # With its literal twice a unit clause is echoed too, so that every unit of the oracle is a lemma.
        self.oracle.add((literals[0], literals[0]) if len(literals) == 1 else literals)
        return 0

    def solve(self, assumptions: Sequence[int], conflicts: int) -> bool | None:
        self.called = True
        answer = self.oracle.solve(assumptions, conflicts)
        if answer is None:
            self._read()  # a long search must not leave a long trace to read at once
        return answer

    def unit(self, literal: int) -> int:
        """Proves a literal whose negation the oracle has refuted, or for 0 the empty clause.

        Returns its number, or 0 if the run was stopped first.
        """
        if not self.tracer.on:
            return NOWHERE
        self._read()
        number: cython.int = self.lemmas.prove(code(literal) if literal else 0)
        if not literal and not self.lemmas.empty:
            self.imply(HARD, (), ())  # the claim without its proof, for the checker to reject
        return number

    def _read(self) -> cython.int:
        return self.lemmas.read(self.oracle.trace()) if self.tracer.on else 0

    def _coded(self, literals: Sequence[int]) -> cython.pointer[Ints]:
        self.literals.size = 0
        for literal in literals:
            push(self.lemmas.memory, cython.address(self.literals), code(literal))
        return cython.address(self.literals)
