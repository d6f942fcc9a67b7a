"""The records that the wear was fitted to, and what the fit said."""

import math
from typing import Annotated

from jmdesk.formatting import count_text, number
from jmdesk.scenario.fields import LARGEST, FieldSpec, Section, specs_of, text
from jmdesk.scenario.sections import Degradation, ImperfectRepair, Units

# The most columns, or conditions, that a mapping lists.
MOST_SAVED = 500


def _column(label: str) -> FieldSpec:
    return text(label, "A heading of the records, or none.", 500)


def _choice(label: str, help: str, *choices: str) -> FieldSpec:
    return FieldSpec(label, help, kind="choice", choices={choice: choice for choice in choices})


class RecordsMapping(Section):
    """How the records were read. The keys are the flags of `jmdesk fit`, and columns are named by heading."""

    sheet: Annotated[str | None, text("Sheet", "The sheet that was chosen.")] = None
    layout: Annotated[str, _choice("Layout", "Which way the table runs.", "long", "columns", "rows")] = "long"
    header_row: Annotated[int | None, FieldSpec("Headings in row", "0 for none.", kind="whole")] = None
    unit: Annotated[str | None, _column("Asset")] = None
    points: tuple[Annotated[str, _column("Measuring point")], ...] = ()
    time: Annotated[str | None, _column("Time")] = None
    level: tuple[Annotated[str, _column("Reading")], ...] = ()
    previous_time: tuple[Annotated[str, _column("Previous time")], ...] = ()
    previous_level: tuple[Annotated[str, _column("Previous reading")], ...] = ()
    level_after: Annotated[str | None, _column("Reading after repair")] = None
    action: Annotated[str | None, _column("Action")] = None
    level_unit_column: Annotated[str | None, _column("Unit of each reading")] = None
    cancelled: Annotated[str | None, _column("Cancelled readings")] = None
    where: tuple[Annotated[str, text("Rows where", "COL=VALUE or COL!=VALUE.", 500)], ...] = ()
    pool: Annotated[bool, FieldSpec("Pool", "Unlike histories are fitted together.", kind="flag")] = False
    skip_hidden_rows: Annotated[bool, FieldSpec("Skip hidden rows", "They are left out.", kind="flag")] = (
        False
    )
    date_order: Annotated[
        str | None, _choice("Dates", "For a file that does not show it.", "dmy", "mdy", "ymd")
    ] = None
    decimal: Annotated[
        str | None, _choice("Decimals", "For a file that does not show it.", "point", "comma")
    ] = None
    time_unit: Annotated[str | None, text("Time unit", "Of times that are numbers.")] = None
    level_unit: Annotated[str | None, text("Reading unit", "In place of the heading's.")] = None
    start_level: Annotated[
        float | None, FieldSpec("Reading when new", "In the records' unit.", low=-LARGEST)
    ] = None
    falling: Annotated[bool | None, FieldSpec("Readings fall", "With wear.", kind="flag")] = None
    resolution: Annotated[float | None, FieldSpec("Rounded to", "In the records' unit.")] = None
    drop: Annotated[float | None, FieldSpec("Smallest replacement", "In the records' unit.")] = None
    repair_words: tuple[Annotated[str, text("Repair word", "An entry for an imperfect repair.")], ...] = ()
    headings: tuple[Annotated[str, text("Heading", "So that a changed layout shows.")], ...] = ()


class FittedValue(Section):
    """An estimate with its 95% interval, in the scenario's units."""

    mean: Annotated[float, FieldSpec("Estimate", "The value that the fit gave.")]
    low: Annotated[float, FieldSpec("Lower end", "Of the 95% interval.")]
    high: Annotated[float, FieldSpec("Upper end", "Of the 95% interval.")]


class WearFit(Section):
    """Where the wear values came from. It keeps them as fitted, so that a later edit shows."""

    source: Annotated[str, text("Records", "The file that was fitted.", 1_000)]
    method: Annotated[str, text("Method", "How the readings were treated.", 1_000)] = ""
    assets: Annotated[int, FieldSpec("Assets", "How many had readings to fit.", kind="whole")] = 0
    increments: Annotated[int, FieldSpec("Increments", "Steps between readings.", kind="whole")] = 0
    mean_speed: FittedValue | None = None
    variance_rate: FittedValue | None = None
    mean_speed_increase: FittedValue | None = None
    warnings: tuple[Annotated[str, text("Warning", "What the fit warned of.", 2_000)], ...] = ()
    mapping: RecordsMapping | None = None

    def edited_since(self, wear: Degradation, repair: ImperfectRepair | None) -> list[str]:
        """The keys of the fitted values that the scenario no longer holds."""
        now = wear.model_dump() | (repair.model_dump() if repair else {"mean_speed_increase": 0.0})
        return [
            key
            for key, fitted in self._values().items()
            if not math.isclose(now[key], fitted.mean, rel_tol=1e-6)
        ]

    def sentences(self, wear: Degradation, repair: ImperfectRepair | None, units: Units) -> list[str]:
        """The source and method, then each fitted value and any edit to it. `warnings` are not included."""
        extent = f" ({count_text(self.increments, 'increment')} of {count_text(self.assets, 'asset')})"
        lines = [
            f"The wear was fitted to {self.source}{extent if self.increments else ''}. {self.method}".strip()
        ]
        specs = specs_of(Degradation) | specs_of(ImperfectRepair)
        now, edited = (
            wear.model_dump() | (repair.model_dump() if repair else {"mean_speed_increase": 0.0}),
            self.edited_since(wear, repair),
        )
        for key, fitted in self._values().items():
            line = (
                f"{specs[key].title}: fitted as {number(fitted.mean, 3)} {units.format(specs[key].unit)} "
                f"(95% interval {number(fitted.low, 3)} to {number(fitted.high, 3)})"
            )
            lines.append(line + (f", since changed by hand to {number(now[key])}." if key in edited else "."))
        return lines

    def _values(self) -> dict[str, FittedValue]:
        keys = ("mean_speed", "variance_rate", "mean_speed_increase")
        return {key: value for key in keys if (value := getattr(self, key)) is not None}
