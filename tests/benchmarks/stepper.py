"""Stepping and scrolling in a life cycle of 100,000 events, against the same in a short one.

python -m tests.benchmarks.stepper
"""

import os
import statistics
import time

from jmdesk.scenario import edited, load_scenario

_REPEATS = 60


def measure_stepper(repeats=_REPEATS):
    """For each action, its median time in ms, repainting included, in a short and a long cycle."""
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    from PySide6.QtWidgets import QApplication

    from jmdesk.gui import theme

    application = QApplication.instance() or QApplication([])
    theme.apply("light")
    textbook = load_scenario("example:textbook")
    # The second policy inspects so carefully that the cycle reaches the limit of events.
    short, long = (
        _timings(application, edited(textbook, {"policy.failure_risk": risk}), repeats)
        for risk in (0.002, 1e-6)
    )
    return {
        "events": {"short": short.pop("events"), "long": long.pop("events")},
        "actions": {
            action: {
                "short_ms": short[action],
                "long_ms": long[action],
                "ratio": long[action] / short[action],
            }
            for action in short
        },
    }


def _timings(application, scenario, repeats):
    from PySide6.QtCore import QEventLoop

    from jmdesk.gui.document import Document
    from jmdesk.gui.life_cycle.page import LifeCyclePage

    page = LifeCyclePage(Document(scenario))
    player, scroll_bar = page.player, page.table.view.verticalScrollBar()
    loop = QEventLoop()
    player.loaded.connect(loop.quit)
    page.resize(1066, 690)
    page.show()
    loop.exec()

    def median_ms(act):
        player.go_to(player.last // 2)
        seconds = []
        for turn in range(repeats):
            application.processEvents()
            start = time.perf_counter()
            act(turn)
            for _ in range(3):  # a plot asks for its repaint from the event loop
                application.processEvents()
            seconds.append(time.perf_counter() - start)
        return 1000 * statistics.median(seconds)

    timings = {
        "events": len(player.trace),
        "step": median_ms(lambda turn: player.step(1)),
        "scrub": median_ms(lambda turn: page.transport.slider.setValue(player.last * turn // repeats)),
        "scroll the table": median_ms(
            lambda turn: scroll_bar.setValue(scroll_bar.maximum() * turn // repeats)
        ),
    }
    page.charts.show_whole(True)
    timings["step, whole cycle in view"] = median_ms(lambda turn: player.step(1))
    page.close()
    return timings


if __name__ == "__main__":
    result = measure_stepper()
    short, long = (f"{count:,} events" for count in result["events"].values())
    print(f"{'Median time':28}{short:>16}{long:>16}{'ratio':>8}")
    for action, row in result["actions"].items():
        print(f"{action:28}{row['short_ms']:13.1f} ms{row['long_ms']:13.1f} ms{row['ratio']:8.2f}")
