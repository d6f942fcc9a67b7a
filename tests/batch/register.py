"""A small register whose assets optimize quickly."""

import jmdesk
from jmdesk.scenario import edited
from tests.known import known_scenario

# Only the repair threshold is searched.
NARROW = {
    "search.max_imperfect": 0,
    "search.failure_risk": 0.1,
    "search.reorder_level": 0.0,
    "search.max_stock": 0,
}


def write_asset(path, **changes):
    """The asset whose current cost rate is known exactly. A change is written as `costs__perfect=80`."""
    changes = {key.replace("__", "."): value for key, value in changes.items()}
    path.parent.mkdir(parents=True, exist_ok=True)
    jmdesk.save_scenario(edited(known_scenario("no-logistics"), NARROW | changes), path)
    return path
