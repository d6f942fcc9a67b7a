"""The policy variables, each described once, and the bounds within which to search for them.

The search space, the forms, the tables, the wording and the kernels' record all follow `VARIABLES`.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import BeforeValidator, create_model

from jmdesk.formatting import count_text, number, percent, with_unit
from jmdesk.scenario.fields import SMALLEST, FieldSpec, Section, specs_of
from jmdesk.scenario.sections import MAX_PARTS, Units, plural

if TYPE_CHECKING:
    from jmdesk.scenario.model import Scenario

MAX_IMPERFECT = 1_000
# A policy has exactly one of these.
SCHEDULES = ("failure_risk", "inspection_interval")

Range = tuple[float, float]


@dataclass(frozen=True, kw_only=True)
class Variable(FieldSpec):
    """`heading` names a narrow column. `scale` says how values are spaced and rounded: a *level* of wear
    lies between 0 and L, and a *ratio* moves by factors. `bounds` gives the search's default range, which
    follows the scenario's units; for a choice it counts places among `choices`."""

    heading: str
    topic: Literal["inspection", "repair", "store"]
    scale: Literal["level", "ratio", "even"] = "even"
    bounds: Callable[["Scenario"], Range]
    applies: Callable[["Scenario"], bool] = lambda scenario: True

    @property
    def is_discrete(self) -> bool:
        return self.kind in ("whole", "choice")

    def code(self, value: Any) -> float:
        """The value as a number, for the search and the kernels."""
        return list(self.choices).index(value) if self.kind == "choice" else value

    def value_of(self, code: float) -> Any:
        if self.kind == "choice":
            return list(self.choices)[int(code)]
        return int(code) if self.kind == "whole" else code

    def text(self, value: Any, units: Units) -> str:
        """The value with its unit."""
        if self.kind == "choice":
            return self.choices[value]
        if self.kind == "probability":
            return percent(value)
        if self.unit == "parts":
            return count_text(value, "part")
        unit = units.format(self.unit)
        return with_unit(number(value), unit if number(value) == "1" else plural(unit))


def _any_level(scenario: "Scenario") -> Range:
    return 0.0, scenario.degradation.failure_threshold


def _intervals(scenario: "Scenario") -> Range:
    life = scenario.degradation.mean_life
    return life / 500, 2 * life


def _stocks(scenario: "Scenario") -> Range:
    """Enough for a failure, a few repairs, and the repairs that fall within the slowest ordinary delivery."""
    parts = scenario.parts
    lead_time = max(supplier.lead_time for supplier in scenario.suppliers if not supplier.emergency)
    repairs = 5 + 4 * min(lead_time / scenario.degradation.mean_life, 50)
    need = max(parts.perfect, parts.imperfect) or parts.corrective
    return 0, min(MAX_PARTS, parts.corrective + math.ceil(repairs * need))


class Policy(Section):
    """Exactly one of `failure_risk` and `inspection_interval` is set."""

    preventive_threshold: Annotated[
        float,
        Variable(
            "Repair when wear reaches",
            "An inspection that reads this much wear or more leads to a repair. "
            "At the failure level it means running to failure.",
            "M",
            "{level}",
            heading="Repair (M)",
            topic="repair",
            scale="level",
            bounds=_any_level,
        ),
    ]
    max_imperfect: Annotated[
        int,
        Variable(
            "Imperfect repairs in a row",
            "After this many imperfect repairs the next one is a renewal. 0 means always renew.",
            "K",
            kind="whole",
            high=MAX_IMPERFECT,
            heading="Repairs (K)",
            topic="repair",
            bounds=lambda scenario: (0, 10),
        ),
    ]
    failure_risk: Annotated[
        float | None,
        Variable(
            "Risk between inspections",
            "Each inspection is planned so that the asset has this chance of failing before it.",
            "Q",
            kind="probability",
            low=1e-6,
            high=0.99,
            heading="Risk (Q)",
            topic="inspection",
            scale="ratio",
            bounds=lambda scenario: (1e-5, 0.9),
        ),
    ] = None
    inspection_interval: Annotated[
        float | None,
        Variable(
            "Inspect every",
            "A fixed time between inspections, in place of a risk.",
            unit="{time}",
            low=SMALLEST,
            heading="Interval",
            topic="inspection",
            scale="ratio",
            bounds=_intervals,
        ),
    ] = None
    reorder_level: Annotated[
        float,
        Variable(
            "Order when wear reaches",
            "Parts are ordered when the wear left after any repair is this much or more. "
            "0 tops the stock up at every inspection.",
            "T",
            "{level}",
            heading="Order (T)",
            topic="store",
            scale="level",
            bounds=_any_level,
        ),
    ]
    max_stock: Annotated[
        int,
        Variable(
            "Stock up to",
            "An order brings the parts on hand and on order up to this number.",
            "S",
            "parts",
            kind="whole",
            high=MAX_PARTS,
            heading="Stock (S)",
            topic="store",
            bounds=_stocks,
        ),
    ]

    def to_dict(self) -> dict[str, Any]:
        """The keys of the file's `[policy]` table."""
        return self.model_dump(exclude_none=True)


VARIABLES = {name: spec for name, spec in specs_of(Policy).items() if isinstance(spec, Variable)}
LEVELS = tuple(name for name, variable in VARIABLES.items() if variable.scale == "level")


def variables_of(scenario: "Scenario") -> dict[str, Variable]:
    """Those that apply to this scenario, with both of `SCHEDULES`."""
    return {name: variable for name, variable in VARIABLES.items() if variable.applies(scenario)}


def _checked_bounds(variable: Variable, value: object) -> object:
    if value is None:
        return None
    if not isinstance(value, list | tuple):
        return variable.check(value)
    if len(value) != 2:
        raise ValueError("must be one value, or two bounds as [lowest, highest]")
    low, high = map(variable.check, value)
    if variable.kind == "choice":
        return tuple(sorted((low, high), key=variable.code))
    if low > high:
        raise ValueError(f"the lower bound {low:g} is above the upper bound {high:g}")
    return low, high


class _Bounds(Section):
    """For each variable: None for the default bounds, a fixed value, or (lowest, highest).

    Setting `inspection_interval` searches periodic policies.
    """

    def range_of(self, name: str) -> Range | None:
        """The user's bounds for a variable, as codes; a fixed value gives two equal ends."""
        value = getattr(self, name)
        if value is None:
            return None
        low, high = map(VARIABLES[name].code, value if isinstance(value, tuple) else (value, value))
        return low, high

    @property
    def periodic(self) -> bool:
        return self.range_of("inspection_interval") is not None


def _bounds_field(variable: Variable) -> Any:
    kind: Any = {"whole": int, "choice": str}.get(variable.kind, float)
    return Annotated[
        kind | tuple[kind, kind] | None, BeforeValidator(partial(_checked_bounds, variable))
    ], None


if TYPE_CHECKING:
    SearchBounds = _Bounds
else:
    _FIELDS = {name: _bounds_field(variable) for name, variable in VARIABLES.items()}
    SearchBounds = create_model("SearchBounds", __base__=_Bounds, __module__=__name__, **_FIELDS)
