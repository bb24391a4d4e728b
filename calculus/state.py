"""The formula that a derivation works on: numbered clauses, the empty clause, the hard units and the open scopes."""

import copy
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from calculus.formula import Clause, Formula, Literals, distinct, is_tautology
from calculus.steps import EMPTY
from calculus.weights import HARD, plus


class Scope(NamedTuple):
    literal: int | None  # None for a scratch scope
    saved: dict[int, Clause]  # the older clauses that changed, as they were
    next_number: int
    empty_weight: int
    units: int


class State:
    """It checks nothing: `Derivation` decides what may be done to it."""

    def __init__(self, formula: Formula) -> None:
        self.clauses: dict[int, Clause] = {}  # the live ones, as written
        self.empty_weight = 0
        self.units: dict[int, None] = {}  # a set that keeps its order
        self.scopes: list[Scope] = []
        self.next_number = len(formula.clauses) + 1
        self._occurrences: defaultdict[int, set[int]] = defaultdict(set)
        for number, (literals, weight) in enumerate(formula.clauses, 1):
            if not literals:
                self.empty_weight = plus(self.empty_weight, weight)
            elif weight and not is_tautology(literals):
                self._insert(number, Clause(distinct(literals), weight))

    def copy(self) -> "State":
        twin = copy.copy(self)
        twin.clauses, twin.units = dict(self.clauses), dict(self.units)
        twin.scopes = [scope._replace(saved=dict(scope.saved)) for scope in self.scopes]
        twin._occurrences = defaultdict(set, {literal: set(held) for literal, held in self._occurrences.items()})
        return twin

    def read(self, number: int) -> Clause | None:
        """The clause under the units; None if it is satisfied or not live."""
        clause = self.clauses.get(number)
        if clause is None or not self.units:
            return clause
        if any(literal in self.units for literal in clause.literals):
            return None
        return Clause(self.unassigned(clause.literals), clause.weight)

    def unassigned(self, literals: Literals) -> Literals:
        return tuple(literal for literal in literals if literal not in self.units and -literal not in self.units)

    def __iter__(self) -> Iterator[tuple[int, Clause]]:
        """The clauses that count, by number and under the units. Steps may be applied meanwhile."""
        for number in sorted(self.clauses):
            if clause := self.read(number):
                yield number, clause

    def containing(self, literal: int) -> list[int]:
        """The numbers of the live, unsatisfied clauses that were written with `literal`."""
        return sorted(number for number in self._occurrences.get(literal, ()) if self.read(number))

    def add(self, clause: Clause) -> int:
        if not clause.literals:
            self.empty_weight = plus(self.empty_weight, clause.weight)
            return EMPTY
        self._insert(self.next_number, clause)
        self.next_number += 1
        return self.next_number - 1

    def reweigh(self, number: int, weight: int) -> None:
        clause = self.clauses[number]
        if self.scopes and number < self.scopes[-1].next_number:
            self.scopes[-1].saved.setdefault(number, clause)
        if weight:
            self.clauses[number] = Clause(clause.literals, weight)
        else:
            self._remove(number)

    def fix(self, literal: int) -> None:
        if -literal in self.units:
            self.empty_weight = HARD
        else:
            self.units[literal] = None

    def enter(self, literal: int | None) -> None:
        self.scopes.append(Scope(literal, {}, self.next_number, self.empty_weight, len(self.units)))

    def leave(self) -> list[int]:
        """Undoes the innermost scope, and returns the units that it had gained."""
        scope = self.scopes.pop()
        for number in range(scope.next_number, self.next_number):
            if number in self.clauses:
                self._remove(number)
        for number, clause in scope.saved.items():
            self._insert(number, clause)
        self.next_number, self.empty_weight = scope.next_number, scope.empty_weight
        return [self.units.popitem()[0] for _ in range(len(self.units) - scope.units)][::-1]

    def _insert(self, number: int, clause: Clause) -> None:
        self.clauses[number] = clause
        for literal in clause.literals:
            self._occurrences[literal].add(number)

    def _remove(self, number: int) -> None:
        for literal in self.clauses.pop(number).literals:
            self._occurrences[literal].discard(number)
