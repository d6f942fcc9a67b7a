"""The tables of a plant: like assets that share a store, their repair times, and the shutdowns."""

from typing import Annotated

from jmdesk.scenario.fields import SMALLEST, FieldSpec, Section

MAX_ASSETS = 10_000


def _count(label: str, help: str, symbol: str = "", low: int = 1) -> FieldSpec:
    return FieldSpec(label, help, symbol, "assets", kind="whole", low=low, high=MAX_ASSETS)


def _span(label: str, help: str, symbol: str = "") -> FieldSpec:
    return FieldSpec(label, help, symbol, "{time}", low=SMALLEST)


def _time_down(label: str) -> FieldSpec:
    return FieldSpec(label, "The asset is down, and does not wear, for this long.", unit="{time}")


class RepairTime(Section):
    imperfect: Annotated[float, _time_down("An imperfect repair takes")] = 0.0
    perfect: Annotated[float, _time_down("A renewal takes")] = 0.0
    corrective: Annotated[float, _time_down("A repair after failure takes")] = 0.0


class Shutdown(Section):
    interval: Annotated[
        float | None,
        _span(
            "Time between shutdowns",
            "Every asset is inspected in a shutdown, and work done then loses no output.",
            "H",
        ),
    ] = None
    inspection: Annotated[
        float | None,
        FieldSpec("Inspection in a shutdown", "If not given, the ordinary cost.", unit="{currency}"),
    ] = None
    perfect: Annotated[
        float | None,
        FieldSpec(
            "Renewal in a shutdown", "Without its parts. If not given, the ordinary cost.", unit="{currency}"
        ),
    ] = None
    max_renewals: Annotated[
        int | None,
        FieldSpec(
            "Renewals in one shutdown at most",
            "The most worn go first. If not given, there is no limit.",
            kind="whole",
            high=1e9,
        ),
    ] = None


class Plant(Section):
    size: Annotated[int, _count("Number of assets", "Like assets that draw on one store.", "N")]
    required: Annotated[
        int | None,
        _count(
            "Needed for full output",
            "If not given, all of them. Standby assets wear too, so with shared duty give wear per "
            "calendar time.",
        ),
    ] = None
    failure_is_evident: Annotated[
        bool,
        FieldSpec(
            "A failure shows itself",
            "The asset stops at once. Otherwise it runs on until an inspection finds the failure.",
            kind="flag",
        ),
    ] = False
    round_interval: Annotated[
        float | None,
        _span("Inspection rounds every", "Inspections fall on multiples of this, such as weekly rounds."),
    ] = None
    longest_interval: Annotated[
        float | None, _span("Longest time between inspections", "A cap, such as a legal one.")
    ] = None
    repair_time: RepairTime = RepairTime()
    shutdown: Shutdown = Shutdown()

    @property
    def needed(self) -> int:
        return self.required or self.size

    @property
    def spare(self) -> int:
        return self.size - self.needed
