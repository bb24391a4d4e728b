"""The reference checker's state: the live clauses, L, the units and the open scopes."""

from collections import defaultdict
from typing import NamedTuple

from certify.verdict import StepError
from certify.wcnf import HARD, Clause, Weighted


class Scope(NamedTuple):
    """What it takes to leave a scope."""

    case: int  # the assumed literal, or 0 for a scratch scope
    lower: int
    next_number: int
    units: int
    trail: int


class State:
    def __init__(self, formula: list[Weighted]) -> None:
        self.clauses: dict[int, Weighted] = {}  # the live ones, by number
        self.lower = 0  # L
        self.next_number = len(formula) + 1
        self.units: dict[int, None] = {}  # a set that remembers its order
        self.scopes: list[Scope] = []
        self.trail: list[tuple[int, Weighted]] = []  # what each clause was, before a change within a scope
        self.occurrences: defaultdict[int, set[int]] | None = None  # by variable, once a step has asked
        for number, (clause, weight) in enumerate(formula, 1):
            if not clause:
                self.add(clause, weight)
            elif not is_tautology(clause):
                self.put(number, clause, weight)

    def satisfies(self, clause: Clause) -> bool:
        return not self.units.keys().isdisjoint(clause)

    def unassigned(self, clause: Clause) -> Clause:
        units = self.units
        return frozenset([x for x in clause if x not in units and -x not in units]) if units else clause

    def live(self, number: int) -> Weighted:
        if number not in self.clauses:
            raise StepError(f"clause {number} is not live")
        return self.clauses[number]

    def premise(self, number: int) -> Weighted:
        """The clause as read under the units, and its weight."""
        clause, weight = self.live(number)
        if self.satisfies(clause):
            raise StepError(f"clause {number} is satisfied by the units, so it is no premise")
        return self.unassigned(clause), weight

    def containing(self, variable: int) -> set[int]:
        """The numbers of the live clauses in which the variable occurs."""
        if self.occurrences is None:
            self.occurrences = defaultdict(set)
            for number, (clause, _) in self.clauses.items():
                for literal in clause:
                    self.occurrences[abs(literal)].add(number)
        return self.occurrences[variable]

    def add(self, clause: Clause, weight: int) -> None:
        if clause:
            self.put(self.next_number, clause, weight)
            self.next_number += 1
        else:
            self.lower = plus(self.lower, weight)

    def reweigh(self, number: int, weight: int) -> None:
        self.put(number, self.clauses[number][0], weight)

    def put(self, number: int, clause: Clause, weight: int) -> None:
        if self.scopes:
            self.trail.append((number, self.clauses.get(number, (clause, 0))))
        self._store(number, clause, weight)

    def fix(self, literal: int) -> None:
        if -literal in self.units:
            self.lower = HARD
        else:
            self.units[literal] = None

    def enter(self, case: int) -> None:
        self.scopes.append(Scope(case, self.lower, self.next_number, len(self.units), len(self.trail)))

    def leave(self) -> list[int]:
        """Leaves the innermost scope, and returns the units that it had gained."""
        scope = self.scopes.pop()
        self.lower, self.next_number = scope.lower, scope.next_number
        while len(self.trail) > scope.trail:
            number, (clause, weight) = self.trail.pop()
            self._store(number, clause, weight)
        return [self.units.popitem()[0] for _ in range(len(self.units) - scope.units)]

    def _store(self, number: int, clause: Clause, weight: int) -> None:
        if weight:
            self.clauses[number] = clause, weight
        else:
            self.clauses.pop(number, None)
        if self.occurrences is not None:
            for literal in clause:
                (set.add if weight else set.discard)(self.occurrences[abs(literal)], number)


def is_tautology(clause: Clause) -> bool:
    return len(set(map(abs, clause))) < len(clause)


def plus(one: int, other: int) -> int:
    return min(one + other, HARD)


def minus(weight: int, amount: int) -> int:
    return HARD if weight == HARD else max(weight - amount, 0)
