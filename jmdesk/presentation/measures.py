"""A result's measures as tiles, columns and tables. All of it follows `MEASURES`."""

from collections.abc import Iterable, Sequence

from jmdesk.presentation import cells, verdicts
from jmdesk.presentation.cells import Cell, Marked
from jmdesk.presentation.content import INTERVAL, Table, Tile
from jmdesk.presentation.titles import titled
from jmdesk.scenario import Scenario
from jmdesk.simulation.measures import COUNT_LABELS, MEASURES, measures_of
from jmdesk.simulation.results import Evaluation, checks_of


def headlines_of(scenario: Scenario) -> list[str]:
    return [key for key, measure in measures_of(scenario).items() if measure.headline]


def measure_title(scenario: Scenario, key: str, *, narrow: bool = False) -> str:
    measure = MEASURES[key]
    return titled(measure.heading if narrow else measure.label, measure.unit_in(scenario.units))


def cost_title(scenario: Scenario) -> str:
    return measure_title(scenario, "cost_rate")


def measure_cells(result: object, key: str) -> list[Cell]:
    """The mean and its interval; unknown for what `result` does not have."""
    return cells.with_interval(getattr(result, key, None), percent=MEASURES[key].is_share)


def measure_lines(scenario: Scenario, result: Evaluation) -> list[str]:
    """The headline figures, a line each."""
    return [
        f"{MEASURES[key].label}: {MEASURES[key].text(getattr(result, key), scenario.units)}"
        for key in headlines_of(scenario)
    ]


def headline_tiles(scenario: Scenario, result: object, *, judged: bool = True) -> dict[str, Tile]:
    """If `judged`, each that is required is marked against its requirement."""
    checks = checks_of(result, scenario.requirements) if judged else []
    marks, tiles = {check.measure: verdicts.against(check) for check in checks}, {}
    for key in headlines_of(scenario):
        measure, (value, ends) = MEASURES[key], measure_cells(result, key)
        mark = marks.get(key, Marked("", "plain"))
        tiles[key] = Tile(measure.label, value, measure.unit_in(scenario.units), ends, mark)
    return tiles


def measure_columns(
    scenario: Scenario,
    results: Sequence[object],
    keys: Iterable[str],
    intervals: int = 0,
    *,
    narrow: bool = False,
) -> tuple[list[str], list[list[Cell]]]:
    """Headers and a row for each result. The first `intervals` measures have a column for their interval."""
    widths = {key: 1 + (place < intervals) for place, key in enumerate(keys)}
    headers = [
        header
        for key in widths
        for header in [measure_title(scenario, key, narrow=narrow), INTERVAL][: widths[key]]
    ]
    return headers, [
        [cell for key in widths for cell in measure_cells(each, key)[: widths[key]]] for each in results
    ]


def details_table(scenario: Scenario, result: Evaluation) -> Table:
    """The measures that are no headline, and the events of a life cycle."""
    others = [key for key, measure in measures_of(scenario).items() if not measure.headline]
    rows = [[measure_title(scenario, key), *measure_cells(result, key)] for key in others]
    rows += [[label, *cells.with_interval(result.per_cycle[key])] for key, label in COUNT_LABELS.items()]
    return Table(["In one life cycle", "Mean", INTERVAL], rows)
