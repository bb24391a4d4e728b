"""A certificate's state, with the constraints that stand for it in VeriPB.

Every derived constraint has a *guard*. The outermost, g0, says that the objective is below the bound to be proved. The
guard of a case is the conjunction of its literal and the guard around it. To refute a scope is to derive its negation.
"""

from collections.abc import Callable, Iterable
from itertools import count
from typing import NamedTuple

from calculus.formula import Formula, Literals, distinct
from calculus.veripb import reading
from calculus.veripb.ledger import Ledger
from calculus.veripb.proof import TRUE, Gate, Proof, clause, linear, negation
from calculus.weights import HARD


class Held(NamedTuple):
    """A live clause. `constraint` says that it holds or, if it is soft, that else `cost` does."""

    literals: Literals  # without those that were false when it was added
    weight: int
    constraint: int
    cost: str = ""


UNUSED = Held((), 0, 0)  # takes the number of a clause that is satisfied, or that no step will use


class Scope(NamedTuple):
    case: int  # 0 for a scratch scope
    first: int  # the id of its first constraint
    saved: dict[int, Held]  # the older clauses that it changed, as they were
    names: list[tuple[int, str]]  # the literals that it renamed, likewise
    next_number: int
    lower: int
    units: int
    chain: int


class Names(dict[int, str]):
    """What each literal of the certificate stands for."""

    def __missing__(self, literal: int) -> str:
        self[literal] = name = reading.name(literal)
        return name


