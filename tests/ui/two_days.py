"""A review of one field, in two runs of the real desktop. test_review.py moves the folder between them."""

import os
import sys
from pathlib import Path

from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest

sys.path.insert(0, os.environ["TESTS"])

from support import field, scenes
from support.desktop import drive

FOLDER, ENTER = Path(os.environ["FOLDER"]), Qt.Key.Key_Return
FAR_END = [scenes.lonlat(col, row) for col, row in ((70, 25), (120, 25), (120, 65), (70, 65))]


def judge(d, keys):
    for key in keys:
        d.result()
        d.press(key)


def first_day(d):
    import processing

    given = {"INPUT": str(field.job_table(FOLDER)), "METHOD": "massbalance", "OUTPUT": str(FOLDER / "batch.gpkg")}
    batch = QgsProject.instance().addMapLayer(
        QgsVectorLayer(processing.run("plumeworks:batch", given)["OUTPUT"], "batch")
    )
    d["queueLayer"].setLayer(batch)
    judge(d, "aa")
    assert not (FOLDER / "reviewed_plumes.gpkg").exists()
    QgsProject.instance().write(str(FOLDER / "field.qgz"))
    d.press("c", "rather a road", ENTER)
    judge(d, "r")
    d.result()
    assert d["rate"].text() == "No plume" and d.rasters_shown() == ["2024-03-06"]
    (reviewed,) = QgsProject.instance().mapLayersByName("Reviewed plumes")
    assert d.rows_drawn(reviewed) == [] and len(d.rows_drawn(batch)) == 2
    judge(d, "aa")
    d.type_in("windSpeed", "4,5")
    d.press("c", "mast says so", ENTER)
    assert d.result().wind_m_s == 4.5
    QTest.qWait(500)
    # QGIS now ends as in a crash, with the project as it was saved after two verdicts.


def second_day(d):
    d.iface.addProject(str(FOLDER / "field.qgz"))
    assert d.result().wind_m_s == 4.5 and d["note"].text() == "mast says so"
    assert (d["queuePosition"].text(), d["queueProgress"].text()) == ("6 of 9", "5 of 9 reviewed")
    judge(d, "a")
    assert (d.result().wind_m_s, d["note"].text()) == (2.5, "")
    d["pickOrigin"].setChecked(True)
    d.click(scenes.lonlat(51.5, 45.5))
    d.draw("cutFromMask", FAR_END)
    judge(d, "arua")
    judge(d, "a")
    assert d["queueProgress"].text() == "9 of 9 reviewed"
    judge(d, "pp")
    assert d.result().edited and d["verdict"].text() == "Accepted"
    judge(d, "eenn")
    assert (d.result().acquired[:10], d["note"].text(), d["verdict"].text()) == (
        "2024-03-01",
        "rather a road",
        "Rejected",
    )
    d.press("c", ", no: gas", ENTER)
    judge(d, "a")
    return d.table(), d.warnings()


drive(globals()[os.environ["DAY"]])
