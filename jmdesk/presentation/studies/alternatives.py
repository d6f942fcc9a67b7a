"""The alternatives: their costs, their policies, and what the chosen one saves against each."""

from dataclasses import replace

from jmdesk.analysis.comparison.alternatives import KINDS, PINNED, Alternative, Comparison
from jmdesk.analysis.comparison.saving import saving_sentence
from jmdesk.analysis.findings import Findings
from jmdesk.formatting import UNKNOWN, estimate_text, mean_text
from jmdesk.presentation import cells, palette, verdicts
from jmdesk.presentation.cells import Cell
from jmdesk.presentation.charts import BarChart, Bars, linear_axis, reach_of
from jmdesk.presentation.content import INTERVAL, Block, Callout, Heading, Paragraph, Points, Section, Table
from jmdesk.presentation.measures import cost_title, headlines_of, measure_columns
from jmdesk.presentation.policy import policy_columns
from jmdesk.presentation.titles import capitalized, titled
from jmdesk.simulation.measures import COST_LABELS

_MOST_BARS = 16


def section(findings: Findings) -> Section:
    comparison, chosen = findings.comparison, findings.recommended
    blocks: list[Block] = [
        Paragraph(
            "Each alternative is itself optimized, under the same requirements and search bounds, so that it "
            "is seen at its best. Only the current policy and pinned ones are taken as they stand."
        )
    ]
    if text := winner_sentence(comparison, chosen):
        blocks.append(Callout(text, "warning"))
    blocks += [
        stacked_chart(comparison),
        results_table(comparison, chosen),
        Heading(f"What {chosen.phrase} saves"),
        savings_table(comparison, chosen),
        Paragraph(SAVINGS_NOTE, note=True),
        Heading("The policies compared"),
        values_table(comparison, chosen),
        Points([(each.title, KINDS[each.name][2]) for each in comparison.alternatives if each.name in KINDS]),
        *(Paragraph(text, note=True) for text in caveats(comparison, chosen)),
    ]
    return Section("Alternatives", "Alternatives", blocks)


SAVINGS_NOTE = (
    "A saving is the alternative's cost less that of the policy in bold, so a negative one means that the "
    "alternative is cheaper. An alternative that misses a requirement may be cheap only for that reason."
)


def baseline_of(comparison: Comparison, chosen: Alternative) -> Alternative | None:
    """What the headline saving is measured against: today's policy, or else doing nothing."""
    for name in ("current", "run_to_failure"):
        other = comparison.named(name)
        if other and other.result.policy != chosen.result.policy:
            return other
    return None


def headline(comparison: Comparison, chosen: Alternative) -> str:
    current, baseline = comparison.named("current"), baseline_of(comparison, chosen)
    subject, sentences = capitalized(chosen.phrase), []
    if current and current is not chosen and current.result.policy == chosen.result.policy:
        sentences.append(f"The current policy is already {chosen.phrase}.")
        subject = "It"
    if baseline:
        found = comparison.saving_against(baseline, chosen)
        if neither := not (chosen.result.feasible or found.baseline_feasible):
            found = replace(found, baseline_feasible=True)  # said once, for both
        sentences.append(saving_sentence(found, comparison.scenario.units, baseline.phrase, subject))
    if baseline and neither:
        sentences.append("Neither is shown to meet the requirements.")
    elif not chosen.result.feasible:
        sentences.append(f"{capitalized(chosen.phrase)} is itself not shown to meet the requirements.")
    return (
        " ".join(sentences)
        or "It runs the asset to failure, and no other policy is stated to compare it with."
    )


def winner_sentence(comparison: Comparison, chosen: Alternative) -> str:
    """Empty unless an alternative beats the chosen policy."""
    winner = comparison.winner_over(chosen)
    if winner is None:
        return ""
    opening = f"{capitalized(winner.phrase)} does better here"
    if chosen.name == "optimal" and winner.name in ("current", PINNED):
        opening = f"{capitalized(winner.phrase)}, which lies outside the search bounds, does better"
    if not chosen.result.feasible:
        return f"{opening}: it meets the requirements, which {chosen.phrase} is not shown to do."
    found = comparison.saving_against(chosen, winner)
    own, other = (mean_text(each.result.availability, as_percent=True) for each in (winner, chosen))
    sentence = saving_sentence(found, comparison.scenario.units, chosen.phrase)
    return f"{opening}. {sentence} Its availability is {own}, against {other}."


def conclusion(comparison: Comparison, chosen: Alternative) -> list[str]:
    return [headline(comparison, chosen), winner_sentence(comparison, chosen)]


