"""The wide first look: random policies, then variations on the best of each region."""

from collections.abc import Callable, Hashable, Sequence

import numpy as np

from jmdesk.search.space import Point, Space, by_axis
from jmdesk.search.trials import Bench, Trial, ranked
from jmdesk.wear.law import RemainingLife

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


def other_rhythms(bench: Bench, elites: Sequence[Trial]) -> list[Trial]:
    """The best periodic policies that repair at the first, second, third or fourth inspection of a life.

    Under smooth wear each of these is a narrow dip just short of the asset's life, which chance seldom finds.
    """
    scenario, space = bench.sampler.scenario, bench.space
    if space.schedule != "inspection_interval":
        return []
    life, found = RemainingLife.of(scenario), []
    ages = life.quantiles(0.001, 0.03)
    repairing = [trial.policy for trial in elites if not trial.point.valley.run_to_failure]
    # The best that patches, and the best that does not.
    kinds = {policy.max_imperfect > 0: policy for policy in reversed(repairing)}
    for count in (1, 2, 3, 4):
        policies = [
            policy.model_copy(
                update=space.tied(
                    policy.to_dict()
                    | {
                        "inspection_interval": age / count,
                        "preventive_threshold": float(
                            life.outlook.fan([age * (count - 0.5) / count], [0.5], life.limit)[0, 0]
                        ),
                        "max_imperfect": patches,
                        "max_stock": stock,
                        "reorder_level": policy.reorder_level if scenario.plant else 0.0,
                    }
                )
            )
            for policy in kinds.values()
            for patches in {0, policy.max_imperfect}
            for age in ages
            for stock in (policy.max_stock, 2 * policy.max_stock + 1)
        ]
        found += ranked(bench.measure(list(map(space.point, policies))))[:1]
    return found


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
