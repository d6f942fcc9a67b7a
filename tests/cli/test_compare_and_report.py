import io
import json
import re
from contextlib import redirect_stdout

import pytest
from pypdf import PdfReader

from jmdesk import save_scenario
from jmdesk.analysis.study import Study
from jmdesk.cli.tables import print_evaluation
from jmdesk.scenario import edited
from tests.studies import FORMULA, NAME, SWEEP, asset, findings, plant, plant_findings, share_memory


@pytest.fixture
def run(run, qapp, monkeypatch, tmp_path):
    """A quick run on the shared asset, or on another `scenario`."""
    share_memory(monkeypatch)
    monkeypatch.chdir(tmp_path)

    def run_quickly(command, *arguments, scenario=None):
        save_scenario(scenario or asset(), tmp_path / "asset.toml")
        return run(command, "asset.toml", "--effort", "quick", *arguments)

    return run_quickly


def test_compare_gives_an_optimize_result_for_each_name(run):
    status, out, err = run("compare", "--json")
    assert (status, err) == (0, "")
    found = {each.pop("name"): each for each in json.loads(out)["alternatives"]}
    assert list(found) == ["optimal", "current", "run_to_failure", "perfect_only", "periodic", "sequential"]
    optimum = json.loads(run("optimize", "--json", "--threads", "1")[1])
    assert found["optimal"].items() >= optimum.items()
    assert not found["run_to_failure"]["feasible"]
    for each in found.values():
        assert each.keys() >= optimum.keys()
        saved = each["cost_rate"]["mean"] - optimum["cost_rate"]["mean"]
        assert each["saving"]["per_year"]["mean"] == pytest.approx(365.25 * saved)


def test_compare_prints_tables_with_names_as_typed(run):
    status, out, _ = run("compare", "--sweep", SWEEP)
    assert status == 0
    for expected in (NAME, f"\n{FORMULA} ", "Periodic inspection", "Not met", "Per year (EUR)", "If kept"):
        assert expected in out


def test_report_writes_each_file_from_one_result(run, tmp_path):
    outputs = ["-o", "a.PDF", "-o", "a.xlsx", "-o", "a.json"]
    status, out, err = run("report", *outputs, "--paper", "letter", "--sweep", SWEEP, "--json")
    assert (status, err) == (0, "")
    assert json.loads(out) == json.loads((tmp_path / "a.json").read_text()) == findings().to_dict()
    assert round(PdfReader(tmp_path / "a.PDF").pages[0].mediabox.width) == 612
    assert (tmp_path / "a.xlsx").read_bytes().startswith(b"PK")


def test_when_nothing_meets_the_requirements_the_closest_is_reported_with_status_3(run, tmp_path, textbook):
    fixed = textbook.policy.to_dict() | {"inspection_interval": 4}
    del fixed["failure_risk"]
    scenario = edited(textbook, {"requirements.availability": 0.99999, "search": fixed})
    status, out, _ = run("compare", "--json", scenario=scenario)
    assert status == 3 and not any(each["feasible"] for each in json.loads(out)["alternatives"])
    status, out, _ = run("report", "-o", "a.pdf", scenario=scenario)
    first = " ".join(PdfReader(tmp_path / "a.pdf").pages[0].extract_text().split())
    assert status == 3 and "Wrote a.pdf" in out
    assert "does not meet the requirements" in first and "Closest policy found" in first


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["-o", "a.docx"], "must end in .pdf, .xlsx or .json"),
        (["-o", "missing/a.pdf"], "does not exist"),
        (["-o", "a.pdf", "--paper", "a3"], "a4 or letter"),
        (["-o", "a.pdf", "--move", "0"], "from 1% to 90%"),
        (["-o", "a.pdf", "--recommend", "best"], "must be one of optimal, current"),
        (["-o", "a.pdf", "--sweep", "costs.prt=1"], '"costs.part"'),
        (["-o", "a.pdf", "--threads", "0"], "threads must be"),
    ],
)
def test_bad_input_is_refused_before_any_search(run, tmp_path, monkeypatch, arguments, cause):
    monkeypatch.setattr(Study, "optimize", lambda *_, **__: pytest.fail("it searched first"))
    status, out, err = run("report", *arguments)
    assert (status, out) == (2, "") and cause in err
    assert [path.name for path in tmp_path.iterdir()] == ["asset.toml"]


def test_a_plant_s_tables_give_rates_a_year_and_what_each_choice_is_worth(run):
    status, out, _ = run("compare", scenario=plant())
    assert status == 0
    for expected in ("against the baseline", "Sharing one store: ", "Plain min/max", "Shutdown (O)"):
        assert expected in out
    result = plant_findings().result
    with redirect_stdout(io.StringIO()) as printed:
        print_evaluation(plant(), result)
    words = " ".join(printed.getvalue().split())
    assert float(re.search(r"Failures ([\d.]+)", words)[1]) == pytest.approx(
        365.25 * result.rates["failures"].mean, rel=0.02
    )
    assert "Failures with parts at hand" in words and "Mean stock" in words
    assert not re.search("(?i)imperfect|life cycle|perfect repairs", words + out)
