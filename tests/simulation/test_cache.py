import shutil
import subprocess
import sys

from jmdesk import compiled
from jmdesk.locations import cache_folder
from jmdesk.simulation.kernels.loading import warm_up

# Compiles the smallest kernel, and prints whether the cache was trusted and whether the kernel came from it.
SCRIPT = """
from jmdesk import compiled
trusted = compiled.is_cached()
import numba, numpy as np
from jmdesk.simulation.kernels import records
from jmdesk.simulation.kernels.life_cycle.singles import decide
models, states = np.zeros(1, records.MODEL), np.zeros(1, records.LIFE)
arguments = (models, states, np.zeros((1, 1)), False, np.zeros(1, records.DECISION), np.zeros(1, bool))
decide.compile(tuple(map(numba.typeof, arguments)))
print(trusted, bool(decide.stats.cache_hits))
"""


def test_a_second_start_loads_the_cache_and_a_damaged_one_is_rebuilt(tmp_path, monkeypatch):
    warm_up()
    shutil.copytree(compiled._folder(), tmp_path / compiled._folder().relative_to(cache_folder()))
    monkeypatch.setenv("JMDESK_CACHE_DIR", str(tmp_path))

    def start():
        return subprocess.run(
            [sys.executable, "-c", SCRIPT], capture_output=True, text=True, check=True
        ).stdout

    assert start() == "True True\n"
    for file in tmp_path.rglob("*.nbc"):
        file.write_bytes(file.read_bytes()[:1000])
    assert start() == "False False\n"
