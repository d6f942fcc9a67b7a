"""Every input, in full, so that the report can be checked and made again."""

from pydantic import BaseModel

from jmdesk.analysis.findings import Findings
from jmdesk.presentation import cells
from jmdesk.presentation.cells import Between, Cell
from jmdesk.presentation.content import Block, Callout, Heading, Paragraph, Points, Section, Table
from jmdesk.report.topics.common import policy_unit
from jmdesk.scenario import FieldSpec, Policy, Scenario, specs_of
from jmdesk.scenario.sections import plural
from jmdesk.search.bounds import default_bounds, search_bounds

_TABLES = {
    "degradation": "Wear",
    "gauge": "Gauge",
    "imperfect_repair": "Imperfect repair",
    "costs": "Costs",
    "parts": "Parts used",
    "supply": "Supply",
    "requirements": "Requirements",
    "policy": "Current policy",
}


def section(findings: Findings) -> Section:
    scenario = findings.scenario
    blocks: list[Block] = [
        _values(scenario),
        Paragraph(
            "The suppliers are listed with the network, and pinned policies with the alternatives.", note=True
        ),
        Heading("Where the wear values came from"),
    ]
    if fit := scenario.wear_fit:
        first, *values = fit.sentences(scenario.degradation, scenario.imperfect_repair, scenario.units)
        blocks += [Paragraph(first), Points([("", text) for text in values])]
        blocks += [Callout(text, "warning") for text in fit.warnings]
    else:
        blocks.append(Paragraph("They were entered directly, not fitted to records in jmdesk."))
    blocks += [Heading("Search bounds"), _bounds(scenario)]
    if scenario.notes.strip():
        blocks += [Heading("Notes"), Paragraph(scenario.notes.strip())]
    return Section("Inputs", "Inputs", blocks)


def _values(scenario: Scenario) -> Table:
    rows: list[list[Cell]] = []
    for table, title in _TABLES.items():
        values: BaseModel | None = getattr(scenario, table)
        if values is None or (table == "gauge" and values == type(values)()):
            continue
        for name, spec in specs_of(type(values)).items():
            value, label = getattr(values, name), spec.title
            if (table, name, value) == ("supply", "retry_interval", None):
                value, label = float(f"{scenario.retry_interval:.4g}"), f"{label} (by default)"
            if value is not None or table == "requirements":
                unit = "" if value is None else plural(scenario.units.format(spec.unit))
                rows.append([title, label, _cell(spec, value), unit, f"{table}.{name}"])
                title = ""
    return Table(["Group", "Input", "Value", "Unit", "Key in the file"], rows)


def _cell(spec: FieldSpec, value: float | None) -> Cell:
    if value is None:
        return "not stated"
    if spec.kind == "flag":
        return "yes" if value else "no"
    return cells.exact(value, percent=spec.kind == "probability")


def _bounds(scenario: Scenario) -> Table:
    searched = search_bounds(scenario) | search_bounds(scenario, periodic=True)
    rows: list[list[Cell]] = []
    for name in default_bounds(scenario):
        if name in searched:
            own = scenario.search.range_of(name) is not None
            ends = (
                cells.significant(end, 13 if own else 4, percent=name == "failure_risk")
                for end in searched[name]
            )
            title = specs_of(Policy)[name].title
            rows.append([title, Between(*ends), policy_unit(scenario, name), "You" if own else "Default"])
    return Table(["Value", "Range", "Unit", "Set by"], rows)
