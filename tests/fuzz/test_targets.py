"""The fuzzer's targets without the fuzzer: on their seeds, whole and damaged."""

import random
from collections import Counter

import pytest

from tests.certify.support import SCALE, damaged
from tests.fuzz.targets import TARGETS


@pytest.mark.parametrize("name", TARGETS)
def test_damaged_seeds(name):
    target, rng, accepted = TARGETS[name], random.Random(name), Counter()
    seeds = list(target.seeds())
    for data in [*seeds, *(damaged(rng, rng.choice(seeds)) for _ in range(target.runs // 5 * SCALE))]:
        try:
            accepted[target.run(data)] += 1
        except Exception as error:
            error.add_note(f"The input was {data!r}")
            raise
    assert min(accepted[True], accepted[False]) > 10
