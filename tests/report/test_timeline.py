from types import SimpleNamespace

import pytest

from jmdesk.explain.story import trace_plant
from jmdesk.presentation.charts import LineChart
from jmdesk.report.topics import life_cycle
from jmdesk.scenario import edited
from tests.plants import TROUBLED


def charts_of(trace):
    blocks = life_cycle.section(SimpleNamespace(trace=trace)).blocks
    return [block for block in blocks if isinstance(block, LineChart)], blocks[-1]


def test_a_plant_s_section_marks_each_failure_in_its_lane_and_explains_one():
    trace = trace_plant(TROUBLED, span=2_000)
    (lanes, store, asset), table = charts_of(trace)
    (failures,) = [each for each in lanes.series if each.label == "Failure"]
    assert [(time, round(height)) for time, height in zip(failures.x, failures.y, strict=True)] == [
        (event.time, event.asset) for event in trace if event.kind == "failure"
    ]
    assert [each.x[0] for each in store.series if each.dashed] == list(range(182, 2_000, 182))
    for chart in (lanes, store, asset):
        assert {(each.color, each.marker) for each in chart.series} <= {
            (each.color, each.marker) for each in chart.legend
        }
    assert "Waiting for parts" in [row[2] for row in table.rows]
    assert all(row[3].startswith(f"{asset.title}: ") for row in table.rows)


@pytest.mark.parametrize("changes", [{"plant.size": 400}, {"plant.shutdown.interval": 1}, {}])
def test_a_large_or_long_run_still_fits_a_workbook_s_chart(changes):
    charts, _ = charts_of(trace_plant(edited(TROUBLED, changes), span=30_000, max_events=20_000))
    assert len(charts[0].y.ticks) <= 12
    assert max(len(each.series) + len(each.rules) + 2 * len(each.shades) for each in charts) < 255
