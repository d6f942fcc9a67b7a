import gc
import io
import os
import tempfile
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import pytest
from hypothesis import settings

from jmdesk.cli.app import main
from jmdesk.scenario import load_scenario
from tests import once

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_configure(config):
    if not hasattr(config, "workerinput"):  # workers inherit the folder
        folder = tempfile.TemporaryDirectory(prefix="jmdesk-results-")
        config.add_cleanup(folder.cleanup)
        os.environ[once.FOLDER] = folder.name


def pytest_collection_finish():
    gc.freeze()  # or every full collection would walk through all that the tests import


def pytest_xdist_setupnodes():
    """Compile the kernels once, before the workers would each do so."""
    from jmdesk.simulation.kernels.loading import warm_up

    warm_up()


@pytest.fixture(autouse=True)
def private_state_folder(tmp_path_factory, monkeypatch):
    """Keeps tests away from the user's settings, recovery copies and log."""
    monkeypatch.setenv("JMDESK_STATE_DIR", str(tmp_path_factory.mktemp("state")))


@pytest.fixture(scope="session")
def run():
    """`run("evaluate", path)` is the `jmdesk` command. It gives (exit status, output, standard error)."""

    def run_command(*arguments):
        out, err = io.StringIO(), io.StringIO()
        with redirect_stdout(out), redirect_stderr(err), pytest.raises(SystemExit) as exited:
            main(list(map(str, arguments)))
        return exited.value.code, out.getvalue(), err.getvalue()

    return run_command


@pytest.fixture
def textbook():
    return load_scenario("example:textbook")


@pytest.fixture
def public_records():
    """The folder of public wear records, which may not be redistributed with the project."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "records"
    if not folder.is_dir():
        pytest.skip("the public records are not beside this checkout")
    return folder
