"""A comparison in the terminal, with the same tables and sentences as the report."""

import textwrap

from jmdesk.analysis.comparison.alternatives import Alternative, Comparison
from jmdesk.analysis.sensitivity.sweep import Sweep
from jmdesk.cli.common import print_table, print_warnings
from jmdesk.explain.policy import policy_sentences
from jmdesk.presentation.cells import text_of
from jmdesk.presentation.content import Table
from jmdesk.report.topics import alternatives, sweep
from jmdesk.scenario import Scenario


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
