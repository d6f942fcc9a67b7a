from PySide6.QtCore import QEvent, QObject
from PySide6.QtWidgets import QLabel, QPushButton

from jmdesk.gui.shell import page_list
from jmdesk.gui.widgets.basics import ElidedLabel
from tests.gui.driving import press, settle


def is_clipped(widget):
    if isinstance(widget, QLabel) and widget.wordWrap():
        return widget.height() < widget.heightForWidth(widget.width())
    wanted = widget.sizeHint()
    return widget.height() < wanted.height() or (
        widget.width() < wanted.width() and not isinstance(widget, ElidedLabel)
    )


class WindowCounter(QObject):
    def __init__(self):
        super().__init__()
        self.shown = []

    def eventFilter(self, watched, event):
        if event.type() == QEvent.Type.Show and watched.isWidgetType() and watched.isWindow():
            self.shown.append(type(watched).__name__)
        return False


def test_nothing_but_a_dialog_flashes_up_as_a_window_of_its_own(window, qapp):
    counter = WindowCounter()
    qapp.installEventFilter(counter)
    try:
        for title in page_list.PAGES:
            window.show_page(title)
        window.show_page("Asset").import_records()
    finally:
        qapp.removeEventFilter(counter)
    assert counter.shown == ["ImportRecordsDialog"]


def test_every_page_fits_a_small_screen_with_no_text_clipped(open_window):
    window = open_window("example:pump-liner")
    window.resize(1366, 700)  # what 768 leaves beside a title bar and a task bar
    for number, title in enumerate(page_list.PAGES, 1):
        press(window, f"Ctrl+{number}")
        settle()
        assert window.tabs.tabText(window.tabs.currentIndex()) == title
        assert window.size().toTuple() == (1366, 700), title
        texts = [*window.findChildren(QLabel), *window.findChildren(QPushButton)]
        assert [each.text() for each in texts if each.isVisible() and each.text() and is_clipped(each)] == []
