"""Max-DP: saturation, one variable at a time (Larrosa, Heras and de Givry, section 4.4; Bonet, Levy and Manyà).

Every step keeps every cost. The clauses set aside stay in the derivation, which so ends in the empty clause with the
optimum as its weight, and a satisfiable rest.
"""

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from calculus.derivation import Derivation
from calculus.formula import Formula
from calculus.solvers.run import Outcome, Run
from calculus.steps import EMPTY, Absorb, Aggregate, Harden, Model, Note, Resolve
from calculus.weights import HARD

Literals = frozenset[int]


def solve(formula: Formula, order: Sequence[int], run: Run) -> Outcome:
    """`order` must hold every variable that matters, as `elimination_order` gives it."""
    derivation = Derivation(formula, run)
    buckets = Buckets(derivation, order, run.stopped)
    reported = 0
    for done, variable in enumerate(order):
        if derivation.lower >= derivation.top or run.stopped():
            break
        run.observer.progress(done / len(order))
        derivation.apply(Note(f"bucket {variable}"))
        buckets.saturate(variable)
        if reported < derivation.lower <= formula.soft_sum:
            run.observer.lower(reported := derivation.lower)
    if derivation.lower < derivation.top:
        # After a stop this is only a guess, which may cost too much or break a hard clause.
        model = buckets.model()
        if (cost := formula.cost(model)) is not None and cost < derivation.top:
            derivation.apply(Model(model))
            run.observer.model(cost)
    return Outcome(derivation.lower, derivation.upper, derivation.model, {"resolutions": buckets.resolutions})


class Buckets:
    """Files each clause under its literal whose variable is eliminated first. Equal clauses are aggregated."""

    def __init__(self, derivation: Derivation, order: Sequence[int], stopped: Callable[[], bool]) -> None:
        self.derivation, self.order, self._stopped = derivation, order, stopped
        self.resolutions = 0
        self._rank = {literal: rank for rank, variable in enumerate(order) for literal in (variable, -variable)}
        self._filed: defaultdict[int, dict[Literals, int]] = defaultdict(dict)
        self._hard: defaultdict[int, dict[Literals, int]] = defaultdict(dict)
        for number in sorted(derivation.state.clauses):
            if stopped():
                break
            self._file(number)

    def saturate(self, variable: int) -> None:
        """Max-VarElim: resolves on `variable` until no two clauses on it clash. They are then set aside."""
        positive, negative = self._filed[variable], self._filed[-variable]
        for bucket in (positive, negative):
            for literals in sorted(bucket, key=len, reverse=True):
                if self._stopped():
                    return
                self._absorb(bucket, literals)
        # Shortest first: a step only makes longer clauses on the variable, so each has its whole weight by its turn.
        queue = [(len(literals), number, literals) for literals, number in positive.items()]
        heapq.heapify(queue)
        while queue and not self._stopped():
            _, number, literals = heapq.heappop(queue)
            opposed = {-literal for literal in literals if literal != variable}
            for other in sorted(filter(opposed.isdisjoint, negative), key=lambda other: len(other - literals)):
                if positive.get(literals) != number or self._stopped():
                    break
                if self._absorber((literals | other) - {variable, -variable}) is None:
                    for made in self._resolve(variable, literals, other):
                        if variable in made:
                            heapq.heappush(queue, (len(made), positive[made], made))

    def model(self) -> tuple[int, ...]:
        """Backwards along the order, a variable is true exactly if a clause set aside needs that."""
        assignment: set[int] = set()
        for variable in reversed(self.order):
            needed = any(assignment.isdisjoint(literals) for literals in self._filed[variable])
            assignment.add(variable if needed else -variable)
        return tuple(sorted(literal for literal in assignment if literal > 0))

    def _resolve(self, variable: int, first: Literals, second: Literals) -> list[Literals]:
        """Returns the conclusions that are new to their bucket."""
        a, b = self._filed[variable][first], self._filed[-variable][second]
        clauses = self.derivation.state.clauses
        # One order of literals for all steps makes equal compensation clauses likely, and those merge.
        order = self._by_rank(first ^ second)[2:] if max(len(first - second), len(second - first)) > 2 else ()
        effect = self.derivation.apply(Resolve(a, b, variable, min(clauses[a].weight, clauses[b].weight), order))
        self.resolutions += 1
        for literal, literals, premise in zip((variable, -variable), (first, second), effect.premises, strict=True):
            if not premise.left:
                del self._filed[literal][literals]
        filed = (self._file(number) for number, _ in effect.conclusions if number != EMPTY)
        return [literals for literals in filed if literals]

    def _by_rank(self, literals: Iterable[int]) -> tuple[int, ...]:
        return tuple(sorted(literals, key=self._rank.__getitem__))

    def _file(self, number: int) -> Literals | None:
        """Returns the clause's literals if it stays as a clause of its own."""
        derivation = self.derivation
        literals = frozenset(derivation.state.clauses[number].literals)
        first = min(literals, key=self._rank.__getitem__)
        bucket = self._filed[first]
        target = bucket.setdefault(literals, number)
        if target != number:
            derivation.apply(Aggregate(target, number))
        elif self._absorb(bucket, literals):
            return None
        weight = derivation.state.clauses[target].weight
        if derivation.state.empty_weight + weight >= derivation.top:
            if weight != HARD:
                derivation.apply(Harden(target))
            self._hard[first][literals] = target
        return literals if target == number else None

    def _absorb(self, bucket: dict[Literals, int], literals: Literals) -> bool:
        hard = self._absorber(literals, bucket[literals])
        if hard is not None:
            self.derivation.apply(Absorb(hard, bucket.pop(literals)))
            self._hard[min(literals, key=self._rank.__getitem__)].pop(literals, None)
        return hard is not None

    def _absorber(self, literals: Literals, itself: int = EMPTY) -> int | None:
        """A hard clause within `literals`."""
        for literal in literals:
            if hard := self._hard.get(literal):
                for part in filter(literals.issuperset, hard):
                    if hard[part] != itself:
                        return hard[part]
        return None
