"""Using the window as a person does: by clicks, keys and answers to dialogs."""

import time
from collections import deque

from PySide6.QtCore import QEventLoop, QPoint, QPointF, Qt, QTimer
from PySide6.QtGui import QKeySequence, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QLabel

from jmdesk.gui import tasks


class Answers:
    """Queue replies before the click that asks: `answers.give(tmp_path / "out.csv")`, `answers.give("Save")`.

    A path or a list of paths answers a file dialog, and a button's text answers a question. With nothing
    queued, a dialog is cancelled. `messages` holds the text of every question and error that was shown.
    """

    def __init__(self):
        self.replies = deque()
        self.messages = []

    def give(self, *replies):
        self.replies.extend(replies)

    def answer_message(self, box):
        self.messages.append(box.text())
        choices = {button.text(): button for button in box.buttons()}
        if self.replies and isinstance(self.replies[0], str) and self.replies[0] in choices:
            choices[self.replies.popleft()].click()
        return True

    def answer_paths(self, dialog):
        reply = self.replies.popleft() if self.replies else []
        return [str(path) for path in (reply if isinstance(reply, list) else [reply])]


def click(widget):
    assert widget.isVisible() and widget.isEnabled(), "a person could not click this"
    position = widget.rect().center()
    if widget.inherits("QCheckBox") or widget.inherits("QRadioButton"):
        position.setX(8)
    QTest.mouseClick(widget, Qt.MouseButton.LeftButton, pos=position)


def button(parent, text):
    """The one visible button with this text."""
    (found,) = [
        each
        for each in parent.findChildren(QAbstractButton)
        if each.isVisible() and each.text().replace("&", "").strip() == text
    ]
    return found


def type_into(field, text, then=Qt.Key.Key_Return):
    """Replace the field's text by keys, and press `then` unless it is None."""
    assert field.isVisible() and field.isEnabled(), "a person could not type here"
    field.setFocus()
    QTest.keyClick(field, Qt.Key.Key_A, Qt.KeyboardModifier.ControlModifier)
    QTest.keyClick(field, Qt.Key.Key_Delete)
    if text.isascii():
        QTest.keyClicks(field, text)
    else:  # QTest has keys for ASCII only
        QApplication.clipboard().setText(text)
        QTest.keyClick(field, Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier)
    if then is not None:
        QTest.keyClick(field, then)


def visible_text(parent):
    """The text of every visible label, a line each."""
    return "\n".join(label.text() for label in parent.findChildren(QLabel) if label.isVisible())


def pause(seconds):
    """Turn the event loop for a while. Unlike `QTest.qWait`, it lets Python's other threads run."""
    loop = QEventLoop()
    QTimer.singleShot(round(1000 * seconds), loop, loop.quit)
    loop.exec()


def wait_until(condition, seconds=60):
    """The limit allows for a first compilation."""
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, f"still waiting after {seconds} s"
        pause(0.005)


def come_back(window):
    """With no window manager, nothing else gives it the keyboard, as after a dialog."""
    window.activateWindow()
    wait_until(window.isActiveWindow)


def settle(seconds=120):
    """Wait until no job runs, and what the jobs returned has been drawn."""
    pause(0.05)
    while tasks.live_threads():
        wait_until(lambda: not tasks.live_threads(), seconds)
        pause(0.15)  # a result may start another job
    pause(0.01)  # what was drawn last is laid out in a turn of its own


def press(widget, keys):
    """A shortcut such as "Ctrl+S"."""
    QTest.keySequence(widget, QKeySequence(keys))


def choose(combo, text):
    """Pick an entry of a drop-down list with the arrow keys."""
    steps = combo.findText(text) - combo.currentIndex()
    for _ in range(abs(steps)):
        QTest.keyClick(combo, Qt.Key.Key_Down if steps > 0 else Qt.Key.Key_Up)
    assert combo.currentText() == text


def choose_from_menu(window, *texts):
    """Click through the menu bar; each text is the start of an entry's."""
    menu = window.menuBar()
    for text in texts:
        menu = trigger(menu, text).menu()


def trigger(menu, text):
    """Click the entry of an open menu whose text starts so, and return its action."""
    wait_until(lambda: menu.isVisible() and menu.window().windowHandle().isExposed())
    action = next(each for each in menu.actions() if each.text().replace("&", "").startswith(text))
    QTest.mouseClick(menu, Qt.MouseButton.LeftButton, pos=menu.actionGeometry(action).center())
    return action


def choose_from_button(menu_button, text):
    """A button's menu may run its own event loop, so the choice is queued before the click."""
    QTimer.singleShot(0, lambda: trigger(menu_button.menu(), text))
    click(menu_button)
    pause(0.01)


def drag(widget, start, end):
    QTest.mousePress(widget, Qt.MouseButton.LeftButton, pos=start)
    for position in ((start + end) / 2, end):
        QTest.mouseMove(widget, position)
    QTest.mouseRelease(widget, Qt.MouseButton.LeftButton, pos=end)


def turn_wheel(widget, notches, position):
    turn, point = QPoint(0, 120 * notches), QPointF(position)
    keys, phase = Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase
    event = QWheelEvent(
        point, widget.mapToGlobal(point), turn, turn, Qt.MouseButton.NoButton, keys, phase, False
    )
    QApplication.sendEvent(widget, event)
