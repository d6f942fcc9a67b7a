"""A comparison in the terminal, with the same tables and sentences as the report."""

import textwrap

from jmdesk.analysis.alternatives import Alternative, Comparison
from jmdesk.analysis.sweep import Sweep
from jmdesk.cli.common import print_table, print_warnings
from jmdesk.report.cells import text_of
from jmdesk.report.content import Table
from jmdesk.report.topics import alternatives, sweep
from jmdesk.scenario import Scenario
from jmdesk.search.wording import policy_sentences


def print_conclusion(comparison: Comparison, chosen: Alternative) -> None:
    lines = [
        comparison.scenario.name,
        *policy_sentences(comparison.scenario, chosen.result.policy),
        alternatives.headline(comparison, chosen),
        alternatives.winner_sentence(comparison, chosen),
    ]
    print(*filter(None, lines), "", sep="\n")


def print_comparison(comparison: Comparison) -> None:
    optimum = comparison.alternatives[0]
    print_conclusion(comparison, optimum)
    for table in (alternatives.results_table, alternatives.savings_table, alternatives.values_table):
        _print(table(comparison, optimum))
    print_warnings(
        [*optimum.result.warnings, *alternatives.caveats(comparison, optimum), *comparison.warnings]
    )


def print_sweep(scenario: Scenario, found: Sweep) -> None:
    print(f"\n{sweep.title(found)}\n")
    _print(sweep.table(scenario, found))
    print(textwrap.fill(sweep.NOTE, 100))


def _print(table: Table) -> None:
    print_table(table.headers, [list(map(text_of, row)) for row in table.rows], numeric=table.numeric)
