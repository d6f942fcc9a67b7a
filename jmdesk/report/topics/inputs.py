"""Every input, in full, so that the report can be checked and made again."""

from pydantic import BaseModel

from jmdesk.analysis.findings import Findings
from jmdesk.presentation import cells
from jmdesk.presentation.cells import Cell
from jmdesk.presentation.content import Block, Callout, Heading, Paragraph, Points, Section, Table
from jmdesk.presentation.titles import unit_text
from jmdesk.scenario import Scenario, specs_of, variables_of
from jmdesk.search.bounds import search_bounds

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
                cell = "not stated" if value is None else cells.of_field(spec, value)
                unit = "" if value is None else unit_text(scenario.units, spec.unit)
                rows.append([title, label, cell, unit, f"{table}.{name}"])
                title = ""
    return Table(["Group", "Input", "Value", "Unit", "Key in the file"], rows)


def _bounds(scenario: Scenario) -> Table:
    searched = search_bounds(scenario) | search_bounds(scenario, periodic=True)
    rows: list[list[Cell]] = []
    for name, variable in variables_of(scenario).items():
        if ends := searched.get(name):
            own = scenario.search.range_of(name) is not None
            span: Cell = cells.span_of_field(variable, ends, 13 if own else 4)
            if variable.kind == "choice":
                span = " or ".join([*variable.choices.values()][int(ends[0]) : int(ends[1]) + 1])
            rows.append(
                [variable.title, span, unit_text(scenario.units, variable.unit), "You" if own else "Default"]
            )
    return Table(["Value", "Range", "Unit", "Set by"], rows)
