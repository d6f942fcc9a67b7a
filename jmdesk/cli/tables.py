"""Results in the terminal, with the same tables and sentences as the report."""

from collections.abc import Iterable

from jmdesk.cli.common import print_table, print_warnings
from jmdesk.explain.policy import policy_sentences, policy_values
from jmdesk.presentation import costs
from jmdesk.presentation.cells import text_of
from jmdesk.presentation.content import Table, Tiles
from jmdesk.presentation.measures import details_tables, extent_text, headline_tiles, real_risk_sentence
from jmdesk.scenario import Policy, Scenario
from jmdesk.simulation.results import Evaluation


def print_tables(*tables: Table) -> None:
    for table in tables:
        print_table(table.headers, [list(map(text_of, row)) for row in table.rows], numeric=table.numeric)


def print_points(title: str, points: Iterable[tuple[str, str]], *remarks: str) -> None:
    print(title, *(f"  {lead}: {text}" for lead, text in points), *remarks, "", sep="\n")


def print_policy(scenario: Scenario, policy: Policy, *remarks: str) -> None:
    print(*filter(None, [scenario.name, *policy_sentences(scenario, policy), *remarks]), "", sep="\n")


def print_evaluation(scenario: Scenario, result: Evaluation, remark: str = "") -> None:
    print_policy(scenario, result.policy, real_risk_sentence(scenario, result))
    print_table(["Policy", "Value"], policy_values(scenario, result.policy), numeric=[1])
    headlines = Tiles(list(headline_tiles(scenario, result).values()))
    print_tables(headlines.table, costs.table(scenario, result), *details_tables(scenario, result))
    print(f"From {extent_text(scenario, result)}, seed {result.seed}.")
    if remark:
        print(remark)
    print_warnings(result.warnings)
