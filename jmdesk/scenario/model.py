"""The scenario: everything that the planner states about one asset, or a plant of them."""

import math
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import ValidationError, model_validator

from jmdesk.scenario.attachments import Accepted, LastOptimization, Layout, PinnedPolicy
from jmdesk.scenario.faults import Fault, ScenarioError, faults_in
from jmdesk.scenario.fields import FieldSpec, Section, at_most, text
from jmdesk.scenario.fingerprint import fingerprint
from jmdesk.scenario.gauge import Gauge
from jmdesk.scenario.plant import Plant
from jmdesk.scenario.policy import Policy, SearchBounds, completed
from jmdesk.scenario.relations import policy_faults, relation_faults
from jmdesk.scenario.sections import (
    DAYS_IN_A_YEAR,
    Costs,
    Degradation,
    ImperfectRepair,
    Parts,
    Requirements,
    Supplier,
    Supply,
    Units,
    days_in,
)
from jmdesk.scenario.today import Today
from jmdesk.scenario.wear_fit import WearFit

FORMAT = 1
MAX_SUPPLIERS = 1_000
MAX_PINNED = 100
_MAX_ACCEPTED = 10_000
_FROM_THE_FIT = "From the fit to the records: "


class Scenario(Section):
    format: Literal[1] = 1
    name: Annotated[str, text("Name", "What you call this asset.")] = ""
    notes: Annotated[str, text("Notes", "Sources and assumptions; the report repeats them.", 10_000)] = ""
    policy_was_found: Annotated[
        bool,
        FieldSpec(
            "Found by jmdesk",
            "The policy is not the plant's old practice, so it is no baseline.",
            kind="flag",
        ),
    ] = False
    units: Units = Units()
    degradation: Degradation
    gauge: Gauge = Gauge()
    imperfect_repair: ImperfectRepair | None = None
    costs: Costs
    parts: Parts
    supply: Supply = Supply()
    plant: Plant | None = None
    suppliers: Annotated[tuple[Supplier, ...], at_most(MAX_SUPPLIERS)]
    requirements: Requirements = Requirements()
    policy: Policy | None = None
    baseline: Policy | None = None
    search: SearchBounds = SearchBounds()
    wear_fit: WearFit | None = None
    layout: Layout = Layout()
    pinned: Annotated[tuple[PinnedPolicy, ...], at_most(MAX_PINNED)] = ()
    accepted: Annotated[tuple[Accepted, ...], at_most(_MAX_ACCEPTED)] = ()
    last_optimization: LastOptimization | None = None
    today: Today | None = None

    @model_validator(mode="before")
    @classmethod
    def _fill_in_no_patching(cls, data: Any) -> Any:
        """An asset that cannot be patched need not say what patching takes, or how often it is allowed."""
        if not isinstance(data, Mapping) or data.get("imperfect_repair") is not None:
            return data
        keys = {"parts": "imperfect", "policy": "max_imperfect", "baseline": "max_imperfect"}
        return {
            **data,
            **{
                table: {key: 0, **data[table]}
                for table, key in keys.items()
                if isinstance(data.get(table), Mapping)
            },
        }

    @model_validator(mode="after")
    def _check_relations(self) -> Self:
        if faults := list(relation_faults(self.model_dump(exclude={"today"}) | {"today": self.today})):
            raise ScenarioError(faults)
        return self

    @property
    def retry_interval(self) -> float:
        wear = self.degradation
        return self.supply.retry_interval or wear.failure_threshold / wear.mean_speed / 100

    @property
    def can_be_patched(self) -> bool:
        return self.imperfect_repair is not None

    @property
    def speed_increase(self) -> float:
        """The mean speed that an imperfect repair adds."""
        return self.imperfect_repair.mean_speed_increase if self.imperfect_repair else 0.0

    @property
    def preventive_need(self) -> int:
        """The most parts that a preventive repair uses."""
        return max(self.parts.perfect, self.parts.imperfect if self.can_be_patched else 0)

    @property
    def risk_is_exact(self) -> bool:
        """Whether an inspection planned by Q truly has that risk: the planner knows the true state."""
        return not (self.degradation.life_spread or self.gauge.error)

    @property
    def shutdown_interval(self) -> float | None:
        return self.plant.shutdown.interval if self.plant else None

    @property
    def overhaul_interval(self) -> float | None:
        """H, from the shutdowns or the requirement."""
        return self.shutdown_interval or self.requirements.overhaul_interval

    def part_price(self, supplier: int) -> float:
        price = self.suppliers[supplier].price
        return self.costs.part if price is None else price

    @property
    def enquiry_order(self) -> list[int]:
        """Indices into `suppliers` by rising lead time, ties in file order."""
        return sorted(range(len(self.suppliers)), key=lambda index: self.suppliers[index].lead_time)

    @property
    def per_year(self) -> float | None:
        """Time units in a year, if known. Running hours or cycles count as the plant uses them."""
        use = self.today.use_per_day if self.today else None
        return use * DAYS_IN_A_YEAR if use and (days_in(self.units.time) or 0) < 1 else self.units.per_year

    @property
    def ordinary_refusal_chance(self) -> float:
        """The chance that no ordinary supplier has the parts at one enquiry."""
        return math.prod(1 - supplier.probability for supplier in self.suppliers if not supplier.emergency)

    def supplier_name(self, index: int) -> str:
        return self.suppliers[index].name or f"Supplier {index + 1}"

    def fingerprint(self, *also: str) -> str:
        """Changes whenever a simulated result could. `also` adds tables, such as "policy" or "search"."""
        return fingerprint(self, also)

    def warnings(self) -> list[str]:
        """Those that go with every result."""
        return [*self.fit_warnings(), *self.cost_warnings()]

    def fit_warnings(self) -> list[str]:
        return [
            _FROM_THE_FIT + text for text in dict.fromkeys(self.wear_fit.warnings if self.wear_fit else ())
        ]

    def with_own_fit_warnings(self, texts: Iterable[str]) -> tuple[str, ...]:
        """The warnings of a result that was kept. Its fingerprint ignores the fit, which may have changed."""
        own = self.fit_warnings()
        kept = [text for text in texts if text in own or not text.startswith(_FROM_THE_FIT)]
        return tuple(dict.fromkeys([*kept, *own]))

    def cost_warnings(self) -> list[str]:
        """Inputs that are allowed but unusual enough to be slips."""
        costs, found = self.costs, []
        if costs.perfect >= costs.corrective:
            found.append("A renewal costs as much as a repair after failure, or more; usually it costs less.")
        evident = self.plant is not None and self.plant.failure_is_evident
        if costs.malfunction_rate >= costs.downtime_rate and not evident:
            found.append("Running while failed costs as much as downtime, or more; usually it costs less.")
        return found


