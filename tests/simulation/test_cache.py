import shutil
import subprocess
import sys

from jmdesk import compiled
from jmdesk.locations import cache_folder
from jmdesk.simulation.kernels.loading import warm_up

# Prints whether the cache was trusted, and whether kernels came from it: a new one that takes no time to
# compile, and the real ones unless that would mean compiling them.
SCRIPT = """
from jmdesk import compiled
trusted = compiled.is_cached()

@compiled.kernel
def double(value):
    return 2 * value

compiled.compile_kernels("double", {double: (1.0,)})
print(trusted, bool(double.stats.cache_hits), double(2.0))
if trusted:
    from jmdesk.simulation.kernels import loading
    loading.warm_up()
    print(bool(loading.singles.decide.stats.cache_hits), bool(loading.streams.run_stream.stats.cache_hits))
"""


def test_a_second_start_loads_the_cache_and_a_damaged_one_is_rebuilt(tmp_path, monkeypatch, request):
    warm_up()
    shutil.copytree(compiled._folder(), tmp_path / compiled._folder().relative_to(cache_folder()))
    monkeypatch.setenv("JMDESK_CACHE_DIR", str(tmp_path))
    monkeypatch.setenv("PYTHONPATH", str(request.config.rootpath))
    (tmp_path / "start.py").write_text(SCRIPT)

    def start():
        command = [sys.executable, tmp_path / "start.py"]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout

    assert start() == "True False 4.0\nTrue True\n"
    for file in tmp_path.rglob("*.nbc"):
        file.write_bytes(file.read_bytes()[:1000])
    assert start() == "False False 4.0\n"
    (left,) = tmp_path.rglob("*.nbc")
    assert "double" in left.name and left.stat().st_size > 1000, "all that was damaged is gone"
