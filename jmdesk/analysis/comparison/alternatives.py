"""The optimum beside the usual ways to run an asset, each of them at its own best."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

from jmdesk.analysis.comparison.saving import Saving, saving
from jmdesk.analysis.inputs import bare
from jmdesk.analysis.study import Study
from jmdesk.scenario import (
    VARIABLES,
    Policy,
    Scenario,
    ScenarioError,
    edited,
    parse_policy,
    spec_of,
    variables_of,
)
from jmdesk.search.bounds import search_bounds
from jmdesk.search.results import Optimization

# For each name: its title, how a sentence calls it, and what it is.
KINDS = {
    "optimal": ("Optimum", "the optimum", "All values are chosen together."),
    "current": ("Current policy", "the current policy", "The policy in use, as it stands."),
    "run_to_failure": (
        "Run to failure",
        "running to failure",
        "No preventive repairs (M = L). Inspections, which find the failure, and the stock are optimized.",
    ),
    "perfect_only": (
        "Perfect repairs only",
        "making perfect repairs only",
        "Every preventive repair is a renewal (K = 0); the other values are optimized.",
    ),
    "periodic": (
        "Periodic inspection",
        "periodic inspection",
        "A fixed time between inspections, optimized together with M, K, T and S.",
    ),
    "sequential": (
        "Sequential planning",
        "sequential planning",
        "M, K and Q are optimized as if parts were free and always at hand, and only then T and S.",
    ),
}
PINNED = "pinned"

_GIVEN_WORK = 4_000_000
_PINS_AT_FULL_WORK = 4


@dataclass(frozen=True)
class Alternative:
    """`name` is a key of `KINDS`, or `PINNED` with the planner's own `label` and its place among the pins."""

    name: str
    result: Optimization
    label: str = ""
    pin: int | None = None

    @property
    def title(self) -> str:
        if self._only_closest:
            return "Closest found"
        return self.label if self.name == PINNED else KINDS[self.name][0]

    @property
    def phrase(self) -> str:
        if self._only_closest:
            return "the closest policy found"
        return f"the pinned policy “{self.label}”" if self.name == PINNED else KINDS[self.name][1]

    @property
    def _only_closest(self) -> bool:
        """What misses a requirement is no optimum."""
        return self.name == "optimal" and not self.result.feasible


@dataclass(frozen=True)
class Comparison:
    """The optimum comes first. `warnings` name the pinned policies that could not be measured."""

    scenario: Scenario
    alternatives: tuple[Alternative, ...]
    warnings: tuple[str, ...] = ()

    @property
    def optimum(self) -> Optimization:
        return self.alternatives[0].result

    def named(self, name: str) -> Alternative | None:
        return next((each for each in self.alternatives if each.name == name), None)

    def saving_against(self, baseline: Alternative, chosen: Alternative | None = None) -> Saving:
        """What `chosen`, by default the optimum, saves."""
        return saving(self.scenario, baseline.result, chosen.result if chosen else self.optimum)

    def winner_over(self, chosen: Alternative) -> Alternative | None:
        """The cheapest alternative that beats this one beyond sampling error, if any does."""
        rivals = [each for each in self.alternatives if beats(self.scenario, each.result, chosen.result)]
        return min(rivals, key=lambda each: each.result.cost_rate.mean, default=None)

    @property
    def winner(self) -> Alternative | None:
        return self.winner_over(self.alternatives[0])

    def to_dict(self) -> dict[str, Any]:
        def entry(each: Alternative) -> dict[str, Any]:
            found = self.saving_against(each).to_dict()
            return {"name": each.label or each.name, **each.result.to_dict(), "saving": found}

        return {
            "alternatives": [entry(each) for each in self.alternatives if each.name != PINNED],
            "pinned": [entry(each) for each in self.alternatives if each.name == PINNED],
            "winner": self.winner.name if self.winner else "optimal",
            "warnings": list(self.warnings),
        }


def beats(scenario: Scenario, rival: Optimization, holder: Optimization) -> bool:
    """It meets the requirements, and the holder does not or is dearer beyond sampling error."""
    return rival.feasible and (not holder.feasible or saving(scenario, holder, rival).is_gain)


def compare(scenario: Scenario, study: Study, optimum: Optimization | None = None) -> Comparison:
    """`optimum`, if known, must come from these inputs and bounds. Streams a growing `Comparison`."""
    start = 0.0 if optimum else 0.3
    optimum = optimum or study.part(0, start, "Finding the optimum").optimize(scenario)
    rest = study.part(start, 1.0)
    found = [Alternative("optimal", optimum)]
    rest.tell(0.0, "", Comparison(scenario, tuple(found)))

    given, warnings = _given_policies(scenario, rest.part(0.0, 0.06, "Measuring your own policies"))
    found += [each for each in given if each.name != PINNED]
    pinned = [each for each in given if each.name == PINNED]
    done = 0.06
    for name, (search, share) in _SEARCHES.items():
        rest.tell(done, "", Comparison(scenario, (*found, *pinned), warnings))
        step = rest.part(done, done + share, f"Optimizing: {KINDS[name][0].lower()}")
        result = optimum if _is_kind(name, scenario, optimum.policy) else search(scenario, step)
        found.append(Alternative(name, result))
        done += share

    everything = [*found, *pinned]
    _settle(scenario, everything, rest.part(done, 1.0, "Searching again from a better policy"))
    study.tell(1.0)
    return Comparison(scenario, tuple(everything), warnings)


