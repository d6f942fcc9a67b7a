"""The decision variables: a policy's values, and the bounds within which to search for them."""

from collections.abc import Callable
from typing import Annotated, Any

from pydantic import BeforeValidator

from jmdesk.scenario.fields import SMALLEST, FieldSpec, Section, probability, specs_of
from jmdesk.scenario.sections import MAX_PARTS

MAX_IMPERFECT = 1_000


class Policy(Section):
    """Exactly one of `failure_risk` and `inspection_interval` is set."""

    preventive_threshold: Annotated[
        float,
        FieldSpec(
            "Repair when wear reaches",
            "An inspection that reads this much wear or more leads to a repair. "
            "At the failure level it means running to failure.",
            "M",
            "{level}",
        ),
    ]
    max_imperfect: Annotated[
        int,
        FieldSpec(
            "Imperfect repairs in a row",
            "After this many imperfect repairs the next one is a renewal. 0 means always renew.",
            "K",
            kind="whole",
            high=MAX_IMPERFECT,
        ),
    ]
    failure_risk: Annotated[
        float | None,
        probability(
            "Risk between inspections",
            "Each inspection is planned so that the asset has this chance of failing before it.",
            "Q",
            low=1e-6,
            high=0.99,
        ),
    ] = None
    inspection_interval: Annotated[
        float | None,
        FieldSpec(
            "Inspect every",
            "A fixed time between inspections, in place of a risk.",
            "",
            "{time}",
            low=SMALLEST,
        ),
    ] = None
    reorder_level: Annotated[
        float,
        FieldSpec(
            "Order when wear reaches",
            "Parts are ordered when the wear left after any repair is this much or more. "
            "0 tops the stock up at every inspection.",
            "T",
            "{level}",
        ),
    ]
    max_stock: Annotated[
        int,
        FieldSpec(
            "Stock up to",
            "An order brings the parts on hand and on order up to this number.",
            "S",
            "parts",
            kind="whole",
            high=MAX_PARTS,
        ),
    ]

    def to_dict(self) -> dict[str, Any]:
        """The keys of the file's `[policy]` table."""
        return self.model_dump(exclude_none=True)


def _bounds_check(name: str) -> Callable[[object], object]:
    spec = specs_of(Policy)[name]

    def check(value: object) -> object:
        if value is None:
            return None
        if not isinstance(value, list | tuple):
            return spec.check(value)
        if len(value) != 2:
            raise ValueError("must be one value, or two bounds as [lowest, highest]")
        low, high = map(spec.check, value)
        if low > high:
            raise ValueError(f"the lower bound {low:g} is above the upper bound {high:g}")
        return low, high

    return check


_Real = float | tuple[float, float] | None
_Whole = int | tuple[int, int] | None


class SearchBounds(Section):
    """For each variable: None for the default bounds, a fixed value, or (lowest, highest).

    Setting `inspection_interval` searches periodic policies.
    """

    preventive_threshold: Annotated[_Real, BeforeValidator(_bounds_check("preventive_threshold"))] = None
    max_imperfect: Annotated[_Whole, BeforeValidator(_bounds_check("max_imperfect"))] = None
    failure_risk: Annotated[_Real, BeforeValidator(_bounds_check("failure_risk"))] = None
    inspection_interval: Annotated[_Real, BeforeValidator(_bounds_check("inspection_interval"))] = None
    reorder_level: Annotated[_Real, BeforeValidator(_bounds_check("reorder_level"))] = None
    max_stock: Annotated[_Whole, BeforeValidator(_bounds_check("max_stock"))] = None

    def range_of(self, name: str) -> tuple[float, float] | None:
        """The user's bounds for a variable; a fixed value gives two equal ends."""
        value = getattr(self, name)
        return value if value is None or isinstance(value, tuple) else (value, value)