class Context:
    def __init__(self, formula: Formula, bound: int, proof: Proof, needs: Callable[[int], bool]) -> None:
        self.proof, self.bound, self.needs = proof, bound, needs
        self.clauses: dict[int, Held] = {}
        self.next_number = len(formula.clauses) + 1
        self.lower = 0
        self.units: dict[int, int] = {}  # each with the constraint that implies it
        self.names = Names()
        self.scopes: list[Scope] = []
        self.depth = 0  # the number of open cases
        self.unguarded = f"~{TRUE}"  # the negation of the innermost guard
        self.chain = 0  # the constraint by which that guard implies all others
        self.refuted = 0  # once it is known, the constraint that says `unguarded`
        self._first = proof.last + 1
        self._links: list[int] = []  # for each open case, the constraint that implies its guard

        objective: list[tuple[int, str]] = []
        empty = 0
        for number, (literals, weight, cost, constraint) in enumerate(reading.inputs(formula), 1):
            if literals:
                self.clauses[number] = Held(distinct(literals), weight, constraint, cost)
                objective += [(weight, cost)] if cost and weight else []
            elif weight == HARD:
                empty = constraint
            else:
                self.lower += weight
        rest, big = bound - self.lower, formula.soft_sum + 1
        saved = [(weight, negation(cost)) for weight, cost in objective]
        start = proof.add(f"red {linear([(big, self.unguarded), *saved], big - bound)} : {TRUE} 0")
        self.otherwise = proof.add(f"red {linear([(big, TRUE), *objective], rest)} : {TRUE} 1")
        self.ledger = Ledger(proof, start, max(len(objective), 1000))
        if empty or rest <= 0:
            self.refuted = self.derive((), [empty or start])

    # Reading

    def read(self, held: Held, hints: list[int]) -> Literals | None:
        """The clause under the units, or None if it is satisfied. Adds to `hints` what shows that."""
        if held is UNUSED:
            return None
        units, literals = self.units, held.literals
        if units:
            if not units.keys().isdisjoint(literals):
                return None
            if false := [units[-literal] for literal in literals if -literal in units]:
                hints += false
                literals = tuple([literal for literal in literals if -literal not in units])
        hints.append(held.constraint)
        return literals

    def premise(self, number: int, hints: list[int]) -> Held:
        """A clause that is not satisfied, under the units."""
        held = self.clauses[number]
        literals = self.read(held, hints)
        assert literals is not None
        return held if literals is held.literals else Held(literals, *held[1:])

    def unassigned(self, literals: Literals) -> Literals | None:
        return self.read(Held(distinct(literals), 0, 0), [])

    def wanted(self, conclusions: Iterable[Literals]) -> list[bool]:
        """Which of a step's conclusions need a proof: the empty ones, and those that a later step uses."""
        numbers = count(self.next_number)
        return [not literals or self.needs(next(numbers)) for literals in conclusions]

    def falsity(self, literals: Literals) -> Gate:
        names = self.names
        return self.proof.conjunction([names[-literal] for literal in literals])

    def guarded(self, literals: Iterable[str]) -> str:
        return clause([self.unguarded, *literals])

    def derive(self, literals: Literals, hints: list[int]) -> int:
        """A hard clause, by propagation."""
        return self.proof.rup(self.guarded(map(self.names.__getitem__, literals)), [self.chain, *hints])

    # Changing

    def conclude(self, written: Iterable[Literals], proved: Iterable[bool], made: Iterable[Held]) -> None:
        """Adds a step's conclusions. `made` has those that were proved; the soft ones are in the ledger already."""
        made = iter(made)
        for literals, has_proof in zip(written, proved, strict=True):
            held = next(made) if has_proof else UNUSED
            if literals:
                self.clauses[self.next_number] = held
                self.next_number += 1
            elif held.weight == HARD:
                self.refuted = held.constraint
            else:
                self.lower += held.weight
        if self.lower >= self.bound and not self.refuted:
            self.refuted = self.derive((), [self.ledger.settled()])

    def put(self, number: int, new: Held | None) -> None:
        """Changes a clause, or removes it."""
        old, first = self.clauses.pop(number), self._first
        if self.scopes:
            scope = self.scopes[-1]
            first = scope.first
            if number < scope.next_number:
                scope.saved.setdefault(number, old)
        if new:
            self.clauses[number] = new
        # The constraint of a unit clause may also be that of a unit.
        elif old.weight == HARD and old.constraint >= first and len(old.literals) > 1:
            self.proof.delete([old.constraint])

    def reweigh(self, number: int, weight: int) -> None:
        """The clause must not change between soft and hard."""
        held = self.clauses[number]
        if weight != held.weight:
            self.put(number, Held(held.literals, weight, held.constraint, held.cost) if weight else None)

    def fix(self, literal: int, constraint: int) -> None:
        if -literal in self.units:
            self.refuted = self.derive((), [constraint, self.units[-literal]])
        else:
            self.units.setdefault(literal, constraint)

    def rename(self, literal: int, name: str) -> None:
        if self.scopes:
            self.scopes[-1].names.append((literal, self.names[literal]))
        self.names[literal] = name

    # Scopes

    def enter(self, case: int = 0) -> None:
        proof = self.proof
        self.ledger.enter()
        self.scopes.append(
            Scope(case, proof.last + 1, {}, [], self.next_number, self.lower, len(self.units), self.chain)
        )
        if case:
            proof.enter()
            outer, guard = f"g{self.depth}", f"g{self.depth + 1}"
            self.depth, self.unguarded = self.depth + 1, f"~{guard}"
            self._links.append(proof.add(f"red {clause([guard, f'~{outer}', self.names[-case]])} : {guard} 1"))
            assumed = proof.add(f"red {self.guarded([self.names[case]])} : {guard} 0")
            chain = proof.add(f"red {self.guarded([outer])} : {guard} 0")
            self.chain = proof.add(f"pol {chain} {self.depth} * {self.chain} +") if self.chain else chain
            self.fix(case, assumed)

    def leave(self, closing: bool = False) -> list[tuple[int, int]]:
        """Returns what the scope has proved, each with its constraint: its units, or the opposite of a closed case."""
        scope = self.scopes.pop()
        for number in range(scope.next_number, self.next_number):
            self.clauses.pop(number, None)
        self.clauses.update(scope.saved)
        self.names.update(reversed(scope.names))
        self.next_number, self.lower, self.chain = scope.next_number, scope.lower, scope.chain
        proved = [self.units.popitem() for _ in range(len(self.units) - scope.units)]
        self.ledger.leave(deleted=bool(scope.case))
        if scope.case:
            self.depth -= 1
            self.unguarded = f"~g{self.depth}"
            opposite = self.guarded([self.names[-scope.case]]) if closing else ""
            proved = [(-scope.case, self.proof.leave(opposite, [self.refuted, self._links.pop()]))]
            self.refuted = 0
        return proved
