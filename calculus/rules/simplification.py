"""The simplification rules of Larrosa, Heras and de Givry, section 4.1.

Each function applies its rule wherever it fits now, and says whether it did. All but `pure_literals` keep every cost.
"""

from calculus.derivation import Derivation
from calculus.formula import Clause
from calculus.inference import MAX_TABLE
from calculus.steps import EMPTY, Absorb, Aggregate, Delete, Harden, Replace, Unit
from calculus.weights import HARD, plus


def aggregation(derivation: Derivation) -> bool:
    """(A, u), (A, w) => (A, u ⊕ w)"""
    first: dict[frozenset[int], int] = {frozenset(): EMPTY}
    applied = False
    for number, clause in derivation.state:
        target = first.setdefault(frozenset(clause.literals), number)
        if target != number:
            premise = derivation.apply(Aggregate(target, number)).premises[0]
            if target != EMPTY and derivation.top <= premise.left < HARD:
                derivation.apply(Harden(target))
            applied = True
    return applied


def absorption(derivation: Derivation) -> bool:
    """(A, ⊤), (A ∨ B, w) => (A, ⊤)"""
    applied = False
    for number, clause in derivation.state:
        hard = next((other for other, part in _parts(derivation, number, clause) if part.hard), None)
        if hard is not None:
            derivation.apply(Absorb(hard, number))
            applied = True
    return applied


def unit_clause_reduction(derivation: Derivation) -> bool:
    """(l, ⊤), (¬l ∨ A, w) => (l, ⊤), (A, w). Clauses are read under the units, so it is enough to fix l."""
    applied = False
    for number, clause in derivation.state:
        if clause.hard and len(clause.literals) == 1:
            derivation.apply(Unit(number))
            applied = True
    return applied


def hardening(derivation: Derivation) -> bool:
    """(C, u) => (C, ⊤), if u and the weights of the other clauses within C reach top."""
    applied = False
    for number, clause in derivation.state:
        if clause.hard:
            continue
        alone = derivation.state.empty_weight + clause.weight
        parts = _parts(derivation, number, clause) if len(clause.literals) <= MAX_TABLE else []
        if alone >= derivation.top:
            derivation.apply(Harden(number))
        elif plus(alone, sum(part.weight for _, part in parts if not part.hard), derivation.top) == HARD:
            premises = ((number, 0), *((other, part.weight) for other, part in parts))
            derivation.apply(Replace(premises, (Clause(clause.literals, HARD),), rule="hardening"))
        else:
            continue
        applied = True
    return applied


def pure_literals(derivation: Derivation) -> bool:
    """If ¬l occurs nowhere, l is fixed. Only the optimum is kept; the unit records the choice for the model."""
    state = derivation.state
    applied = False
    for literal in sorted({literal for _, clause in state for literal in clause.literals}, key=abs):
        if not state.containing(-literal) and (numbers := state.containing(literal)):
            # Deleting first keeps the truth table to one variable, however long the clauses are.
            for number in numbers:
                derivation.apply(Delete(number))
            step = Replace((), (Clause((literal,), HARD),), (abs(literal),), "pure_literal")
            derivation.apply(Unit(derivation.apply(step).conclusions[0][0]))
            applied = True
    return applied


def simplify(derivation: Derivation) -> None:
    """Applies the five rules until none fits, or the lower bound reaches top."""
    rules = (unit_clause_reduction, aggregation, absorption, hardening, pure_literals)
    while derivation.state.empty_weight < derivation.top and any(rule(derivation) for rule in rules):
        pass


def _parts(derivation: Derivation, number: int, clause: Clause) -> list[tuple[int, Clause]]:
    """The other clauses whose literals are all in `clause`."""
    literals = set(clause.literals)
    others = {other for literal in literals for other in derivation.state.containing(literal)} - {number}
    parts = ((other, derivation.premise(other)) for other in sorted(others))
    return [(other, part) for other, part in parts if literals.issuperset(part.literals)]
