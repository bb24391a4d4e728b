"""Max-SAT resolution and the simplification rules against truth tables, and the docstrings' examples."""

import doctest
import importlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from calculus.resolution import clausal_form
from calculus.rules import simplification
from maxres import HARD, Derivation, Formula
from tests.helpers import ROOT, assignments, cost, random_formula

RESTS = st.lists(st.sampled_from([-5, -4, -3, -2, 2, 3, 4, 5]), max_size=4, unique_by=abs)
WEIGHTS = st.sampled_from([1, 2, 3, 2**62, HARD])


def costs(derivation):
    return [cost(derivation.clauses(), row, derivation.top) for row in assignments(derivation.formula.variables)]


@given(RESTS, RESTS, WEIGHTS, WEIGHTS, RESTS, st.sampled_from([None, 1]))
def test_resolution_keeps_every_cost(a, b, u, w, order, moved):
    formula = Formula()
    formula.extend([((1, *a), u), ((-1, *b), w)])
    derivation = Derivation(formula)
    before = costs(derivation)
    derivation.resolve(1, 2, on=1, weight=moved, order=order)
    assert costs(derivation) == before


def test_the_clausal_rule_as_bonet_levy_and_manya_define_it():
    effect = Derivation(Formula(soft=[([1, 2, 3], 5), ([-1, 4, 5], 2)])).resolve(1, 2)
    assert [premise.left for premise in effect.premises] == [3, 0]
    assert [(set(literals), weight) for _, (literals, weight) in effect.conclusions] == [
        ({2, 3, 4, 5}, 2),
        ({1, 2, 3, -4}, 2),
        ({1, 2, 3, 4, -5}, 2),
        ({-1, 4, 5, -2}, 2),
        ({-1, 4, 5, 2, -3}, 2),
    ]


def test_two_hard_premises_give_classical_resolution():
    derivation = Derivation(Formula(hard=[[1, 2], [-1, 3]]))
    derivation.resolve(1, 2)
    assert derivation.clauses() == [((1, 2), HARD), ((-1, 3), HARD), ((2, 3), HARD)]


@given(RESTS, st.lists(RESTS, max_size=3))
def test_a_clausal_form_costs_one_exactly_where_its_disjunction_is_false(plain, negated):
    clauses = [(literals, 1) for literals in clausal_form(tuple(plain), map(tuple, negated))]
    for row in assignments(5):
        assert cost(clauses, row) == (row.isdisjoint(plain) and not any(map(row.isdisjoint, negated)))


@pytest.mark.parametrize("name", ["aggregation", "absorption", "unit_clause_reduction", "hardening", "pure_literals"])
def test_a_simplification_keeps_what_it_promises(name):
    kept = min if name == "pure_literals" else list
    fired = 0
    for seed in range(200):
        derivation = Derivation(random_formula(seed, variables=5, clauses=12))
        before = kept(costs(derivation))
        fired += getattr(simplification, name)(derivation)
        assert kept(costs(derivation)) == before, seed
    assert fired > 10


def with_examples():
    sources = (path for package in ("calculus", "certify", "maxres") for path in (ROOT / package).rglob("*.py"))
    shown = (path.relative_to(ROOT).with_suffix("") for path in sources if ">>> " in path.read_text(encoding="utf-8"))
    return sorted(".".join(path.parts).removesuffix(".__init__") for path in shown)


@pytest.mark.parametrize("name", with_examples())
def test_docstring_examples(name):
    failed, attempted = doctest.testmod(importlib.import_module(name))
    assert attempted > failed == 0
