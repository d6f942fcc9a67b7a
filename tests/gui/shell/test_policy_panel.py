import re

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from jmdesk.gui.document import Document
from jmdesk.gui.shell.policy_panel import PolicyPanel
from jmdesk.scenario import edited, load_scenario
from tests.gui.driving import choose, pause, press, type_into, wait_until
from tests.plants import PUMPS


@pytest.fixture
def panel(show, document):
    panel = show(PolicyPanel(document), 300, 700)
    pause(0)
    return panel


def test_it_sharpens_to_the_exact_cost_rate(show, request):
    document = Document(load_scenario(request.config.rootpath / "tests/data/known/no-logistics.toml"))
    widths = []
    document.evaluation_changed.connect(lambda: widths.append(document.evaluation.cost_rate.half_width))
    panel = show(PolicyPanel(document), 300, 700)
    wait_until(lambda: widths and not panel.task.running, 120)
    assert float(panel.figures["cost_rate"].value.text()) == pytest.approx(6.366914, abs=2 * widths[-1])
    assert widths[-1] < 0.01
    # Exactly 5.769964 renewals in a cycle of 117.9402.
    renewals = document.scenario.costs.perfect * 5.769964 / 117.9402
    assert panel.cost_shares.shares["Renewals"] == pytest.approx(renewals / 6.366914, rel=0.01)


def test_its_own_limit_of_work_is_no_warning(show, document, monkeypatch):
    monkeypatch.setattr("jmdesk.gui.shell.policy_panel._WORK_LIMIT", 100_000)
    panel = show(PolicyPanel(document), 300, 700)
    wait_until(lambda: document.evaluation and not panel.task.running)
    assert "work limit" in document.evaluation.warnings[-1] and "work limit" not in panel.notice.text()


def test_old_figures_are_marked_at_once_and_only_the_last_edit_lands(panel, document):
    wait_until(lambda: document.evaluation, 120)
    landed = []
    document.evaluation_changed.connect(lambda: landed.append(document.evaluation.policy.max_stock))
    stock = panel.form.fields["policy.max_stock"]
    type_into(stock, "7")
    QTest.keyClick(stock, Qt.Key.Key_Up)
    QTest.keyClick(stock, Qt.Key.Key_Up)
    assert document.evaluation is None and panel.status.text() == "Updating…"
    assert not panel.figures["cost_rate"].isEnabled()
    wait_until(lambda: landed)
    assert set(landed) == {9} and panel.figures["cost_rate"].isEnabled()


def test_figures_are_marked_against_the_requirement(panel, document):
    for required, verdict in ((0.5, "✓ Meets 50%"), (0.999999, "✗ Below 99.9999%")):
        document.edit({"requirements.availability": required})
        wait_until(lambda: document.evaluation, 120)
        assert panel.figures["availability"].badge.text() == verdict


def test_switching_to_a_fixed_interval_and_back_keeps_the_risk(panel, document):
    original = document.scenario.policy
    choose(panel.schedule, "at a fixed interval")
    type_into(panel.form.fields["policy.inspection_interval"], "3")
    assert (document.scenario.policy.inspection_interval, document.scenario.policy.failure_risk) == (3, None)
    assert not panel.form.fields["policy.failure_risk"].isVisible()
    choose(panel.schedule, "by risk of failure")
    assert document.scenario.policy == original


def test_a_plant_shows_the_values_that_its_file_leaves_out_and_its_failures(panel, document):
    left_out = {f"policy.{name}": None for name in ("shutdown_threshold", "min_stock", "ask_first")}
    document.open(edited(PUMPS, left_out))
    level, least, first = (panel.form.fields[path] for path in left_out)
    assert (level.placeholderText(), least.placeholderText(), first.currentText()) == (
        "12",
        "2",
        "the fastest",
    )
    type_into(level, "13")
    assert level.fault == "13 is above the repair level of 12."
    type_into(level, "7")
    choose(first, "the cheapest")
    wait_until(lambda: document.evaluation)
    panel.task.cancel()
    result, shown = document.evaluation, panel.details.values
    assert (result.policy.shutdown_threshold, result.policy.min_stock, result.policy.ask_first) == (
        7,
        2,
        "cheapest",
    )
    for title, estimate in (
        ("Failures a year", result.rates["failures"].scaled(365.25)),
        ("Fill rate", result.fill_rate.scaled(100)),
    ):
        figures = [float(each) for each in re.findall(r"[\d.]+", shown[title].text())]
        assert 0.99 * estimate.low <= np.mean(figures) <= 1.01 * estimate.high, title


def test_no_interval_is_made_up_for_a_switch_to_fixed_intervals(panel, document):
    document.open(before := edited(PUMPS, {"plant.round_interval": 7}))
    field = panel.form.fields["policy.inspection_interval"]
    choose(panel.schedule, "at a fixed interval")
    assert document.scenario == before and field.text() == "" and document.unapplied.blocks()
    press(field, "Escape")
    assert panel.schedule.currentText() == "by risk of failure" and not document.unapplied.blocks()
    choose(panel.schedule, "at a fixed interval")
    type_into(field, "monthly")
    assert "multiple of the time between rounds" in field.fault
    type_into(field, "4 weeks")
    assert (document.scenario.policy.inspection_interval, document.scenario.policy.failure_risk) == (28, None)
