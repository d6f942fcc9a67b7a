"""Two other ways to state the same wear process, each convertible to a mean speed and a variance."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from jmdesk.scenario import FieldSpec
from jmdesk.scenario.fields import SMALLEST
from jmdesk.scenario.sections import Degradation

Pair = tuple[float, float]


@dataclass(frozen=True)
class WearTerms:
    """`to_wear(first, second, failure_threshold)` gives the mean speed and the variance rate."""

    heading: str
    specs: tuple[FieldSpec, FieldSpec]
    of_wear: Callable[[Degradation], Pair]
    to_wear: Callable[[float, float, float], Pair]


# The time at which wear first reaches L has mean about L/v₀ and variance about σ²·L/v₀³.
LIFE_TERMS = WearTerms(
    "or as a life without maintenance",
    (
        FieldSpec(
            "Typical life",
            "The time in which a new asset's mean wear reaches the failure level.",
            unit="{time}",
            low=SMALLEST,
        ),
        FieldSpec(
            "Spread of life",
            "About the standard deviation: roughly two lives in three end this close to the typical one.",
            unit="{time}",
            low=SMALLEST,
        ),
    ),
    lambda wear: (wear.typical_life, math.sqrt(wear.variance_rate * wear.typical_life) / wear.mean_speed),
    lambda life, spread, limit: (limit / life, (spread * limit / life) ** 2 / life),
)

PAPER_TERMS = WearTerms(
    "or as a gamma process",
    (
        FieldSpec(
            "Shape per unit time", "v₀²/σ². Larger means steadier wear.", "α₀", "1/{time}", low=SMALLEST
        ),
        FieldSpec(
            "Rate", "v₀/σ², the inverse of the gamma distribution's scale.", "β", "1/{level}", low=SMALLEST
        ),
    ),
    lambda wear: (wear.shape_rate, wear.rate),
    lambda shape, rate, limit: (shape / rate, shape / rate**2),
)
