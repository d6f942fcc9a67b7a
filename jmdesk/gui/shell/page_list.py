"""The pages, in the order of the work. Each is imported on its first visit, to keep the start short."""

from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtWidgets import QWidget

from jmdesk.gui.document import Document


class PageListing(NamedTuple):
    purpose: str
    build: Callable[[Document], QWidget]


def _asset(document: Document) -> QWidget:
    from jmdesk.gui.pages.asset.page import AssetPage

    return AssetPage(document)


def _suppliers(document: Document) -> QWidget:
    from jmdesk.gui.pages.suppliers.page import SuppliersPage

    return SuppliersPage(document)


def _optimize(document: Document) -> QWidget:
    from jmdesk.gui.pages.optimize.page import OptimizePage

    return OptimizePage(document)


def _life_cycle(document: Document) -> QWidget:
    from jmdesk.gui.pages.life_cycle.page import LifeCyclePage

    return LifeCyclePage(document)


def _compare(document: Document) -> QWidget:
    from jmdesk.gui.pages.compare.page import ComparePage

    return ComparePage(document)


def _today(document: Document) -> QWidget:
    from jmdesk.gui.pages.today.page import TodayPage

    return TodayPage(document)


def _report(document: Document) -> QWidget:
    from jmdesk.gui.pages.report.page import ReportPage

    return ReportPage(document)


PAGES = {
    "Asset": PageListing("Describe how the asset wears and what things cost", _asset),
    "Suppliers": PageListing("Say who supplies the parts, how fast and how reliably", _suppliers),
    "Optimize": PageListing("Find the policy that costs least", _optimize),
    "Life cycle": PageListing("Watch the current policy at work, event by event", _life_cycle),
    "Compare": PageListing("See what the optimum saves, and what it depends on", _compare),
    "Today": PageListing("Get the decision for today's reading", _today),
    "Report": PageListing("Export the result as PDF or Excel", _report),
}
