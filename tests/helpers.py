"""Brute force and seeded random formulas. Nothing here uses the code under test to judge it."""

import io
import itertools
import random
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from types import SimpleNamespace

from calculus.formula import Formula
from calculus.weights import HARD, MAX_SUM
from maxres.cli import main

ROOT = Path(__file__).resolve().parents[1]
DATA = ROOT / "tests" / "data"


def assignments(variables):
    return map(frozenset, itertools.product(*((-v, v) for v in range(1, variables + 1))))


def cost(clauses, assignment, top=HARD):
    return min(top, sum(weight for literals, weight in clauses if assignment.isdisjoint(literals)))


def brute_force(formula):
    """The optimum, whatever the formula's top; None if the hard clauses are unsatisfiable."""
    best = min(cost(formula.clauses, assignment) for assignment in assignments(formula.variables))
    return None if best == HARD else best


def random_formula(seed, variables=7, clauses=24):
    """Hard and soft clauses of all lengths, with repeats and tautologies, tiny tops and weights near 2^63."""
    rng = random.Random(seed)
    count = rng.randint(1, variables)
    weights = rng.choice([[1], [1], [0, 1, 2, 3], range(1, 100), [1, 2, 2**59], [1, 2**62, 2**63 - 2, 2**63 - 1]])
    lengths = rng.choice([[2], [1, 2, 2, 2], [2, 3], [3], [0, 1, 1, 2, 2, 2, 3, 3, 4, 6]])
    hard = rng.choice([0, 0, 0.1, 0.4])
    formula = Formula(variables=count, top=rng.choice([None, None, None, 1, 2, 3, 7]))
    for _ in range(rng.randint(0, clauses)):
        literals = [rng.choice((-1, 1)) * rng.randint(1, count) for _ in range(rng.choice(lengths))]
        weight = rng.choice(weights)
        if rng.random() < hard:
            formula.add_hard(literals)
        else:
            formula.add(literals, weight if formula.soft_sum + weight <= MAX_SUM - 1000 else 1)
    return formula


def run(*arguments):
    """Runs the command line in this process."""
    out, err = (io.TextIOWrapper(io.BytesIO(), encoding="utf-8", write_through=True) for _ in range(2))
    with redirect_stdout(out), redirect_stderr(err):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
    text = out.buffer.getvalue().decode()
    return SimpleNamespace(status=status, out=text, err=err.buffer.getvalue().decode(), lines=text.splitlines())
