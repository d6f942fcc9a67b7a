"""The dialog's one job, from a file to a scenario with the fit in it. It runs off the window's thread."""

from dataclasses import dataclass
from pathlib import Path

from jmdesk.control import Control
from jmdesk.errors import InputError
from jmdesk.gui.dialogs.records.charts import ChartData, chart_data
from jmdesk.records.applying import Applied, apply_fit
from jmdesk.records.importing import Attempt, attempt_fit, open_records
from jmdesk.records.options import ImportOptions
from jmdesk.records.reading.sheets import Sheet
from jmdesk.scenario import Scenario


@dataclass(frozen=True)
class Outcome:
    """`problem` is whatever stopped the work short of `applied`."""

    attempt: Attempt
    problem: InputError | None = None
    charts: ChartData | None = None
    applied: Applied | None = None


def work_out(
    path: Path, sheets: list[Sheet] | None, options: ImportOptions, scenario: Scenario, control: Control
) -> Outcome:
    """`sheets` saves reading the file again."""
    attempt = attempt_fit(sheets or open_records(path), options, control)
    if attempt.fit is None:
        return Outcome(attempt, attempt.problem)
    charts = chart_data(attempt.fit)
    try:
        return Outcome(attempt, None, charts, apply_fit(scenario, attempt.fit, path.name))
    except InputError as problem:
        return Outcome(attempt, problem, charts)
