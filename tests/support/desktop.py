"""Drive the dock inside the real QGIS desktop. Scripts given to `qgis --code` import this."""

import faulthandler
import json
import os
import sys
import time
import traceback
from pathlib import Path

from qgis import utils
from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransform, QgsPointXY, QgsProject
from qgis.PyQt.QtCore import QPoint, Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QDockWidget, QWidget


class Driver:
    def __init__(self, size=(1366, 740)):
        self.iface, self.canvas, self.window = utils.iface, utils.iface.mapCanvas(), utils.iface.mainWindow()
        self.dock = self.window.findChild(QDockWidget, "PlumeworksDock")
        self.session = utils.plugins["plumeworks"].session
        self.window.findChild(QDockWidget, "Browser").hide()
        self.window.setGeometry(0, 0, *size)
        self.dock.show()
        self.window.activateWindow()
        QTest.qWait(200)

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
        self.wait(lambda: self.session.preview)
        return self.session.preview.plume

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


def drive(script):
    """Run `script(driver)` once QGIS is up, write what it returns or raises to $RESULT, and leave."""

    def start():
        errors = []
        sys.excepthook = lambda *error: errors.append("".join(traceback.format_exception(*error)))
        try:
            outcome = {"value": script(Driver())}
        except BaseException:
            outcome = {}
            errors.append(traceback.format_exc())
        Path(os.environ["RESULT"]).write_text(json.dumps(outcome | {"errors": errors}))
        os._exit(0)

    # A modal dialog would otherwise keep QGIS waiting for ever.
    faulthandler.dump_traceback_later(120, exit=True, file=sys.__stderr__)
    QTimer.singleShot(500, start)
