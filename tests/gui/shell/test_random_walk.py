"""For the long walk: JMDESK_WALK_STEPS=3000 JMDESK_WALK_SEED=2 pytest -s THIS_FILE"""

import faulthandler
import gc
import os
import re
import sys
import traceback
from pathlib import Path

from PySide6.QtCore import QCoreApplication, QEvent
from PySide6.QtWidgets import QApplication

from jmdesk.gui import tasks
from jmdesk.gui.dialogs import questions
from jmdesk.gui.shell.memory import Housekeeping
from jmdesk.scenario import scenario_from_text, scenario_to_text
from jmdesk.simulation.kernels.loading import warm_up
from tests.gui.random_walk import RandomWalk

STEPS = int(os.environ.get("JMDESK_WALK_STEPS", "100"))
SEED = int(os.environ.get("JMDESK_WALK_SEED", "1"))
HANG_SECONDS = 120


def megabytes(kind):
    """Of this process, where Linux tells them."""
    status = Path("/proc/self/status")
    return int(re.search(rf"{kind}:\s*(\d+)", status.read_text())[1]) // 1024 if status.exists() else 0


def test_no_order_of_actions_raises_hangs_or_leaks(open_window, qtbot, tmp_path, monkeypatch, request):
    warm_up()
    window = open_window("example:slurry-pumps")
    if STEPS >= 1_000:  # as in the application; its settings hold for the rest of the process
        gc.freeze()
        Housekeeping(window)
    walk = RandomWalk(window, tmp_path, SEED, patience=30 if STEPS >= 1_000 else 1)
    given = set(tmp_path.iterdir())
    monkeypatch.setattr(questions, "wait_for_answer", walk.answer_message)
    monkeypatch.setattr(questions, "wait_for_paths", walk.answer_paths)
    request.addfinalizer(faulthandler.cancel_dump_traceback_later)
    faults, peak = {}, 0
    for step in range(STEPS):
        # A frozen window cannot fail an assertion, so this ends the run and says where each thread stands.
        faulthandler.dump_traceback_later(HANG_SECONDS, exit=True, file=sys.__stderr__)
        with qtbot.captureExceptions() as raised:
            walk.step()
            # The application's own event loop would delete closed dialogs.
            QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        if step % 100 == 99:
            print(
                f"step {step}: {megabytes('VmRSS')} MB, {len(QApplication.allWidgets())} widgets", flush=True
            )
        if megabytes("VmHWM") > peak + 10:
            print(f"step {step}: a peak of {(peak := megabytes('VmHWM'))} MB after {walk.last}", flush=True)
        for error in raised:
            faults.setdefault("".join(traceback.format_exception(*error)), f"step {step}: {walk.last}")
    print("actions:", dict(walk.done), "\nplaces:", dict(walk.places), "\nslowest:", walk.slowest)
    print("peak:", megabytes("VmHWM"), "MB")
    print("saved:", sorted(path.name for path in set(tmp_path.iterdir()) - given))
    assert not faults, "\n".join(f"{when}\n{fault}" for fault, when in faults.items())
    kept = window.document.with_results()
    assert scenario_from_text(scenario_to_text(kept)) == kept
    assert tasks.shut_down(30_000)
