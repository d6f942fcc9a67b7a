import json
import re
from dataclasses import replace

import openpyxl
import pytest
from pypdf import PdfReader

from jmdesk.analysis.advice.field_card import field_card
from jmdesk.presentation.content import Points
from jmdesk.report.export import export
from jmdesk.report.topics import plant_card
from jmdesk.scenario import edited
from tests.studies import plant, plant_findings


@pytest.fixture(scope="module")
def folder(qapp, tmp_path_factory):
    folder = tmp_path_factory.mktemp("plant")
    for suffix in ("pdf", "xlsx", "json"):
        export(plant_findings(), folder / f"report.{suffix}")
    return folder


@pytest.fixture(scope="module")
def pages(folder):
    return [" ".join(page.extract_text().split()) for page in PdfReader(folder / "report.pdf").pages]


def test_page_one_says_what_to_do_on_each_occasion(pages):
    result = plant_findings().result
    for expected in (
        "In a shutdown Inspect every asset and renew those whose wear has reached "
        f"{result.policy.shutdown_threshold:g} mm",
        "Between shutdowns Time each inspection",
        "In the store",
        "reaching the overhaul after 182 days",
        "against the baseline",
        "Sharing one store",
    ):
        assert expected in pages[0]
    real = float(re.search(r"real risk between inspections is ([\d.]+)%", pages[0])[1]) / 100
    failures, looks = (result.rates[key].mean for key in ("failures", "inspections"))
    assert real == pytest.approx(failures / (looks + failures), rel=0.05)


def test_the_card_and_the_method_say_what_they_assume(pages):
    for expected in (
        "hold the repair",
        "rounds are made every 7 days",
        "worn at the usual pace",
        "Found failed",
    ):
        assert expected in pages[1]
    for expected in (
        "doubles every 23.1 mm",
        "crews are limited only in shutdowns",
        "evenly spaced shutdowns",
    ):
        assert expected in pages[-1]


def test_nothing_mentions_patching_but_the_json_keeps_its_keys(folder, pages):
    book = openpyxl.load_workbook(folder / "report.xlsx")
    words = " ".join([*pages, *(str(cell) for sheet in book for row in sheet.values for cell in row)])
    assert re.findall(r"(?i)imperfect|patch|perfect repairs|\(K\)|In one life cycle", words) == []
    data = json.loads((folder / "report.json").read_text(), parse_constant=pytest.fail)
    assert data["policy"]["max_imperfect"] == data["cost_rates"]["imperfect"]["mean"] == 0
    assert data["failure_times"] is None and data["periods"]["span"] == 365.25


def test_a_wait_in_a_repair_row_is_a_number_in_brackets_in_the_workbook_too(folder):
    sheet = openpyxl.load_workbook(folder / "report.xlsx")["Field card"]
    waits = [(row[2].value, row[3]) for row in sheet.iter_rows() if row[2].value in ("No repair", "Renew")]
    assert {(action, cell.number_format.startswith('"("'), cell.data_type) for action, cell in waits} == {
        ("No repair", False, "n"),
        ("Renew", True, "n"),
    }


def test_the_store_is_told_from_which_quantity_another_supplier_is_cheapest():
    """The dealer's bill is 150 + 4,900 a part, and the maker's 2,000 + 4,200: less from the third part."""
    scenario = edited(plant(), {"suppliers.1.order_cost": 2_000})
    findings = plant_findings()
    findings = replace(findings, scenario=scenario, field_card=field_card(scenario, findings.result.policy))
    blocks = [block for section in plant_card.sections(findings) for block in section.blocks]
    steps = dict(item for block in blocks if isinstance(block, Points) for item in block.items)
    assert "for up to 2 parts, Dealer and Maker, in that order; for more, Maker and Dealer" in steps["Order"]
