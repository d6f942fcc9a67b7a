"""What an evaluation returns, and its JSON."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

from jmdesk.scenario import Policy, Requirements, Scenario
from jmdesk.simulation.measures import COST_LABELS, COUNT_LABELS, MEASURES, RATE_LABELS


@dataclass(frozen=True)
class Estimate:
    """A mean with its 95% interval, which need not be symmetric."""

    mean: float
    low: float
    high: float

    @property
    def half_width(self) -> float:
        return (self.high - self.low) / 2

    def scaled(self, factor: float) -> "Estimate":
        """The estimate of a positive multiple."""
        return Estimate(self.mean * factor, self.low * factor, self.high * factor)

    def to_dict(self) -> dict[str, float]:
        return {"mean": self.mean, "low": self.low, "high": self.high}


@dataclass(frozen=True)
class RequirementCheck:
    """`measure` is "availability" or "overhaul_survival"."""

    measure: str
    required: float
    estimate: Estimate | None

    @property
    def met(self) -> bool:
        """The whole interval clears the requirement."""
        return self.required <= (self.estimate.low if self.estimate else 0.0)

    @property
    def missed(self) -> bool:
        """The whole interval falls short. When neither this nor `met` holds, it is too close to call."""
        return self.estimate is not None and self.estimate.high < self.required


def checks_of(result: object, requirements: Requirements) -> list[RequirementCheck]:
    """One check for each requirement that is stated, of anything that has the measures as attributes."""
    return [
        RequirementCheck(key, required, getattr(result, key))
        for key in MEASURES
        if (required := getattr(requirements, key, None)) is not None
    ]


@dataclass(frozen=True)
class Evaluation:
    """Every measure of one policy. What the run could not estimate is None.

    `supplier_shares` is each supplier's share of the orders, in the scenario's order. `cycles` and
    `inspections` count what was simulated. Only a plant has `rates`, `fill_rate` and `mean_stock`.
    """

    policy: Policy
    cost_rate: Estimate
    availability: Estimate
    overhaul_survival: Estimate | None
    reliability: Estimate | None
    time_to_failure: Estimate | None
    cycle_length: Estimate | None
    cost_rates: Mapping[str, Estimate]
    per_cycle: Mapping[str, Estimate | None]
    supplier_shares: tuple[float, ...]
    overhaul_interval: float | None
    cycles: int
    inspections: int
    seed: int
    warnings: tuple[str, ...]
    fill_rate: Estimate | None = field(default=None, kw_only=True)
    mean_stock: Estimate | None = field(default=None, kw_only=True)
    rates: Mapping[str, Estimate] | None = field(default=None, kw_only=True)

    def checks(self, requirements: Requirements) -> list[RequirementCheck]:
        return checks_of(self, requirements)

    def meets(self, requirements: Requirements) -> bool:
        return all(check.met for check in self.checks(requirements))

    def warned_for(self, scenario: Scenario) -> Self:
        """A result that was kept, with the warnings of this scenario's fit in place of any other's."""
        warnings = scenario.with_own_fit_warnings(self.warnings)
        return self if warnings == self.warnings else replace(self, warnings=warnings)

    def to_dict(self) -> dict[str, Any]:
        data = {each.name: _to_json(getattr(self, each.name)) for each in fields(self)}
        if self.overhaul_interval is None:
            del data["overhaul_interval"], data["overhaul_survival"]
        if self.rates is None:
            del data["rates"], data["fill_rate"], data["mean_stock"]
        return data

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """The inverse of `to_dict`. Raises `ValueError` if the data is not such a result."""
        try:
            values: dict[str, Any] = dict.fromkeys((*MEASURES, "overhaul_interval", "rates")) | dict(data)
            values |= {name: _estimate(values[name]) for name in MEASURES if values[name] is not None}
            values |= {
                "policy": Policy.model_validate(data["policy"]),
                "cost_rate": _estimate(data["cost_rate"]),
                "availability": _estimate(data["availability"]),
                "cost_rates": {name: _estimate(data["cost_rates"][name]) for name in COST_LABELS},
                "per_cycle": {
                    name: (count := data["per_cycle"][name]) and _estimate(count) for name in COUNT_LABELS
                },
                "rates": values["rates"] and {name: _estimate(data["rates"][name]) for name in RATE_LABELS},
                "supplier_shares": tuple(map(float, data["supplier_shares"])),
                "warnings": tuple(map(str, data["warnings"])),
            }
            return cls(**{each.name: values[each.name] for each in fields(cls)})
        except (KeyError, TypeError) as error:
            raise ValueError(f"this is not a saved result: {error!r}") from None


def _estimate(data: Mapping[str, float]) -> Estimate:
    return Estimate(float(data["mean"]), float(data["low"]), float(data["high"]))


def _to_json(value: Any) -> Any:
    if isinstance(value, Estimate | Policy):
        return value.to_dict()
    if isinstance(value, Mapping):
        return {key: _to_json(item) for key, item in value.items()}
    return list(value) if isinstance(value, tuple) else value
