"""A register that holds a plant beside a single asset."""

import csv
import json

import openpyxl
import pytest

from jmdesk import save_scenario
from jmdesk.batch.jobs import job_for
from jmdesk.batch.rows import Register, answered_row
from jmdesk.batch.table import write_table
from jmdesk.scenario import edited
from tests import studies


def rows_of(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


def test_a_plant_s_row_has_its_own_columns_and_saves_against_its_baseline(command, tmp_path, monkeypatch):
    studies.share_memory(monkeypatch)
    files = [tmp_path / "plant.toml", tmp_path / "asset.toml"]
    for scenario, path in zip((studies.plant(), studies.asset()), files, strict=True):
        save_scenario(scenario, path)
    status, out, _ = command(*files, "-o", tmp_path / "all.csv", "--threads", 1, "--json")
    (own, other), comparison = rows_of(tmp_path / "all.csv"), studies.plant_findings().comparison
    best = studies.quick_study().optimize(studies.plant())
    former, current = (comparison.named(name).result.cost_rate.mean for name in ("baseline", "current"))
    assert status == 0 and [each["saving_against"] for each in json.loads(out)["assets"]] == [
        "baseline",
        "current",
    ]
    assert {key: own[key] for key in ("plant_size", "min_stock", "ask_first")} == {
        "plant_size": "3",
        "min_stock": "1",
        "ask_first": "cheapest",
    }
    for key, value in {
        "shutdown_threshold": best.policy.shutdown_threshold,
        "fill_rate": best.fill_rate.mean,
        "mean_stock_low": best.mean_stock.low,
        "failures_per_year": 365.25 * best.rates["failures"].mean,
        "baseline_cost_rate": former,
    }.items():
        assert float(own[key]) == pytest.approx(value) and other[key] == ""
    assert float(own["current_cost_rate"]) == pytest.approx(current)
    assert float(own["saving"]) == pytest.approx(former - best.cost_rate.mean)
    assert "1 asset and 1 plant: 2 done" in command(*files, "-o", tmp_path / "all.xlsx")[1]


def test_a_register_has_only_the_columns_that_it_needs(plant, tmp_path):
    assert not rows_of(plant.table)[0].keys() & {"plant_size", "min_stock", "fill_rate", "saving_against"}
    answer = {"optimum": studies.plant_findings().result.to_dict(), "current": None}
    write_table(Register([answered_row("a", studies.plant(), answer)], "quick", 1, 0), tmp_path / "a.xlsx")
    titles = next(openpyxl.load_workbook(tmp_path / "a.xlsx")["Assets"].values)
    assert "Reserve parts from (T)" in titles and not any("mperfect" in title for title in titles)


def test_another_baseline_is_another_job():
    scenarios = studies.plant(), edited(studies.plant(), {"baseline.max_stock": 4})
    assert len({job_for(each, "", "quick", 1).key for each in scenarios}) == 2
