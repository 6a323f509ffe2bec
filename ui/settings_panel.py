"""The method and its parameters."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from qgis.PyQt.QtCore import QObject, pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox

from ..algorithms.base.errors import InputError
from ..algorithms.base.methods import METHODS, choose_method, suggested_method
from ..algorithms.base.options import options_of
from ..algorithms.base.plume import Plume
from ..algorithms.workflows.plumes.settings import Settings
from .option_form import OptionForm
from .preferences import preference, remember
from .widgets import button, narrow, quietly

_MASK = options_of(Settings, "mask")
_RATE = {name: spec for name, spec in options_of(Settings, "rate").items() if name not in ("seed", "withhold")}


def _preferred_method(sensor: str | None) -> str:
    return preference("method") if preference("method") in METHODS else suggested_method(sensor)


class SettingsPanel(QObject):
    """Holds the settings; the dock places its widgets."""

    changed = pyqtSignal(bool)  # whether the mask must be made again
    refused = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__()
        self.settings = Settings(method=_preferred_method(None))
        self._scene: tuple[str | None, str, float] = (None, "ch4", 30.0)
        self.method = narrow(QComboBox(objectName="method", toolTip="A published recipe, or our mass balance"))
        self.method.addItem("", "auto")
        for name, method in METHODS.items():
            self.method.addItem(method.label, name)
        self.mask_form = OptionForm(options_of(Settings, "background") | _MASK)
        self.rate_form = OptionForm(_RATE | options_of(Settings, "ring"), "not set")
        self.reset = button("resetMask", "", "Go back to the published mask parameters", "/mActionRefresh.svg")
        self.method.currentIndexChanged.connect(lambda _: self._choose(self.method.currentData()))
        self.reset.clicked.connect(lambda: self._choose(self.settings.method))
        self.mask_form.changed.connect(self._set)
        self.rate_form.changed.connect(self._set)
        self._display()

    def set_scene(self, sensor: str | None, gas: str, pixel_m: float, units: str) -> None:
        """What was tuned for the last scene does not carry over; the files that were chosen do."""
        self._scene = sensor, gas, pixel_m
        kept = {name: getattr(self.settings, name) for name in ("calibration", "pod_preset", "pod_model")}
        self.settings = Settings(units=units, method=_preferred_method(sensor), **kept)
        self._display()

    def restore(self, plume: Plume) -> None:
        known = options_of(Settings).keys() - {"compare", "withhold"}
        self.settings = Settings(**{name: value for name, value in plume.recorded.items() if name in known})
        self._display()

    def _choose(self, method: str) -> None:
        remember("method", method)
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
        sensor, gas, pixel_m = self._scene
        self.method.setItemText(0, f"Automatic: {METHODS[choose_method('auto', sensor, gas)].label}")
        with quietly(self.method):
            self.method.setCurrentIndex(self.method.findData(self.settings.method))
        values = self.settings.mask_values(choose_method(self.settings.method, sensor, gas), gas, pixel_m)
        self.mask_form.display(self.settings.of("background") | values | {"min_snr": self.settings.min_snr})
        self.rate_form.display(self.settings.of("rate", "ring"))
