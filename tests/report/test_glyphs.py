import shutil
import subprocess

import pytest

from jmdesk.report.pdf.glyphs import font_warnings

PACKAGES = dict.fromkeys("पবதកกאЖé", "fonts-noto-core") | dict.fromkeys("펌漢ポ", "fonts-noto-cjk")


@pytest.mark.skipif(not shutil.which("fc-list"), reason="fontconfig tells which fonts have a character")
@pytest.mark.parametrize(("character", "package"), PACKAGES.items(), ids=map(ascii, PACKAGES))
def test_a_character_is_named_exactly_if_no_font_has_it(qapp, character, package):
    fonts = subprocess.check_output(["fc-list", f":charset={ord(character):x}"])
    named = [character in text and package in text for text in font_warnings(character)]
    assert named == ([] if fonts else [True])
