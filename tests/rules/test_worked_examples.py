"""The papers' examples, each replayed by the steps that its paper names."""

import json
import re

import pytest

import maxres
from calculus.formula import Clause
from calculus.notation import rules
from calculus.rules import engine
from calculus.rules.catalogue import Catalogue
from calculus.rules.handwritten import execute
from calculus.weights import HARD
from tests.helpers import DATA, cost
from tests.rules.support import bag, costs, derived, formula_of

ENTRIES = json.loads((DATA / "worked-examples.json").read_text())

# Mistakes that are too particular for the catalogue.
MISTAKES = Catalogue(
    rules.parse("""
    rule misprinted_dres: l | h, ~l => ~l | ~h, l
    rule four_clauses: x | y, x | ~y, ~x | y, ~x | ~y => nothing local x, y
    rule three_clauses: x, ~x | y, ~y => nothing local x, y
    rule star_without_bar: x | y, ~x, ~y => [], ~x | y
    rule unit_used_twice: (l, u), (~l, w) => ([], w) local l
    """)
)

# `cut PIVOTS in CLAUSES` is ahmaxsat's transformation: Max-RES in suffix form along an inconsistent subset.
FIRST_CONFLICT = "cut 7 5 4 1 in 1 2 3 4 5"
LEVEL_G = f"{FIRST_CONFLICT}; cut 7 6 5 3 4 2 in 6 7 8 9 10 11 (~x4|x5|x7)"
SCRIPTS = {
    "lhg08-ex9": "unit_clause_reduction 1 2; unit_clause_reduction 1 4; pure_literal 1; hardening 3 0;"
    "unit_clause_reduction (x2) (~x2); pure_literal (x2)",
    "lhg08-ex9-keep-units": "unit_clause_reduction 1 2; unit_clause_reduction 1 4; hardening 3 0;"
    "unit_clause_reduction (x2) (~x2)",
    "lhg08-ex11": "resolve 2 3",
    "lhg08-ex11-de-morgan": "resolve 1 3; de_morgan 2 5",
    "lhg08-ex15": "max_res 1 2",
    "lhg08-ex18-step1": "resolve 1 2",
    "lhg08-ex18-step2": "resolve 1 2",
    "lhg08-ex18-step3": "resolve 2 3",
    "lhg08-ex27": "repeat neighbourhood",
    "lhg08-ex31": "chain 1 2 3 4",
    "lhg08-ex32-cycle": "cycle 1 2 3",
    "lhg08-ex32": "cycle 1 2 3; chain (x3) 4 5 6",
    "hl06-ex1": "resolve 2 3",
    "hl06-ex1-de-morgan": "resolve 2 3; de_morgan 1 5",
    "hl06-ex2": "repeat neighbourhood; harden 4; hard_unit_propagation 4",
    "hl06-ex3": "dres 1 3; dres 2 4; aggregation (x1) (x1); neighbourhood (x1) 5; repeat hardening",
    "hl06-ex4": "dres 1 2",
    "hl06-ex4-as-printed": "misprinted_dres 1 2",
    "hl06-ex5-2res": "two_res 1 2 3; aggregation (x1) (x1)",
    "hl06-ex5": "two_res 1 2 3; aggregation (x1) (x1); repeat hard_unit_propagation",
    "hl06-ex6": "three_res 1 2 3 4; repeat hardening",
    "blm07-star": "star 3 1 2",
    "blm07-footnote1": "soft_unit_propagation 1 2 3 4 5",
    "blm07-multiset-as-set": "dropping_repeats 2 3",
    "blm07-ex3": "resolve 1 2; resolve (x2) 4; resolve (x1|~x2) 3; resolve (x2|x3) (~x2|x3); resolve (x3) (~x3)",
    "blm07-remark8-1a": "resolve 1 2; resolve (x1|~x2) 3",
    "blm07-remark8-1b": "resolve 1 3; resolve (x1|~x3) 2",
    "blm07-remark8-2a": "resolve 1 2",
    "blm07-remark8-2b": "resolve 1 2",
    "blm07-classical-replace": "classical_replacing 1 2",
    "blm07-classical-add": "classical_adding 1 2",
    "blm07-naive-distribution": "naive_distribution 1 2",
    "ah15-ex2": "cut 7 6 3 2 1 in 1 2 3 7 8 10",
    "ah15-ex3": "imply [] from 1 2 3 7 8 10",
    "ah15-ex5a": "cut 5 4 3 2 1 in 1 2 3 4 5 6",
    "ah15-ex5b": "cut 1 4 5 3 2 in 1 2 3 4 5 6",
    "ah15-p1": "p1 1 2",
    "ah15-p2": "p2 1 2 3",
    "ah15-p3": "p3 1 2 3 4",
    "ah15-p4": "p4 1 2 3",
    "ah15-p5": "p5 1 2 3",
    "ah15-p6": "p6 1 2 3",
    "ah15-ex7a-level-g": "imply [] from 1 2 3 4 5",
    "ah15-ex7a-level-g1": "imply [] from 1 2 3 4 5; imply [] from 6 13 14",
    "ah15-ex7b-first-conflict": FIRST_CONFLICT,
    "ah15-ex7b-level-g": LEVEL_G,
    "ah15-ex7b-level-g1": LEVEL_G,
    "ah15-ex7c-level-g1": f"{FIRST_CONFLICT}; cut 9 2 in 6 13 14; cut 4 7 2 6 5 3 in 7 8 9 10 11 12 (~x4|x5|x7)",
    "ah15-ex7-mirror": f"{FIRST_CONFLICT}; cut 7 6 5 3 4 2 in 6 7 8 9 10 11 (x4|~x5|~x7)",
    "trap-chain-same-unit": "chain_one_unit 1 2 3 4",
    "trap-varelim-set-union": "resolve 1 2; dropping_repeats 0 0",
    "trap-small-subformula-four": "four_clauses 1 2 3 4",
    "trap-small-subformula-missing": "three_clauses 1 2 3",
    "trap-star-no-bar": "star_without_bar 1 2 3",
    "star-hard-closed-form": "star 1 2 3",
    "star-hard-full-steps": "max_res 1 2; max_res (x2) 3",
    "maxres-hard-premises-dropped": "max_res 1 2; delete 1; delete 2",
    "trap-plain-minus-no-compensation": "plain_subtraction 1 2",
    "trap-hup-double-count": "unit_used_twice 1 2",
}


