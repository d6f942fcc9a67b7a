"""How exactly the policy must be followed: its profiles and the map of its surroundings."""

import math
from collections.abc import Sequence

from jmdesk.analysis.findings import Findings
from jmdesk.analysis.sensitivity.landscape import LOG_REACH, TOLERANCE, CostMap, Probe, Profile, Range
from jmdesk.explain.policy import policy_values
from jmdesk.formatting import UNKNOWN, estimate_text, percent
from jmdesk.presentation import cells, palette
from jmdesk.presentation.cells import Between, Cell
from jmdesk.presentation.charts import (
    Axis,
    HeatMap,
    LineChart,
    Rule,
    Series,
    Shade,
    Shading,
    linear_axis,
    log_axis,
)
from jmdesk.presentation.content import ChartGrid, Paragraph, Section, Table
from jmdesk.report.topics.common import cost_title, has_requirements, policy_cell, policy_unit, titled
from jmdesk.scenario import Policy, Scenario, specs_of

KEY = (
    "One value moves while the others stay. The star is the chosen value, the green range costs at most "
    f"{TOLERANCE:.0%} more, and orange squares miss a requirement."
)
_CEILING = 1.3
_HEIGHT = 102
_SHADINGS = (
    Shading(TOLERANCE, "Up to 1%", "#17578C", "#FFFFFF"),
    Shading(0.02, "2%", "#3F83BC", "#FFFFFF"),
    Shading(0.05, "5%", "#82B4DC", "#1C2430"),
    Shading(0.10, "10%", "#B6D4EC", "#1C2430"),
    Shading(0.25, "25%", "#DCEAF6", "#1C2430"),
    Shading(math.inf, "More", "#F4F7FA", "#5F6B7A"),
)


