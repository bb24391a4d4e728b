"""Saturation, and completeness by saturating on one variable after another (sections 4 to 6).

This is the paper's procedure with nothing added: any two clauses that clash are resolved, in any order.
`calculus.solvers.dp` is the same idea made fast.
"""

import random
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

from calculus.derivation import Derivation
from calculus.errors import InputError
from calculus.formula import Clause, Formula, is_tautology
from calculus.steps import EMPTY, Absorb, Aggregate, Model, Note, Resolve, Step


class Saturation(NamedTuple):
    derivation: Derivation  # it ends in the empty clause with the optimum, and a satisfiable rest
    resolutions: int


def is_saturated(clauses: Iterable[Clause], variable: int) -> bool:
    """Definition 5: every resolvent on the variable would be a tautology."""
    return next(_clashes(dict(enumerate(clauses)), variable), None) is None


def saturate(
    derivation: Derivation, variable: int, aside: Collection[int] = (), rng: random.Random | None = None
) -> int:
    """Lemma 7: resolves on the variable until it is saturated, and returns the number of steps.

    Clauses on a variable of `aside` take no part. `rng` picks the pairs and the orders of literals.
    Hard premises stay, so a pair whose resolvent contains a hard clause counts as resolved.
    """
    state, steps = derivation.state, 0
    while True:
        active = {n: clause for n, clause in state if not any(abs(literal) in aside for literal in clause.literals)}
        hard = [set(clause.literals) for clause in active.values() if clause.hard]
        pairs = (pair for pair, resolvent in _clashes(active, variable) if not any(c <= resolvent for c in hard))
        chosen = rng.choice(list(pairs) or [None]) if rng else next(pairs, None)
        if chosen is None or state.empty_weight >= derivation.top:
            return steps
        order = [literal for number in chosen for literal in active[number].literals] if rng else []
        if rng:
            rng.shuffle(order)
        effect = derivation.resolve(*chosen, on=variable, order=order)
        steps += 1
        _tidy(derivation, [number for number, _ in effect.conclusions if number != EMPTY], active)


def complete(formula: Formula, order: Sequence[int] | None = None, rng: random.Random | None = None) -> Saturation:
    """Theorems 10 and 15, and corollary 11: saturates along `order`, and builds a model by lemma 9."""
    order = range(1, formula.variables + 1) if order is None else order
    if sorted(order) != list(range(1, formula.variables + 1)):
        raise InputError(f"the order must hold each variable from 1 to {formula.variables} once")
    derivation, resolutions = Derivation(formula), 0
    for done, variable in enumerate(order):
        derivation.apply(Note(f"bucket {variable}"))
        resolutions += saturate(derivation, variable, set(order[:done]), rng)
    if derivation.lower < derivation.top:
        derivation.apply(Model(_model([clause for _, clause in derivation.state], order)))
    derivation.conclude()
    return Saturation(derivation, resolutions)


def is_ordered(formula: Formula, steps: Iterable[Step], order: Sequence[int]) -> bool:
    """Corollary 11: each step cuts that variable of its premises which comes first in `order`."""
    rank = {variable: place for place, variable in enumerate(order)}
    for effect in Derivation(formula).replay(steps):
        if isinstance(effect.step, Resolve):
            first = min(rank[abs(literal)] for premise in effect.premises for literal in premise.clause.literals)
            if rank[abs(effect.step.pivot)] != first:
                return False
    return True


def step_bound(formula: Formula) -> int:
    """Theorem 12's n·m·2^n for soft clauses, where a clause of weight w counts as w clauses."""
    return formula.variables * formula.soft_sum * (1 << formula.variables)


def _clashes(clauses: dict[int, Clause], variable: int) -> Iterator[tuple[tuple[int, int], set[int]]]:
    negative = {number: clause for number, clause in clauses.items() if -variable in clause.literals}
    for first, a in clauses.items():
        for second, b in negative.items() if variable in a.literals else ():
            resolvent = (set(a.literals) - {variable}) | (set(b.literals) - {-variable})
            if not is_tautology(resolvent) and variable not in map(abs, resolvent):
                yield (first, second), resolvent


def _tidy(derivation: Derivation, new: list[int], older: dict[int, Clause]) -> None:
    """Equal clauses become one, and what a hard clause absorbs goes."""
    for number in new:
        literals = set(derivation.premise(number).literals)
        for other, clause in older.items():
            if other in derivation.state.clauses and literals.issuperset(clause.literals):
                if clause.hard:
                    derivation.apply(Absorb(other, number))
                    break
                if len(literals) == len(clause.literals):
                    derivation.apply(Aggregate(other, number))
                    break


def _model(clauses: list[Clause], order: Sequence[int]) -> tuple[int, ...]:
    """Backwards along the order, a variable is true if a clause on it and later variables is still false."""
    true: set[int] = set()
    for variable in reversed(order):
        needed = any(variable in c.literals and all(-x in true for x in c.literals if x != variable) for c in clauses)
        true.add(variable if needed else -variable)
    return tuple(sorted(literal for literal in true if literal > 0))
