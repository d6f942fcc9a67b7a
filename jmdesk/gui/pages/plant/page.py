"""The Plant page: the choice between one life cycle and a plant, and then the plant's own inputs."""

from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QButtonGroup, QLayout, QRadioButton, QWidget

from jmdesk.gui.document import Document
from jmdesk.gui.entries.scenario_form import ScenarioForm
from jmdesk.gui.pages.page import Page
from jmdesk.gui.widgets import theme
from jmdesk.gui.widgets.basics import Card, Label, Notice, boxed, column, grid, row, rule, scrolled
from jmdesk.gui.widgets.chart_view import ChartView
from jmdesk.gui.widgets.fields import Field, commit_typing
from jmdesk.gui.widgets.switches import SwitchBox
from jmdesk.presentation.jobs import jobs_chart, jobs_note
from jmdesk.scenario import Scenario, specs_of
from jmdesk.scenario.modes.switches import PLANT, SHUTDOWNS, shutdowns_every
from jmdesk.scenario.plant import Shutdown

_INTERVAL = "plant.shutdown.interval"
_WAYS = (
    ("One life cycle", "One asset with its own store, from new to its first failure."),
    ("A plant", "One or more like assets on one store, run for years, with repair times and shutdowns."),
)
_DIFFERENCES = (
    ("", "In one life cycle, as now", "In a plant"),
    ("Assets", "One, with a store of its own.", "Any number on one store; some may stand by."),
    (
        "Repairs",
        "They take no time, so downtime is only the wait for parts.",
        "Each takes time, and loses output.",
    ),
    (
        "Overhauls",
        "They are only a requirement: a chance of lasting until one. Nothing is done in them.",
        "They are shutdowns, in which every asset is inspected and worn ones are renewed cheaply.",
    ),
    ("Failures", "They stay hidden until the next inspection.", "They may stop the asset at once."),
    ("Inspections", "They fall on any date.", "They may keep to rounds, and to a legal limit."),
    (
        "Parts",
        "They have one price and fixed lead times. After a failure the store is full again at once.",
        "Each supplier has its price and a spread in its lead time. Every part must be ordered.",
    ),
)
_SET_ASIDE = (
    "The plant's own values are set aside, and come back if you choose the plant again. "
    "A saved file does not hold them."
)
_FIRST_PLANT = (
    "So far this is the same one asset, with instant repairs. Fill in your plant below, and give each "
    "supplier's price on the Suppliers page."
)
_LIMITS = (
    "The model has one kind of asset and of part, and one store. Crews are limited only in shutdowns, which "
    "are evenly spaced. A preventive repair does not wait for a standby asset, and never calls on an "
    "emergency supplier. Costs are not discounted."
)
_TALLEST_CHART = 300


