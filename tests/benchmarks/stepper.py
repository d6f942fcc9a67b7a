"""Stepping and scrolling in a life cycle of 100,000 events, and in the timeline of 1,000 assets, each
against the same in a small one."""

import json
import statistics
import time

from tests.benchmarks.window import in_new_process

_REPEATS = 60
_SMOOTH_MS = 33  # thirty frames a second


def rows():
    result = []
    for small, large in in_new_process("stepper"):
        few, many = small.pop("size"), large.pop("size")
        result += [
            (
                f"{action}, in {many}",
                f"{large[action]:.0f} ms, {large[action] / small[action]:.1f} times that in {few}",
                f"under {_SMOOTH_MS} ms",
                large[action] < _SMOOTH_MS,
            )
            for action in large
        ]
    return result


def _timings(example, changes):
    """For each action, the median CPU time of the window's thread in ms, repainting included."""
    from jmdesk.gui.shell.application import create_application

    application = create_application()

    from jmdesk.gui.document import Document
    from jmdesk.gui.pages.life_cycle.page import LifeCyclePage
    from jmdesk.gui.widgets import theme
    from jmdesk.scenario import edited, load_scenario
    from tests.gui.driving import wait_until

    theme.apply("light")
    scenario = edited(load_scenario(f"example:{example}"), changes)
    page = LifeCyclePage(Document(scenario))
    view = page.view
    player, scroll_bar = view.player, view.table.view.verticalScrollBar()
    page.resize(1066, 690)
    page.show()
    wait_until(lambda: player.ready, 300)

    def median_ms(act):
        player.go_to(player.last // 2)
        seconds = []
        for turn in range(_REPEATS):
            application.processEvents()
            start = time.thread_time()
            act(turn / _REPEATS)
            for _ in range(3):  # a plot asks for its repaint from the event loop
                application.processEvents()
            seconds.append(time.thread_time() - start)
        return 1000 * statistics.median(seconds)

    assets = f"{scenario.plant.size:,} assets with " if scenario.plant else ""
    timings = {
        "size": f"{assets}{len(player.trace):,} events",
        "One step": median_ms(lambda _: player.step(1)),
        "Scrubbing": median_ms(lambda share: view.transport.slider.setValue(int(player.last * share))),
        "Scrolling the table": median_ms(
            lambda share: scroll_bar.setValue(int(scroll_bar.maximum() * share))
        ),
    }
    if not scenario.plant:
        view.charts.show_whole(True)
        timings["One step with the whole cycle in view"] = median_ms(lambda _: player.step(1))
    page.close()
    return timings


if __name__ == "__main__":
    # The second policy inspects so carefully that the cycle reaches the limit of events.
    cycles = [_timings("textbook", {"policy.failure_risk": risk}) for risk in (0.002, 1e-6)]
    plants = [_timings("slurry-pumps", {"plant.size": size}) for size in (12, 1_000)]
    print(json.dumps([cycles, plants]))