def clauses(rows):
    return [Clause(tuple(literals), HARD if weight == "T" else weight) for weight, literals in rows]


def cut(derivation, line):
    pivots, named = (part.split() for part in line.removeprefix("cut").split(" in "))
    spelled = {
        f"({'|'.join(map(derivation.printer.literal, sorted(c.literals, key=abs)))})": n for n, c in derivation.state
    }
    subset = [spelled.get(word) or int(word) for word in named]
    for pivot in map(int, pivots):
        pair = [n for n in subset if pivot in map(abs, derivation.premise(n).literals)]
        order = sorted({x for n in pair for x in derivation.premise(n).literals}, key=abs, reverse=True)
        resolvent = derivation.resolve(*pair, on=pivot, order=order).conclusions[0][0]
        subset = [n for n in subset if n not in pair] + [resolvent]


def forced(derivation, line):
    """The clauses after an unsound rule, which a derivation may well refuse."""
    name, *numbers = line.split()
    given = {"v": 2} if name == "plain_subtraction" else {}
    match = next(engine.matches_on(derivation, MISTAKES.find(name), list(map(int, numbers)), given))
    present = {0: Clause((), derivation.state.empty_weight), **dict(derivation.state)}
    return [Clause(c.literals, match.left.get(n, c.weight)) for n, c in present.items()] + match.conclusions()


def test_every_entry_with_an_output_has_its_steps():
    assert len(ENTRIES) == 66
    assert set(SCRIPTS) == {entry["id"] for entry in ENTRIES if entry["output"] is not None}


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry["id"])
def test_the_optimum(entry):
    for engine_name in ("dp", "dpll"):
        result = maxres.solve(formula_of(clauses(entry["input"]), entry["top"]), engine=engine_name)
        assert (result.status, result.cost, result.verified) == ("OPTIMUM", entry["optimum"], True)


@pytest.mark.parametrize("entry", [e for e in ENTRIES if e["id"] in SCRIPTS], ids=lambda entry: entry["id"])
def test_the_output(entry):
    before, expected, top = clauses(entry["input"]), clauses(entry["output"]), entry["top"] or HARD
    # A derivation's top is never above the soft weights' sum plus 1. A tautology lifts that sum, and costs nothing.
    derivation = derived(formula_of([*before, Clause((1, -1), entry["top"] or 0)], entry["top"]))
    lines = [line.strip() for line in SCRIPTS[entry["id"]].split(";")]
    last = lines.pop() if entry["relation"] == "unsound" and not lines[-1].startswith("imply") else None
    for line in lines:
        cut(derivation, line) if line.startswith("cut") else execute(derivation, line)
    after = forced(derivation, last) if last else derivation.clauses()
    assert bag(after) == bag(expected)

    variables = range(1, derivation.formula.variables + 1)
    old, new = costs(before, variables, top), costs(after, variables, top)
    if entry["relation"] == "unsound":
        witness, *both = re.search(r"Witness (\[.*?\]): input costs (\d+), output costs (\d+)", entry["note"]).groups()
        assert [cost(side, frozenset(json.loads(witness)), top) for side in (before, after)] == list(map(int, both))
    else:
        assert old == new if entry["relation"] == "same cost everywhere" else min(old) == min(new)
    derivation.conclude()
    assert maxres.check(derivation.formula, derivation, reference=True).verified
