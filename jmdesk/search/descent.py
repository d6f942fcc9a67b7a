"""Walking down several valleys at once, by fitted surfaces in a trust region."""

import math
from collections.abc import Sequence

import numpy as np

from jmdesk.search.levers import NEARLY_BINDING, Levers
from jmdesk.search.space import REORDER, Point, Space, by_axis
from jmdesk.search.surface import Box, Surface
from jmdesk.search.trials import Bench, Trial, ranked

_FIRST_RADIUS = (0.08, 0.07, 0.25)
_LARGEST_RADIUS = (0.2, 0.15, 0.5)


class Descent:
    """The state of the walk in one valley: the best trial so far, and how far to trust a fit around it.

    `scatter` is the noise in the differences of log cost between its trials, for trials of one inspection.
    """

    def __init__(self, start: Trial, parent: "Descent | None" = None) -> None:
        """`parent` is a walk in a nearby valley, whose scales and slopes will do to begin with."""
        self.best = start
        self.radius = by_axis(_FIRST_RADIUS, start.point)
        self.levers = Levers.none(start)
        if parent:
            shared = np.arange(len(self.radius)) != REORDER
            self.radius[shared] = np.maximum(parent.radius, self.radius / 3)[shared]
            self.levers = parent.levers.shared()
        self.trials: list[Trial] = []
        self.scatter: float = parent.scatter if parent else 0.0

    def merit(self) -> float:
        return self.best.merit

    def measure_levers(self, bench: Bench, point: Point) -> None:
        first = by_axis(_FIRST_RADIUS, point)
        self.levers = Levers.measured(bench, point, np.clip(self.radius / 2, first / 6, first / 2))

    def widen(self) -> None:
        """A noisy slope shows only across a wide box."""
        self.radius = np.maximum(self.radius, 0.7 * by_axis(_FIRST_RADIUS, self.best.point))

    def box(self, space: Space) -> Box:
        return Box(self.best.point, space.free_axes(self.best.point.valley), self.radius)

    def overlaps(self, other: "Descent") -> bool:
        here, there = self.best.point, other.best.point
        close = abs(here.at[0] - there.at[0]) < 0.05 or here.valley.run_to_failure
        return here.valley == there.valley and close and self.best.rhythm == other.best.rhythm

    def move(self, surface: Surface, proposal: Trial) -> None:
        """Go to the surface's best point, unless a measured one is clearly better, and resize the box."""
        self.levers = Levers.around(surface, proposal.point)
        if surface.box.axes:
            self.scatter = min(surface.misfit[0], surface.noise[0]) * math.sqrt(proposal.work)
        proposal = self.levers.appraised(proposal)
        self.trials.append(proposal)
        axes, local, noise = surface.box.axes, surface.box.local(proposal.point), surface.noise[0]
        rival = ranked(self.trials)[0]
        # A rival that is cheaper only by breaking a requirement within noise is no better.
        unfair = 0.2 * np.maximum(rival.values[1:] - np.maximum(proposal.values[1:], 0), 0).sum()
        if rival.merit + unfair + 1.5 * noise < proposal.merit:
            self.best, self.levers = rival, Levers.around(surface, rival.point)
            self.radius[axes] *= 0.6
            return
        self.best = proposal
        rise = surface.rise(local)
        at = np.array(proposal.point.at)[axes]
        travelling = (np.abs(local) > 0.9) & (at > 0.001) & (at < 0.999)
        factor = np.where(travelling | (rise < 2 * noise), 1.3, np.where(rise > 6 * noise, 0.65, 1.0))
        binding = np.r_[True, proposal.values[1:] > NEARLY_BINDING]
        if np.any((surface.misfit > 2.5 * surface.expected_misfit + 1e-4) & binding):
            factor = np.where(travelling, 1.0, 0.6)
        self.radius[axes] = np.minimum(
            self.radius[axes] * factor, by_axis(_LARGEST_RADIUS, proposal.point)[axes]
        )


def descend(bench: Bench, descents: Sequence[Descent], steps: int) -> list[Descent]:
    """Step down every valley on the stage's random numbers. Returns the distinct ones, best first."""
    for descent in descents:
        descent.trials = []
        descent.radius = np.maximum(descent.radius, by_axis(_FIRST_RADIUS, descent.best.point) / 6)
    for _ in range(steps):
        boxes = [descent.box(bench.space) for descent in descents]
        designs = [box.design() for box in boxes]
        measured = iter(bench.measure([point for design in designs for point in design]))
        surfaces = []
        for descent, box, design in zip(descents, boxes, designs, strict=True):
            descent.trials += [next(measured) for _ in design]
            surfaces.append(Surface(box, descent.trials))
        proposals = bench.measure([surface.box.point(surface.best()) for surface in surfaces])
        for descent, surface, proposal in zip(descents, surfaces, proposals, strict=True):
            descent.move(surface, proposal)
        bench.lead(descent.best for descent in descents)
    distinct: list[Descent] = []
    for descent in sorted(descents, key=Descent.merit):
        if not any(descent.overlaps(better) for better in distinct):
            distinct.append(descent)
    return distinct


def survivors(descents: Sequence[Descent], count: int) -> list[Descent]:
    """The best of ranked descents, and the best of another family if it may yet catch up."""
    kept = list(descents[:count])
    families = {descent.best.family for descent in kept}
    reach = max(each.merit() + 0.01 + 4 * each.best.errors[0] for each in kept[:2])
    others = [each for each in descents if each.best.family not in families and each.merit() < reach]
    return with_a_safe_one(kept + others[:1], descents)


def with_a_safe_one(chosen: Sequence[Descent], ranked_others: Sequence[Descent]) -> list[Descent]:
    """Those that only promise to meet the requirements may never do so. One that does must stay in the
    race."""
    if any(each.best.is_safe for each in chosen):
        return list(chosen)
    return [*chosen, *[each for each in ranked_others if each.best.is_safe][:1]]
