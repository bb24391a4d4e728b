"""Helpers that judge by brute force."""

import itertools
from collections import Counter

from calculus.derivation import Derivation
from calculus.formula import Formula
from calculus.notation import formulas
from calculus.rules.handwritten import execute
from calculus.weights import HARD
from tests.helpers import cost


def derived(formula, *lines, rules=None):
    derivation = Derivation(formulas.parse(formula) if isinstance(formula, str) else formula)
    for line in lines:
        execute(derivation, line, rules)
    return derivation


def formula_of(clauses, top=None):
    formula = Formula(top=top)
    formula.extend(clauses)
    return formula


def bag(clauses):
    """Equal clauses added up."""
    total = Counter()
    for literals, weight in clauses:
        total[frozenset(literals)] = min(HARD, total[frozenset(literals)] + weight)
    return dict(+total)


def costs(clauses, variables, top=HARD):
    rows = itertools.product(*((-v, v) for v in variables))
    return [cost(clauses, frozenset(row), top) for row in rows]


def snapshot(derivation):
    state = derivation.state
    return list(state), state.next_number, str(derivation), len(derivation.steps), derivation.top, derivation.upper
