from plumeworks.algorithms.base.options import options_of
from plumeworks.algorithms.workflows.plumes.settings import Settings
from plumeworks.ui.option_form import NumberBox


def test_a_box_shows_each_default_unrounded(qgis_app):
    numbers = {name: spec for name, spec in options_of(Settings).items() if spec.kind in (int, float) and spec.default}
    shown = {}
    for name, spec in numbers.items():
        box = NumberBox(spec)
        box.put(spec.default)
        shown[name] = box.get()
    assert shown == {name: spec.default for name, spec in numbers.items()} and shown["min_snr"] == 5.5
