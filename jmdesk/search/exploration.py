"""The wide first look: random policies, then variations on the best of each region."""

from collections.abc import Callable, Hashable, Sequence

import numpy as np

from jmdesk.search.space import Point, Space, by_axis
from jmdesk.search.trials import Bench, Trial, ranked

_GENERATION = 50
# Q moves on a coarse grid here, so that its inspection tables are shared.
_SCHEDULE_STEPS = 40
_MUTATION = (0.12, 0.1, 0.25)


def explore(bench: Bench, random: np.random.Generator, trials: int) -> list[Trial]:
    """The best trial of each region, best first."""
    elites: dict[Hashable, Trial] = {}
    generations = max(2, trials // _GENERATION)
    for generation in range(generations):
        if generation < 0.4 * generations:
            # Each coordinate's range is covered evenly, in random combinations.
            spread = random.permuted(np.tile(np.arange(_GENERATION), (bench.space.axes, 1)), axis=1).T
            places = (spread + random.random(spread.shape)) / _GENERATION
            points = [Point(bench.space.random_valley(random), tuple(map(float, at))) for at in places]
        else:
            parents = diverse(ranked(elites.values()), 24)
            picks = (len(parents) * random.random(_GENERATION) ** 1.5).astype(int)
            points = [_variation(bench.space, parents[pick].point, random) for pick in picks]
        if bench.space.schedule == "failure_risk":
            points = list(map(_on_grid, points))
        for trial in bench.measure(points):
            region = _region(trial)
            if region not in elites or trial.merit < elites[region].merit:
                elites[region] = trial
        bench.lead(elites.values())
    return ranked(elites.values())


def diverse(trials: Sequence[Trial], count: int) -> list[Trial]:
    """The best few of ranked trials, with most places kept for the best of each kind of policy."""
    kinds: list[Callable[[Trial], Hashable]] = [
        lambda trial: trial.family,
        lambda trial: (_zone(trial), min(trial.point.valley.max_imperfect, 1)),
        lambda trial: trial.point.valley.ordering,
        lambda trial: min(trial.point.valley.max_imperfect, 4),
        lambda trial: trial.point.valley.max_stock,
    ]
    champions: dict[tuple[int, Hashable], int] = {}
    for place, trial in enumerate(trials):
        for index, kind in enumerate(kinds):
            champions.setdefault((index, kind(trial)), place)
    chosen = set(range(min(len(trials), count // 4)))
    families = [place for (index, _), place in champions.items() if index == 0]
    for place in [*families[: count // 2], *champions.values(), *range(len(trials))]:
        if len(chosen) < count:
            chosen.add(place)
    return [trials[place] for place in sorted(chosen)]


def other_rhythms(bench: Bench, leader: Trial) -> list[Point]:
    """Periodic policies that repair at the leader's age, at the first, second or third inspection.

    Under smooth wear these dips are too narrow to be found by chance.
    """
    policy, speed = leader.policy, bench.sampler.scenario.degradation.mean_speed
    if policy.inspection_interval is None or leader.point.valley.run_to_failure:
        return []
    age = max(
        policy.preventive_threshold / speed + policy.inspection_interval / 2, policy.inspection_interval
    )
    return [
        bench.space.point(
            policy.model_copy(
                update={
                    "inspection_interval": age / count,
                    "preventive_threshold": speed * age * (count - 0.6) / count,
                    "reorder_level": 0.0,
                }
            )
        )
        for count in (1, 2, 3)
        if count != leader.rhythm
    ]


def _zone(trial: Trial) -> int:
    return -1 if trial.point.valley.run_to_failure else min(2, int(3 * trial.point.at[0]))


def _region(trial: Trial) -> Hashable:
    return trial.point.valley, _zone(trial), trial.rhythm


def _variation(space: Space, parent: Point, random: np.random.Generator) -> Point:
    scale = random.choice([0.3, 0.6, 1.2])
    if random.random() < 0.5 and (neighbours := space.neighbours(parent)):
        parent, scale = neighbours[random.integers(len(neighbours))], scale / 2
    at = np.clip(parent.at + scale * by_axis(_MUTATION, parent) * random.standard_normal(space.axes), 0, 1)
    return Point(parent.valley, tuple(map(float, at)))


def _on_grid(point: Point) -> Point:
    repair, schedule, *rest = point.at
    return Point(point.valley, (repair, round(schedule * _SCHEDULE_STEPS) / _SCHEDULE_STEPS, *rest))
