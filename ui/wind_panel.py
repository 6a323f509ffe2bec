"""The wind: typed, or looked up in a file or at Open-Meteo."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QFileDialog, QInputDialog, QLabel, QMenu, QMessageBox, QToolButton, QWidget

from ..algorithms.base.error_messages import explain
from ..algorithms.base.errors import PlumeworksError
from ..algorithms.base.options import options_of
from ..algorithms.base.plume import Plume
from ..algorithms.base.wind import Wind
from ..algorithms.formats.weather.wind_source import OPEN_METEO_TERMS, SERVICES, WindSource
from .option_form import NumberBox
from .preferences import preference, remember
from .widgets import button, column, label, narrow, row, say
from .worker import Worker

_BOXES = {
    "wind_speed": ("windSpeed", "speed?", " m/s"),
    "wind_sd": ("windError", "± usual", ""),
    "wind_from": ("windFrom", "?", "°"),
}


class WindPanel(QWidget):
    changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.wind, self.worker = Wind(), Worker()
        self._source: WindSource | None = None
        self._origin: Plume | None = None
        self._scene_time: Any = None
        self._boxes = {}
        for name, (object_name, unset, suffix) in _BOXES.items():
            spec = options_of(Wind)[name]
            self._boxes[name] = box = narrow(NumberBox(spec, unset))
            box.setObjectName(object_name)
            box.setToolTip(f"{spec.label}. {spec.help}")
            box.setSuffix(suffix)
            box.valueChanged.connect(lambda _, name=name: self._typed(name))
        self._boxes["wind_sd"].setPrefix("± ")
        lookup, menu = button("lookUpWind", "", "Look the wind up", "/mActionFileOpen.svg"), QMenu(self)
        menu.addAction("Weather files or an anemometer table…", self._choose_files)
        for service, (_, model) in SERVICES.items():
            menu.addAction(f"Open-Meteo, {model} (goes online)", lambda service=service: self._choose_service(service))
        menu.addSeparator()
        self._mast = menu.addAction("This speed is from a mast at the site", self._toggled_mast)
        self._mast.setObjectName("windMast")
        self._mast.setCheckable(True)
        lookup.setMenu(menu)
        lookup.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self._remark = label("windSource")
        speed, error, bearing = self._boxes.values()
        line = row(QLabel("Wind"), speed, error, QLabel("from"), bearing, lookup)
        for box, share in ((speed, 9), (error, 8), (bearing, 6)):
            line.setStretchFactor(box, share)
        self.setLayout(column(line, self._remark))
        self.put(Wind())

    def put(self, wind: Wind, remark: str = "") -> None:
        """Set the wind exactly, whatever the boxes round it to."""
        self.worker.cancel()
        self.wind = wind
        self._mast.setChecked(wind.wind_mast)
        for name, box in self._boxes.items():
            box.put(getattr(wind, name))
        say(self._remark, remark or ("" if wind.wind_source == "given" else f"From {wind.wind_source}."))

    def use(self, wind: Wind) -> None:
        """Keep to this wind, and look up no more."""
        self._source = None
        self.put(wind)

    def set_scene(self, time: Any) -> None:
        self._scene_time, self._origin = time, None
        if self._source:
            self._source = replace(self._source, time=None)
            self.put(Wind())
        elif self.wind.wind_speed is not None:
            self.put(self.wind, "⚠ This wind was set for another scene.")

    def set_origin(self, origin: Plume) -> None:
        """Take the origin's own wind if it has one, else ask the chosen source."""
        self._origin = origin
        if origin.wind_m_s is not None and not 0 <= origin.wind_m_s <= 60:
            self.put(Wind(), f"⚠ This row's wind cannot be used: {origin.taken.get('wind', origin.wind_m_s)}.")
        elif origin.wind_m_s is not None:
            from ..algorithms.workflows.wind.row_wind import wind_of

            self.put(wind_of(origin))
        elif self._source:
            self.look_up(self._source)

    def look_up(self, source: WindSource) -> None:
        self._source, origin, time = source, self._origin, self._scene_time
        self.put(Wind(), "Looking the wind up…" if origin else "The wind is looked up once you pick a source.")
        if origin is None:
            return
        try:
            from ..algorithms.workflows.wind.row_wind import wind_of
            from ..algorithms.workflows.wind.sampler import WindSampler
            from ..processing_provider.support.winds import qgis_network

            if not (time or source.time or ":" in (origin.acquired or "")):
                typed, _ = QInputDialog.getText(
                    self, "Acquisition time", "When was the scene taken? (2024-01-30T05:17Z)"
                )
                if not typed:
                    self.use(Wind())
                    return
                self._source = source = replace(source, time=typed)
            network = qgis_network(source)
        except (PlumeworksError, ImportError) as error:
            self.put(Wind(), explain(error))
            return

        def job() -> Wind:
            with WindSampler(source, network) as sampler:
                return wind_of(sampler.sampled(origin, time))

        self.worker.submit(job, self._found, lambda message: self.put(Wind(), message))

    def _found(self, wind: Wind) -> None:
        self.put(wind)
        self.changed.emit()

    def _typed(self, name: str) -> None:
        self.worker.cancel()
        self.wind = replace(self.wind, **{name: self._boxes[name].get()})
        if name == "wind_speed":
            self._source, self.wind = None, self._given(self.wind.wind_mast and not self._source)
        self.changed.emit()

    def _given(self, mast: bool) -> Wind:
        self._mast.setChecked(mast)
        say(self._remark, "From a mast at the site." if mast else "")
        return replace(self.wind, wind_source="given", wind_spread=None, wind_inputs=None, wind_mast=mast)

    def _toggled_mast(self) -> None:
        self.worker.cancel()
        self._source, self.wind = None, self._given(self._mast.isChecked())
        self.changed.emit()

    def _choose_files(self) -> None:
        paths, _ = QFileDialog.getOpenFileNames(self, "Wind files")
        if paths:
            self.look_up(WindSource(wind_file=";".join(paths)))
            self.changed.emit()

    def _choose_service(self, service: str) -> None:
        if not preference("open_meteo_terms"):
            if QMessageBox.question(self, "Use Open-Meteo?", OPEN_METEO_TERMS) != QMessageBox.StandardButton.Yes:
                return
            remember("open_meteo_terms", True)
        self.look_up(WindSource(wind_service=service))
        self.changed.emit()
