import csv
import json
import shutil
from pathlib import Path

import openpyxl
import pytest

import jmdesk
from jmdesk.batch import local
from jmdesk.batch.journal import Journal, journal_path
from tests.batch.register import write_asset

EXACT_COST_RATE = 6.366914  # of the current policy, from the Markov chain


@pytest.fixture
def copy(plant, tmp_path):
    shutil.copytree(plant.folder.parent, tmp_path, dirs_exist_ok=True)
    return tmp_path


@pytest.fixture
def computed(monkeypatch):
    """The jobs that are run in this process. Each fails at once, which costs no time."""
    jobs = []
    monkeypatch.setattr(local, "run_job", lambda job, *rest: jobs.append(job) or {"error": "not run"})
    return jobs


def test_each_file_has_a_row_and_a_bad_one_stops_nothing(plant):
    assets = plant.data["assets"]
    assert [(Path(each["source"]).stem, each["status"]) for each in assets] == [
        *(("pump-2", "ok"), ("pump-3", "error"), ("pump-10", "ok")),
        *(("new", "ok"), ("strict", "not_feasible")),
    ]
    assert plant.status == 2
    assert f"{plant.folder / 'pump-3.toml'}: costs.perfekt: this key is not known" in plant.err
    assert assets[2]["name"] == "pump-10" and assets[3]["saving"] is None
    assert "No policy was found" in assets[4]["warnings"][0]
    assert any("not like for like" in warning for warning in assets[4]["warnings"])
    assert [each.startswith("Running while failed") for each in assets[0]["warnings"]] == [True]


def test_a_row_is_what_optimize_gives_and_its_saving_is_against_the_known_cost(plant):
    row = plant.data["assets"][0]
    alone = jmdesk.optimize(jmdesk.load_scenario(row["source"]), effort="quick").to_dict()
    assert all(row[key] == alone[key] for key in ("policy", "cost_rate", "availability"))
    current = row["current_cost_rate"]
    assert current["mean"] == pytest.approx(EXACT_COST_RATE, abs=current["high"] - current["low"])
    daily = current["mean"] - row["cost_rate"]["mean"]
    assert row["saving"]["per_year"]["mean"] == pytest.approx(365.25 * daily) and daily > 0


def test_the_total_adds_only_what_is_comparable(plant):
    (total,) = plant.data["totals"]
    daily, _, weekly, *_ = (each["saving"] and each["saving"]["per_year"] for each in plant.data["assets"])
    assert (total["currency"], total["assets"]) == ("EUR", 2)
    assert total["per_year"] == pytest.approx({end: daily[end] + weekly[end] for end in daily})


def test_both_formats_hold_the_numbers_and_keep_text_as_text(plant, copy, command, computed):
    _, out, _ = command(copy / "assets", "-o", copy / "plant.xlsx")
    assert not computed and "=Pümpe & <b>" in out and "4 assets came from an earlier run" in out
    expected = plant.data["assets"][0]
    first, bad, *_ = csv.DictReader(plant.table.read_text(encoding="utf-8-sig").splitlines())
    assert first["name"] == "'=Pümpe & <b>" and "costs.perfekt" in bad["error"] and bad["cost_rate"] == ""
    assert float(first["saving_per_year_low"]) == expected["saving"]["per_year"]["low"]
    assert float(first["preventive_threshold"]) == expected["policy"]["preventive_threshold"]

    titles, row, *others = openpyxl.load_workbook(copy / "plant.xlsx")["Assets"].rows
    cells = {title.value: cell for title, cell in zip(titles, row, strict=True)}
    assert (cells["Asset"].value, cells["Asset"].data_type, len(others)) == ("=Pümpe & <b>", "s", 4)
    assert cells["Cost rate"].value == pytest.approx(expected["cost_rate"]["mean"], rel=1e-14)
    assert cells["Availability, 95% low"].value == pytest.approx(expected["availability"]["low"], rel=1e-14)
    assert "costs.perfekt" in others[0][1].comment.text
    assert cells["Availability"].number_format.endswith("%")


def test_exit_status_tells_success_from_unmet_requirements(copy, command):
    assert command(copy / "assets" / "pump-2.toml", "-o", copy / "plant.csv")[0] == 0
    assert command(copy / "assets" / "yard", "-o", copy / "plant.csv")[0] == 3


def test_only_assets_whose_inputs_changed_run_again(copy, command, computed):
    folder = copy / "assets"
    renamed = (folder / "pump-2.toml").rename(folder / "a.toml")
    renamed.write_text("# Moved to hall 2\n" + renamed.read_text("utf-8").replace("=Pümpe", "Pump"), "utf-8")
    for twin in ("new", "twin"):
        write_asset(folder / "yard" / f"{twin}.toml", name=twin, policy=None, costs__inspection=6)
    for attempt in (1, 2):  # a failure is never kept
        data = json.loads(command(folder, "-o", copy / "plant.csv", "--threads", 1, "--json")[1])
        assert len(computed) == attempt and "inspection = 6" in computed[-1].text
    assert data["resumed"] == 3 and data["assets"][0]["name"] == "Pump & <b>"
    assert [each["name"] for each in data["assets"] if each["error"] == "not run"] == ["new", "twin"]


@pytest.mark.parametrize("change", ["seed", "effort", "policy", "bounds", "units", "code"])
def test_whatever_could_change_a_result_makes_it_run_again(copy, command, computed, monkeypatch, change):
    changes = {
        "policy": {"policy__failure_risk": 0.2},
        "bounds": {"search__failure_risk": 0.2},
        "units": {"units__level": "mm"},
    }
    options = {"seed": ["--seed", 2], "effort": ["--effort", "normal"]}
    path = write_asset(copy / "a.toml", requirements__availability=0.99999)
    assert command(path, "-o", copy / "plant.csv")[0] == 3 and not computed
    write_asset(path, requirements__availability=0.99999, **changes.get(change, {}))
    if change == "code":
        monkeypatch.setattr("jmdesk.batch.jobs.engine", lambda: "another")
    command(path, "-o", copy / "plant.csv", *options.get(change, []))
    assert len(computed) == 1


def test_a_journal_cut_or_damaged_anywhere_gives_no_wrong_answer(tmp_path):
    path, answers = tmp_path / "journal", {"a": {"cost": 1.25}, "b": {"cost": 2.5}}
    for key, answer in answers.items():
        Journal(path).record(key, answer)
    whole = path.read_bytes()
    for place in range(len(whole)):
        for data in (whole[:place], whole[:place] + b"7" + whole[place + 1 :]):
            path.write_bytes(data)
            journal = Journal(path)
            assert all(journal.recall(key) in (None, answer) for key, answer in answers.items())
    path.write_bytes(whole[:-3])
    Journal(path).record("c", {"cost": 4})
    assert [Journal(path).recall(key) for key in "abc"] == [answers["a"], None, {"cost": 4}]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["-o", "pump.toml"], "must end in .xlsx or .csv"),
        (["-o", "nowhere/plant.csv"], "does not exist"),
        (["-o", "plant.csv", "--effort", "huge"], "effort must be one of"),
        (["-o", "plant.csv", "--threads", "0"], "threads must be"),
        (["-o", "plant.csv", "--scheduler", " "], "address is empty"),
    ],
)
def test_bad_options_are_refused_before_any_work(tmp_path, monkeypatch, command, computed, options, cause):
    monkeypatch.chdir(tmp_path)
    status, _, err = command("example:textbook", *options)
    assert status == 2 and cause in err
    assert not computed and not journal_path(tmp_path / "plant.csv").exists()
