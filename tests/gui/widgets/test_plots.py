from xml.etree import ElementTree

import pytest
from PySide6.QtGui import QColor, QImage
from PySide6.QtWidgets import QApplication

from jmdesk.gui.widgets import theme
from jmdesk.gui.widgets.plots import Plot, pen
from tests.gui.driving import choose_from_button, press

NAME = "Łódź <b>pump</b> & {Co}"


@pytest.fixture
def plot(show):
    plot = Plot("Wear")
    plot.plot([0, 1], [1, 1], pen=pen("#ff0000", 9))
    plot.set_labels(NAME, "y")
    return show(plot, 400, 200)


def save(plot, text):
    choose_from_button(plot.menu_button, text)


def colors_down_the_middle(image):
    return {image.pixelColor(image.width() // 2, y).name() for y in range(image.height())}


def test_a_plot_is_copied_and_saved_in_the_current_theme(plot, answers, tmp_path):
    press(plot, "Ctrl+C")
    assert {"#ff0000", theme.LIGHT.surface} <= colors_down_the_middle(QApplication.clipboard().image())
    theme.apply("dark")
    answers.give(tmp_path / "wear.png")
    save(plot, "Save as PNG")
    saved = QImage(str(tmp_path / "wear.png"))
    assert "#ff0000" in colors_down_the_middle(saved)
    assert saved.pixelColor(saved.width() - 2, 2) == QColor(theme.DARK.surface)


def test_an_svg_keeps_a_users_text_as_typed(plot, answers, tmp_path):
    plot.add_level(1, f"{NAME}\x01\x1b", "#008000")
    answers.give(tmp_path / "wear.svg")
    save(plot, "Save as SVG")
    drawing = ElementTree.parse(tmp_path / "wear.svg").getroot()
    assert "".join("".join(drawing.itertext()).split()).count(NAME.replace(" ", "")) == 2
    assert drawing.find(".//{*}clipPath") is not None, "or curves would run over the axes"


def test_a_plot_that_cannot_be_saved_says_why(plot, answers, tmp_path):
    answers.give(tmp_path / "absent" / "wear.png")
    save(plot, "Save as PNG")
    assert "does not exist" in answers.messages[0]
