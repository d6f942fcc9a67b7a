"""An awkwardly named asset and a small plant for the tests of comparisons and reports, each searched once."""

from functools import cache

from jmdesk.analysis.findings import investigate
from jmdesk.analysis.sensitivity.sweep import parse_sweep
from jmdesk.analysis.study import Memory, Study
from jmdesk.scenario import edited, load_scenario
from tests.once import once

NAME = "Łódź <b>pump</b> & Co"
FORMULA = "=1+1"
SWEEP = "imperfect_repair.cost_exponent=2,4"


class _SharedMemory(Memory):
    def recall(self, key, compute):
        return once(key, compute)


def quick_study(**options):
    return Study("quick", memory=_SharedMemory(), **options)


def share_memory(monkeypatch):
    """Lets commands and pages, which make their own memory, reuse the searches of other tests."""
    monkeypatch.setattr(Memory, "recall", _SharedMemory.recall)


@cache
def asset():
    """The pump liner, read by a gauge that falls from 25 mm."""
    pump = load_scenario("example:pump-liner")
    changes = {
        "name": NAME,
        "suppliers.0.name": FORMULA,
        "suppliers.1.name": "<r>http://depot</r>",
        "gauge": {"new_reading": 25, "falling": True},
        "pinned": [{"name": FORMULA, "policy": pump.policy.to_dict() | {"max_stock": 5}}],
        "wear_fit": {
            "source": "liners <2024>.xlsx",
            "assets": 12,
            "increments": 240,
            "mean_speed": {"mean": 0.06, "low": 0.055, "high": 0.065},
            "variance_rate": {"mean": 0.02, "low": 0.015, "high": 0.027},
            "warnings": ["The assets differ more than chance allows."],
        },
    }
    return edited(pump, changes)


@cache
def findings():
    return investigate(asset(), quick_study(), sweep_plan=parse_sweep(asset(), SWEEP))


@cache
def plant():
    """Three pumps that cannot be patched, with every term of the wear and a baseline. Few values are free."""
    policy = {"preventive_threshold": 12, "failure_risk": 0.02, "reorder_level": 6, "max_stock": 1}
    former = {"preventive_threshold": 10, "inspection_interval": 28, "reorder_level": 15, "max_stock": 3}
    changes = {
        "name": "Three pumps",
        "imperfect_repair": None,
        "degradation.acceleration": 0.03,
        "degradation.life_spread": 0.2,
        "gauge": {"error": 0.1},
        "plant.size": 3,
        "plant.round_interval": 7,
        "requirements": {"overhaul_interval": 182, "overhaul_survival": 0.5},
        "policy": policy,
        "baseline": former,
        "search": {
            "preventive_threshold": 12.5,
            "failure_risk": 0.02,
            "shutdown_threshold": [2, 12.5],
            "reorder_level": 4,
            "min_stock": 1,
            "max_stock": 1,
            "ask_first": "cheapest",
        },
    }
    return edited(load_scenario("example:slurry-pumps"), changes)


@cache
def plant_findings():
    return investigate(plant(), quick_study())
