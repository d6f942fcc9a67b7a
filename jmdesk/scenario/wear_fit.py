"""The records that the wear was fitted to, and what the fit said."""

import math
from typing import Annotated

from jmdesk.formatting import count_text, number
from jmdesk.scenario.fields import FieldSpec, Section, specs_of, text
from jmdesk.scenario.sections import Degradation, ImperfectRepair, Units


class FittedValue(Section):
    """An estimate with its 95% interval, in the scenario's units."""

    mean: Annotated[float, FieldSpec("Estimate", "The value that the fit gave.")]
    low: Annotated[float, FieldSpec("Lower end", "Of the 95% interval.")]
    high: Annotated[float, FieldSpec("Upper end", "Of the 95% interval.")]


class WearFit(Section):
    """Where the wear values came from. It keeps them as fitted, so that a later edit shows."""

    source: Annotated[str, text("Records", "The file that was fitted.", 1_000)]
    method: Annotated[str, text("Method", "How the readings were treated.", 1_000)] = ""
    assets: Annotated[int, FieldSpec("Assets", "How many had readings to fit.", kind="whole")] = 0
    increments: Annotated[int, FieldSpec("Increments", "Steps between readings.", kind="whole")] = 0
    mean_speed: FittedValue | None = None
    variance_rate: FittedValue | None = None
    mean_speed_increase: FittedValue | None = None
    warnings: tuple[Annotated[str, text("Warning", "What the fit warned of.", 2_000)], ...] = ()

    def edited_since(self, wear: Degradation, repair: ImperfectRepair | None) -> list[str]:
        """The keys of the fitted values that the scenario no longer holds."""
        now = wear.model_dump() | (repair.model_dump() if repair else {"mean_speed_increase": 0.0})
        return [
            key
            for key, fitted in self._values().items()
            if not math.isclose(now[key], fitted.mean, rel_tol=1e-6)
        ]

    def sentences(self, wear: Degradation, repair: ImperfectRepair | None, units: Units) -> list[str]:
        """The source and method, then each fitted value and any edit to it. `warnings` are not included."""
        extent = f" ({count_text(self.increments, 'increment')} of {count_text(self.assets, 'asset')})"
        lines = [
            f"The wear was fitted to {self.source}{extent if self.increments else ''}. {self.method}".strip()
        ]
        specs = specs_of(Degradation) | specs_of(ImperfectRepair)
        now, edited = (
            wear.model_dump() | (repair.model_dump() if repair else {"mean_speed_increase": 0.0}),
            self.edited_since(wear, repair),
        )
        for key, fitted in self._values().items():
            line = (
                f"{specs[key].title}: fitted as {number(fitted.mean, 3)} {units.format(specs[key].unit)} "
                f"(95% interval {number(fitted.low, 3)} to {number(fitted.high, 3)})"
            )
            lines.append(line + (f", since changed by hand to {number(now[key])}." if key in edited else "."))
        return lines

    def _values(self) -> dict[str, FittedValue]:
        keys = ("mean_speed", "variance_rate", "mean_speed_increase")
        return {key: value for key in keys if (value := getattr(self, key)) is not None}
