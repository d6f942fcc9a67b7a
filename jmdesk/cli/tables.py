"""A policy's measures as readable tables."""

from jmdesk.cli.common import print_table, print_warnings
from jmdesk.formatting import mean_text, percent, range_text
from jmdesk.scenario import Scenario
from jmdesk.scenario.sections import plural
from jmdesk.search.wording import policy_sentences, policy_values
from jmdesk.simulation.results import COST_LABELS, COUNT_LABELS, MEASURE_LABELS, Evaluation, RequirementCheck

_INTERVAL = "95% interval"


def print_evaluation(scenario: Scenario, result: Evaluation) -> None:
    print(*filter(None, [scenario.name, *policy_sentences(scenario, result.policy)]), "", sep="\n")
    print_table(["Policy", "Value"], policy_values(scenario, result.policy), numeric=[1])
    print_table(
        ["Measure", "Estimate", _INTERVAL, "Requirement"], _measure_rows(scenario, result), numeric=[1, 2]
    )
    for heading, labels, estimates in (
        (f"Cost, {scenario.units.cost_rate}", COST_LABELS, result.cost_rates),
        ("In one life cycle", COUNT_LABELS, result.per_cycle),
    ):
        rows = [[labels[name], mean_text(value), range_text(value)] for name, value in estimates.items()]
        print_table([heading, "Estimate", _INTERVAL], rows, numeric=[1, 2])
    print(f"From {result.inspections:,} inspections in {result.cycles:,} life cycles, seed {result.seed}.")
    print_warnings(result.warnings)


def _measure_rows(scenario: Scenario, result: Evaluation) -> list[list[str]]:
    time = plural(scenario.units.time)
    units = {"cost_rate": scenario.units.cost_rate, "time_to_failure": time, "cycle_length": time}
    verdicts = {check.measure: _verdict(check) for check in result.checks(scenario.requirements)}
    return [
        [
            f"{label}, {units[name]}" if name in units else label,
            mean_text(getattr(result, name), as_percent=name not in units),
            range_text(getattr(result, name), as_percent=name not in units),
            verdicts.get(name, ""),
        ]
        for name, label in MEASURE_LABELS.items()
        if name != "overhaul_survival" or result.overhaul_interval is not None
    ]


def _verdict(check: RequirementCheck) -> str:
    outcome = "met" if check.met else "NOT met" if check.missed else "too close to call"
    return f"at least {percent(check.required)}: {outcome}"