class PlantPage(Page):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.fields: dict[str, Field] = {}
        self.life_cycle_button, self.plant_button = buttons = [QRadioButton(title) for title, _ in _WAYS]
        self._ways, choices = QButtonGroup(self), grid(24, 2)
        for place, (button, (_, meaning)) in enumerate(zip(buttons, _WAYS, strict=True)):
            self._ways.addButton(button, place)
            choices.addWidget(button, 0, place)
            choices.addWidget(Label(meaning, "small", wrap=True), 1, place)
            choices.setColumnStretch(place, 1)
        self._ways.idClicked.connect(self._choose)
        self.notice = Notice()
        self._noticed: Scenario | None = None
        self._differences, self._inputs = self._build_differences(), boxed(self._build_inputs())
        content = column(Card("", choices, header=False), self.notice)
        content.addWidget(self._differences, 1)
        content.addWidget(self._inputs, 1)
        content.setContentsMargins(0, 0, 2, 0)
        self.body.addWidget(scrolled(content))

    def refresh(self) -> None:
        scenario = self.document.scenario
        (self.plant_button if scenario.plant else self.life_cycle_button).setChecked(True)
        self._differences.setVisible(scenario.plant is None)
        self._inputs.setVisible(scenario.plant is not None)
        if scenario != self._noticed:
            set_aside = scenario.plant is None and self.document.shelf.holds(PLANT, True)
            self.notice.show_text(_SET_ASIDE * set_aside)
        if scenario.plant:
            self._show_shutdowns()
            self._jobs_note.setText(jobs_note(scenario))
            self.jobs.show_bars(jobs_chart(scenario))

    def _build_differences(self) -> QWidget:
        table = grid(24, 12)
        for line, texts in enumerate(_DIFFERENCES):
            for place, text in enumerate(texts):
                label = Label(text, "strong" if 0 in (line, place) else "", wrap=place > 0)
                table.addWidget(label, line, place, Qt.AlignmentFlag.AlignTop)
                table.setColumnStretch(place, int(place > 0))
        advice = Label(
            "Choose a plant if repairs take time, if the plant stops on a calendar or if assets share parts: "
            "one life cycle leaves all that out of its costs. Your values are kept, and Undo takes it back.",
            "muted",
            wrap=True,
        )
        return boxed(column(Card("What differs", table, rule(), advice), None))

    def _build_inputs(self) -> QLayout:
        self.shutdowns = SwitchBox(
            self.document,
            SHUTDOWNS,
            "The plant has shutdowns",
            "It stops on a calendar. Every asset is then inspected, and renewals lose no output.",
            [_INTERVAL],
        )
        self.shutdowns.state_changed.connect(self._show_shutdowns)
        self.shutdowns.clicked.connect(self._ask_for_interval)
        self.offer = Notice(action="Make it a shutdown")
        self.offer.activated.connect(self.shutdowns.flip)
        self._shutdown_form = _ShutdownForm(self.document)
        self.fields |= self._shutdown_form.fields
        self.jobs, self._jobs_note = ChartView("What one job costs", 120), Label("", "small", wrap=True)
        self.jobs.hideAxis("bottom")  # each bar has its amount beside it
        jobs = Card(self.jobs.plot_name, self._jobs_note)
        jobs.body.addWidget(self.jobs, 1)
        jobs.setMaximumHeight(theme.scaled(_TALLEST_CHART))
        times = (f"repair_time.{name}" for name in ("imperfect", "perfect", "corrective"))
        left = column(
            Card("Assets", self._form("size", "required", "failure_is_evident")),
            Card("Time out of service", self._form(*times)),
            Card("Inspections", self._form("round_interval", "longest_interval")),
        )
        left.addStretch(1)
        right = column(Card("Shutdowns", self.shutdowns, self.offer, self._shutdown_form))
        right.addWidget(jobs, 100)
        right.addStretch(1)
        layout = row(spacing=theme.GAP)
        for side in (left, right):
            layout.addLayout(side, 1)
        whole = column()
        whole.addLayout(layout, 1)
        whole.addWidget(Label(_LIMITS, "small", wrap=True))
        return whole

    def _form(self, *keys: str) -> ScenarioForm:
        form = ScenarioForm(self.document, [f"plant.{key}" for key in keys])
        self.fields |= form.fields
        return form

    def _choose(self, place: int) -> None:
        commit_typing()
        document, wanted = self.document, bool(place)
        if PLANT.is_on(document.scenario) == wanted:
            return
        is_first = wanted and not document.shelf.holds(PLANT, True)
        switched = document.flip(
            PLANT, "Switch to a plant" if wanted else "Switch to one life cycle", quietly=True
        )
        assert switched is not None
        self._noticed = document.scenario
        self.notice.show_text(
            " ".join([_FIRST_PLANT * is_first if wanted else _SET_ASIDE, *switched.remarks]).strip()
        )

    def _show_shutdowns(self) -> None:
        scenario = self.document.scenario
        self._shutdown_form.setVisible(self.shutdowns.isChecked())
        overhaul = None if scenario.shutdown_interval else scenario.overhaul_interval
        self.offer.show_text(
            f"Your overhaul every {scenario.units.period_text(overhaul)} is only a requirement so far: "
            "nothing is inspected or renewed in it."
            if overhaul
            else ""
        )

    def _ask_for_interval(self) -> None:
        if self.shutdowns.pending:
            self.fields[_INTERVAL].setFocus()


class _ShutdownForm(ScenarioForm):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        for key in specs_of(Shutdown):
            self.add_path(f"plant.shutdown.{key}", optional=key != "interval")

    def changes_for(self, path: str, value: Any) -> Mapping[str, Any]:
        return shutdowns_every(value) if path == _INTERVAL else {path: value}
