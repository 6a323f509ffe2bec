"""Installing the plugin and its packages. test_install_button.py and test_install.py play one in each new QGIS."""

import os
import sys
from pathlib import Path

from qgis import utils
from qgis.core import QgsApplication, QgsCoordinateReferenceSystem, QgsSettings
from qgis.PyQt.QtTest import QTest

sys.path.insert(0, os.environ["TESTS"])
from support.desktop import Driver, drive


def press_install(d):
    d["installPackages"].click()
    assert d["stopInstall"].isVisible() and not d["installPackages"].isVisible()
    d.wait(lambda: not d["stopInstall"].isVisible(), 240)
    return d["installStatus"].text()


def shoot(d, name):
    if folder := os.environ.get("SCREENSHOTS"):
        d.shoot(Path(folder, f"{name}.png"))


def installed_files():
    return [path.name for path in Path(QgsApplication.qgisSettingsDirPath()).glob("plumeworks/packages/*/*/*")]


def example_rate(d):
    d["openExample"].click()
    return d.result().rate_kg_h


def through_to_a_rate(d):
    from osgeo import osr

    before = {"missing": d["missingPackages"].text(), "warnings": d.warnings(), "unasked": installed_files()}
    search_paths = osr.GetPROJSearchPaths()
    shoot(d, "missing")
    status = press_install(d)
    assert not d["missingPackages"].isVisible(), status
    rate = example_rate(d)
    d.wait(lambda: "kg/h" in d["rate_worldview3"].text())
    shoot(d, "installed")
    d["installLater"].click()
    assert not d["packagePanel"].isVisible() and not d.warnings()
    # QGIS's own GDAL and PROJ are as they were.
    assert osr.GetPROJSearchPaths() == search_paths and QgsCoordinateReferenceSystem("EPSG:28992").isValid()
    places = {name: sys.modules[name].__file__ for name in ("numpy", "scipy", "rasterio", "skimage")}
    return before | {"status": status, "rate": rate, "places": places, "files": installed_files()}


def stopped_and_then_unreachable(d):
    d["installPackages"].click()
    d["stopInstall"].click()
    d.wait(d["installPackages"].isVisible)
    stopped = d["installStatus"].text()
    return {"stopped": stopped, "failed": press_install(d), "again": d["installPackages"].isVisible()} | {
        "left": [path.name for path in Path(QgsApplication.qgisSettingsDirPath()).glob("plumeworks/packages/*/*")]
    }


def too_old(d):
    return {"missing": d["missingPackages"].text(), "warnings": d.warnings(), "status": press_install(d)}


def put_off(d):
    on_top = d["packagePanel"].isVisible()
    d["installLater"].click()
    hidden = not d["packagePanel"].isVisible()
    d.dock.show_tab("Options")
    QTest.qWait(50)
    return [on_top, hidden, d["installPackages"].isVisible(), d["missingPackages"].text()]


def from_zip(_):
    import pyplugin_installer

    assert "plumeworks" not in utils.plugins
    # QGIS catches what a plugin raises while it starts or unloads.
    utils.showException = lambda *error, **how: sys.excepthook(*error[:3])
    pyplugin_installer.instance().installFromZipFile(os.environ["ARCHIVE"])
    first = example_rate(d := Driver())
    d.wait(lambda: "kg/h" in d["rate_worldview3"].text())
    # Over itself, as an upgrade is.
    pyplugin_installer.instance().installFromZipFile(os.environ["ARCHIVE"])
    QgsSettings().sync()
    provider = QgsApplication.processingRegistry().providerById("plumeworks")
    return {"rate": first, "algorithms": len(provider.algorithms()), "file": sys.modules["plumeworks"].__file__}


drive(globals()[os.environ["SCENARIO"]], object if os.environ["SCENARIO"] == "from_zip" else Driver)
