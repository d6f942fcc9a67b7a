import errno
import json
import os

import openpyxl
import pytest

from jmdesk import InputError
from jmdesk.report.export import export
from jmdesk.scenario import parse_scenario
from jmdesk.simulation.measures import COST_LABELS
from tests.studies import FORMULA, NAME, asset, findings


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "report.xlsx"
    export(findings(), path)
    return path


@pytest.fixture(scope="module")
def book(path):
    return openpyxl.load_workbook(path)


def row_of(sheet, label, column=0):
    return next(row[column + 1 :] for row in sheet.iter_rows() if row[column].value == label)


def values(cells):
    return [cell.value for cell in cells]


def ends(estimate):
    return pytest.approx([estimate.mean, estimate.low, estimate.high], rel=1e-12)


def test_numbers_are_typed_whole_and_formatted(book):
    result = findings().result
    cost, availability = (row_of(book["Summary"], label)[:3] for label in ("Cost rate", "Availability"))
    assert values(cost) == ends(result.cost_rate) and cost[0].number_format.startswith("#,##0.0")
    assert values(availability) == ends(result.availability) and availability[0].number_format.endswith("0%")
    parts = [row_of(book["Costs"], label)[0].value for label in COST_LABELS.values()]
    assert parts == pytest.approx([result.cost_rates[key].mean for key in COST_LABELS])
    assert sum(parts) == pytest.approx(row_of(book["Costs"], "Total")[0].value)
    for each in findings().comparison.alternatives:
        assert values(row_of(book["Alternatives"], each.title)[:3]) == ends(each.result.cost_rate)
    assert values(row_of(book["Sensitivity"], "Cost: inspection (C_ins), EUR")[:2]) == [450, 360]
    assert values(row_of(book["Sweep"], 4)[:3]) == ends(findings().sweep.points[1].result.cost_rate)
    assert values(row_of(book["Inputs"], "Mean wear speed (v₀)", 1)[:2]) == [0.06, "mm/day"]


def test_names_are_text_as_typed(book):
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.value is not None]
    assert {cell.data_type for cell in cells} == {"n", "s"}
    assert {NAME, FORMULA, "<r>http://depot</r>"} <= set(values(cells))
    assert not any(cell.hyperlink for cell in cells)


def test_each_topic_has_a_sheet_and_charts_draw_on_the_result(book):
    assert book.sheetnames == [
        *("Summary", "Field card", "Costs", "Alternatives", "Sensitivity", "Policy ranges", "Cost map"),
        *("Availability", "Sweep", "Outcomes", "Suppliers", "Life cycle", "Inputs", "Method", "Chart data"),
    ]
    bare = [sheet.title for sheet in book if not sheet._charts]
    assert bare == ["Field card", "Cost map", "Inputs", "Method", "Chart data"]
    columns = [
        [cell.value for (cell,) in book["Chart data"][series.val.numRef.f.partition("!")[2].replace("$", "")]]
        for series in book["Alternatives"]._charts[0].series
    ]
    totals = [each.result.cost_rate.mean for each in findings().comparison.alternatives]
    assert list(map(sum, zip(*columns, strict=True))) == pytest.approx(totals)


def test_the_json_holds_the_result_and_its_inputs(tmp_path):
    export(findings(), tmp_path / "report.json")
    data = json.loads((tmp_path / "report.json").read_text(), parse_constant=pytest.fail)
    assert data["cost_rate"] == findings().result.cost_rate.to_dict()
    assert parse_scenario(data["scenario"]) == asset()


@pytest.mark.parametrize("name", ["old.pdf", "old.xlsx", "old.json"])
def test_a_failed_export_leaves_the_old_file_and_nothing_else(qapp, tmp_path, monkeypatch, name):
    def full_disk(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    (tmp_path / name).write_text("last year's")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="the disk is full"):
        export(findings(), tmp_path / name)
    assert {each.name: each.read_text() for each in tmp_path.iterdir()} == {name: "last year's"}
