"""The order of a report's topics."""

from datetime import date

from jmdesk.analysis.findings import Findings
from jmdesk.presentation.content import Report
from jmdesk.report.topics import (
    alternatives,
    costs,
    field_card,
    frontier,
    inputs,
    landscape,
    life_cycle,
    method,
    network,
    outcomes,
    sensitivity,
    summary,
    sweep,
)
from jmdesk.version import __version__


def describe(findings: Findings) -> Report:
    scenario = findings.scenario
    sections = [
        topic.section(findings)
        for topic in (summary, field_card, costs, alternatives, sensitivity, landscape)
    ]
    sections += [landscape.map_section(findings), frontier.section(findings)]
    if findings.sweep:
        sections.append(sweep.section(scenario, findings.sweep))
    sections += [topic.section(findings) for topic in (outcomes, network, life_cycle, inputs, method)]
    imprint = f"{date.today().isoformat()} · jmdesk {__version__} · seed {findings.seed}"
    return Report(scenario.name.strip() or "Unnamed asset", imprint, sections)
