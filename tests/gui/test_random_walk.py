"""For the long walk: JMDESK_WALK_STEPS=3000 JMDESK_WALK_SEED=2 pytest -s tests/gui/test_random_walk.py"""

import os
import traceback

from jmdesk.gui import dialogs, tasks
from jmdesk.scenario import scenario_from_text, scenario_to_text
from tests.gui.random_walk import RandomWalk

STEPS = int(os.environ.get("JMDESK_WALK_STEPS", "80"))
SEED = int(os.environ.get("JMDESK_WALK_SEED", "1"))


def test_no_order_of_actions_raises_hangs_or_leaks(open_window, qtbot, tmp_path, monkeypatch):
    window = open_window("example:pump-liner")
    walk = RandomWalk(window, tmp_path, SEED)
    monkeypatch.setattr(dialogs, "wait_for_answer", walk.answer_message)
    monkeypatch.setattr(dialogs, "wait_for_paths", walk.answer_paths)
    faults = {}
    for step in range(STEPS):
        with qtbot.captureExceptions() as raised:
            walk.step()
        for error in raised:
            faults.setdefault("".join(traceback.format_exception(*error)), f"step {step}: {walk.last}")
    print(dict(walk.done), "slowest:", walk.slowest)
    assert not faults, "\n".join(f"{when}\n{fault}" for fault, when in faults.items())
    kept = window.document.with_results()
    assert scenario_from_text(scenario_to_text(kept)) == kept
    assert tasks.shut_down(120_000)
