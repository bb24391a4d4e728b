"""The soundness arguments of docs/certificate.md, held against brute force after every step.

A false step seldom shows in the final bound. These walks dwell in scopes, with local variables and a falling top.
"""

import itertools
from collections import Counter

from tests.certify.support import SCALE, assert_true_of, check, cost, weight_word, written
from tests.certify.walks import Walk

SCOPED = ["assume", "assume", "scratch", "keep", "close", "close", "abandon", "top", "harden", "unit", "unit"]


def costs(walk):
    """What each assignment costs in the present state."""
    state, top = walk.checker.state, walk.checker.cap
    clauses = [((), state.lower), *state.clauses.values(), *(((unit,), top) for unit in state.units)]
    variables = [walk.stride * number for number in range(1, walk.variables + 2)]
    rows = itertools.product([False, True], repeat=len(variables))
    return [min(top, cost(clauses, set(itertools.compress(variables, row)))) for row in rows]


def test_no_step_raises_the_optimum_and_no_scope_changes_a_cost():
    seen = Counter()
    for seed in range(150 * SCALE):
        walk = Walk(f"invariant {seed}")
        if walk.variables > 4:
            continue
        before, scopes = costs(walk), []  # for each scope, the costs around it and whether a step in it raised one
        for _ in range(150):
            name = walk.rng.choice([*SCOPED, *["replace"] * 6, "aggregate", "aggregate", "imply", "resolve", "delete"])
            if name in ("assume", "scratch") and len(scopes) > 2:
                continue
            if min(before) == walk.checker.cap and walk.attempt("restart"):  # all steps would be legal from here on
                before = costs(walk)
            if name in ("close", "abandon") and scopes and scopes[-1][1]:  # the rare case that matters most
                walk.attempt(f"top {weight_word(walk.checker.state.lower)}")
                name = "close"
            if not walk.attempt(f"{name} {getattr(walk, name, str)()}"):
                continue
            after, top = costs(walk), walk.checker.cap
            if name in ("assume", "scratch"):
                scopes.append([before, False])
            elif name in ("close", "keep", "abandon"):
                around, raised = scopes.pop()
                assert after == [min(old, top) for old in around], (seed, walk.steps)
                seen[name, raised] += 1
            else:
                assert min(after) <= min(before), (seed, walk.steps)
                if scopes and any(new > old for new, old in zip(after, before, strict=True)):
                    scopes[-1][1] = True
            before = after
        verdict = check(written(walk.formula), ";".join(walk.steps + walk.ending()))
        assert verdict, (seed, str(verdict.rejection))
        assert_true_of(verdict, walk.formula)
    assert not seen["keep", True]
    assert min(seen["close", True], seen["close", False], seen["keep", False]) >= 10, seen
