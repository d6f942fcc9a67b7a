"""One colour and marker for each kind of event, cost and level, in the window and the report alike.

The hues are those of Okabe and Ito's and of Paul Tol's colour-blind-safe sets, at a lightness that shows
on white and on near-black. Kinds that share a hue differ in marker. Imports no Qt.
"""

from dataclasses import dataclass

BLUE = "#2B83C6"
SKY = "#56B4E9"
GREEN = "#009E73"
ORANGE = "#E69F00"
VERMILION = "#D55E00"
PINK = "#CC79A7"
PURPLE = "#8A6FD1"
WINE = "#B0366B"
SAND = "#CDBB62"
GREY = "#8A929C"

# For lines and bars that have no colour of their own, in this order.
SERIES = (BLUE, ORANGE, GREEN, PINK, SKY, VERMILION, PURPLE, SAND)
FEASIBLE = BLUE
INFEASIBLE = ORANGE
REQUIREMENT = VERMILION
WEAR = BLUE


@dataclass(frozen=True)
class EventStyle:
    """`marker` is a pyqtgraph symbol: o circle, s square, d diamond, t, t1, t2 and t3 triangles pointing
    down, up, right and left, p pentagon, h hexagon, +, x and star. A hollow one is drawn in outline."""

    label: str
    color: str
    marker: str
    hollow: bool = False


EVENTS = {
    "start": EventStyle("Start", GREY, "t2"),
    "plan": EventStyle("Inspection planned", GREY, "o", hollow=True),
    "postponed": EventStyle("Inspection postponed", PINK, "t2", hollow=True),
    "inspection": EventStyle("Inspection", BLUE, "o"),
    "imperfect": EventStyle("Imperfect repair", ORANGE, "t"),
    "perfect": EventStyle("Renewal", GREEN, "d"),
    "deferred": EventStyle("Repair deferred", ORANGE, "t", hollow=True),
    "refused": EventStyle("Supplier refused", GREY, "x"),
    "skipped": EventStyle("Supplier not asked", GREY, "d", hollow=True),
    "order": EventStyle("Order", SKY, "s"),
    "emergency_order": EventStyle("Emergency order", PINK, "star"),
    "no_order": EventStyle("No supplier had parts", SKY, "s", hollow=True),
    "delivery": EventStyle("Delivery", PURPLE, "t1"),
    "failure": EventStyle("Failure", VERMILION, "x"),
    "shortage": EventStyle("Waiting for parts", WINE, "h", hollow=True),
    "corrective": EventStyle("Repair after failure", VERMILION, "+"),
    "restock": EventStyle("Store refilled", PURPLE, "p"),
}

# Keyed like `COST_LABELS`. "malfunction" and "downtime" also shade those spans of time.
COST_COLORS = {
    "inspection": BLUE,
    "imperfect": ORANGE,
    "perfect": GREEN,
    "corrective": VERMILION,
    "malfunction": SAND,
    "downtime": WINE,
    "ordinary_orders": SKY,
    "emergency_orders": PINK,
    "holding": GREY,
    "purchase": PURPLE,
}

# The lines L, M and T, keyed like the scenario's fields.
LEVEL_COLORS = {"failure_threshold": VERMILION, "preventive_threshold": GREEN, "reorder_level": PURPLE}
