"""The wear law's closed forms, against wear that is sampled straight from its definition."""

import numpy as np
import pytest
from scipy import integrate, stats

from jmdesk.wear.law import FAN_SHARES, Evidence, RemainingLife, WearLaw

COUNT = 200_000
LAWS = {
    "steady": WearLaw(0.5, 0.2),
    "speeding": WearLaw(0.5, 0.2, acceleration=0.15),
    "slowing and differing": WearLaw(0.5, 0.2, acceleration=-0.1, life_spread=0.4),
}


def sampled(law, start, time, factors=None):
    """True wear after `time` from `start`; infinite once it has run away."""
    random, bend = np.random.default_rng(1), law.acceleration
    if factors is None:
        factors = random.gamma(law.life_spread**-2, law.life_spread**2, COUNT) if law.life_spread else 1.0
    rise = random.gamma(law.speed**2 / law.variance * time, law.variance / law.speed, COUNT) / factors
    if not bend:
        return start + rise
    with np.errstate(divide="ignore"):
        return -np.log(np.maximum(np.exp(-bend * start) - bend * rise, 0)) / bend


@pytest.mark.parametrize("law", LAWS.values(), ids=LAWS)
def test_lives_fans_and_paths(law):
    outlook = law.from_state(2.0)
    lives = RemainingLife(outlook, 10).quantiles(0.1, 0.5, 0.9)
    assert [np.mean(sampled(law, 2, life) >= 10) for life in lives] == pytest.approx(
        [0.1, 0.5, 0.9], abs=0.004
    )
    fan = outlook.fan([0, 3])
    assert fan[:, 0] == pytest.approx(2)
    assert [np.mean(sampled(law, 2, 3) <= level) for level in fan[:, 1]] == pytest.approx(
        FAN_SHARES, abs=0.004
    )
    paths = outlook.paths(np.linspace(0, 3, 4), 20_000, np.random.default_rng(2))
    assert stats.ks_2samp(paths[:, -1], sampled(law, 2, 3)).pvalue > 1e-3


def test_the_speed_doubles_where_the_acceleration_says():
    law = WearLaw(0.5, 1e-9, acceleration=np.log(2) / 7)
    new, worn = (law.from_state(level).fan([1e-3], [0.5])[0, 0] - level for level in (0, 7))
    assert (new, worn) == pytest.approx((0.5e-3, 1e-3), rel=1e-3)


def test_an_asset_that_has_worn_fast_is_expected_to_go_on_so():
    """By Bayes' rule on a grid: one rise of 6 in a time of 4, where 2 is usual."""
    law, factors = WearLaw(0.5, 0.2, life_spread=0.4), np.linspace(0.01, 4, 2_000)
    weights = stats.gamma.pdf(factors, 6.25, scale=0.16) * stats.gamma.pdf(6, 5, scale=0.4 / factors)
    failed = np.average(stats.gamma.sf(4, 1.25 * 3, scale=0.4 / factors), weights=weights)
    evidence = law.evidence_of([0, 4], [0, 6])
    assert evidence == Evidence(5, 6)
    assert law.life_factor(evidence) == pytest.approx(np.average(factors, weights=weights), rel=1e-4)
    assert law.from_state(6, evidence=evidence).reached_by(10, 3) == pytest.approx(failed, rel=1e-4)


def test_a_reading_with_error_leaves_the_true_wear_in_doubt():
    true = stats.truncnorm(-9 / 0.8, 1 / 0.8, 9, 0.8)
    failed = integrate.quad(
        lambda level: true.pdf(level) * stats.gamma.sf(10 - level, 1.25, scale=0.4), 0, 10
    )[0]
    assert WearLaw(0.5, 0.2, error=0.8).from_state(9).reached_by(10, 1) == pytest.approx(failed, rel=0.005)


@pytest.mark.parametrize("known_sound", [True, False])
def test_an_old_reading_is_aged(known_sound):
    law = LAWS["speeding"]
    by_now, later = (np.mean(sampled(law, 4, time) >= 10) for time in (4, 5))
    failed = (later - by_now) / (1 - by_now) if known_sound else later
    life = RemainingLife(law.from_state(4.0), 10, age=4, known_sound=known_sound)
    assert life.failed_by(1) == pytest.approx(failed, abs=0.006)
    assert (life.quantiles(0.1)[0] > 0) == known_sound
