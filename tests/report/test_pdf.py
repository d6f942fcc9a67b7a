import io
import os
import pickle
import re
import subprocess
import sys
from dataclasses import replace

import pytest
from pypdf import PdfReader

from jmdesk.presentation.cells import text_of
from jmdesk.presentation.content import Callout, Report, Section, Table
from jmdesk.report.export import export
from jmdesk.report.outline import describe
from jmdesk.report.paper import PAPERS
from jmdesk.report.pdf import glyphs
from jmdesk.report.pdf.pages import BOTTOM, TOP, Pages
from jmdesk.report.pdf.writer import rendered
from jmdesk.report.topics import summary
from jmdesk.scenario import edited
from tests.studies import FORMULA, NAME, asset, findings

NUMBER = r"[\d,]+(?:\.\d+)?"


def texts_of(source):
    return [" ".join(page.extract_text().split()) for page in PdfReader(source).pages]


def assert_rounds_to(text, value):
    decimals = len(text.partition(".")[2])
    assert float(text.replace(",", "")) == pytest.approx(value, abs=0.51 * 10**-decimals)


@pytest.fixture(scope="module")
def pages(qapp, tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "report.pdf"
    export(findings(), path)
    return texts_of(path)


def test_page_one_stands_alone(pages):
    result, first = findings().result, pages[0]
    for pattern, estimate in (
        (rf"Cost rate(?:, EUR/day)? ({NUMBER})(?: ?EUR/day)? ({NUMBER}) to ({NUMBER})", result.cost_rate),
        (rf"Availability ({NUMBER})% ({NUMBER})% to ({NUMBER})%", result.availability.scaled(100)),
        (
            rf"Chance of reaching the overhaul ({NUMBER})% ({NUMBER})% to ({NUMBER})%",
            result.overhaul_survival.scaled(100),
        ),
    ):
        shown = re.search(pattern, first).groups()
        for text, value in zip(shown, (estimate.mean, estimate.low, estimate.high), strict=True):
            assert_rounds_to(text, value)
        # No digit is shown that is under a thirtieth of the half-width.
        assert 10 ** -len(shown[0].partition(".")[2]) >= estimate.half_width / 30
    saved = findings().comparison.named("current").result.cost_rate.mean - result.cost_rate.mean
    assert_rounds_to(re.search(rf"saves ({NUMBER}) EUR/day", first)[1], saved)
    assert_rounds_to(re.search(rf"({NUMBER}) EUR a year \(", first)[1], 365.25 * saved)
    assert_rounds_to(
        re.search(rf"the reading falls to ({NUMBER}) mm", first)[1], 25 - result.policy.preventive_threshold
    )
    for expected in (NAME, "meets every requirement", "The assets differ more than chance allows."):
        assert expected in first


def test_the_field_card_is_page_two_in_the_gauge_s_readings(pages):
    for expected in (
        f"Field card: {NAME}",
        "A new asset reads 25 mm",
        "7 or less Failed",
        f"Ask {FORMULA} and",
    ):
        assert expected in pages[1]
    assert "Cost breakdown" in pages[2]


def test_every_alternative_is_there_with_its_cost(pages):
    (page,) = [text for text in pages if "The policies compared" in text]
    for each in findings().comparison.alternatives:
        shown = re.search(
            rf"{re.escape(each.title)} ({NUMBER}) {NUMBER} to {NUMBER} .*?(Met|Not met|Too close)", page
        )
        assert_rounds_to(shown[1], each.result.cost_rate.mean)
        assert (shown[2] == "Met") == each.result.feasible


def test_it_holds_what_is_needed_to_make_it_again(pages):
    whole = " ".join(pages)
    for expected in (
        "fitted to liners <2024>.xlsx (240 increments of 12 assets)",
        "since changed by hand to 0.03",
        "0.06 mm/day degradation.mean_speed",
        "<r>http://depot</r> Ordinary 14 85% 220",
        "--effort quick --seed 1",
        "imperfect_repair.cost_exponent=2,4",
    ):
        assert expected in whole
    for number, text in enumerate(pages, 1):
        assert f"Page {number} of {len(pages)}" in text and NAME in text


@pytest.mark.parametrize(("paper", "size"), [("a4", (595, 842)), ("letter", (612, 792))])
def test_a_long_table_breaks_between_rows_and_repeats_its_header(qapp, paper, size):
    rows = [[f"start{row} {'word ' * (row % 70)}end{row}", "x"] for row in range(120)]
    report = Report("Asset", "", [Section("Title", "Sheet", [Table(["Header", "Other"], rows)])])
    data = io.BytesIO(rendered(report, PAPERS[paper])[0])
    box = PdfReader(data).pages[0].mediabox
    assert (round(box.width), round(box.height)) == size
    texts = texts_of(data)
    assert len(texts) > 2 and sum(text.count("start") for text in texts) == 120
    for text in texts:
        assert "Header" in text and re.findall(r"start(\d+)", text) == re.findall(r"end(\d+)", text)


@pytest.mark.parametrize("paper", PAPERS.values())
def test_the_longest_names_and_notes_stay_on_their_pages(qapp, paper):
    changes = {
        "name": "W" * 200,
        "notes": "word " * 2_000,
        "units.level": "m" * 40,
        "units.currency": "c" * 40,
    }
    scenario = edited(asset(), changes | {f"suppliers.{index}.name": "M" * 200 for index in range(3)})
    laid_out = Pages(describe(replace(findings(), scenario=scenario)), paper)
    assert [page.starts[0][0] for page in laid_out.pages[:3]] == ["Summary", "Field card", "Costs"]
    for page in laid_out.pages:
        assert page.used * page.scale <= paper.height - TOP - BOTTOM + 0.1


def test_a_policy_that_misses_a_requirement_is_not_called_recommended():
    summary, card, *_ = describe(
        replace(findings(), recommended=findings().comparison.named("current"))
    ).sections
    words = " ".join(text_of(block) for block in (*summary.blocks, *card.blocks) if hasattr(block, "text"))
    assert "It misses a chance of at least 97% of reaching the overhaul after 730 days" in words
    assert "This policy is not shown to meet the requirements." in words and "Recommended" not in words


def test_it_needs_no_display(tmp_path):
    (tmp_path / "findings").write_bytes(pickle.dumps(findings()))
    script = (
        "import pathlib, pickle; from jmdesk.report.export import export;"
        "export(pickle.loads(pathlib.Path('findings').read_bytes()), pathlib.Path('out.pdf'))"
    )
    unset = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    environment = {name: value for name, value in os.environ.items() if name not in unset}
    environment["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, sys.path))
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=environment, check=True, timeout=120)
    assert "Recommended policy" in " ".join(PdfReader(tmp_path / "out.pdf").pages[0].extract_text().split())


def test_a_script_that_no_font_has_is_named_with_its_package(qapp, monkeypatch):
    def warnings(name):
        return " ".join(rendered(Report(name, "", [Section("Title", "Sheet", [])]), PAPERS["a4"])[1])

    assert warnings("Łódź µm\u200d σ²") == ""
    monkeypatch.setattr(glyphs, "_is_missing", lambda character: character > "\u0900" and character.isalpha())
    assert "펌 (U+D38C)" in warnings("펌프") and "Ubuntu, fonts-noto-cjk)" in warnings("펌프")
    assert "Ubuntu, fonts-noto-core)" in warnings("पंप ปั๊ม")


def test_a_model_that_does_not_suit_its_records_is_the_first_thing_said():
    def callouts(scenario):
        blocks = summary.section(replace(findings(), scenario=scenario)).blocks
        return [each for each in blocks if isinstance(each, Callout)]

    assert callouts(findings().scenario)[0].tone == "good"
    misfit = callouts(edited(findings().scenario, {"wear_fit.suits": False}))
    assert "does not suit the records" in misfit[0].text and "good" not in [each.tone for each in misfit]
