"""What a chart of a life cycle shows, whether it is stepped through or printed."""

from typing import TYPE_CHECKING

from jmdesk.presentation.charts import Shade
from jmdesk.presentation.palette import COST_COLORS, EVENTS
from jmdesk.simulation.measures import COST_LABELS

if TYPE_CHECKING:
    from jmdesk.explain.story import Trace

# The events that have a marker, in the order of drawing: the rare kinds lie on top.
ON_WEAR = ("inspection", "postponed", "deferred", "imperfect", "perfect", "failure", "corrective")
ON_PARTS = ("no_order", "delivery", "order", "emergency_order", "shortage")
ON_HAND_COLOR, ON_ORDER_COLOR = EVENTS["delivery"].color, EVENTS["order"].color
# The stretches of time that are tinted, keyed like their costs.
SHADED = ("malfunction", "downtime")


def shades(trace: "Trace") -> dict[str, Shade]:
    """Those of `SHADED` that this life cycle has."""
    return {
        key: Shade(span[0], span[1], COST_LABELS[key], COST_COLORS[key])
        for key in SHADED
        if (span := getattr(trace, key))
    }
