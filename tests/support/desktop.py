"""Drive the dock inside the real QGIS desktop. Scripts given to `qgis --code` import this."""

import faulthandler
import json
import os
import sqlite3
import sys
import time
import traceback
from contextlib import closing
from pathlib import Path

from qgis import utils
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsExpressionContextUtils,
    QgsPointXY,
    QgsProject,
    QgsRasterLayer,
    QgsRenderContext,
)
from qgis.PyQt.QtCore import QPoint, Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QDockWidget, QWidget


class Driver:
    def __init__(self, size=(1366, 740)):
        self.iface, self.canvas, self.window = utils.iface, utils.iface.mapCanvas(), utils.iface.mainWindow()
        self.dock = self.window.findChild(QDockWidget, "PlumeworksDock")
        self.window.findChild(QDockWidget, "Browser").hide()
        self.window.setGeometry(0, 0, *size)
        self.dock.show()
        self.window.activateWindow()
        QTest.qWait(200)
        self.session = utils.plugins["plumeworks"].session

    @property
    def desk(self):
        return self.session.desk

    def __getitem__(self, name):
        found = self.dock.findChild(QWidget, name)
        assert found is not None, name
        return found

    def wait(self, condition, seconds=30):
        deadline = time.monotonic() + seconds
        while not condition():
            assert time.monotonic() < deadline, f"timed out; the dock says: {self['message'].text()}"
            QTest.qWait(2)

    def result(self):
        self.wait(lambda: self.desk.bench.preview)
        return self.desk.bench.preview.plume

    def press(self, *keys):
        """As the window system delivers them: to a shortcut, or else to whatever has the focus."""
        for key in keys:
            for one in key if isinstance(key, str) else [key]:
                QTest.keyClick(self.window.windowHandle(), one)
                QTest.qWait(5)

    def type_in(self, name, text):
        QTest.mouseClick(self[name], Qt.MouseButton.LeftButton)
        self[name].setFocus()
        QTest.qWait(20)
        self.press(text, Qt.Key.Key_Return)

    def table(self):
        model = self["queueTable"].model()
        return [[model.index(r, c).data() for c in range(model.columnCount())] for r in range(model.rowCount())]

    def rasters_shown(self):
        QTest.qWait(50)
        return [layer.name() for layer in self.canvas.layers() if isinstance(layer, QgsRasterLayer)]

    def rows_drawn(self, layer):
        """The ids of the rows that the map gives a symbol."""
        self.canvas.refresh()
        QTest.qWait(50)
        if layer not in self.canvas.layers():
            return []
        context, renderer = QgsRenderContext.fromMapSettings(self.canvas.mapSettings()), layer.renderer().clone()
        context.expressionContext().appendScope(QgsExpressionContextUtils.layerScope(layer))
        renderer.startRender(context, layer.fields())
        drawn = []
        for row in layer.getFeatures():
            context.expressionContext().setFeature(row)
            drawn += [row["plume_id"]] * (row.hasGeometry() and renderer.willRenderFeature(row, context))
        renderer.stopRender(context)
        return drawn

    def warnings(self):
        said = [item.text() for item in self.iface.messageBar().items()]
        self.iface.messageBar().clearWidgets()
        return said

    def click(self, lonlat, button=Qt.MouseButton.LeftButton):
        crs = QgsCoordinateReferenceSystem("EPSG:4326"), self.canvas.mapSettings().destinationCrs()
        place = QgsCoordinateTransform(*crs, QgsProject.instance()).transform(QgsPointXY(*lonlat))
        pixel = self.canvas.getCoordinateTransform().transform(place)
        QTest.mouseClick(self.canvas.viewport(), button, pos=QPoint(round(pixel.x()), round(pixel.y())))

    def draw(self, tool, corners):
        self[tool].setChecked(True)
        for corner in corners:
            self.click(corner)
        self.click(corners[0], Qt.MouseButton.RightButton)
        return self.result()

    def shoot(self, path):
        QTest.qWait(500)
        self.wait(lambda: not self.canvas.isDrawing())
        self.window.grab().save(str(path))


def stored(path, table="plumes"):
    """Read past QGIS, so this is what a crash would leave."""
    with closing(sqlite3.connect(path)) as database:
        database.row_factory = sqlite3.Row
        found = [dict(row) | {"geom": None} for row in database.execute(f"SELECT * FROM {table}")]
    # In a column of times, newer GDALs write whole seconds with a fraction or without.
    return [row | {"acquired": row["acquired"].replace(".000Z", "Z")} if row.get("acquired") else row for row in found]


def run_scenarios(scenarios, before):
    """Those named in $SCENARIOS, each in a new project."""

    def play(d):
        outcomes = {}
        for name in os.environ["SCENARIOS"].split():
            QgsProject.instance().setDirty(False)
            d.iface.newProject()
            QTest.qWait(20)
            d.warnings()
            before(d, name)
            try:
                outcomes[name] = {"value": scenarios[name](d)}
            except Exception:
                outcomes[name] = {"error": traceback.format_exc() + " ".join(d.warnings())}
        return outcomes

    drive(play)


def drive(script, driver=Driver):
    """Run `script(driver)` once QGIS is up, write what it returns or raises to $RESULT, and leave."""

    def start():
        errors = []
        sys.excepthook = lambda *error: errors.append("".join(traceback.format_exception(*error)))
        try:
            outcome = {"value": script(driver())}
        except BaseException:
            outcome = {}
            errors.append(traceback.format_exc())
        Path(os.environ["RESULT"]).write_text(json.dumps(outcome | {"errors": errors}))
        os._exit(0)

    # A modal dialog would otherwise keep QGIS waiting for ever.
    faulthandler.dump_traceback_later(280, exit=True, file=sys.__stderr__)
    QTimer.singleShot(500, start)
