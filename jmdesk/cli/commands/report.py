from pathlib import Path
from typing import Annotated

import typer

from jmdesk.cli import common
from jmdesk.cli.commands.compare import SweepOption
from jmdesk.simulation.options import DEFAULT_SEED


def report(
    source: common.ScenarioArgument,
    outputs: Annotated[
        list[Path],
        typer.Option(
            "--output", "-o", metavar="OUT", help="A .pdf, .xlsx or .json file. Repeat it for several."
        ),
    ],
    paper: Annotated[str, typer.Option(metavar="a4|letter", help="The size of the pages.")] = "a4",
    recommend: Annotated[
        str, typer.Option(metavar="NAME", help="The alternative to report on, such as current or periodic.")
    ] = "optimal",
    move: Annotated[
        float, typer.Option(metavar="PERCENT", help="How far each input moves in the sensitivity chart.")
    ] = 20,
    sweep_text: SweepOption = None,
    effort: common.EffortOption = "normal",
    seed: common.SeedOption = DEFAULT_SEED,
    threads: common.ThreadsOption = None,
    as_json: common.JsonOption = False,
) -> None:
    """Optimize, and write the report as PDF, Excel or JSON."""
    from jmdesk.analysis.findings import investigate
    from jmdesk.analysis.sensitivity.sweep import parse_sweep
    from jmdesk.analysis.study import Study
    from jmdesk.cli.tables import print_policy
    from jmdesk.presentation.studies.alternatives import conclusion
    from jmdesk.report.export import check_target, export
    from jmdesk.report.paper import paper_named
    from jmdesk.scenario.file import input_files, load_scenario

    scenario = load_scenario(source)
    plan = None if sweep_text is None else parse_sweep(scenario, sweep_text)
    paper_named(paper)
    for path in outputs:
        check_target(path, input_files(source, scenario))
    with common.naming(source), common.progress_bar("Preparing the simulation") as show:
        study = Study(effort, seed, threads, progress=lambda update: show(update.fraction, update.stage))
        findings = investigate(scenario, study, recommend=recommend, step=move / 100, sweep_plan=plan)
    remarks = dict.fromkeys(remark for path in outputs for remark in export(findings, path, paper))
    if as_json:
        common.print_json(common.with_warnings(findings.to_dict(), remarks))
    else:
        print_policy(scenario, findings.result.policy, *conclusion(findings.comparison, findings.recommended))
        common.print_warnings([*findings.warnings, *remarks])
        print(*(f"Wrote {path}" for path in outputs), sep="\n")
    if not findings.result.feasible:
        raise typer.Exit(common.NOT_FEASIBLE)