def measure_given(scenario: Scenario, policy: Policy, study: Study, work: int = _GIVEN_WORK) -> Optimization:
    """A policy that no search chose, in the same form as one that a search did."""
    result = study.measure(scenario, policy, study.work(work))
    feasible = result.meets(scenario.requirements)
    return Optimization(**vars(result), feasible=feasible, effort=study.effort, stopped=False)


def _given_policies(scenario: Scenario, study: Study) -> tuple[list[Alternative], tuple[str, ...]]:
    study.tell(0.0)
    policy, warnings = scenario.policy, []
    measured = [Alternative("current", measure_given(scenario, policy, study))] if policy else []
    for place, pin in enumerate(scenario.pinned):
        study.tell(place / len(scenario.pinned))
        label = pin.name or f"Pinned {place + 1}"
        try:
            policy = parse_policy(scenario, pin.policy)
        except ScenarioError as error:
            fault = error.faults[0]
            cause = re.sub(r" \(\w+\.\w+\)", "", fault.cause)  # without the file's keys
            cause = f"{spec_of(Scenario, fault.path).title}: {cause}"
            warnings.append(f"The pinned policy “{label}” does not suit these inputs. {cause}.")
            continue
        work = _GIVEN_WORK if place < _PINS_AT_FULL_WORK else _GIVEN_WORK // 8
        measured.append(Alternative(PINNED, measure_given(scenario, policy, study, work), label, place))
    return measured, tuple(warnings)


def _restricted(name: str, scenario: Scenario) -> Scenario:
    """The planner's other bounds stay."""
    fixed: dict[str, dict[str, Any]] = {
        "run_to_failure": {"search.preventive_threshold": scenario.degradation.failure_threshold},
        "perfect_only": {"search.max_imperfect": 0},
    }
    return edited(bare(scenario), fixed[name]) if name in fixed else scenario


def _run_to_failure(scenario: Scenario, study: Study) -> Optimization:
    return study.lighter.optimize(_restricted("run_to_failure", scenario))


def _perfect_only(scenario: Scenario, study: Study) -> Optimization:
    return study.lighter.optimize(_restricted("perfect_only", scenario))


def _periodic(scenario: Scenario, study: Study) -> Optimization:
    return study.optimize(scenario, periodic=True)


def _sequential(scenario: Scenario, study: Study) -> Optimization:
    without_parts: dict[str, Any] = {
        "parts": {"corrective": 0, "perfect": 0, "imperfect": 0},
        **{
            f"search.{name}": each.value_of(0)
            for name, each in variables_of(scenario).items()
            if each.topic == "store"
        },
    }
    if search_bounds(scenario)["max_stock"][1] < max(scenario.parts.perfect, scenario.parts.imperfect):
        # The planner's bound on the stock allows no preventive repair.
        without_parts["search.preventive_threshold"] = scenario.degradation.failure_threshold
    plan = study.part(0.0, 0.6).lighter.optimize(edited(bare(scenario), without_parts)).policy
    settled = {
        f"search.{name}": value for name, value in plan.to_dict().items() if VARIABLES[name].topic != "store"
    }
    return study.part(0.6, 1.0).lighter.optimize(edited(bare(scenario), settled))


# Each search, and its share of the progress.
_SEARCHES: dict[str, tuple[Callable[[Scenario, Study], Optimization], float]] = {
    "run_to_failure": (_run_to_failure, 0.1),
    "perfect_only": (_perfect_only, 0.14),
    "periodic": (_periodic, 0.46),
    "sequential": (_sequential, 0.22),
}


def _is_kind(name: str, scenario: Scenario, policy: Policy) -> bool:
    """Whether the search for this alternative could have found the policy."""
    if name not in ("optimal", "run_to_failure", "perfect_only", "periodic"):
        return False
    bounds = search_bounds(_restricted(name, scenario), periodic=name == "periodic")
    values = policy.to_dict()
    return all(
        key in values and low <= VARIABLES[key].code(values[key]) <= high
        for key, (low, high) in bounds.items()
    )


def _settle(scenario: Scenario, alternatives: list[Alternative], study: Study) -> None:
    """A search can miss. Wherever a policy of its own kind beats it, it searches again from that policy."""
    for place, holder in enumerate(alternatives):
        rival = _cheapest(
            each.result
            for each in alternatives
            if beats(scenario, each.result, holder.result)
            and _is_kind(holder.name, scenario, each.result.policy)
        )
        if rival is None:
            continue
        if place and rival is alternatives[0].result:
            best = rival
        else:
            step = study if holder.name in ("optimal", "periodic") else study.lighter
            again = step.optimize(
                _restricted(holder.name, scenario),
                periodic=holder.name == "periodic",
                starts=[rival.policy, holder.result.policy],
            )
            best = _cheapest([again, replace(rival, effort=again.effort)]) or rival
        alternatives[place] = replace(holder, result=best)
        if beats(scenario, best, alternatives[0].result) and _is_kind("optimal", scenario, best.policy):
            alternatives[0] = replace(alternatives[0], result=replace(best, effort=study.effort))


def _cheapest(results: Iterable[Optimization]) -> Optimization | None:
    feasible = (result for result in results if result.feasible)
    return min(feasible, key=lambda result: result.cost_rate.mean, default=None)
