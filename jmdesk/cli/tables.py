"""A policy's measures as readable tables."""

from jmdesk.cli.common import print_table, print_warnings
from jmdesk.explain.policy import policy_sentences, policy_values
from jmdesk.formatting import mean_text, percent, range_text
from jmdesk.scenario import Scenario
from jmdesk.simulation.measures import COST_LABELS, COUNT_LABELS, measures_of
from jmdesk.simulation.results import Evaluation, RequirementCheck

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
    verdicts = {check.measure: _verdict(check) for check in result.checks(scenario.requirements)}
    return [
        [
            ", ".join(filter(None, [measure.label, measure.unit_in(scenario.units)])),
            measure.mean_text(getattr(result, key)),
            measure.range_text(getattr(result, key)),
            verdicts.get(key, ""),
        ]
        for key, measure in measures_of(scenario).items()
    ]


def _verdict(check: RequirementCheck) -> str:
    outcome = "met" if check.met else "NOT met" if check.missed else "too close to call"
    return f"at least {percent(check.required)}: {outcome}"
