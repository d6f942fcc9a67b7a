"""The scenario that the answers of the guided start make. It lists each suggestion that it rests on."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import BaseModel

from jmdesk.entry.questions import PACE, Answers, Suggestion, question, tidy, units_of, use_per_day
from jmdesk.entry.wear_terms import LIFE_TERMS, cost_exponent
from jmdesk.scenario import Fault, Scenario, ScenarioError, parse_scenario
from jmdesk.scenario.attachments import Accepted
from jmdesk.scenario.editing import edited, value_at
from jmdesk.scenario.gauge import Gauge
from jmdesk.scenario.sections import Degradation

# The scenario's paths for answers that it holds in other terms.
_PATHS = {"spread": "degradation.variance_rate", "patch_speeding": "imperfect_repair.mean_speed_increase"}


def suggestions(answers: Answers, fitted: Scenario | None = None) -> dict[str, Suggestion]:
    """For the questions that are asked and left open. `fitted` has the wear that was fitted to a file."""
    measured = bool(fitted and fitted.wear_fit and fitted.wear_fit.mean_speed_increase)
    return {
        key: found
        for key, value in answers.items()
        if value is None and question(key).asked(answers) and (found := question(key).suggestion(answers))
        if not (measured and key == "patch_speeding")
    }


def simplifications(scenario: Scenario) -> dict[str, Suggestion]:
    """What the start does not ask about, by path. They too must be accepted."""
    found = {
        "degradation.acceleration": "A worn asset wears as fast as a new one.",
        "degradation.life_spread": "Lives differ by chance alone: no asset wears faster all its life.",
        "gauge.error": "The readings are exact.",
    }
    found = {} if scenario.wear_fit else found  # the fit has a report of its own
    found |= {
        f"suppliers.{index}.lead_time_deviation": "Deliveries come on time."
        for index in range(len(scenario.suppliers))
    }
    settled = {path: Suggestion(0.0, basis) for path, basis in found.items()}
    if scenario.shutdown_interval and scenario.plant:
        same = "An inspection costs the same in a shutdown."
        settled["plant.shutdown.inspection"] = Suggestion(scenario.costs.inspection, same)
    return settled


def gauge_of(answers: Answers) -> tuple[Gauge, float]:
    """With the wear at failure. Raises `ScenarioError`."""
    new, failure = answers["gauge.new_reading"], answers["failure_reading"]
    if new == failure:
        raise ScenarioError([Fault("failure_reading", "must differ from the reading when new")])
    gauge = Gauge(new_reading=new, falling=failure < new, resolution=answers.get("gauge.resolution"))
    return gauge, gauge.wear_of(failure)


def scenario_from(answers: Answers, fitted: Scenario | None = None) -> Scenario:
    """Every question that is asked has an answer or a suggestion. Raises `ScenarioError`, whose faults
    have the keys of the answers where they can."""
    suggested = suggestions(answers, fitted)
    values = {
        key: value for key, value in answers.items() if value is not None and question(key).asked(answers)
    }
    values |= {key: each.value for key, each in suggested.items()}
    data: dict[str, Any] = {"plant": {"failure_is_evident": values["evident"] == "yes"}}
    for key, value in values.items():
        if "." in key or key == "name":
            _put(data, key, value)
    data["suppliers"] = list(data["suppliers"].values())
    data["units"] = units_of(answers)
    data |= _wear(values, fitted)
    unasked = {}
    if "costs.malfunction_rate" not in values:
        # It has no effect, but must stand out as a guess should the failures ever be made hidden.
        data["costs"]["malfunction_rate"] = rate = values["costs.downtime_rate"]
        unasked["costs.malfunction_rate"] = Suggestion(rate, "Not asked while failures showed themselves.")
    try:
        scenario = parse_scenario({key: _plain(value) for key, value in data.items()})
    except ScenarioError as error:
        keys = {path: key for key, path in _PATHS.items()}
        raise ScenarioError(
            Fault(keys.get(each.path, each.path), each.cause) for each in error.faults
        ) from None
    return _with_accepted(scenario, suggested | simplifications(scenario) | unasked)


def scenario_for_fitting(answers: Answers) -> Scenario:
    """With a stand-in for the wear, which the fit replaces."""
    return scenario_from({**answers, "source": "life", "life": 1.0, "spread": None})


def answers_of_fit(fitted: Scenario) -> dict[str, Any]:
    """What the records may know better than the planner typed it."""
    return {"units.level": fitted.units.level, "gauge.new_reading": fitted.gauge.new_reading}


def _wear(values: Answers, fitted: Scenario | None) -> dict[str, Any]:
    gauge, limit = gauge_of(values)
    if fitted:
        wear = fitted.degradation.model_copy(update={"failure_threshold": limit})
        gauge = gauge.model_copy(update={"error": fitted.gauge.error})
    else:
        steady = Degradation.model_construct(mean_speed=1.0, variance_rate=1.0, failure_threshold=limit)
        speed, variance = map(tidy, LIFE_TERMS.to_wear(values["life"], values["spread"], steady))
        wear = steady.model_copy(update={"mean_speed": speed, "variance_rate": variance})
    found = {"gauge": gauge, "degradation": wear, "wear_fit": fitted and fitted.wear_fit}
    if values["patchable"] == "no":
        return found
    share = values.get("patch_speeding")
    increase = (
        fitted.speed_increase
        if fitted and share is None
        else tidy(values["patch_speeding"] * wear.mean_speed)
    )
    if faults := list(conflicts(values)):
        raise ScenarioError(faults)
    exponent = cost_exponent(values["patch_cost"], values["costs.perfect"])
    return found | {"imperfect_repair": {"mean_speed_increase": increase, "cost_exponent": exponent}}


def conflicts(answers: Answers) -> Iterator[Fault]:
    """Conflicts that show before there is a whole scenario."""
    if (answers.get("plant.required") or 0) > (size := answers.get("plant.size") or 0) > 1:
        yield Fault("plant.required", f"must be at most the {size:,} that there are")
    if answers.get("units.time") == "hour" and (use_per_day(answers) or 0) > 24:
        yield Fault(PACE, "must be at most 24 hours")
    patch, renewal = answers.get("patch_cost"), answers.get("costs.perfect")
    try:
        if question("patch_cost").asked(answers) and patch is not None and renewal is not None:
            cost_exponent(patch, renewal)
    except ValueError as error:
        yield Fault("patch_cost", str(error))


def _with_accepted(scenario: Scenario, suggested: Mapping[str, Suggestion]) -> Scenario:
    """Where the scenario has a default that means the same, the key is left out, so that it follows."""
    follow = [
        key
        for key in suggested
        if re.fullmatch(r"plant\.(required|shutdown\.\w+)|suppliers\.\d+\.price", key)
    ]
    scenario = edited(scenario, dict.fromkeys(follow))
    paths = {_PATHS.get(key, key): each.basis for key, each in suggested.items()}
    return edited(
        scenario,
        {"accepted": [Accepted.at(path, value_at(scenario, path), basis) for path, basis in paths.items()]},
    )


def _put(data: dict[str, Any], path: str, value: Any) -> None:
    *tables, key = path.split(".")
    for table in tables:
        data = data.setdefault(table, {})
    data[key] = value


def _plain(value: Any) -> Any:
    return value.model_dump(mode="json") if isinstance(value, BaseModel) else value