def parse_scenario(data: Mapping[str, Any], source: str = "") -> Scenario:
    """Validate plain data. Raises `ScenarioError` with every fault."""
    try:
        return Scenario.model_validate(data)
    except ValidationError as error:
        faults = list(faults_in(error, Scenario))
    named = {fault.path for fault in faults}
    faults += [fault for fault in relation_faults(data) if fault.path not in named]
    raise ScenarioError(faults, source)


def parse_policy(scenario: Scenario, policy: Policy | Mapping[str, Any] | None = None) -> Policy:
    """The given policy, checked against the scenario, or else the scenario's own, with defaults filled in."""
    if policy is None:
        if scenario.policy is None:
            raise ScenarioError(
                [Fault("policy", "the scenario has no [policy]; add one, or optimize to find one")]
            )
        return completed(scenario, scenario.policy)
    if isinstance(policy, Mapping) and not scenario.can_be_patched:
        policy = {"max_imperfect": 0, **policy}
    try:
        checked = Policy.model_validate(policy)
    except ValidationError as error:
        raise ScenarioError(
            Fault(f"policy.{fault.path}".rstrip("."), fault.cause) for fault in faults_in(error, Policy)
        ) from None
    if faults := list(
        policy_faults(
            scenario.model_dump(include={"degradation", "imperfect_repair", "parts", "plant"}),
            checked.to_dict(),
        )
    ):
        raise ScenarioError(faults)
    return completed(scenario, checked)
