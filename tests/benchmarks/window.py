"""How the window feels: its start, the policy panel's refresh, stalls while optimizing, and memory.

`measure()` returns every figure. Run alone: `python -m tests.benchmarks.window`. Each run starts the real
application in a new process, on the display if there is one and otherwise offscreen.
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path

TARGETS = {
    "warm_start_seconds": 2.0,
    "panel_refresh_ms": 200.0,
    "longest_stall_ms": 50.0,
    "peak_memory_mb": 500.0,
}
_EDITS = 9


def measure(source="example:pump-liner", runs=3):
    """The median over the runs of each figure in `TARGETS`.

    warm_start_seconds   from launching Python to the first turn of the event loop with the window drawn
    panel_refresh_ms     from Enter in a field to the panel's first figures for the new value
    longest_stall_ms     the longest gap between ticks of a 1 ms timer during a normal optimization
    peak_memory_mb       peak resident memory, after that and a visit to every page
    """
    from jmdesk.simulation.compiled import warm_up

    warm_up()
    results = [_run_application(source) for _ in range(runs)]
    return {name: statistics.median(result[name] for result in results) for name in TARGETS}


def _run_application(source):
    with tempfile.TemporaryDirectory() as state:
        environment = os.environ | {"JMDESK_STATE_DIR": state}
        if sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
            environment["QT_QPA_PLATFORM"] = "offscreen"
        command = [sys.executable, "-m", "tests.benchmarks.window", source, repr(time.time())]
        root = Path(__file__).resolve().parents[2]
        done = subprocess.run(
            command, env=environment, cwd=root, stdout=subprocess.PIPE, check=True, timeout=300
        )
    return json.loads(done.stdout)


def _measure_here(source, launched):
    import jmdesk.cli.app  # noqa: F401  (the real start goes through it)
    from jmdesk.gui.application import create_application

    application = create_application()

    from jmdesk.gui import page_list, tasks
    from jmdesk.gui.runtime import Runtime
    from tests.gui.driving import wait_until

    runtime = Runtime(source)
    window = runtime.window
    sys.excepthook = sys.__excepthook__
    wait_until(window.windowHandle().isExposed)
    application.processEvents()
    figures = {"warm_start_seconds": time.time() - launched}
    wait_until(lambda: window.document.evaluation and not tasks.live_threads(), 120)
    figures["panel_refresh_ms"] = panel_refresh_ms(window)
    wait_until(lambda: not tasks.live_threads())
    figures["longest_stall_ms"] = longest_stall_ms(window)
    for title in page_list.PAGES:
        window.show_page(title)
        wait_until(lambda: not tasks.live_threads(), 120)
    figures["peak_memory_mb"] = peak_memory_mb()
    runtime.finish()
    return figures


def panel_refresh_ms(window):
    """The median over several edits, each made while the last one's figures are still sharpening."""
    from tests.gui.driving import type_into, wait_until

    field = window.show_page("Asset").fields["costs.inspection"]
    delays = []
    for _ in range(_EDITS):
        type_into(field, str(field.value + 1), then=None)
        started = time.perf_counter()
        field.commit()
        wait_until(lambda: window.document.evaluation)
        delays.append(time.perf_counter() - started)
    return 1000 * statistics.median(delays)


def longest_stall_ms(window):
    from PySide6.QtCore import Qt, QTimer

    from tests.gui.driving import click, pause, wait_until

    page = window.show_page("Optimize")
    pause(0.3)
    ticks = [time.perf_counter()]
    timer = QTimer(interval=1, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(lambda: ticks.append(time.perf_counter()))
    timer.start()
    click(page.start_button)
    wait_until(lambda: window.document.optimization, 120)
    pause(0.2)  # drawing the result counts too
    timer.stop()
    return 1000 * max(later - earlier for earlier, later in pairwise(ticks))


def peak_memory_mb():
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset / 1e6
    import resource

    return (
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    )


if __name__ == "__main__":
    if len(sys.argv) == 3:
        print(json.dumps(_measure_here(sys.argv[1], float(sys.argv[2]))))
    else:
        for name, value in measure().items():
            print(f"{name:20} {value:8.2f}   target {TARGETS[name]:g}")
