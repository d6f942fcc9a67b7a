"""The scenarios with known answers."""

import json
from pathlib import Path

from jmdesk import load_scenario

FOLDER = Path(__file__).parent / "data" / "known"
REFERENCE = json.loads((FOLDER / "reference.json").read_text())
BEST_KNOWN = json.loads((FOLDER / "best_known.json").read_text())
PLANT_REFERENCE = json.loads((FOLDER / "plants" / "reference.json").read_text())
PLANT_BEST_KNOWN = json.loads((FOLDER / "plants" / "best_known.json").read_text())


def known_scenario(name):
    return load_scenario((FOLDER / "plants" if name in PLANT_REFERENCE else FOLDER) / f"{name}.toml")


def standard_error(estimate):
    return estimate.half_width / 1.96
