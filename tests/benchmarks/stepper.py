"""Stepping and scrolling in a life cycle of 100,000 events, against the same in a short one."""

import json
import statistics
import time

from tests.benchmarks.window import in_new_process

_REPEATS = 60
_SMOOTH_MS = 33  # thirty frames a second


def rows():
    short, long = in_new_process("stepper")
    few, many = short.pop("events"), long.pop("events")
    return [
        (
            f"{action}, in {many:,} events",
            f"{long[action]:.0f} ms, {long[action] / short[action]:.1f} times that in {few:,}",
            f"under {_SMOOTH_MS} ms",
            long[action] < _SMOOTH_MS,
        )
        for action in long
    ]


def _timings(failure_risk):
    """For each action, its median time in ms, repainting included."""
    from jmdesk.gui.shell.application import create_application

    application = create_application()

    from jmdesk.gui.document import Document
    from jmdesk.gui.pages.life_cycle.page import LifeCyclePage
    from jmdesk.gui.widgets import theme
    from jmdesk.scenario import edited, load_scenario
    from tests.gui.driving import wait_until

    theme.apply("light")
    scenario = edited(load_scenario("example:textbook"), {"policy.failure_risk": failure_risk})
    page = LifeCyclePage(Document(scenario))
    player, scroll_bar = page.player, page.table.view.verticalScrollBar()
    page.resize(1066, 690)
    page.show()
    wait_until(lambda: player.ready)

    def median_ms(act):
        player.go_to(player.last // 2)
        seconds = []
        for turn in range(_REPEATS):
            application.processEvents()
            start = time.perf_counter()
            act(turn / _REPEATS)
            for _ in range(3):  # a plot asks for its repaint from the event loop
                application.processEvents()
            seconds.append(time.perf_counter() - start)
        return 1000 * statistics.median(seconds)

    timings = {
        "events": len(player.trace),
        "One step": median_ms(lambda _: player.step(1)),
        "Scrubbing": median_ms(lambda share: page.transport.slider.setValue(int(player.last * share))),
        "Scrolling the table": median_ms(
            lambda share: scroll_bar.setValue(int(scroll_bar.maximum() * share))
        ),
    }
    page.charts.show_whole(True)
    timings["One step with the whole cycle in view"] = median_ms(lambda _: player.step(1))
    page.close()
    return timings


if __name__ == "__main__":
    # The second policy inspects so carefully that the cycle reaches the limit of events.
    print(json.dumps([_timings(0.002), _timings(1e-6)]))
