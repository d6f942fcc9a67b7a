"""The gauge's own scale."""

from decimal import Decimal
from typing import Annotated

from jmdesk.scenario.fields import LARGEST, SMALLEST, FieldSpec, Section


class Gauge(Section):
    """Maps readings to wear. Every level in a scenario is wear: 0 when new, rising."""

    new_reading: Annotated[
        float,
        FieldSpec("Reading when new", "What the gauge shows on a new asset.", unit="{level}", low=-LARGEST),
    ] = 0.0
    falling: Annotated[
        bool, FieldSpec("Readings fall with wear", "As a wall thickness does.", kind="flag")
    ] = False
    error: Annotated[
        float,
        FieldSpec(
            "Error of a reading",
            "Its standard deviation: about 19 readings in 20 are within twice this of the true wear.",
            unit="{level}",
        ),
    ] = 0.0
    resolution: Annotated[
        float | None,
        FieldSpec(
            "Step of the gauge",
            "The smallest step that can be read. A policy that is found has its levels on such readings.",
            unit="{level}",
            low=SMALLEST,
        ),
    ] = None

    def wear_of(self, reading: float) -> float:
        return _sum(self.new_reading, -reading) if self.falling else _sum(reading, -self.new_reading)

    def reading_of(self, wear: float) -> float:
        return _sum(self.new_reading, -wear if self.falling else wear)


def _sum(one: float, other: float) -> float:
    """In decimals, as typed: in binary, 12.7 − 10.3 falls just short of a repair level of 2.4."""
    return float(Decimal(repr(float(one))) + Decimal(repr(float(other)))) + 0.0
