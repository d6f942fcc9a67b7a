"""A policy's headline figures with their intervals, marked against the requirements."""

from collections.abc import Sequence

from PySide6.QtWidgets import QSizePolicy, QWidget

from jmdesk.formatting import UNKNOWN, percent
from jmdesk.gui.widgets.basics import Badge, ElidedLabel, Label, Tone, column, row, tooltip
from jmdesk.scenario import Scenario
from jmdesk.search.results import Candidate
from jmdesk.simulation.measures import MEASURES
from jmdesk.simulation.results import Evaluation, RequirementCheck

_VERDICTS = "A requirement is met when the whole interval clears it. “Near” means too close to call."


def verdict(check: RequirementCheck) -> tuple[str, Tone]:
    required = percent(check.required, 10)
    if check.met:
        return f"✓ Meets {required}", "good"
    if check.missed:
        return f"✗ Below {required}", "error"
    return f"≈ Near {required}", "warning"


class Figure(QWidget):
    """One of `HEADLINES`. Disable it to show that it is out of date."""

    def __init__(self, measure: str) -> None:
        super().__init__()
        self._measure = measure
        self.value = Label(UNKNOWN, "figure")
        self.unit = ElidedLabel("", "muted")
        self.badge = Badge()
        self.badge.setToolTip(tooltip(_VERDICTS))
        self.interval = ElidedLabel("", "small")
        self.interval.setToolTip(tooltip("The 95% interval: how exact the simulated figure is."))
        self.setLayout(
            column(
                ElidedLabel(MEASURES[measure].label, "muted"),
                row(self.value, self.unit, self.badge, None, spacing=6),
                self.interval,
                spacing=1,
            )
        )
        self.badge.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)

    def show_result(
        self,
        result: Evaluation | Candidate | None,
        scenario: Scenario,
        checks: Sequence[RequirementCheck] = (),
    ) -> None:
        measure, estimate = MEASURES[self._measure], getattr(result, self._measure, None)
        self.value.setText(measure.mean_text(estimate))
        self.unit.setText(measure.unit_in(scenario.units))
        self.unit.setVisible(not measure.is_share and estimate is not None)
        self.interval.setText(measure.range_text(estimate) if estimate else " ")
        check = next((check for check in checks if check.measure == self._measure), None)
        if check is None:
            self.badge.show_text("")
        elif estimate is None:
            self.badge.show_text("Not known", "warning")
        else:
            self.badge.show_text(*verdict(check))
        self.setHidden(not measure.applies(scenario))
