"""A short, seeded run of each fuzz target. `python -m tests.fuzzing` makes the long ones."""

import random

import pytest

from tests.fuzzing.targets import TARGETS, drawn

ROUNDS = {"records": 200, "assets": 200, "suppliers": 200}


@pytest.mark.parametrize("name", TARGETS)
def test_any_input_is_read_soundly_or_refused_in_words(name):
    seeded = random.Random(1)
    for _ in range(ROUNDS.get(name, 1_500)):
        TARGETS[name].check(drawn(name, seeded))
