"""Numbers in the window's fields and cells, by the habits of the planner's system."""

from PySide6.QtCore import QLocale

from jmdesk.entry import terms
from jmdesk.entry.terms import Marks, Terms
from jmdesk.scenario import FieldSpec, Scenario


def system_marks() -> Marks:
    locale = QLocale()
    if locale.language() == QLocale.Language.C:
        return Marks()
    return Marks(locale.decimalPoint(), locale.groupSeparator())


def terms_of(scenario: Scenario) -> Terms:
    return Terms.of(scenario, system_marks())


def number_text(value: float, spec: FieldSpec, digits: int = 17) -> str:
    return terms.number_text(value, spec, system_marks(), digits)
