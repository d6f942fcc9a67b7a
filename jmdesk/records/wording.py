"""A fit in words."""

from jmdesk.formatting import count_text, number
from jmdesk.records.fitting.fit import Fit
from jmdesk.scenario import Scenario, Units, spec_of


def estimate_rows(fit: Fit) -> list[list[str]]:
    """Title, estimate, 95% interval and unit, in the records' own units."""
    readings = fit.history.readings
    units = Units(time=readings.time_unit[:40] or "time unit", level=readings.level_unit[:40] or "unit")
    described = [
        (spec.title, estimate, spec.unit)
        for path in (
            "degradation.mean_speed",
            "degradation.variance_rate",
            "imperfect_repair.mean_speed_increase",
        )
        for spec, estimate in [(spec_of(Scenario, path), getattr(fit, path.split(".")[1]))]
        if estimate
    ]
    described += [
        ("Gamma shape (α₀)", fit.shape_rate, "per {time}"),
        ("Gamma rate (β)", fit.rate, "per {level}"),
    ]
    return [
        [
            title,
            number(value.mean, 3),
            f"{number(value.low, 3)} to {number(value.high, 3)}",
            units.format(unit),
        ]
        for title, value, unit in described
    ]


def extent_text(fit: Fit) -> str:
    falling = ", whose readings fall with wear" if fit.history.falling else ""
    text = f"From {count_text(fit.increments, 'increment')} of {count_text(fit.assets, 'asset')}{falling}."
    if after_repairs := fit.increments - len(fit.runs.spans):
        text += (
            f" The {after_repairs:,} after imperfect repairs give the speed added, and the others the rest."
        )
    return text
