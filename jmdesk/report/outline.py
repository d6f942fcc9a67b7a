"""The order of a report's topics."""

from datetime import date

from jmdesk.analysis.findings import Findings
from jmdesk.presentation import costs, measures
from jmdesk.presentation.content import Block, Heading, Report, Section
from jmdesk.presentation.studies import alternatives, frontier, landscape, outcomes, sensitivity, sweep
from jmdesk.report.topics import field_card, inputs, life_cycle, method, network, summary
from jmdesk.version import __version__


def describe(findings: Findings) -> Report:
    scenario = findings.scenario
    sections = [summary.section(findings), *field_card.sections(findings), _costs(findings)]
    sections += [topic.section(findings) for topic in (alternatives, sensitivity, landscape)]
    sections += [landscape.map_section(findings), frontier.section(findings)]
    if findings.sweep:
        sections.append(sweep.section(scenario, findings.sweep))
    sections += [topic.section(findings) for topic in (outcomes, network, life_cycle, inputs, method)]
    imprint = f"{date.today().isoformat()} · jmdesk {__version__} · seed {findings.seed}"
    return Report(
        scenario.name.strip() or f"Unnamed {'plant' if scenario.plant else 'asset'}", imprint, sections
    )


def _costs(findings: Findings) -> Section:
    subject = findings.scenario, findings.result
    blocks: tuple[Block, ...] = (
        costs.chart(*subject),
        costs.table(*subject),
        Heading("What the plant does" if findings.scenario.plant else "A life cycle, from new to failure"),
        *measures.details_tables(*subject),
    )
    return Section("Cost breakdown", "Costs", blocks)
