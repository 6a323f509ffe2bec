"""The wind: typed, or looked up in a file or at Open-Meteo."""

from __future__ import annotations

from dataclasses import replace

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QFileDialog, QLabel, QMessageBox, QWidget

from ...algorithms.base.options import options_of
from ...algorithms.base.wind import Wind
from ...algorithms.formats.weather.wind_source import OPEN_METEO_TERMS, SERVICE_LABELS, WindSource
from ..preferences import preference, remember
from .number_box import NumberBox, WindErrorBox
from .widgets import button, column, label, menu_button, narrow, row, say


class WindPanel(QWidget):
    typed = pyqtSignal()
    source_chosen = pyqtSignal(object)  # None: look up no more

    def __init__(self) -> None:
        super().__init__()
        specs, self.wind = options_of(Wind), Wind()
        self.is_early = False  # typed, and not yet any scene's
        self._speed, self._from = NumberBox(specs["wind_speed"], "speed?"), NumberBox(specs["wind_from"], "?")
        self._error = WindErrorBox(specs["wind_sd"], "± usual")
        self._speed.setSuffix(" m/s")
        self._from.setSuffix("°")
        self.boxes = self._speed, self._error, self._from
        for box, name in zip(self.boxes, ("windSpeed", "windError", "windFrom")):
            narrow(box).setObjectName(name)
            box.valueChanged.connect(lambda _, box=box: self._typed(box))
        lookup = menu_button("lookUpWind", "Look the wind up", "/mActionFileOpen.svg")
        menu = lookup.menu()
        menu.addAction("Weather files or an anemometer table…", self._choose_files)
        for service, model in SERVICE_LABELS.items():
            menu.addAction(f"Open-Meteo: {model}, online", lambda service=service: self._choose_service(service))
        menu.addAction("Look up no more", lambda: self.source_chosen.emit(None))
        menu.addSeparator()
        self._mast = menu.addAction("This speed is from a mast at the site", lambda: self._typed(None))
        self._mast.setObjectName("windMast")
        self._mast.setCheckable(True)
        self._remark = narrow(label("windSource"))
        self.share = button("windForScene", "For the scene", "Use this wind for the scene's other sources too")
        line = row(QLabel("Wind"), self._speed, self._error, QLabel("from"), self._from, lookup)
        for box, share in zip(self.boxes, (9, 10, 7)):
            line.setStretchFactor(box, share)
        self.setLayout(column(line, row(self._remark, self.share)))
        self.put(Wind())

    def put(self, wind: Wind, remark: str = "", own: bool = False) -> None:
        """Set the wind exactly, whatever the boxes round it to. `own` is one that the scene does not share."""
        if wind != self.wind:
            self._speed.put(wind.wind_speed)
            self._error.put(wind.wind_sd)
            self._from.put(wind.wind_from)
        self.wind, self.is_early = wind, False
        self._mast.setChecked(wind.wind_mast)
        say(self._remark, remark)
        self.share.setVisible(own)

    def _typed(self, box: NumberBox | None) -> None:
        wind = self.wind
        if box is self._from:
            wind = replace(wind, wind_from=box.get())
        elif box is self._error:
            wind = replace(wind, wind_sd=self._error.error_m_s(wind.wind_speed))
        else:
            given = wind.wind_source in ("given", "anemometer")
            speed, mast = box.get() if box else wind.wind_speed, self._mast.isChecked() and (given or not box)
            # A weather model's error goes with its speed.
            if not given:
                self._error.put(None)
            wind = Wind(speed, self._error.error_m_s(speed), wind.wind_from, wind_mast=mast)
        self.wind, self.is_early = wind, True
        self.typed.emit()

    def _choose_files(self) -> None:
        paths, _ = QFileDialog.getOpenFileNames(self, "Wind files")
        if paths:
            self.source_chosen.emit(WindSource(wind_file=";".join(paths)))

    def _choose_service(self, service: str) -> None:
        if not preference("open_meteo_terms"):
            if QMessageBox.question(self, "Use Open-Meteo?", OPEN_METEO_TERMS) != QMessageBox.StandardButton.Yes:
                return
            remember("open_meteo_terms", True)
        self.source_chosen.emit(WindSource(wind_service=service))
