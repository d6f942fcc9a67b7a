"""Fixtures for the window's tests. Helpers that click and type are in `tests.gui.driving`."""

import gc
import threading

import pytest
from PySide6.QtCore import QCoreApplication, QEvent

from jmdesk.gui import tasks
from jmdesk.gui.dialogs import questions
from jmdesk.gui.document import Document
from jmdesk.gui.shell.main_window import MainWindow
from jmdesk.gui.widgets import theme
from tests.gui.driving import Answers, pause


@pytest.fixture(autouse=True)
def tidy_application(qapp, answers):
    """Styles the application, and fails a test that leaves a thread which cancelling does not end."""
    theme.apply("light")
    before = set(threading.enumerate())
    gc.disable()  # as in the application: Qt's objects must not be collected on a worker's thread
    yield
    ended = tasks.shut_down(120_000)  # long enough for a first compilation
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect(1)
    gc.enable()
    assert ended, "a task did not end when it was cancelled"
    assert [each for each in set(threading.enumerate()) - before if not each.daemon] == []


@pytest.fixture
def answers(monkeypatch):
    """Answers the dialogs of `jmdesk.gui.dialogs.questions`; see `Answers`."""
    script = Answers()
    monkeypatch.setattr(questions, "wait_for_answer", script.answer_message)
    monkeypatch.setattr(questions, "wait_for_paths", script.answer_paths)
    return script


@pytest.fixture
def document(qapp, textbook):
    return Document(textbook)


@pytest.fixture
def show(qtbot):
    """`page = show(TodayPage(document))`: on screen, active, at a page's size in a 1366×768 window."""

    def show_widget(widget, width=1066, height=640):
        qtbot.addWidget(widget)
        widget.resize(width, height)
        with qtbot.waitActive(widget):
            widget.show()
            widget.activateWindow()
        shown.append(widget)
        return widget

    shown = []
    return show_widget


@pytest.fixture
def open_window(qtbot):
    """`open_window(source)` starts a main window as the application does. It is closed without saving."""
    windows = []

    def start(source="example:textbook"):
        window = MainWindow()
        windows.append(window)
        window.resize(1366, 700)
        with qtbot.waitActive(window):
            window.start(source)
            window.activateWindow()
        pause(0)
        return window

    yield start
    for window in windows:
        window.hide()
        window.recovery.discard()
        window.deleteLater()


@pytest.fixture
def window(open_window):
    return open_window()