def section(findings: Findings) -> Section:
    scenario, found = findings.scenario, findings.profiles
    charts = [chart for profile in found for chart in profile_charts(scenario, profile)]
    return Section(
        "How exactly the policy must be followed",
        "Policy ranges",
        [
            Paragraph("Each range holds with the other four values as recommended."),
            table(scenario, found),
            Paragraph(KEY, note=True),
            ChartGrid(charts, len(charts) // len(found)),
        ],
    )


def map_section(findings: Findings) -> Section:
    chart = heat_map(findings.scenario, findings.cost_map)
    return Section("Repair level and inspections together", "Cost map", [chart])


def table(scenario: Scenario, profiles: Sequence[Profile]) -> Table:
    headers = ["Value", "Chosen", f"At most {TOLERANCE:.0%} dearer", "And meets the requirements", "Tried"]
    rows = [
        [
            _title(scenario, profile.name),
            policy_cell(profile.name, profile.chosen),
            _range(profile.name, profile.near),
            _range(profile.name, profile.usable),
            _range(
                profile.name, (profile.probes[0].value(profile.name), profile.probes[-1].value(profile.name))
            ),
        ]
        for profile in profiles
    ]
    found = Table(headers, rows)
    usable = has_requirements(scenario) and any(profile.usable for profile in profiles)
    return found if usable else found.without(headers[3])


def profile_charts(scenario: Scenario, profile: Profile) -> list[LineChart]:
    """Cost, availability and any required chance of reaching the overhaul.

    Each y axis spans the part near the chosen cost, where the choice is made.
    """
    name, probes = profile.name, profile.probes
    (chosen,) = [probe for probe in probes if probe.value(name) == profile.chosen]
    near = [probe for probe in probes if 1 + probe.excess <= _CEILING]
    x = _axis(scenario, profile)
    half = 0.4 if specs_of(Policy)[name].kind == "whole" else 0.0
    band = [Shade(profile.near[0] - half, profile.near[1] + half, "", palette.GREEN)]

    def series(measure: str) -> list[Series]:
        known = [probe for probe in probes if getattr(probe.result, measure)]

        def points(subset: Sequence[Probe]) -> tuple[list[float], list[float]]:
            return [each.value(name) for each in subset], [
                getattr(each.result, measure).mean for each in subset
            ]

        tips = [probe_tip(scenario, probe) for probe in known]
        short = [probe for probe in known if probe.short]
        return [
            Series("", *points(known), palette.FEASIBLE, marker="o", size=0.6, tips=tips),
            Series("", *points(short), palette.INFEASIBLE, line=False, marker="s", size=0.85),
            Series(
                "",
                *points([each for each in known if each is chosen]),
                palette.WINE,
                line=False,
                marker="star",
                size=1.8,
            ),
        ]

    def share_chart(measure: str, title: str) -> LineChart:
        required = getattr(scenario.requirements, measure)
        means = [estimate.mean for probe in near if (estimate := getattr(probe.result, measure))]
        own = getattr(chosen.result, measure)
        loss = max(1 - own.mean if own else 0.0, 1 - (required or 1))
        shares = [
            max(0, each) for each in (1.0, 1 - 1.2 * loss, *(max(1 - 4 * loss, each) for each in means))
        ]
        axis = linear_axis(title, shares, ticks=4, percent=True, most=1)
        rules = [Rule(required, "Required", palette.REQUIREMENT)] if required else []
        return LineChart("", x, axis, series(measure), rules, band, height=_HEIGHT)

    cost = chosen.result.cost_rate.mean
    costs = [cost * (1 - TOLERANCE), cost * (1 + 2 * TOLERANCE)]
    costs += [min(probe.result.cost_rate.mean, cost * _CEILING) for probe in probes]
    cost_axis = linear_axis(titled("Cost", scenario.units.cost_rate), costs, ticks=4)
    charts = [LineChart("", x, cost_axis, series("cost_rate"), shades=band, height=_HEIGHT)]
    charts.append(share_chart("availability", "Availability"))
    if scenario.requirements.overhaul_survival is not None:
        charts.append(share_chart("overhaul_survival", "Reaches overhaul"))
    return charts


def heat_map(scenario: Scenario, found: CostMap) -> HeatMap:
    chosen = found.chosen
    hatched = [[probe.short for probe in row] for row in found.rows]
    return HeatMap(
        title="Extra cost over the chosen policy, in percent, with the other values as chosen",
        x_title=_title(scenario, "preventive_threshold"),
        y_title=_title(scenario, found.schedule),
        x_labels=[cells.significant(level).text for level in found.levels],
        y_labels=[cells.text_of(policy_cell(found.schedule, value)) for value in found.schedules],
        values=[[probe.excess for probe in row] for row in found.rows],
        hatched=hatched,
        hatching="Misses a requirement" if any(map(any, hatched)) else "",
        shadings=_SHADINGS,
        chosen=(
            found.schedules.index(getattr(chosen, found.schedule)),
            found.levels.index(chosen.preventive_threshold),
        ),
        chosen_label="Chosen",
    )


def probe_tip(scenario: Scenario, probe: Probe) -> str:
    result, survival = probe.result, probe.result.overhaul_survival
    return "\n".join(
        [
            *(f"{title}: {text}" for title, text in policy_values(scenario, result.policy)),
            f"{cost_title(scenario)}: {estimate_text(result.cost_rate)}",
            f"{percent(abs(probe.excess), 2)} {'less' if probe.excess < 0 else 'more'} than chosen",
            f"Availability: {estimate_text(result.availability, as_percent=True)}",
            *([f"Reaches the overhaul: {estimate_text(survival, as_percent=True)}"] if survival else []),
            *(["Misses a requirement"] if probe.short else []),
        ]
    )


def _title(scenario: Scenario, name: str) -> str:
    return titled(specs_of(Policy)[name].title, policy_unit(scenario, name))


def _axis(scenario: Scenario, profile: Profile) -> Axis:
    name = profile.name
    title, values = _title(scenario, name), [probe.value(name) for probe in profile.probes]
    if name in LOG_REACH:
        return log_axis(title, values, percent=name == "failure_risk")
    if specs_of(Policy)[name].kind == "whole":
        return linear_axis(title, [values[0] - 0.5, values[-1] + 0.5], whole=True, tight=True)
    return linear_axis(title, values, ticks=5, tight=True)


def _range(name: str, ends: Range | None) -> Cell:
    if ends is None:
        return UNKNOWN
    return Between(*(cells.significant(end, percent=name == "failure_risk") for end in ends))
