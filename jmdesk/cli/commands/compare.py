from typing import Annotated

import typer

from jmdesk.cli import common
from jmdesk.simulation.options import DEFAULT_SEED

SweepOption = Annotated[
    str | None,
    typer.Option(
        "--sweep",
        metavar="KEY[=V1,V2,...]",
        help="Optimize again at each value of one input, such as imperfect_repair.cost_exponent=1,2,3.",
    ),
]


def compare(
    source: common.ScenarioArgument,
    effort: common.EffortOption = "normal",
    sweep_text: SweepOption = None,
    seed: common.SeedOption = DEFAULT_SEED,
    threads: common.ThreadsOption = None,
    as_json: common.JsonOption = False,
) -> None:
    """Show the optimum beside the usual alternatives, each at its own best."""
    from jmdesk.analysis.comparison.alternatives import compare
    from jmdesk.analysis.sensitivity.sweep import parse_sweep, sweep
    from jmdesk.analysis.study import Study
    from jmdesk.cli.comparison_tables import print_comparison, print_sweep
    from jmdesk.scenario import load_scenario

    scenario = load_scenario(source)
    plan = None if sweep_text is None else parse_sweep(scenario, sweep_text)
    with common.naming(source), common.progress_bar("Preparing the simulation") as show:
        study = Study(effort, seed, threads, progress=lambda update: show(update.fraction, update.stage))
        end = 1 / (1 + 0.3 * len(plan.values)) if plan else 1.0
        comparison = compare(scenario, study.part(0.0, end))
        swept = sweep(scenario, comparison.optimum, plan, study.part(end, 1.0)) if plan else None
    if as_json:
        common.print_json({**comparison.to_dict(), "sweep": swept and swept.to_dict()})
    else:
        print_comparison(comparison)
        if swept:
            print_sweep(scenario, swept)
    if not any(each.result.feasible for each in comparison.alternatives):
        raise typer.Exit(common.NOT_FEASIBLE)
