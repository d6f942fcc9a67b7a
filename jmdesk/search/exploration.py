"""The wide first look: random policies, then variations on the best of each region."""

from collections.abc import Callable, Hashable, Sequence

import numpy as np

from jmdesk.search.space import Point, Space
from jmdesk.search.trials import Bench, Trial, ranked

_GENERATION = 50
# Q moves on a coarse grid here, so that its inspection tables are shared.
_SCHEDULE_STEPS = 40
_MUTATION = np.array([0.12, 0.1, 0.25])


def explore(bench: Bench, random: np.random.Generator, trials: int) -> list[Trial]:
    """The best trial of each region, best first."""
    elites: dict[Hashable, Trial] = {}
    generations = max(2, trials // _GENERATION)
    for generation in range(generations):
        if generation < 0.4 * generations:
            # Each coordinate's range is covered evenly, in random combinations.
            spread = random.permuted(np.tile(np.arange(_GENERATION), (3, 1)), axis=1).T
            places = (spread + random.random(spread.shape)) / _GENERATION
            points = [_on_grid(Point(bench.space.random_valley(random), tuple(at))) for at in places]
        else:
            parents = diverse(ranked(elites.values()), 24)
            picks = (len(parents) * random.random(_GENERATION) ** 1.5).astype(int)
            points = [_variation(bench.space, parents[pick].point, random) for pick in picks]
        for trial in bench.measure(points):
            region = _region(trial)
            if region not in elites or trial.merit < elites[region].merit:
                elites[region] = trial
        bench.lead(elites.values())
    return ranked(elites.values())


def diverse(trials: Sequence[Trial], count: int) -> list[Trial]:
    """The best few of ranked trials, with half the places kept for the best of each kind of policy."""
    kinds: list[Callable[[Trial], Hashable]] = [
        lambda trial: (_zone(trial), min(trial.point.valley.max_imperfect, 1)),
        lambda trial: trial.point.valley.ordering,
        lambda trial: min(trial.point.valley.max_imperfect, 4),
        lambda trial: trial.point.valley.max_stock,
    ]
    champions: dict[Hashable, int] = {}
    for place, trial in enumerate(trials):
        for index, kind in enumerate(kinds):
            champions.setdefault((index, kind(trial)), place)
    chosen = set(range(min(len(trials), count // 2)))
    for place in [*sorted(champions.values()), *range(len(trials))]:
        if len(chosen) < count:
            chosen.add(place)
    return [trials[place] for place in sorted(chosen)]


def _zone(trial: Trial) -> int:
    return -1 if trial.point.valley.run_to_failure else min(2, int(3 * trial.point.at[0]))


def _region(trial: Trial) -> Hashable:
    return trial.point.valley, _zone(trial)


def _variation(space: Space, parent: Point, random: np.random.Generator) -> Point:
    scale = random.choice([0.3, 0.6, 1.2])
    if random.random() < 0.5 and (neighbours := space.neighbours(parent)):
        parent, scale = neighbours[random.integers(len(neighbours))], scale / 2
    at = np.clip(parent.at + scale * _MUTATION * random.standard_normal(3), 0, 1)
    return _on_grid(Point(parent.valley, tuple(at)))


def _on_grid(point: Point) -> Point:
    repair, schedule, reorder = map(float, point.at)
    return Point(point.valley, (repair, round(schedule * _SCHEDULE_STEPS) / _SCHEDULE_STEPS, reorder))
