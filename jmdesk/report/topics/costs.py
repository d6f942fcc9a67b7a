"""Where the money goes, and what happens in a life cycle."""

from jmdesk.analysis.findings import Findings
from jmdesk.formatting import UNKNOWN, supported_decimals
from jmdesk.presentation import cells, palette
from jmdesk.presentation.cells import Between, Cell, Number
from jmdesk.presentation.charts import BarChart, Bars, linear_axis
from jmdesk.presentation.content import INTERVAL, Heading, Section, Table
from jmdesk.report.topics.common import cost_title, money_decimals, time_title, titled
from jmdesk.simulation.measures import COST_LABELS, COUNT_LABELS, MEASURES
from jmdesk.simulation.results import Estimate


def section(findings: Findings) -> Section:
    blocks = (
        _chart(findings),
        _costs(findings),
        Heading("A life cycle, from new to failure"),
        _cycle(findings),
    )
    return Section("Cost breakdown", "Costs", blocks)


def _chart(findings: Findings) -> BarChart:
    rates = findings.result.cost_rates
    keys = sorted((key for key in rates if rates[key].mean > 0), key=lambda key: -rates[key].mean)
    values = [rates[key].mean for key in keys]
    return BarChart(
        "Where the money goes",
        linear_axis(cost_title(findings.scenario), [0, *values], tight=True),
        [COST_LABELS[key] for key in keys],
        [Bars("", values, palette.BLUE, [palette.COST_COLORS[key] for key in keys])],
        [_part(rates[key], findings.result.cost_rate).text for key in keys],
    )


def _costs(findings: Findings) -> Table:
    result, units = findings.result, findings.scenario.units
    periods = None if units.per_year == 1 else units.per_year

    def row(label: str, rate: Estimate) -> list[Cell]:
        total = result.cost_rate
        share = cells.rounded(rate.mean / total.mean, 1, percent=True) if total.mean else UNKNOWN
        ends = (cells.rounded(end, _decimals(rate, total)) for end in (rate.low, rate.high))
        yearly = [_part(rate.scaled(periods), total.scaled(periods))] if periods else []
        return [label, _part(rate, total), Between(*ends), share, *yearly]

    rows = [row(label, result.cost_rates[key]) for key, label in COST_LABELS.items()]
    headers = ["Kind of cost", cost_title(findings.scenario), INTERVAL, "Share"]
    headers += [titled("Per year", units.currency)] if periods else []
    return Table(headers, [*rows, row("Total", result.cost_rate)], [len(rows)])


def _decimals(part: Estimate, total: Estimate) -> int:
    """A part shows no more decimals than the total, so that the column lines up and adds up."""
    return min(supported_decimals(part), money_decimals(total))


def _part(part: Estimate, total: Estimate) -> Number:
    return cells.rounded(part.mean, _decimals(part, total))


def _cycle(findings: Findings) -> Table:
    scenario, result = findings.scenario, findings.result
    rows = [
        [time_title(scenario, MEASURES[name].label), *cells.with_interval(getattr(result, name))]
        for name in ("time_to_failure", "cycle_length")
    ]
    rows.append([MEASURES["reliability"].label, *cells.with_interval(result.reliability, percent=True)])
    rows += [[label, *cells.with_interval(result.per_cycle[key])] for key, label in COUNT_LABELS.items()]
    return Table(["Measure", "Mean", INTERVAL], rows)
