"""Optuna as a rival optimizer."""

import optuna

import jmdesk
from jmdesk.search.bounds import search_bounds


def optuna_policy(scenario, seconds, seed):
    """TPE with constraints over `jmdesk.evaluate`, within the same bounds.

    Each trial has 300,000 inspections on every core, and counts as feasible when its intervals clear the
    requirements. None if no trial did.
    """
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    bounds, need = search_bounds(scenario), max(scenario.parts.perfect, scenario.parts.imperfect)

    def objective(trial):
        policy = {
            "preventive_threshold": trial.suggest_float(
                "preventive_threshold", *bounds["preventive_threshold"]
            ),
            "max_imperfect": trial.suggest_int("max_imperfect", *bounds["max_imperfect"]),
            "failure_risk": trial.suggest_float("failure_risk", *bounds["failure_risk"], log=True),
            "reorder_level": trial.suggest_float("reorder_level", *bounds["reorder_level"]),
            "max_stock": trial.suggest_int("max_stock", need, max(need, bounds["max_stock"][1])),
        }
        result = jmdesk.evaluate(scenario, policy=policy, cycles=10**9, work_limit=300_000, seed=seed)
        for check in result.checks(scenario.requirements):
            trial.set_constraint(
                check.measure, check.required - (check.estimate.low if check.estimate else 0)
            )
        trial.set_user_attr("feasible", result.meets(scenario.requirements))
        return result.cost_rate.mean

    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed, multivariate=True))
    study.optimize(objective, timeout=seconds)
    feasible = [trial for trial in study.trials if trial.user_attrs["feasible"]]
    return min(feasible, key=lambda trial: trial.value).params if feasible else None
