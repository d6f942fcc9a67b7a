"""How wear is measured: the gauge's own scale, and the records that the wear process was fitted to."""

from typing import Annotated

from jmdesk.scenario.fields import LARGEST, FieldSpec, Section, text


class Gauge(Section):
    """Maps readings to wear. Every level in a scenario is wear: 0 when new, rising."""

    new_reading: Annotated[
        float,
        FieldSpec("Reading when new", "What the gauge shows on a new asset.", unit="{level}", low=-LARGEST),
    ] = 0.0
    falling: Annotated[
        bool, FieldSpec("Readings fall with wear", "As a wall thickness does.", kind="flag")
    ] = False

    def wear_of(self, reading: float) -> float:
        return self.new_reading - reading if self.falling else reading - self.new_reading

    def reading_of(self, wear: float) -> float:
        return self.new_reading - wear if self.falling else self.new_reading + wear


class WearFit(Section):
    """Where the values under `[degradation]` came from."""

    source: Annotated[str, text("Records", "The file that was fitted.", 1_000)]
