"""How the fit's time and memory grow, and whether it is unbiased and its intervals cover."""

import tempfile
import time
import tracemalloc
from collections import Counter
from pathlib import Path

import numpy as np

from jmdesk.control import Control
from jmdesk.errors import InputError
from jmdesk.records.importing import attempt_fit, fit_file, open_records
from jmdesk.records.options import ImportOptions, Unsettled
from tests.records import exports
from tests.records.synthetic import csv_text, draw_rows, fit_rows

KINDS = {"exact": {}, "rounded": {"step": 0.5}, "noisy": {"noise": 0.4, "step": 0.01}}
SYMBOLS = {"mean_speed": "v₀", "variance_rate": "σ²", "mean_speed_increase": "1/γ"}
CASES = {
    "exact": {},
    "few": {"assets": 3, "readings": 5},
    "erratic": {"variance": 5.0},
    "rounded": {"step": 0.5},
    "coarse": {"step": 3.0, "readings": 40},
    "rounded-erratic": {"variance": 5.0, "step": 0.5},
    "noisy": {"noise": 0.4, "step": 0.01},
    "very-noisy": {"noise": 1.5, "step": 0.1, "readings": 40},
    "slightly-noisy": {"noise": 0.15, "step": 0.01},
    "replaced": {"repair_at": 8, "marked": False},
    "replaced-rounded": {"repair_at": 8, "marked": False, "step": 1.0},
    "replaced-noisy": {"repair_at": 12, "marked": False, "noise": 0.4, "readings": 30},
    "repaired": {"repair_at": 10, "repairs": 2, "increase": 0.3, "readings": 50, "step": 0.1},
}


def measure_cost(size, process):
    """Seconds from a CSV file of `size` readings to the fit, and the peak of memory in MB."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "records.csv"
        path.write_text(csv_text(draw_rows(1, assets=size // 50, readings=49, repair_at=20, **process)))
        start = time.perf_counter()
        fit_file(path)
        seconds = time.perf_counter() - start
        tracemalloc.start()  # it slows the run, so memory is measured in a second one
        sheets = open_records(path)
        tracemalloc.reset_peak()  # reading reserves the size limit, whatever the file's size
        attempt_fit(sheets, ImportOptions(), Control())
        megabytes = tracemalloc.get_traced_memory()[1] / 2**20
        tracemalloc.stop()
    return seconds, megabytes


def measure_coverage(case, repeats):
    """For each value: its mean estimate over the truth, and the share of intervals that hold the truth."""
    process = CASES[case]
    truths = {"mean_speed": 1.0, "variance_rate": process.get("variance", 0.5)}
    if "increase" in process:
        truths["mean_speed_increase"] = process["increase"]
    fits = [fit_rows(draw_rows(seed, **process)) for seed in range(repeats)]
    results = {}
    for name, truth in truths.items():
        estimates = [getattr(fit, name) for fit in fits]
        results[name] = (
            np.mean([each.mean for each in estimates]) / truth,
            np.mean([each.low <= truth <= each.high for each in estimates]),
        )
    return results, np.mean([any("too few" not in text for text in fit.cautions) for fit in fits])


def measure_exports(seeds=30):
    """How many invented exports are read rightly, draw a question, and are misread or refused."""
    counts = Counter()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "records.csv"
        for truth in (exports.export(kind, seed) for kind in exports.KINDS for seed in range(seeds)):
            path.write_text(truth.text(), encoding="utf-8")
            try:
                counts["right" if exports.is_right(fit_file(path)[1].to_dict(), truth) else "wrong"] += 1
            except InputError as error:
                counts["asked" if isinstance(error, Unsettled) else "wrong"] += 1
    return counts


def rows(repeats=100):
    counts = measure_exports()
    outcomes = f"{counts['right']} right, {counts['asked']} asked, {counts['wrong']} wrong"
    table = [(f"{counts.total()} exports with a trap each", outcomes, "none wrong", not counts["wrong"])]
    for kind, process in KINDS.items():
        small, large = (np.array(measure_cost(size, process)) for size in (10_000, 100_000))
        cost, growth = f"{large[0]:.1f} s, {large[1]:.0f} MB", large / small
        table += [
            (f"Read and fit 100,000 {kind} readings", cost, "5 s or less", bool(large[0] <= 5)),
            (
                f"Time and memory for ten times the {kind} readings",
                f"×{growth[0]:.1f} and ×{growth[1]:.1f}",
                "linear: ×13 or less",
                bool(growth.max() <= 13),
            ),
        ]
    # A true 95% interval covers less often than this in one trial out of 700.
    least = 0.95 - 3 * (0.95 * 0.05 / repeats) ** 0.5
    for case in CASES:
        results, alarms = measure_coverage(case, repeats)
        figures = [f"{SYMBOLS[name]} ×{ratio:.2f}, {share:.0%}" for name, (ratio, share) in results.items()]
        table.append(
            (
                f"{repeats} {case} records: mean fit over truth, and coverage",
                f"{'; '.join(figures)}; {alarms:.0%} warned",
                f"95%, so {least:.0%} or more",
                all(share >= least for _, share in results.values()),
            )
        )
    return table
