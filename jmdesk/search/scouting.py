"""Looking through nearby valleys with one trial each, always going on from the best so far."""

from collections.abc import Iterator, Sequence

from jmdesk.search.descent import Descent
from jmdesk.search.space import REORDER, Point, Space, Valley
from jmdesk.search.trials import Bench

# More stock often pays only with later ordering, so T takes steps here too.
_REORDER_STEP = 0.12


def scout(bench: Bench, descents: Sequence[Descent], kept: int, trials: int) -> list[Descent]:
    """Starts that the first `kept` descents do not cover, best first. All were measured in this stage.

    Up to half of the trials go to the descents' own neighbours, so that one flat region cannot take all.
    """
    waiting, leaders = list(descents), descents[:kept]
    found: list[Descent] = []
    seen = {descent.best.policy for descent in descents}
    while waiting and len(found) < trials:
        spreading = len(found) < trials / 2 and waiting[0] in descents
        parent = waiting[0] if spreading else min(waiting, key=Descent.merit)
        waiting.remove(parent)
        steps = {bench.space.policy(point): point for point in _steps(bench.space, parent.best.point)}
        levers = parent.levers.shared()
        children = [
            Descent(levers.appraised(trial), parent)
            for trial in bench.measure([point for policy, point in steps.items() if policy not in seen])
        ]
        seen |= steps.keys()
        found += children
        # Where a step in T changed nothing, the child's neighbours are the parent's over again.
        waiting += [child for child in children if abs(child.merit() - parent.merit()) > 1e-7]

    best: dict[Valley, Descent] = {}
    for start in sorted(found, key=Descent.merit):
        gain = start.best.errors[0]
        if not any(start.overlaps(leader) and leader.merit() < start.merit() + gain for leader in leaders):
            best.setdefault(start.best.point.valley, start)
    return list(best.values())


def _steps(space: Space, point: Point) -> Iterator[Point]:
    yield from space.neighbours(point)
    if REORDER in space.free_axes(point.valley):
        for sign in (-1, 1):
            yield point.moved(REORDER, sign * _REORDER_STEP)
