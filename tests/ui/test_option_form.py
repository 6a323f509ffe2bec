import pytest
from qgis.PyQt.QtCore import QLocale, Qt
from qgis.PyQt.QtTest import QTest

from plumeworks.algorithms.base.options import options_of
from plumeworks.algorithms.workflows.plumes.settings import Settings
from plumeworks.ui.panels.number_box import NumberBox


def test_a_box_shows_each_default_unrounded(qgis_app):
    numbers = {name: spec for name, spec in options_of(Settings).items() if spec.kind in (int, float) and spec.default}
    shown = {}
    for name, spec in numbers.items():
        box = NumberBox(spec)
        box.put(spec.default)
        shown[name] = box.get()
    assert shown == {name: spec.default for name, spec in numbers.items()} and shown["min_snr"] == 5.5


@pytest.mark.parametrize("locale", ["en_US", "de_DE"])
@pytest.mark.parametrize(
    ("typed", "radius"), [("12,5", 12.5), ("12.5", 12.5), ("2500", 2500), ("2,500", 800), ("x", 800)]
)
def test_either_decimal_mark_is_taken_and_a_doubtful_number_is_not(qgis_app, locale, typed, radius):
    box = NumberBox(options_of(Settings)["radius"])
    box.setLocale(QLocale(locale))
    box.put(800)
    box.selectAll()
    QTest.keyClicks(box, typed)
    QTest.keyClick(box, Qt.Key.Key_Return)
    assert box.get() == radius
