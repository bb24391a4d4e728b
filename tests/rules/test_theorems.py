import io
import random

import pytest

import maxres
from calculus import generators
from calculus.derivation import Derivation
from calculus.errors import IllegalStepError
from calculus.formats.certificate import Reader
from calculus.formula import Formula
from calculus.notation import formulas
from calculus.steps import Resolve
from calculus.theorems import classical, saturation
from tests.helpers import brute_force, random_formula, run
from tests.rules.support import bag, costs, derived


def unweighted(seed):
    rng = random.Random(seed)
    variables = rng.randint(3, 6)
    return generators.ksat(variables=variables, clauses=rng.randint(4, 7 * variables), length=2 + seed % 2, seed=seed)


def test_saturation_is_not_unique_and_does_not_last():
    """Remark 8."""
    formula = formulas.parse("a, ~a | b, ~a | c")
    results = set()
    for seed in range(10):
        derivation = Derivation(formula)
        assert not saturation.is_saturated(derivation.clauses(), 1)
        saturation.saturate(derivation, 1, rng=random.Random(seed))
        assert saturation.is_saturated(derivation.clauses(), 1)
        results.add(frozenset(bag(derivation.clauses())))
    assert len(results) == 2
    derivation = derived("~a | c, a | b | c")
    for variable, other in ((1, 3), (3, 1), (1, 3)):
        assert saturation.saturate(derivation, variable) == 1
        assert not saturation.is_saturated(derivation.clauses(), other)


@pytest.mark.parametrize("seed", range(40))
def test_ordered_saturation_is_complete_within_the_bound(seed):
    """Theorems 10 and 12, and corollary 11, for any choice of pairs."""
    formula, rng = unweighted(seed), random.Random(seed)
    variables = range(1, formula.variables + 1)
    order = rng.sample(variables, len(variables))
    derivation, resolutions = saturation.complete(formula, order, rng)
    rest = [clause for _, clause in derivation.state]
    assert derivation.lower == derivation.upper == brute_force(formula)
    assert min(costs(rest, variables)) == 0
    assert costs(derivation.clauses(), variables) == costs(formula.clauses, variables)
    for done, variable in enumerate(order):
        assert saturation.is_saturated([c for c in rest if not set(order[:done]) & set(map(abs, c.literals))], variable)
    assert saturation.is_ordered(formula, derivation.steps, order)
    assert resolutions == sum(isinstance(step, Resolve) for step in derivation.steps)
    assert resolutions < saturation.step_bound(formula) == len(order) * len(formula.clauses) * 2 ** len(order)
    assert maxres.solve(formula, order=order).statistics["resolutions"] < saturation.step_bound(formula)
    assert maxres.check(formula, derivation, reference=True).cost_preserving


@pytest.mark.parametrize("seed", range(60))
def test_weights_and_hard_clauses(seed):
    """Theorem 15."""
    formula = random_formula(seed, variables=5, clauses=14).with_top(None)
    verdict = maxres.check(formula, saturation.complete(formula).derivation)
    assert (verdict.lower, verdict.upper) == (brute_force(formula),) * 2


def test_an_unordered_step_is_noticed():
    derivation = derived("a | b, ~b", "resolve 1 2")
    assert saturation.is_ordered(derivation.formula, derivation.steps, [2, 1])
    assert not saturation.is_ordered(derivation.formula, derivation.steps, [1, 2])


def replay(clauses, lrat):
    """LRAT by its definition: each hint is a unit under the negated clause, until one is false."""
    known = {number: set(clause) for number, clause in enumerate(clauses, 1)}
    for line in lrat.splitlines():
        number, *rest = map(int, line.split())
        literals, hints = rest[: rest.index(0)], rest[rest.index(0) + 1 : -1]
        assert number > max(known)
        false = set(literals)
        for hint in hints[:-1]:
            (unit,) = known[hint] - false
            assert -unit not in false
            false.add(-unit)
        assert known[hints[-1]] <= false
        known[number] = set(literals)
    assert known[max(known)] == set()


def refuted(formula, steps):
    output = io.BytesIO()
    resolvents = classical.refutation(formula, steps)
    classical.write_lrat(resolvents, output)
    replay([clause.literals for clause in formula.clauses], output.getvalue().decode())
    return resolvents


def test_a_max_sat_refutation_holds_a_classical_one(tmp_path):
    """Theorem 17, on plain saturation and on Max-DP."""
    cases = [generators.pigeonhole(holes=holes, all_soft=soft) for holes in (1, 2, 3) for soft in (False, True)]
    cases += [formula for formula in map(unweighted, range(50)) if brute_force(formula)]
    assert len(cases) > 20
    for seed, formula in enumerate(cases):
        maxres.solve(formula, engine="dp", proof=tmp_path / "proof")
        proofs = [list(Reader(io.BytesIO((tmp_path / "proof").read_bytes())))]
        if formula.variables <= 6:
            proofs.append(saturation.complete(formula, rng=random.Random(seed)).derivation.steps)
        for steps in proofs:
            assert len(refuted(formula, steps)) <= sum(isinstance(step, Resolve) for step in steps)


def test_edges_of_theorem_17():
    assert len(refuted(Formula(soft=[([1], 1), ([], 2)]), [])) == 1
    with pytest.raises(IllegalStepError, match="never reaches"):
        classical.refutation(Formula(soft=[([1], 1)]), [])
    derivation = derived("x, ~x", "assume x")
    with pytest.raises(IllegalStepError, match="`assume` is none"):
        classical.refutation(derivation.formula, derivation.steps)


def test_convert_writes_lrat_for_derived_rules(tmp_path):
    formula, written, lrat = (tmp_path / name for name in ("f.maxsat", "d.txt", "f.lrat"))
    formula.write_text("a | b, (~a | c, T), ~b | c, ~c | ~d, d | e, ~e")
    written.write_text("cycle 1 2 3\nchain (c) 4 5 6")
    assert run("convert", formula, written, "-o", lrat).status == 0
    replay([clause.literals for clause in maxres.read(formula).clauses], lrat.read_text())