def caveats(comparison: Comparison, chosen: Alternative | None = None) -> list[str]:
    """Each alternative's own warnings, but for those on the inputs, which all of them share."""
    shared = comparison.scenario.warnings()
    return [
        f"{each.title}: {text}"
        for each in comparison.alternatives
        if each is not chosen and not (chosen and each.result is chosen.result)
        for text in each.result.warnings
        if text not in shared
    ]


def results_table(comparison: Comparison, chosen: Alternative) -> Table:
    scenario, alternatives = comparison.scenario, comparison.alternatives
    keys = headlines_of(scenario)
    headers, rows = measure_columns(
        scenario, [each.result for each in alternatives], keys, 1 if keys[2:] else 2
    )
    named = [
        [each.title, *row, verdicts.standing(scenario, each.result)]
        for each, row in zip(alternatives, rows, strict=True)
    ]
    return Table(["Policy", *headers, "Requirements"], named, _place(comparison, chosen))


def savings_table(comparison: Comparison, chosen: Alternative) -> Table:
    units = comparison.scenario.units
    yearly = units.per_year not in (None, 1)
    headers = ["Against", titled("Saving", units.cost_rate), INTERVAL, "Share"]
    if yearly:
        headers += [titled("Per year", units.currency), INTERVAL]
    rows: list[list[Cell]] = []
    for each in comparison.alternatives:
        found = comparison.saving_against(each, chosen)
        figures = [*cells.with_interval(found.cost_rate), cells.share(found.share)]
        figures += cells.with_interval(found.per_year) if yearly else []
        if each.result.policy == chosen.result.policy:
            figures = [UNKNOWN if each is chosen else "same policy", *[""] * (len(figures) - 1)]
        rows.append([each.title, *figures])
    return Table(headers, rows, _place(comparison, chosen))


def overview_table(comparison: Comparison, chosen: Alternative) -> Table:
    """The results and the savings in one, for the window. The saving is per year where that is known."""
    results, savings = results_table(comparison, chosen), savings_table(comparison, chosen)
    units, yearly = comparison.scenario.units, len(savings.headers) > 4
    title = titled("Optimum saves", f"{units.currency}/year" if yearly else units.cost_rate)
    rows = [[row[0], *(row[4:] if yearly else row[1:3]), row[3]] for row in savings.rows]
    return results.without(INTERVAL).beside(Table(["", title, INTERVAL, "Share"], rows))


def values_table(comparison: Comparison, chosen: Alternative) -> Table:
    alternatives = comparison.alternatives
    headers, rows = policy_columns(comparison.scenario, [each.result.policy for each in alternatives])
    named = [[each.title, *row] for each, row in zip(alternatives, rows, strict=True)]
    return Table(["Policy", *headers], named, _place(comparison, chosen))


def stacked_chart(comparison: Comparison) -> BarChart:
    shown, unit = comparison.alternatives[:_MOST_BARS], comparison.scenario.units.cost_rate
    series = [
        Bars(
            label,
            values,
            palette.COST_COLORS[key],
            tips=[f"{label}: {estimate_text(each.result.cost_rates[key], unit)}" for each in shown],
        )
        for key, label in COST_LABELS.items()
        if any(values := [each.result.cost_rates[key].mean for each in shown])
    ]
    return _chart("Cost rate of each policy, by kind of cost", comparison, shown, series)


def totals_chart(comparison: Comparison, chosen: Alternative) -> BarChart:
    """Cheapest first, with the chosen policy in colour."""
    shown = [each for each in comparison.alternatives if each.name != PINNED]
    shown.sort(key=lambda each: (each.result.cost_rate.mean, each is not chosen))
    colors = [palette.BLUE if each is chosen else palette.GREY for each in shown]
    totals = Bars("", [each.result.cost_rate.mean for each in shown], palette.GREY, colors)
    return _chart("", comparison, tuple(shown), [totals])


def _chart(
    title: str, comparison: Comparison, shown: tuple[Alternative, ...], series: list[Bars]
) -> BarChart:
    scenario = comparison.scenario
    costs = [each.result.cost_rate.mean for each in shown]
    reach = reach_of(costs, 5)
    axis = linear_axis(cost_title(scenario), [0, min(max(costs), reach)], tight=True)
    remarks = [
        mean_text(each.result.cost_rate)
        + ", cut off" * (each.result.cost_rate.mean > reach)
        + f"  {verdicts.standing(scenario, each.result, in_full=True).text}" * (not each.result.feasible)
        for each in shown
    ]
    return BarChart(title, axis, [each.title for each in shown], series, remarks)


def _place(comparison: Comparison, chosen: Alternative) -> list[int]:
    return [place for place, each in enumerate(comparison.alternatives) if each is chosen]
