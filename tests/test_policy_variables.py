"""A variable that is added to the table, and nowhere else, reaches every reader of a policy."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]

DUMMIES = """
    torque: Annotated[
        float,
        Variable("Tighten to", "", unit="Nm", heading="Torque", topic="repair", bounds=lambda _: (10, 90)),
    ] = 40.0
    shift: Annotated[
        str,
        Variable(
            "Work by", "", kind="choice", choices={"day": "daylight", "night": "lamplight"},
            heading="Shift", topic="repair", bounds=lambda _: (0, 1),
        ),
    ] = "day"

    def to_dict(self)"""

PROBE = """
import json, numpy as np
from PySide6.QtWidgets import QApplication
from jmdesk.explain.policy import policy_sentences, policy_values
from jmdesk.gui.document import Document
from jmdesk.gui.pages.optimize.bounds_form import BoundsForm
from jmdesk.gui.pages.optimize.leaders import LeadersTable
from jmdesk.gui.shell.policy_panel import PolicyPanel
from jmdesk.report.topics.common import policy_columns
from jmdesk.scenario import edited, load_scenario, scenario_from_text, scenario_to_text
from jmdesk.search.space import Point, Space
from jmdesk.simulation.packing import pack

before = load_scenario("example:textbook")
scenario = edited(before, {"policy.torque": 55, "policy.shift": "Night", "search.torque": [20, 30]})
policy, space, random = scenario.policy, Space(scenario, periodic=False), np.random.default_rng(1)
points = [Point(space.random_valley(random), tuple(random.random(space.axes))) for _ in range(50)]
tried = list(map(space.policy, points))
application, document = QApplication([]), Document(scenario)
panel, bounds, leaders = PolicyPanel(document), BoundsForm(document), LeadersTable()
leaders.show_leaders([], scenario)
packed = pack(scenario, policy)[0]["policy"]
print(json.dumps({
    "saved": scenario_from_text(scenario_to_text(scenario)).policy.to_dict(),
    "counts": scenario.fingerprint("policy") != before.fingerprint("policy"),
    "torques": sorted(each.torque for each in tried),
    "shifts": sorted({each.shift for each in tried}),
    "packed": [float(packed["torque"]), int(packed["shift"])],
    "sentences": " ".join(policy_sentences(scenario, policy)),
    "values": dict(policy_values(scenario, policy)),
    "columns": policy_columns(scenario, [policy])[0],
    "leaders": [leaders.horizontalHeaderItem(place).text() for place in range(leaders.columnCount())],
    "panel": [panel.form.fields["policy.torque"].text(), panel.form.fields["policy.shift"].currentText()],
    "bounds": [*(field.text() for field in bounds.fields["torque"]), bounds.choices["shift"].currentText()],
}))
"""


def test_a_new_variable_reaches_the_file_the_search_the_kernel_the_words_the_tables_and_the_forms(tmp_path):
    for folder in ("jmdesk", "resources"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    table = tmp_path / "jmdesk/scenario/policy.py"
    table.write_text(table.read_text("utf-8").replace("\n    def to_dict(self)", DUMMIES), "utf-8")
    done = subprocess.run([sys.executable, "-c", PROBE], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    seen = json.loads(done.stdout)

    assert (seen["saved"]["torque"], seen["saved"]["shift"], seen["counts"]) == (55, "night", True)
    assert 20 <= seen["torques"][0] < 22 and 28 < seen["torques"][-1] <= 30
    assert seen["shifts"] == ["day", "night"]
    assert seen["packed"] == [55, 1]
    assert "Tighten to: 55 Nm. Work by: lamplight." in seen["sentences"]
    assert (seen["values"]["Tighten to"], seen["values"]["Work by"]) == ("55 Nm", "lamplight")
    assert seen["columns"][-2:] == ["Torque (Nm)", "Shift"]
    assert {"Torque", "Shift"} < set(seen["leaders"])
    assert seen["panel"] == ["55", "lamplight"]
    assert seen["bounds"] == ["20", "30", "either"]
