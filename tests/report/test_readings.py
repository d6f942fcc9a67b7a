"""A report gives levels as the gauge reads them. Its scale here lies far from any level of wear."""

import re
from dataclasses import replace
from types import SimpleNamespace

import pytest

from jmdesk.explain.policy import policy_sentences, policy_values
from jmdesk.explain.story import trace_cycle, trace_plant
from jmdesk.presentation.charts import LineChart
from jmdesk.presentation.policy import policy_columns
from jmdesk.presentation.studies import landscape
from jmdesk.report.topics import inputs, life_cycle
from jmdesk.scenario import edited
from tests.plants import TROUBLED
from tests.studies import asset, findings

WALL = {"gauge.new_reading": 900, "gauge.falling": True}
BORE = {"gauge.new_reading": 900, "gauge.falling": False}


@pytest.mark.parametrize("gauge", [WALL, BORE])
@pytest.mark.parametrize(("scenario", "run"), [(TROUBLED, trace_plant), (asset(), trace_cycle)])
def test_no_event_or_chart_of_a_run_shows_wear(scenario, run, gauge):
    trace = run(edited(scenario, gauge))
    said = " ".join(
        [*(event.explanation for event in trace), *policy_sentences(trace.scenario, trace.policy)]
    )
    levels = [float(each) for each in re.findall(r"([\d.]+) mm(?!/)", said)]
    assert len(levels) > 20 and all(860 < level < 940 for level in levels)
    assert not re.search(r"[Ww]ear (\d|reaches|crosses|has)", said)

    blocks = life_cycle.section(SimpleNamespace(trace=trace)).blocks
    charts = [each for each in blocks if isinstance(each, LineChart) and each.rules]
    failure = 900 + scenario.degradation.failure_threshold * (-1 if gauge is WALL else 1)
    assert charts
    for chart in charts:
        assert chart.y.title == "Reading (mm)" and chart.rules[0].value == failure
        assert chart.y.low < failure < chart.y.high and chart.y.low <= 900 <= chart.y.high
        assert all(860 < height < 940 for series in chart.series for height in series.y)


def test_a_policy_is_said_and_tabled_in_readings():
    scenario = edited(TROUBLED, {"gauge.new_reading": 1250.5, "gauge.falling": True})
    policy = scenario.policy.model_copy(update={"preventive_threshold": 10.25})
    _, repair, shutdown, store = policy_sentences(scenario, policy)
    assert repair.startswith("When the reading falls to 1,240.25 mm,")
    assert "renew those that read 1,243.5 mm or less" in shutdown
    assert "its reading, taken or forecast, falls to 1,241.5 mm" in store
    assert policy_values(scenario, policy)[0] == ("Repair when the reading falls to (M)", "1,240.25 mm")
    assert policy_columns(scenario, [policy])[1][0][0].value == 1240.25


def test_the_studies_and_the_inputs_give_readings():
    found = replace(findings(), scenario=edited(asset(), WALL))
    scenario, chosen = found.scenario, 900 - found.result.policy.preventive_threshold
    title, value, near, *_ = landscape.table(scenario, found.profiles).rows[0]
    assert title.startswith("Repair when the reading falls to") and value.value == pytest.approx(chosen)
    assert 880 < near.low.value <= chosen <= near.high.value <= 900
    cost = landscape.profile_charts(scenario, found.profiles[0])[0]
    assert cost.series[-1].x == [pytest.approx(chosen)] and cost.x.low < chosen < cost.x.high
    assert all(
        880 < float(label) <= 900 for label in landscape.heat_map(scenario, found.cost_maps[0]).x_labels
    )
    stated = {row[1]: row[2] for row in inputs.section(found).blocks[0].rows}
    assert stated["Reading at failure (L)"].value == 900 - scenario.degradation.failure_threshold
