"""The pages, in the order of the work. Each is imported on its first visit, to keep the start short."""

from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtWidgets import QWidget

from jmdesk.gui.document import Document


class Entry(NamedTuple):
    purpose: str
    build: Callable[[Document], QWidget]


def _asset(document: Document) -> QWidget:
    from jmdesk.gui.asset.page import AssetPage

    return AssetPage(document)


def _suppliers(document: Document) -> QWidget:
    from jmdesk.gui.suppliers.page import SuppliersPage

    return SuppliersPage(document)


def _optimize(document: Document) -> QWidget:
    from jmdesk.gui.optimize.page import OptimizePage

    return OptimizePage(document)


def _life_cycle(document: Document) -> QWidget:
    from jmdesk.gui.life_cycle.page import LifeCyclePage

    return LifeCyclePage(document)


def _compare(document: Document) -> QWidget:
    from jmdesk.gui.compare.page import ComparePage

    return ComparePage(document)


def _today(document: Document) -> QWidget:
    from jmdesk.gui.today.page import TodayPage

    return TodayPage(document)


def _report(document: Document) -> QWidget:
    from jmdesk.gui.report.page import ReportPage

    return ReportPage(document)


PAGES = {
    "Asset": Entry("Describe how the asset wears and what things cost", _asset),
    "Suppliers": Entry("Say who supplies the parts, how fast and how reliably", _suppliers),
    "Optimize": Entry("Find the policy that costs least", _optimize),
    "Life cycle": Entry("Watch the current policy at work, event by event", _life_cycle),
    "Compare": Entry("See what the optimum saves, and what it depends on", _compare),
    "Today": Entry("Get the decision for today's reading", _today),
    "Report": Entry("Export the result as PDF or Excel", _report),
}
