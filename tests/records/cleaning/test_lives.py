"""What a later stage is given: wear from new, small falls, and the life and repairs of each reading."""

from itertools import pairwise

import numpy as np
import pytest

from jmdesk.records.reading.vocabulary import Mark
from tests.records.synthetic import draw_rows, fit_rows


def test_a_history_keeps_levels_small_falls_lives_and_repairs():
    walls = [30, 27, 27.1, 22, 18, 24, 20, 30, 26, 23.5, 19]
    marks = {4: Mark.IMPERFECT, 6: Mark.RENEWAL}
    times = [0, 3, 4, 8, 12, 13, 17, 17, 21, 24, 28]
    history = fit_rows(
        [(0, t, x, marks.get(at, Mark.NONE)) for at, (t, x) in enumerate(zip(times, walls, strict=True))]
    ).history
    assert history.cleaned.wear == pytest.approx(30 - np.array(walls))
    assert history.cleaned.lives.tolist() == [0] * 7 + [1] * 4
    assert history.cleaned.repairs.tolist() == [0] * 5 + [1, 1] + [0] * 4


@pytest.mark.parametrize("seed", range(3))
def test_work_at_nearly_every_reading_cuts_each_step_after_it(seed):
    rows = draw_rows(seed, assets=4, repair_at=2.5, variance=0.2)
    unbroken = sum(row[0] == later[0] and not row[3] for row, later in pairwise(rows))
    assert fit_rows(rows).increments == unbroken


@pytest.mark.parametrize("seed", range(3))
def test_recoveries_are_no_replacements_but_a_renewal_among_them_is(seed):
    random = np.random.default_rng(seed)
    wear = (
        random.gamma(4, 0.5, 200).cumsum()
        - (random.uniform(12, 20, 200) * (random.random(200) < 0.06)).cumsum()
    )
    rows = [(0, time, level, Mark.NONE) for time, level in enumerate(np.round(np.r_[wear, wear], 3))]
    assert fit_rows(rows).history.runs.lives.tolist() == [0] * 200 + [1] * 200


def test_noise_alone_is_no_replacement():
    fits = [
        fit_rows(draw_rows(seed, speed=0.1, variance=0.005, assets=4, noise=0.5, step=0.01))
        for seed in range(4)
    ]
    assert [fit.increments for fit in fits] == [80] * 4
