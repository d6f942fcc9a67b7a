"""`jmdesk batch` on 20 and on 200 assets: time should grow in proportion, and memory not at all."""

import json
import random
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

import jmdesk
from jmdesk.scenario import edited, example_names
from jmdesk.simulation.options import checked_threads

_MOST_TIME_RATIO = 1.15
_MOST_MEMORY_RATIO = 1.15


def write_register(folder, count):
    """The examples in turn, each with costs of its own so that no two assets share a job."""
    folder.mkdir()
    examples = [jmdesk.load_scenario(f"example:{name}") for name in example_names()]
    generator = random.Random(1)
    for place in range(count):
        example = examples[place % len(examples)]
        costs = {
            f"costs.{name}": getattr(example.costs, name) * generator.uniform(0.8, 1.25)
            for name in ("inspection", "corrective", "part")
        }
        jmdesk.save_scenario(edited(example, costs), folder / f"asset-{place}.toml")


def run(folder):
    """Seconds, the peak megabytes of the command and its workers together, and its JSON."""
    options = ["-o", f"{folder}.xlsx", "--effort", "quick", "--json"]
    start, peak = time.perf_counter(), 0
    with tempfile.TemporaryFile() as out:
        process = psutil.Popen([sys.executable, "-m", "jmdesk", "batch", folder, *options], stdout=out)
        while True:
            with suppress(psutil.NoSuchProcess):
                peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children())))
            with suppress(psutil.TimeoutExpired):
                status = process.wait(0.1)
                break
        if status not in (0, 3):
            raise subprocess.CalledProcessError(status, "jmdesk batch")
        out.seek(0)
        return time.perf_counter() - start, peak / 2**20, json.load(out)


def rows(few=20, many=200):
    with tempfile.TemporaryDirectory() as scratch:
        runs = {}
        for count in (few, many):
            write_register(Path(scratch, str(count)), count)
            runs[count] = run(Path(scratch, str(count)))
        again, _, resumed = run(Path(scratch, str(many)))
    time_ratio = (runs[many][0] / many) / (runs[few][0] / few)
    memory_ratio = runs[many][1] / runs[few][1]
    feasible = sum(asset["status"] == "ok" for asset in runs[many][2]["assets"])
    return [
        *(
            (
                f"{count} assets at quick effort on {checked_threads(None)} cores",
                f"{seconds:.1f} s, {megabytes:.0f} MB in all processes",
                "",
                None,
            )
            for count, (seconds, megabytes, _) in runs.items()
        ),
        (
            f"Time for each asset, {many} against {few}",
            f"{time_ratio:.2f}×",
            f"linear: at most {_MOST_TIME_RATIO}×",
            time_ratio <= _MOST_TIME_RATIO,
        ),
        (
            f"Peak memory, {many} against {few}",
            f"{memory_ratio:.2f}×",
            f"flat: at most {_MOST_MEMORY_RATIO}×",
            memory_ratio <= _MOST_MEMORY_RATIO,
        ),
        ("Assets whose policy meets the requirements", f"{feasible} of {many}", "", None),
        (
            f"The {many} assets again, unchanged",
            f"{again:.1f} s, {many - resumed['resumed']} computed again",
            "none computed again",
            resumed["resumed"] == many,
        ),
    ]
