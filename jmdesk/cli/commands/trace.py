from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from jmdesk.cli import common
from jmdesk.formatting import count_text, number
from jmdesk.simulation.options import DEFAULT_SEED, checked_threads

if TYPE_CHECKING:
    from jmdesk.explain.story import Trace


def trace(
    source: common.ScenarioArgument,
    csv: Annotated[
        Path | None, typer.Option(metavar="OUT.csv", help="Write the events to this file.", readable=False)
    ] = None,
    seed: common.SeedOption = DEFAULT_SEED,
    threads: Annotated[int | None, typer.Option(help="Accepted, but one life cycle needs only one.")] = None,
    as_json: common.JsonOption = False,
) -> None:
    """Follow one life cycle of the file's policy, event by event."""
    import jmdesk
    from jmdesk.files import check_writable

    scenario = jmdesk.load_scenario(source)
    checked_threads(threads)
    if csv:
        check_writable(csv)
        if csv.exists() and Path(source).exists() and csv.samefile(source):
            raise jmdesk.InputError(f"{csv}: this is the scenario itself; name another file for --csv")
    with common.naming(source), common.progress_bar("Preparing the simulation"):
        from jmdesk.explain.story import trace_cycle

        result = trace_cycle(scenario, seed=seed)
    if csv:
        result.write_csv(csv)
    if as_json:
        common.print_json(result.to_dict())
        return
    if not csv:
        _print_events(result)
    units = scenario.units
    print(
        f"Seed {result.seed}: {count_text(len(result), 'event')} in {units.duration_text(result.length)}, "
        f"at a total cost of {units.money_text(result.total_cost)}."
    )
    if csv:
        print(f"The events are in {csv}.")
    common.print_warnings([*scenario.warnings(), *filter(None, [result.notice])])


def _print_events(result: "Trace") -> None:
    """A line for each event. Laying out 100,000 rows with `print_table` would take minutes."""
    units = result.scenario.units
    headers = ("Time ({time})", "Event", "Wear ({level})", "On hand", "On order", "Cost ({currency})")
    rows = [(*map(units.format, headers), "Explanation")]
    rows += [
        (number(time, 6), kind, number(level), f"{on_hand:,}", f"{on_order:,}", number(cost), explanation)
        for time, kind, level, on_hand, on_order, cost, explanation in result
    ]
    widths = [max(len(row[column]) for row in rows) for column in range(6)]
    layout = "  ".join(f"{{:{'<' if column == 1 else '>'}{width}}}" for column, width in enumerate(widths))
    for *cells, explanation in rows:
        print(layout.format(*cells), "", " ".join(explanation.split()))
    print()
