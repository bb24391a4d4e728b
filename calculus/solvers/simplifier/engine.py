"""Applies each reduction that makes the formula no larger, in time near linear in its size.

A variable in many clauses is looked at once a sweep, and any other whenever its surroundings change.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

from calculus.formula import Clause, Formula, is_tautology
from calculus.rules.reduction.reducer import Reducer
from calculus.rules.reduction.rules import REDUCTIONS
from calculus.rules.reduction.statement import Reduction
from calculus.rules.reduction.store import Entry, Key, Store
from calculus.solvers.simplifier.ceiling import quick_model
from calculus.solvers.simplifier.paths import chain, cycle, star
from calculus.steps import Absorb, Aggregate, Conclude, Harden, Model, Sink, Top
from calculus.weights import HARD, MAX_SUM, MAX_WEIGHT, plus

LIMIT = 32  # see `Store.limit`
SWEEPS = 4
RULES = (*REDUCTIONS, star, chain, cycle)
_SPARSE = 3  # the occurrences of a literal that is part of no large constraint
_SCAN = 256  # the most clauses in which a hard one looks for those that it absorbs

Clauses = Collection[Clause] | Collection[Entry]


@dataclass
class Savings:
    """What a rule removed, less what it added, and the cost that it proved."""

    steps: int = 0
    variables: int = 0
    clauses: int = 0
    literals: int = 0
    cost: int = 0


class Size(NamedTuple):
    variables: int  # those that occur
    clauses: int
    literals: int


def size(clauses: Clauses) -> Size:
    variables = {abs(literal) for clause in clauses for literal in clause.literals}
    return Size(len(variables), len(clauses), sum(len(clause.literals) for clause in clauses))


class Simplified(NamedTuple):
    formula: Formula
    lower: int  # the cost that the formula holds as a constant; `HARD` if it is unsatisfiable
    savings: dict[str, Savings]


def simplify(formula: Formula, sink: Sink) -> Simplified:
    """The steps end with `conclude`, so they also prove the bounds that were found on the way."""
    simplifier = Simplifier(formula, sink)
    upper = HARD
    if (model := quick_model(formula)) is not None and (cost := formula.cost(model)) is not None:
        upper, simplifier.top, simplifier.room = cost, cost + 1, MAX_SUM - formula.soft_sum
        sink.append(Model(model))
        sink.append(Top(cost + 1))
    simplifier.run()
    lower = HARD if simplifier.refuted else simplifier.store.lower
    sink.append(Conclude(lower, upper))
    result = simplifier.result()
    simplifier.account("constant", simplifier.store.clauses.values(), result.clauses)
    return Simplified(result, lower, dict(simplifier.savings))


class Simplifier(Reducer):
    def __init__(self, formula: Formula, sink: Sink) -> None:
        super().__init__(formula, Store(LIMIT), sink)
        assert self.prover
        self.prover.reversible = True
        self.savings: defaultdict[str, Savings] = defaultdict(Savings)
        self.room = 0  # how far the soft weights' sum may rise. Without a model, it must stay below top.
        self._fuel = 100 + 2 * sum(len(clause.literals) for clause in formula.clauses)  # reductions
        self._tidied = 0  # a length of the store's trail
        for number, (literals, weight) in enumerate(formula.clauses, 1):
            self.load(number, literals, weight)
        proper = [clause for clause in formula.clauses if not is_tautology(clause.literals)]
        self.account("r1", formula.clauses, proper, self.fired["r1"])
        self.account("normalisation", proper, self.store.clauses.values(), cost=0 if self.refuted else self.store.lower)

    def account(self, name: str, before: Clauses, after: Clauses, steps: int = 0, cost: int = 0) -> None:
        """For a change that is no step of the certificate, so that the savings add up."""
        if (old := size(before)) != (new := size(after)):
            variables, clauses, literals = (a - b for a, b in zip(old, new, strict=True))
            self.savings[name] = Savings(steps, variables, clauses, literals, cost)

    def run(self) -> None:
        store, length = self.store, -1
        for _ in range(SWEEPS):
            if length == (length := len(store.trail)):
                break
            self._tidied = length
            self._tidy(list(store.clauses))
            self.seen = len(store.trail)
            self.reduce(RULES, reversed(store.variables()), lambda: self._fuel <= 0)

    def result(self) -> Formula:
        """Some solvers refuse an empty clause, so a fresh variable that must be false stands in for it."""
        clauses = [] if self.refuted else [Clause(tuple(sorted(c, key=abs)), w) for c, w in self.store.clauses.values()]
        if self.store.lower:
            never = self.names.fresh()
            clauses += [Clause((-never,), HARD), Clause((never,), HARD if self.refuted else self.store.lower)]
        elif not clauses:  # toulbar2 hangs on a file without clauses
            clauses = [Clause((-self.names.fresh(),), HARD)]
        formula = Formula()
        for literals, weight in clauses:
            while HARD > weight > MAX_WEIGHT:
                formula.add(literals, MAX_WEIGHT)
                weight -= MAX_WEIGHT
            formula.extend([Clause(literals, weight)])
        return formula

    def take(self, reduction: Reduction) -> bool:
        if not self._is_provable(reduction) or not self._pays(reduction):
            return False
        self._fuel -= 1
        with self._counted(reduction.rule):
            self.apply(reduction)
        self._tidy(())
        return True

    def _is_provable(self, reduction: Reduction) -> bool:
        """In both directions. Of the recipes, only resolution followed by deleting a pure literal's clauses is."""
        assert self.prover
        return reduction.rule in ("r2", "r3") or self.prover.is_narrow(reduction.kept, reduction.local)

    def _pays(self, reduction: Reduction) -> bool:
        """Whether no more clauses come than go, and there is room for their weights."""
        store = self.store
        spare = sum(not weight for weight in reduction.kept.values())
        if not reduction.pivot and reduction.rule != "r2" and self._is_in_structure(reduction):
            spare = 0
        taken = ((store.clauses[place].weight, left) for place, left in reduction.kept.items())
        room = self.room + sum(weight - left for weight, left in taken if weight != HARD)
        for literals, weight, _ in reduction.conclusions:
            if not self._absorber(literals):
                room -= weight if weight != HARD else 0
                # These hard clauses remove more than they are: by absorption, or by propagation.
                strong = weight == HARD and (len(literals) == 1 or reduction.rule == "r2")
                spare -= bool(literals) and literals not in store.equal and not strong
                if spare < 0 or room < 0:
                    return False
        self.room = room
        return True

    def _is_in_structure(self, reduction: Reduction) -> bool:
        """Solvers find "at most one" among units that hard clauses tie together, and compensation would hide it."""
        hard = (self.store.clauses[place].literals for place, left in reduction.kept.items() if left == HARD)
        return any(len(self.store.holding[x]) > _SPARSE for literals in hard for x in literals)

    def _tidy(self, places: Iterable[int]) -> None:
        """The rules of Larrosa, Heras and de Givry, section 4.1, on these clauses and on all that have changed."""
        store = self.store
        while not self.refuted:
            units = [place for place in places if place in store.clauses and self._tidy_clause(place)]
            if units:
                with self._counted("unit_clause_reduction"):
                    self.propagate(units)
            places = dict.fromkeys(place for place, _ in store.trail[self._tidied :])
            self._tidied = len(store.trail)
            if not places:
                return

    def _tidy_clause(self, place: int) -> bool:
        """Returns whether it is a hard unit. Those are left to be fixed together."""
        store = self.store
        literals, weight = store.clauses[place]
        if len(copies := store.equal[literals]) > 1:
            for twin in [twin for twin in copies if twin != place]:
                with self._counted("aggregation"):
                    self.emit(Aggregate, place, twin)
                    store.reweigh(place, weight := plus(weight, copies[twin]))
                    store.put(twin, None)
        if weight != HARD and store.lower + weight >= self.top:
            with self._counted("hardening"):
                self.emit(Harden, place)
                store.reweigh(place, weight := HARD)
        if weight == HARD and len(literals) == 1:
            return True
        if (hard := self._absorber(literals, place)) != 0:
            self._absorb(hard, place)
        elif weight == HARD:
            rarest, *others = sorted((store.holding[literal].keys() for literal in literals), key=len)
            if len(rarest) <= _SCAN:
                for other in sorted(rarest & others[0]):
                    if literals < store.clauses[other].literals:
                        self._absorb(place, other)
        return False

    def _absorber(self, literals: Key, itself: int = 0) -> int:
        """The place of a hard clause that is equal to this one, or is binary and within it; or 0."""
        parts = map(frozenset, combinations(literals, 2)) if 2 < len(literals) <= 12 else ()
        for part in (literals, *parts):
            for place, weight in self.store.equal.get(part, {}).items():
                if weight == HARD and place != itself:
                    return place
        return 0

    def _absorb(self, hard: int, place: int) -> None:
        with self._counted("absorption"):
            self.emit(Absorb, hard, place)
            self.store.put(place, None)

    @contextmanager
    def _counted(self, rule: str) -> Iterator[None]:
        store, savings = self.store, self.savings[rule]
        start, lower = len(store.trail), store.lower
        yield
        before = dict(reversed(store.trail[start:]))
        old: list[Entry] = list(filter(None, before.values()))
        new = list(filter(None, map(store.clauses.get, before)))
        savings.steps += 1
        savings.variables += len({abs(x) for entry in old for x in entry.literals if not store.degree(x)})
        savings.clauses += len(old) - len(new)
        savings.literals += sum(len(entry.literals) for entry in old) - sum(len(entry.literals) for entry in new)
        savings.cost += 0 if self.refuted else store.lower - lower
