"""The simulation's speed, variance and growth, beside a plain numba loop and SimPy."""

import math
import statistics
import tracemalloc
from functools import partial

import numpy as np

from jmdesk import evaluate
from jmdesk.scenario import edited
from tests.benchmarks.peers.plain_loop import plain_loop, plain_ratio
from tests.benchmarks.peers.simpy_model import SimPyAsset
from tests.benchmarks.timing import gamma_draw_seconds, median_ratio, timed
from tests.known import REFERENCE, known_scenario, standard_error

_WORK = 4_000_000
_PRECISION = 0.0002


def rows():
    return [*_speed(), *_variance(), *_threads(), *_growth()]


def _run(scenario, work=_WORK, threads=1):
    return evaluate(scenario, cycles=10**12, work_limit=work, threads=threads)


def _inspection_seconds(scenario):
    seconds, result = timed(_run, scenario)
    return seconds / result.inspections


def _speed():
    textbook = known_scenario("textbook")
    ours, plain, rival = partial(_inspection_seconds, textbook), plain_loop(textbook), SimPyAsset(textbook, 1)
    plain(1, 0)

    def plain_seconds():
        seconds, cycles = timed(plain, 20_000, 1)
        return seconds / cycles[:, 4].sum()

    def simpy_seconds():
        before = rival.inspections
        return timed(lambda: [rival.run_cycle() for _ in range(1_000)])[0] / (rival.inspections - before)

    draws, against_simpy = median_ratio(ours, gamma_draw_seconds), median_ratio(simpy_seconds, ours)
    if abs(rival.cost / rival.time / REFERENCE["textbook"]["cost_rate"]["mean"] - 1) > 0.02:
        raise RuntimeError("the SimPy model does not give the known cost rate")
    others = {
        name: median_ratio(partial(_inspection_seconds, known_scenario(name)), gamma_draw_seconds, 3)
        for name in REFERENCE
        if name != "textbook"
    }
    yield "One inspection, textbook, in gamma draws", f"{draws:.2f}", "≤ 3.5", draws <= 3.5
    yield "The same, other scenarios", _listed(others), "", None
    yield "The same, plain loop", f"{median_ratio(plain_seconds, gamma_draw_seconds):.1f}", "", None
    yield "Speed against SimPy", f"{against_simpy:.0f}×", "≥ 60×", against_simpy >= 60


def _variance():
    """Variance times inspections, and times seconds, from each estimator's own standard error."""
    gains = {"cost_rate": {}, "availability": {}, "overhaul_survival": {}}
    sooner = {}
    for name, reference in REFERENCE.items():
        scenario = known_scenario(name)
        plain = plain_loop(scenario)
        count = math.ceil(_WORK / plain(2_000, 0)[:, 4].mean())
        seconds, cycles = timed(plain, count, 1)
        cost, length, lost, failed_at, inspections = cycles.T
        figures = {"cost_rate": plain_ratio(cost, length), "availability": plain_ratio(length - lost, length)}
        if overhaul := scenario.requirements.overhaul_interval:
            figures["overhaul_survival"] = plain_ratio(failed_at >= overhaul, np.ones(count))
        ours = _run(scenario)
        # The runs to the overhaul take a fifth of the work, which `inspections` leaves out.
        our_inspections = ours.inspections / (0.8 if overhaul else 1)
        for measure, (mean, error) in figures.items():
            if abs(mean - reference[measure]["mean"]) > 4 * math.hypot(error, reference[measure]["se"]):
                raise RuntimeError(f"the plain loop does not give the known {measure} of {name}")
            our_variance = standard_error(getattr(ours, measure)) ** 2 * our_inspections
            gains[measure][name] = error**2 * inspections.sum() / our_variance
        mean, error = figures["cost_rate"]
        plain_seconds = seconds * (1.96 * error / mean / _PRECISION) ** 2
        sooner[name] = plain_seconds / timed(evaluate, scenario, precision=_PRECISION, threads=2)[0]
    for measure, least in (("cost_rate", 4), ("availability", 1), ("overhaul_survival", 1)):
        yield _geometric(f"Variance reduction, {measure.replace('_', ' ')}", gains[measure], least)
    yield _geometric(f"Time to ±{_PRECISION:.2%} on two threads, against the plain loop on one", sooner, 10)


def _threads():
    textbook = known_scenario("textbook")
    gain = median_ratio(*(lambda n=n: timed(_run, textbook, 5 * _WORK, n)[0] for n in (1, 2)))
    yield "Two threads against one", f"{gain:.2f}×", "≥ 1.8×", gain >= 1.8


def _growth():
    textbook = known_scenario("textbook")

    def with_suppliers(count):
        # Scarce stock, so that enquiries go far down the list.
        suppliers = [
            {"lead_time": 1 + 4 * place / count, "probability": 2 / count, "order_cost": 8}
            for place in range(count)
        ]
        return edited(textbook, {"suppliers": suppliers})

    def seconds(scenario, cycles):
        return timed(evaluate, scenario, cycles=cycles, threads=1)[0]

    def peak_bytes(cycles):
        tracemalloc.start()
        evaluate(textbook, cycles=cycles, threads=2)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    for title, large, small in (
        ("300,000 cycles against 30,000", (textbook, 300_000), (textbook, 30_000)),
        ("200 suppliers against 20", (with_suppliers(200), 30_000), (with_suppliers(20), 30_000)),
    ):
        growth = median_ratio(partial(seconds, *large), partial(seconds, *small), 5)
        yield f"Time for {title}", f"{growth:.1f}×", "≤ 10×", growth <= 10
    large, small = peak_bytes(3_000_000), peak_bytes(300_000)
    result = f"{large / 1e6:.1f} MB against {small / 1e6:.1f} MB"
    yield "Memory allocated for 3,000,000 cycles against 300,000", result, "flat", large < 1.1 * small


def _geometric(title, figures, least):
    mean = statistics.geometric_mean(figures.values())
    return title, f"{mean:.1f}× ({_listed(figures)})", f"≥ {least}×", mean >= least


def _listed(figures):
    return ", ".join(f"{name} {value:.1f}" for name, value in figures.items())
