import json
from functools import partial
from types import SimpleNamespace

import pytest

from tests.batch.register import write_asset
from tests.once import once


@pytest.fixture(scope="session")
def command(run):
    return partial(run, "batch", "--effort", "quick")


@pytest.fixture(scope="session")
def plant(tmp_path_factory, command):
    """One run on two local processes. Tests copy what they change."""
    return once("plant", lambda: _run_plant(tmp_path_factory.mktemp("plant"), command))


def _run_plant(root, command):
    folder, table = root / "assets", root / "plant.csv"
    write_asset(folder / "pump-2.toml", name="=Pümpe & <b>", units__time="day", units__currency="EUR")
    write_asset(
        folder / "pump-10.toml", name="", units__time="week", units__currency="EUR", costs__corrective=900
    )
    write_asset(folder / "yard" / "new.toml", name="No policy yet", policy=None, costs__inspection=5)
    write_asset(folder / "yard" / "strict.toml", name="Strict", requirements__availability=0.99999)
    (folder / "pump-3.toml").write_text(
        (folder / "pump-2.toml").read_text().replace("perfect = 90", "perfekt = 90")
    )
    status, out, err = command(folder, "-o", table, "--threads", 2, "--json")
    return SimpleNamespace(folder=folder, table=table, status=status, data=json.loads(out), err=err)
