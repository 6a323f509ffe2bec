"""Check the plugin against PyQt6: scripts/check_qt6.py [picture.png], with PyQt6 on the path. scripts/lint runs it.

Every Qt name in the source must exist, and the dock must take a result, paint, and answer clicks and keys. QGIS's
own classes are stand-ins here, so this says nothing of QGIS 4 itself.
"""

from __future__ import annotations

import ast
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from functools import reduce
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
from PyQt6 import QtCore, QtGui, QtNetwork, QtWidgets, sip
from PyQt6.QtTest import QTest

ROOT = Path(__file__).resolve().parents[1]
QT = {"QtCore": QtCore, "QtGui": QtGui, "QtNetwork": QtNetwork, "QtWidgets": QtWidgets, "sip": sip}
sys.path.insert(0, str(ROOT / "tests"))


class LayerBox(QtWidgets.QComboBox):
    layerChanged = QtCore.pyqtSignal(object)

    def __init__(self, objectName: str, allowEmptyLayer: bool) -> None:
        super().__init__(objectName=objectName)
        self.setFilters = self.setLayer = self.setExcludedProviders = self.currentLayer = lambda *given: None


class FileBox(QtWidgets.QLineEdit):
    fileChanged = QtCore.pyqtSignal(str)

    def __init__(self, filter: str) -> None:
        super().__init__()
        self.setFilePath, self.filePath, self.lineEdit = self.setText, self.text, lambda: self


def stand_in_for_qgis(folder: str) -> None:
    # QGIS keeps these two where Qt 5 had them.
    QtWidgets.QAction, QtWidgets.QShortcut = QtGui.QAction, QtGui.QShortcut
    core = SimpleNamespace(
        QgsApplication=SimpleNamespace(getThemeIcon=lambda name: QtGui.QIcon()),
        QgsMapLayerProxyModel=SimpleNamespace(Filter=SimpleNamespace(RasterLayer=1, VectorLayer=2, HasGeometry=4)),
        QgsSettings=lambda: QtCore.QSettings(f"{folder}/settings.ini", QtCore.QSettings.Format.IniFormat),
    )
    gui = SimpleNamespace(QgsDockWidget=QtWidgets.QDockWidget, QgsMapLayerComboBox=LayerBox, QgsFileWidget=FileBox)
    sys.modules.update({"qgis": SimpleNamespace(), "qgis.core": core, "qgis.gui": gui})
    sys.modules.update({f"qgis.PyQt.{name}": module for name, module in QT.items()})


def unknown_names(path: Path) -> Iterator[str]:
    tree, known = ast.parse(path.read_text()), {}
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("qgis.PyQt"):
            known |= {one.name: [*node.module.split(".")[2:], one.name] for one in node.names}
    for node in ast.walk(tree):
        first, *rest = ast.unparse(node).split(".") if isinstance(node, (ast.Name, ast.Attribute)) else [""]
        if first in known and all(map(str.isidentifier, rest)):
            try:
                reduce(getattr, [*known[first], *rest], SimpleNamespace(**QT))
            except AttributeError as error:
                yield f"{path.relative_to(ROOT)}:{node.lineno}: {error}"


def filled(dock: Any, folder: Path) -> None:
    from plumeworks.algorithms.base.wind import Wind
    from plumeworks.algorithms.science.retrieval.hyperspectral.plume_spectrum import PlumeSpectrum
    from plumeworks.algorithms.workflows.plumes.preview import Request, compare_methods, preview
    from plumeworks.algorithms.workflows.plumes.settings import Settings
    from plumeworks.algorithms.workflows.review.items import Item
    from support import scenes

    scene = scenes.write(folder / "scene.tif", scenes.plume() + scenes.noise())
    request = Request(str(scene), scenes.origin(), Settings())
    found, nm = preview(request), np.linspace(2100, 2450, 50)
    rows = [replace(found.plume, plume_id=name, acquired=f"2023-06-0{name}T17:00Z") for name in "123"]
    dock.results.display(found)
    dock.results.compare(compare_methods(request))
    dock.options.put(request.settings, None, "ch4", 30)
    dock.winds.put(Wind(3, None, 270))
    dock.verdicts.allow("accepted", "not_quantified", "rejected")
    dock.queue.put([Item(row, measured=row) for row in rows], {})
    dock.site.put(rows[0])
    dock.site.history.display([(row.acquired, row) for row in rows], 1)
    dock.spectrum.display(PlumeSpectrum(nm, 0.99 + np.sin(nm) / 100, 0.99 + np.sin(nm) / 110, 0.9))
    dock.offer_tab("Spectrum", True)
    dock.packages.present("h5py is not installed.", "", installable=True, busy=False, may_wait=True)


def unanswered(dock: Any, window: Any) -> Iterator[str]:
    from plumeworks.ui.control.keys import Keys

    heard, left = [], QtCore.Qt.MouseButton.LeftButton
    keys = Keys(dock, window.centralWidget(), {"N": lambda: heard.append("key")}, [dock.verdicts.note])
    keys.enable(True)
    dock.verdicts.decided.connect(heard.append)
    dock.site.history.chosen.connect(lambda date: heard.append("date"))
    for position in range(dock.tabs.count()):
        dock.tabs.setCurrentIndex(position)
        QTest.qWait(30)
    dock.show_tab("Queue")
    for column in range(dock.queue.table.model().columnCount()):
        dock.queue.table.sortByColumn(column, QtCore.Qt.SortOrder.DescendingOrder)
    dock.queue.put(dock.queue.table.model().items, dock.queue.view)
    keys.take_focus()
    QTest.keyClick(window.windowHandle(), "n")
    QTest.mouseClick(dock.site.history, left)
    QTest.mouseClick(dock.findChild(QtWidgets.QWidget, "accept"), left)
    speed = dock.findChild(QtWidgets.QWidget, "windSpeed")
    speed.selectAll()
    QTest.keyClicks(speed, "4,5")
    QTest.keyClick(speed, QtCore.Qt.Key.Key_Return)
    heard.append(dock.winds.wind.wind_speed)
    yield from (f"The dock did not give {one!r}" for one in ("key", "date", "accepted", 4.5) if one not in heard)


def main(folder: Path) -> list[str]:
    stand_in_for_qgis(str(folder))
    from plumeworks.ui.dock import PlumeworksDock

    sources = [ROOT / "plugin.py", *(ROOT / "ui").rglob("*.py"), *(ROOT / "processing_provider").rglob("*.py")]
    faults = [fault for path in sources for fault in unknown_names(path)]
    window = QtWidgets.QMainWindow()
    window.setCentralWidget(QtWidgets.QWidget())
    dock = PlumeworksDock(SimpleNamespace(mainWindow=lambda: window))
    window.addDockWidget(QtCore.Qt.DockWidgetArea.RightDockWidgetArea, dock)
    window.resize(500, 800)
    window.show()
    QTest.qWaitForWindowActive(window)
    filled(dock, folder)
    faults += unanswered(dock, window)
    dock.show_tab("Checks")
    QTest.qWait(30)
    dock.grab().save(sys.argv[1] if sys.argv[1:] else str(folder / "dock.png"))
    return faults


if __name__ == "__main__":
    # An exception in a paint event or a slot ends the process.
    application = QtWidgets.QApplication(["check", "-platform", "offscreen"])
    with tempfile.TemporaryDirectory() as work:
        sys.exit("\n".join(main(Path(work))) or None)
