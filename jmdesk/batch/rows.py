"""What a run says about one asset, and about all of them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

from jmdesk.analysis.comparison.saving import Saving, saving, saving_sentence
from jmdesk.batch.jobs import Answer
from jmdesk.explain.policy import policy_sentences
from jmdesk.formatting import count_text, estimate_text
from jmdesk.presentation.cells import Marked
from jmdesk.scenario import Scenario, Units
from jmdesk.search.results import Optimization
from jmdesk.simulation.measures import HEADLINES
from jmdesk.simulation.results import Estimate, Evaluation

Status = Literal["ok", "not_feasible", "error"]
_STATUS_MARKS: dict[Status, Marked] = {
    "ok": Marked("Done", "good"),
    "not_feasible": Marked("Requirements not met", "warning"),
    "error": Marked("Error", "error"),
}

_NOT_LIKE_FOR_LIKE = (
    "The current policy is not shown to meet the requirements, so the saving is not like for like."
)
_KEEP_CURRENT = (
    "The current policy meets the requirements and does better than the one found. "
    "Keep it, or widen the search bounds."
)


@dataclass(frozen=True)
class Row:
    """The optimum of one asset, or else an `error`. There is no `saving` without a current policy."""

    source: str
    name: str
    error: str = ""
    units: Units | None = None
    optimum: Optimization | None = None
    instructions: str = ""
    current_cost_rate: Estimate | None = None
    saving: Saving | None = None
    warnings: tuple[str, ...] = ()

    @property
    def feasible(self) -> bool:
        return self.optimum is not None and self.optimum.feasible

    @property
    def status(self) -> Status:
        return "error" if self.error else "ok" if self.feasible else "not_feasible"

    @property
    def mark(self) -> Marked:
        """The status for people."""
        if self.feasible and self.warnings:
            return Marked(f"Done, {count_text(len(self.warnings), 'warning')}", "info")
        return _STATUS_MARKS[self.status]

    @property
    def saving_text(self) -> str:
        if not (self.saving and self.units):
            return "The file has no current policy to compare it with."
        amount_only = replace(self.saving, baseline_feasible=True)  # a warning tells the rest
        return saving_sentence(amount_only, self.units, "the current policy")

    def to_dict(self) -> dict[str, Any]:
        parts = {name: getattr(self.optimum, name, None) for name in ("policy", *HEADLINES)}
        parts |= {"current_cost_rate": self.current_cost_rate, "saving": self.saving}
        return {
            "source": self.source,
            "name": self.name,
            "status": self.status,
            "units": self.units and self.units.model_dump(),
            **{name: part and part.to_dict() for name, part in parts.items()},
            "warnings": list(self.warnings),
            "error": self.error or None,
        }


def shown_source(source: str) -> str:
    """A file's name may hold bytes that are no text, which no table could store."""
    return source.encode(errors="replace").decode()


def error_row(source: str, error: str, name: str = "") -> Row:
    shown = shown_source(source)
    return Row(shown, name or Path(shown).stem, error=shown_source(error))


def answered_row(source: str, scenario: Scenario, answer: Answer) -> Row:
    if "error" in answer:
        return error_row(source, answer["error"], scenario.name)
    optimum = Optimization.from_dict(answer["optimum"])
    current = Evaluation.from_dict(answer["current"]) if answer["current"] else None
    saved = saving(scenario, current, optimum) if current else None
    warnings = list(optimum.warnings)
    if current and saved:
        if not saved.baseline_feasible:
            warnings.append(_NOT_LIKE_FOR_LIKE)
        elif saved.is_loss or not optimum.feasible:
            warnings.append(_KEEP_CURRENT)
        warnings += [f"Current policy: {each}" for each in current.warnings if each not in warnings]
    shown = shown_source(source)
    return Row(
        source=shown,
        name=scenario.name or Path(shown).stem,
        units=scenario.units,
        optimum=optimum,
        instructions=" ".join(policy_sentences(scenario, optimum.policy)),
        current_cost_rate=current.cost_rate if current else None,
        saving=saved,
        warnings=tuple(warnings),
    )


@dataclass(frozen=True)
class Total:
    """The yearly saving of the assets that are costed in one currency."""

    currency: str
    assets: int
    per_year: Estimate


@dataclass(frozen=True)
class Register:
    """A finished run. `resumed` counts the rows whose results came from an earlier one."""

    rows: Sequence[Row] = field(repr=False)
    effort: str
    seed: int
    resumed: int

    @property
    def counts(self) -> Counter[Status]:
        return Counter(row.status for row in self.rows)

    @property
    def totals(self) -> list[Total]:
        """Over the assets whose policy meets the requirements.

        Assets share a seed, so their errors may all lean one way: the ends of the intervals are added.
        """
        savings: dict[str, list[Estimate]] = {}
        for row in self.rows:
            if row.feasible and row.units and row.saving and row.saving.per_year:
                savings.setdefault(row.units.currency, []).append(row.saving.per_year)
        return [Total(currency, len(each), _added(each)) for currency, each in savings.items()]

    def sentences(self) -> list[str]:
        counts = self.counts
        outcomes = [f"{counts['ok']:,} done"]
        if counts["not_feasible"]:
            outcomes.append(f"{counts['not_feasible']:,} with no policy that meets the requirements")
        if counts["error"]:
            outcomes.append(f"{counts['error']:,} with an error")
        return [f"{count_text(len(self.rows), 'asset')}: {', '.join(outcomes)}."] + [
            f"Saving on {count_text(total.assets, 'asset')}: "
            f"{estimate_text(total.per_year, f'{total.currency} a year')}."
            for total in self.totals
        ]

    @property
    def resumed_sentence(self) -> str:
        return f"Results for {count_text(self.resumed, 'asset')} came from an earlier run." * bool(
            self.resumed
        )

    def to_dict(self) -> dict[str, Any]:
        return {
            "assets": [row.to_dict() for row in self.rows],
            "totals": [vars(total) | {"per_year": total.per_year.to_dict()} for total in self.totals],
            "effort": self.effort,
            "seed": self.seed,
            "resumed": self.resumed,
        }


def _added(estimates: Sequence[Estimate]) -> Estimate:
    return Estimate(*(sum(getattr(each, end) for each in estimates) for end in ("mean", "low", "high")))
