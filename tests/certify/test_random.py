"""Both checkers agree on everything, and whatever they verify is true. MAXRES_FUZZ multiplies the number of seeds."""

import random
from collections import Counter
from functools import partial

import pytest

from certify.fast import compaction
from tests.certify.support import (
    HARD,
    SCALE,
    SHAPES,
    TEXT,
    Trickle,
    agreed,
    assert_true_of,
    binary,
    check,
    damaged,
    lines,
    written,
)
from tests.certify.walks import Walk, walked


@pytest.mark.parametrize("slack", [compaction.SLACK, 0], ids=["as shipped", "cleaning up at every step"])
def test_legal_steps_prove_only_what_is_true(monkeypatch, slack):
    monkeypatch.setattr(compaction, "SLACK", slack)
    taken, statuses = Counter(), Counter()
    for seed in range(350 * SCALE):
        walk = walked(f"{seed} {slack}", 100)
        verdict = check(
            written(walk.formula), ";".join(walk.steps + walk.ending()), partial(Trickle, size=1 + seed % 40)
        )
        assert verdict, (seed, str(verdict.rejection))
        assert_true_of(verdict, walk.formula)
        taken += walk.taken
        statuses[verdict.status] += 1
    assert all(taken[name] >= 50 for name in SHAPES if name != "conclude"), taken
    assert all(statuses[status] >= 10 for status in ("OPTIMUM", "UNSATISFIABLE", "BOUNDS")), statuses


@pytest.mark.parametrize("slack", [compaction.SLACK, 0], ids=["as shipped", "cleaning up at every step"])
def test_nearly_legal_steps_get_one_rejection(monkeypatch, slack):
    monkeypatch.setattr(compaction, "SLACK", slack)
    refused = Counter()
    for seed in range(60 * SCALE):
        walk = Walk(f"near {seed} {slack}")
        for _ in range(50):
            if not walk.attempt(step := walk.suggest()):
                rejection = check(written(walk.formula), ";".join([*walk.steps, step])).rejection
                assert (rejection.step, rejection.name) == (len(walk.steps) + 1, step.split()[0])
                refused[rejection.name] += 1
    assert set(SHAPES) - set(refused) == {"assume", "scratch", "top", "note", "conclude"}


def test_damage_never_gives_a_false_verdict():
    rng, outcomes = random.Random(5), Counter()
    for seed in range(80 * SCALE):
        walk = walked(f"damage {seed}", 40)
        steps = ";".join(walk.steps + walk.ending())
        for proof in TEXT + lines(steps), binary(steps):
            for _ in range(20):
                stream = partial(Trickle, size=rng.choice([1, 7, 1000]))
                verdict = agreed(lines(written(walk.formula)), damaged(rng, proof), stream)
                assert_true_of(verdict, walk.formula)
                outcomes[verdict.verified] += 1
    assert min(outcomes[True], outcomes[False]) > 100


def test_a_certificate_proves_nothing_false_of_another_formula():
    rng, outcomes = random.Random(6), Counter()
    for seed in range(300 * SCALE):
        walk = walked(f"other {seed}", 25)
        place = rng.randrange(len(walk.formula))
        clause, weight = walk.formula[place]
        walk.formula[place] = rng.choice([([*clause, walk.literal()], weight), (clause, weight % HARD // 2)])
        verdict = check(written(walk.formula), ";".join(walk.steps + walk.ending()))
        assert_true_of(verdict, walk.formula)
        outcomes[verdict.verified] += 1
    assert min(outcomes[True], outcomes[False]) > 20
