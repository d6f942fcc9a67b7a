"""How the fit's time and memory grow, and whether it is unbiased and its intervals cover.

python -m tests.benchmarks.records [growth | coverage [REPEATS [CASE...]]]
"""

import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np

from jmdesk.records.importing import fit_file
from tests.records.synthetic import csv_text, draw_rows, fit_rows

KINDS = {"exact": {}, "rounded": {"step": 0.5}, "noisy": {"noise": 0.4, "step": 0.01}}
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


def measure_growth(sizes=(1_000, 10_000, 100_000)):
    """For each kind of reading and size: seconds from a CSV file to the fit, and the peak of memory in MB."""
    results = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "records.csv"
        for kind, process in KINDS.items():
            for size in sizes:
                path.write_text(
                    csv_text(draw_rows(1, assets=size // 50, readings=49, repair_at=20, **process))
                )
                start = time.perf_counter()
                _, fit = fit_file(path)
                seconds = time.perf_counter() - start
                tracemalloc.start()  # it slows the run, so memory is measured in a second one
                fit_file(path)
                megabytes = tracemalloc.get_traced_memory()[1] / 2**20
                tracemalloc.stop()
                results.append(
                    {
                        "kind": kind,
                        "method": fit.method,
                        "readings": size,
                        "seconds": seconds,
                        "megabytes": megabytes,
                    }
                )
    return results


def measure_coverage(case, repeats=400):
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


def main(what="growth", repeats="400", *cases):
    if what == "growth":
        for each in measure_growth():
            print(
                "{kind:8} {method:8} {readings:>8,} readings {seconds:6.2f} s {megabytes:6.1f} MB".format(
                    **each
                )
            )
        return
    for case in cases or CASES:
        results, alarms = measure_coverage(case, int(repeats))
        figures = "  ".join(
            f"{name} ×{ratio:.3f} covers {share:.1%}" for name, (ratio, share) in results.items()
        )
        print(f"{case:17} {figures}  false warnings {alarms:.1%}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
