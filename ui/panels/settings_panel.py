"""The method and its parameters."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from qgis.PyQt.QtCore import QObject, pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QLineEdit

from ...algorithms.base.errors import InputError
from ...algorithms.base.methods import METHOD_LABELS, METHODS, choose_method
from ...algorithms.base.options import options_of
from ...algorithms.workflows.plumes.settings import Settings
from ..preferences import preference, remember
from .option_form import OptionForm
from .widgets import button, menu_button, narrow, quietly

_MASK = options_of(Settings, "mask")
_RATE = {name: spec for name, spec in options_of(Settings, "rate").items() if name not in ("seed", "withhold")}


class SettingsPanel(QObject):
    """Holds the settings that are shown; the dock places its widgets."""

    changed = pyqtSignal(bool)  # whether the mask must be made again
    shared = pyqtSignal(bool)  # with every scene, or with this one
    refused = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__()
        self.settings = Settings()
        self.is_early = False  # changed, and not yet any scene's
        self._scene: tuple[str | None, str, float] = (None, "ch4", 30.0)
        self.method = narrow(QComboBox(objectName="method", toolTip="A published recipe, or our mass balance"))
        for name, text in ({"auto": ""} | METHOD_LABELS).items():
            self.method.addItem(text, name)
        self.scope = menu_button("settingsScope", "Use these settings for more than this source", "/mActionOptions.svg")
        menu = self.scope.menu()
        menu.addAction("Use these settings in this scene", lambda: self.shared.emit(False)).setObjectName("forScene")
        menu.addAction("Use them in this project", lambda: self.shared.emit(True)).setObjectName("forProject")
        self._always = menu.addAction("", self._pin)
        self._always.setObjectName("alwaysMethod")
        self._always.setCheckable(True)
        self.mask_form = OptionForm(options_of(Settings, "background") | _MASK)
        self.rate_form = OptionForm(_RATE | options_of(Settings, "ring"), "not set")
        self.reset = button("resetMask", "", "Go back to the published mask parameters", "/mActionRefresh.svg")
        self.reviewer = QLineEdit(preference("reviewer"), objectName="reviewer", placeholderText="As you are logged in")
        self.reviewer.textChanged.connect(lambda name: remember("reviewer", name.strip()))
        self.method.currentIndexChanged.connect(lambda _: self._choose(self.method.currentData()))
        self.reset.clicked.connect(lambda: self._choose(self.settings.method))
        self.mask_form.changed.connect(self._set)
        self.rate_form.changed.connect(self._set)
        self.changed.connect(lambda _: setattr(self, "is_early", True))
        self._display()

    def put(self, settings: Settings, sensor: str | None, gas: str, pixel_m: float) -> None:
        self.settings, self._scene, self.is_early = settings, (sensor, gas, pixel_m), False
        self._display()

    def _pin(self) -> None:
        remember("method", self.settings.method if self._always.isChecked() else "auto")
        self._display()

    def _choose(self, method: str) -> None:
        self.settings = replace(self.settings, method=method, **Settings().of("mask", "background"))
        self._display()
        self.changed.emit(True)

    def _set(self, name: str, value: Any) -> None:
        try:
            self.settings = replace(self.settings, **{name: value})
        except InputError as error:
            self.refused.emit(str(error))
            self._display()
        else:
            self.changed.emit(name in _MASK)

    def _display(self) -> None:
        (sensor, gas, pixel_m), pinned = self._scene, METHOD_LABELS.get(preference("method"))
        self.method.setItemText(0, f"Automatic: {METHODS[choose_method('auto', sensor, gas)].label}")
        with quietly(self.method):
            self.method.setCurrentIndex(self.method.findData(self.settings.method))
        self._always.setText(f"Always start with {pinned or 'this method'}")
        self._always.setChecked(bool(pinned))
        values = self.settings.mask_values(choose_method(self.settings.method, sensor, gas), gas, pixel_m)
        self.mask_form.display(self.settings.of("background") | values | {"min_snr": self.settings.min_snr})
        self.rate_form.display(self.settings.of("rate", "ring"))
