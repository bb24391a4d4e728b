import doctest
import itertools
import random

import pytest

import certify
from certify import table
from certify.reference import compensation

HARD = 2**64 - 1


def cost(clauses, assignment, top):
    return min(top, sum(weight for clause, weight in clauses if not set(clause) & set(assignment)))


def assignments(variables):
    return itertools.product(*[(-v, v) for v in variables])


def least(clauses, assignment, top, local):
    return min(cost(clauses, assignment + rest, top) for rest in assignments(local))


def random_step(rng):
    weights = rng.choice([[0, 1, 2, 3, HARD], range(16), [1, 2**62, 2**63 - 1, 2**63, HARD - 1, HARD]])

    def clauses(count):
        variables = [rng.sample(range(1, 5), rng.randrange(4)) for _ in range(count)]
        return [([rng.choice([-v, v, v]) for v in clause], rng.choice(weights)) for clause in variables]

    before = clauses(rng.randrange(6))
    return before, before[2:] + clauses(rng.randrange(3)), rng.choice([*weights, 4, 7, 8])


@pytest.mark.parametrize("local", [(), (2,), (4, 1), (9,)])
def test_the_table_agrees_with_enumeration(local):
    rng, found = random.Random(1), 0
    for _ in range(600):
        before, after, top = random_step(rng)
        rows = assignments(v for v in (1, 2, 3, 4) if v not in local)
        rises = any(least(after, row, top, local) > least(before, row, top, local) for row in rows)
        answers = [table.counterexample(before, after, top, local)]
        if not local:
            answers.append(table.wide_counterexample(before, after, top, rng.randrange(-2, 3)))
        for answer in answers:
            assert (answer is not None) == rises
            if answer:
                assert 0 not in answer.assignment
                assert answer.before == least(before, answer.assignment, top, local)
                assert answer.after == least(after, answer.assignment, top, local) > answer.before
        found += rises
    assert 50 < found < 550


def test_the_counterexample_is_the_first_row():
    assert table.counterexample([([1, 2], 0)], [([-1], 1), ([-2], 1)], 5).assignment == (1, -2)


def rows_of(before, after, first=0):
    """Each row caps two costs at top."""
    looks = itertools.count()

    class Top(int):
        def __gt__(self, cost):
            assert next(looks) < 2000
            return int(self) > cost

    sides = ([(clause, 1) for clause in side] for side in (before, after))
    assert table.wide_counterexample(*sides, Top(5), first) is None
    return next(looks) // 2


def test_a_wide_table_stays_small():
    assert rows_of([range(1, 100)], [range(1, 100)]) == 2
    one, other = frozenset([99, *range(1, 40)]), frozenset([-99, *range(40, 80)])
    after = [(one | other) - {99, -99}, *compensation(one, other - {-99}, []), *compensation(other, one - {99}, [])]
    assert len(after) <= rows_of([one, other], after, 99) <= 2 * len(after)


@pytest.mark.parametrize("module", [certify, table])
def test_the_examples_in_docstrings(module):
    failed, tried = doctest.testmod(module)
    assert tried > 0 == failed
