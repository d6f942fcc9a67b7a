from pathlib import Path
from typing import Annotated

import typer

from jmdesk.cli import common
from jmdesk.simulation.options import DEFAULT_SEED


def optimize(
    source: common.ScenarioArgument,
    effort: common.EffortOption = "normal",
    save: Annotated[
        Path | None, typer.Option(metavar="OUT.toml", help="Write the scenario with the policy found.")
    ] = None,
    seed: common.SeedOption = DEFAULT_SEED,
    threads: common.ThreadsOption = None,
    as_json: common.JsonOption = False,
) -> None:
    """Find the cheapest policy that meets the requirements."""
    import jmdesk
    from jmdesk.cli.tables import print_evaluation
    from jmdesk.files import check_writable
    from jmdesk.scenario import read_source, scenario_from_text, with_policy

    text = read_source(source)
    scenario = scenario_from_text(text, source)
    if save:
        check_writable(save)
    with common.naming(source), common.progress_bar("Preparing the simulation") as show:
        result = jmdesk.optimize(
            scenario,
            effort=effort,
            seed=seed,
            threads=threads,
            progress=lambda update: show(update.fraction, update.stage),
        )
    if as_json:
        common.print_json(result.to_dict())
    else:
        print_evaluation(scenario, result)
    if save:
        jmdesk.save_scenario(with_policy(scenario, result.policy), save, template=text)
    if not result.feasible:
        raise typer.Exit(common.NOT_FEASIBLE)
