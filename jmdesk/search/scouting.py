"""Looking through nearby valleys with one trial each, always going on from the best so far."""

from collections.abc import Hashable, Iterator, Sequence

from jmdesk.search.descent import Descent
from jmdesk.search.space import REORDER, Point, Space, Valley
from jmdesk.search.trials import Bench

# More stock often pays only with later ordering, so T takes steps here too.
_REORDER_STEP = 0.12
# Trials this close are one policy under two names.
_SAME = 1e-5
# Up to this minimum stock, one part more or less makes a plant another kind of policy.
_FEW_PARTS = 3
# In log cost: what a descent may gain, and what a step uphill must promise to be followed first.
_WITHIN_REACH, _SETBACK = 0.02, 0.005


def scout(bench: Bench, descents: Sequence[Descent], kept: int, trials: int) -> list[Descent]:
    """Starts that the first `kept` descents do not cover, best first. All were measured in this stage.

    Up to half of the trials go to the descents' own neighbours, so that one flat region cannot take all.
    """
    waiting, leaders = list(descents), descents[:kept]
    found: list[Descent] = []
    setbacks: set[Descent] = set()
    seen = {descent.best.policy for descent in descents}
    while waiting and len(found) < trials:
        spreading = len(found) < trials / 2 and waiting[0] in descents
        parent = (
            waiting[0]
            if spreading
            else min(waiting, key=lambda each: each.merit() + _SETBACK * (each in setbacks))
        )
        waiting.remove(parent)
        steps = {bench.space.policy(point): point for point in _steps(bench.space, parent.best.point)}
        levers = parent.levers.shared()
        children = [
            Descent(levers.appraised(trial), parent)
            for trial in bench.measure([point for policy, point in steps.items() if policy not in seen])
        ]
        seen |= steps.keys()
        found += children
        # Where a step in T changed nothing, the child's neighbours are the parent's over again. After two
        # steps uphill, a third is only more of the same.
        for child in children:
            uphill = child.merit() - parent.merit()
            if uphill < -1e-7 or (uphill > 1e-7 and parent not in setbacks):
                waiting.append(child)
                if uphill > 0:
                    setbacks.add(child)

    best: dict[Valley, Descent] = {}
    for start in sorted(found, key=Descent.merit):
        gain = start.best.errors[0]
        twins = (
            abs(other.best.values - start.best.values).max() < _SAME for other in (*leaders, *best.values())
        )
        covered = (start.overlaps(leader) and leader.merit() < start.merit() + gain for leader in leaders)
        if not (any(covered) or any(twins)):
            best.setdefault(start.best.point.valley, start)
    # Those that differ only a little in their stock come after the first of each kind.
    kinds = {_kind(start): start for start in reversed(best.values())}
    close = [start for start in best.values() if kinds[_kind(start)] is start]
    close = [start for start in close if start.merit() < close[0].merit() + _WITHIN_REACH]
    return close + [start for start in best.values() if start not in close]


def other_stores(bench: Bench, leader: Descent, count: int) -> list[Descent]:
    """The best of each quite other way to run the leader's store. All was measured in this stage."""
    levers, here = leader.levers.shared(), leader.best.point.at[REORDER]
    starts = [
        Descent(levers.appraised(trial), leader)
        for trial in bench.measure(bench.space.other_stores(leader.best.point))
    ]
    best: dict[Hashable, Descent] = {}
    for start in sorted(starts, key=Descent.merit):
        if _kind(start) != _kind(leader) or abs(start.best.point.at[REORDER] - here) > 2 * _REORDER_STEP:
            best.setdefault(_kind(start), start)
    return [start for start in best.values() if start.merit() < leader.merit() + _WITHIN_REACH][:count]


def _kind(descent: Descent) -> Hashable:
    valley = descent.best.point.valley
    return (
        valley.run_to_failure,
        valley.max_imperfect,
        valley.ordering,
        valley.interval,
        descent.best.policy.ask_first,
        min(descent.best.policy.min_stock or 0, _FEW_PARTS),
        descent.best.policy.min_stock == valley.max_stock,
    )


def _steps(space: Space, point: Point) -> Iterator[Point]:
    yield from space.neighbours(point)
    if REORDER in space.free_axes(point.valley):
        for sign in (-1, 1):
            yield point.moved(REORDER, sign * _REORDER_STEP)
