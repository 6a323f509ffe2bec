"""The review's record, queue and evidence in the real desktop. test_review.py reads the outcome."""

import json
import math
import os
import shutil
import sys
from pathlib import Path

import numpy as np
from qgis.core import QgsApplication, QgsProcessingUtils, QgsProject, QgsVectorFileWriter, QgsVectorLayer
from qgis.gui import QgsProcessingAlgorithmDialogBase
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAction, QComboBox, QDockWidget

sys.path.insert(0, os.environ["TESTS"])

from plumeworks.algorithms import analyze
from plumeworks.algorithms.base.plume import FIELDS
from plumeworks.algorithms.formats.outputs import geojson
from plumeworks.ui.preferences import preference
from support import cubes, dates, field, radiance, scenes, stac
from support.desktop import run_scenarios, stored
from support.processing import point, write_geojson
from support.processing import rows as rows_of

WORK, PROJECT = Path(os.environ["WORK"]), QgsProject.instance()
FILES = list(field.scene_files(WORK / "scenes"))
NORTH, TANKS, COMPRESSOR = (scenes.lonlat(*at) for at in field.SITES.values())


def _load(d, *paths):
    layers = [d.iface.addRasterLayer(str(path), Path(path).stem) for path in paths]
    QTest.qWait(150)
    return layers


def _pick(d, place, wind=None):
    if wind:
        d["windSpeed"].setValue(wind)
    d["pickOrigin"].setChecked(True)
    d.click(place)
    return d.result()


def _queue(d, features):
    path = write_geojson(WORK / f"{os.urandom(4).hex()}.geojson", [(point(xy), own) for xy, own in features])
    d["queueLayer"].setLayer(PROJECT.addMapLayer(QgsVectorLayer(str(path), "sites")))
    return d.result()


def _sites(d):
    return _queue(d, [(scenes.lonlat(*at), {"site": name}) for name, at in field.SITES.items()])


def _judge(d, keys):
    for key in keys:
        d.result()
        d.press(key)


def _saved(d, table="plumes"):
    return stored(d.desk.ledger.store().path, table)


def _folder(name):
    (folder := WORK / name).mkdir()
    return folder


def _dialog(d, button):
    d[button].click()
    (dialog,) = (
        w for w in QgsApplication.topLevelWidgets() if isinstance(w, QgsProcessingAlgorithmDialogBase) and w.isVisible()
    )
    return dialog


def _run(d, dialog):
    ended = []
    dialog.algorithmFinished.connect(lambda done, results: ended.append(results))
    dialog.runButton().click()
    d.wait(lambda: ended, 60)
    QTest.qWait(100)
    dialog.close()
    d.window.activateWindow()
    QTest.qWait(50)
    return ended[0]


def a_click_beside_a_verdict_is_the_same_observation(d):
    first, second = _load(d, FILES[0], FILES[2])
    d.iface.setActiveLayer(first)
    for place in (NORTH, scenes.lonlat(51.5, 46.5), COMPRESSOR, scenes.lonlat(49.5, 45.5)):
        _pick(d, place, 3)
        d["accept"].click()
    d.iface.setActiveLayer(second)
    _pick(d, scenes.lonlat(50.5, 44.5), 2.5)
    d["accept"].click()
    d["newSource"].click()
    _pick(d, scenes.lonlat(48.5, 44.5))
    d["reject"].click()
    rows = _saved(d)
    assert [row["source_id"] for row in rows] == ["PW-0001", "PW-0002", "PW-0001", "PW-0003"]
    assert len({row["plume_id"] for row in rows}) == len({row["observation_id"] for row in rows}) == 4
    assert [row["status"] for row in rows] == ["ok", "ok", "ok", "rejected"]
    assert [step["observation_id"] for step in _saved(d, "review_history")].count(rows[0]["observation_id"]) == 3


def undo_goes_back_step_by_step(d):
    _load(d, FILES[0])
    rate = _pick(d, NORTH, 3).rate_kg_h
    d["note"].setText("first")
    d["accept"].click()
    d["note"].setText("second")
    assert d["verdict"].text() == "Accepted, since changed"
    d["reject"].click()
    assert [(row["review"], row["rate_kg_h"]) for row in _saved(d)] == [("rejected", None)]
    d.press("u")
    assert [(row["review"], row["note"], row["rate_kg_h"]) for row in _saved(d)] == [("accepted", "first", rate)]
    assert math.isclose(d.result().rate_kg_h, rate) and (d["note"].text(), d["verdict"].text()) == ("first", "Accepted")
    d.press("u")
    assert _saved(d) == [] and d.result().pixels and (d["note"].text(), d["verdict"].text()) == ("first", "")
    steps = [(step["action"], step["undone"]) for step in _saved(d, "review_history")]
    assert steps == [("verdict", 1), ("verdict", 1), ("undo", 0), ("undo", 0)] and not d["undoVerdict"].isEnabled()


def sites_are_judged_in_every_scene_and_the_table_sorts(d):
    _load(d, *FILES)
    d["windSpeed"].setValue(2.5)
    _sites(d)
    assert [row[:2] for row in d.table()] == [[site, day] for day in field.RATES for site in field.SITES]
    assert d["queuePosition"].text() == "7 of 9"
    _judge(d, "aaa")
    d["queueTable"].sortByColumn(3, Qt.SortOrder.DescendingOrder)
    assert [(row[0], row[5]) for row in d.table()[:4]] == [
        *[(site, "Accepted") for site in ("Tank battery", "North pad", "Compressor")],
        ("North pad", ""),
    ]
    d["queueFilter"].setText("compr 03-06")
    assert len(d.table()) == 1
    d["queueTable"].setCurrentIndex(d["queueTable"].model().index(0, 0))
    assert d.result().acquired.startswith("2024-03-06") and d["rate"].text() == "Enter the wind speed"
    d["queueFilter"].clear()
    d["queueShown"].setCurrentText("Unreviewed")
    assert len(d.table()) == 6 and d["queueProgress"].text() == "3 of 9 reviewed"
    d["queueShown"].setCurrentText("All")
    d["queueTable"].setCurrentIndex(d["queueTable"].model().index(0, 0))
    d["nextUnreviewed"].click()
    assert d["queuePosition"].text() == "4 of 9"


def settings_and_wind_stay_with_their_item(d):
    _load(d, FILES[0])
    _queue(
        d,
        [
            (NORTH, {"wind_m_s": 5.0, "wind_from_deg": 250.0}),
            (COMPRESSOR, {}),
            (TANKS, {}),
            (scenes.lonlat(150, 20), {}),
        ],
    )
    usual = d["method"].currentData()
    d["method"].setCurrentIndex(d["method"].findData("carbonmapper"))
    d["threshold"].setValue(4)
    tuned = d.result()
    d["next"].click()
    assert (d.result().wind_m_s, d.result().wind_from_deg, d.result().recorded["threshold"]) == (None, None, 1)
    assert d["method"].currentData() == usual and preference("method") == "auto"
    d.type_in("windSpeed", "3.5")
    d["next"].click()
    assert d.result().wind_m_s == 3.5, "the first wind is the scene's"
    d.type_in("windSpeed", "7")
    assert d.result().wind_m_s == 7 and "own" in d["windSource"].text()
    d["next"].click()
    assert d.result().wind_m_s == 3.5
    d["previous"].click()
    assert d.result().wind_m_s == 7
    d["windForScene"].click()
    d["previous"].click()
    assert d.result().wind_m_s == 7
    d["previous"].click()
    assert d.result().rate_kg_h == tuned.rate_kg_h and d["threshold"].value() == 4
    d.dock.findChild(QAction, "forScene").trigger()
    d["next"].click()
    assert d.result().recorded["threshold"] == 4


def the_next_item_is_ready_when_it_is_asked_for(d):
    _load(d, FILES[2])
    d["windSpeed"].setValue(2.5)
    _sites(d)
    d.wait(lambda: d.table()[1][3])
    d["accept"].click()
    assert d["accept"].isEnabled() and d["queuePosition"].text() == "2 of 3"
    assert math.isclose(d.result().rate_kg_h, analyze(FILES[2], TANKS, 2.5, "massbalance").rate_kg_h, rel_tol=0.01)


def two_sites_side_by_side_keep_a_row_each_and_a_moved_origin_its_item(d):
    _load(d, FILES[0])
    d["windSpeed"].setValue(3)
    own = {"Depth m": 12.5, "status": "active", "api": "0042"}
    _queue(d, [(scenes.lonlat(150, 20), own), (scenes.lonlat(152, 20), {}), (scenes.lonlat(68, 45), {"plume_id": "x"})])
    _judge(d, "ar")
    _pick(d, NORTH)
    assert d["queuePosition"].text() == "3 of 3"
    d["accept"].click()
    layer = d["queueLayer"].currentLayer()
    d["queueLayer"].setLayer(None)
    d["queueLayer"].setLayer(layer)
    assert [row[5] for row in d.table()] == ["Accepted", "Rejected", "Accepted"]
    first, _, moved = _saved(d)
    assert (first["Depth m"], first["input_status"], first["api"], first["status"]) == (
        12.5,
        "active",
        "0042",
        "no_plume",
    )
    assert moved["plume_id"] == "x" and math.dist((moved["origin_lon"], moved["origin_lat"]), NORTH) < 2e-4


def numbers_as_people_type_them(d):
    _load(d, FILES[0])
    _pick(d, NORTH)
    d.type_in("windSpeed", "3,5")
    assert d.result().wind_m_s == 3.5
    for typed, error in (("30", 1.05), ("1,5", 1.5), ("5%", 0.175)):
        d.type_in("windError", typed)
        assert math.isclose(d.result().wind_sd_m_s, error), (typed, d["windError"].text())
    d.type_in("windSpeed", "8")
    assert math.isclose(d.result().wind_sd_m_s, 0.4) and d["windError"].text() == "± 5 %"
    d["windFrom"].setFocus()
    d.press("270", "a")
    d.wait(lambda: d.result().wind_from_deg == 270)
    d.press("a")
    assert [row["wind_from_deg"] for row in _saved(d)] == [270]
    d.canvas.zoomByFactor(0.05)
    d["coordinates"].selectAll()
    d["coordinates"].setFocus()
    d.press(f"{COMPRESSOR[1]:.6f}, {COMPRESSOR[0]:.6f}", Qt.Key.Key_Return)
    assert math.dist(d.result().origin, COMPRESSOR) < 1e-6
    assert math.dist(d.canvas.center(), scenes.TRANSFORM * field.SITES["Compressor"]) < 100


def a_dem_or_another_scene_discards_nothing(d):
    dem = scenes.write(WORK / "dem.tif", 900 + scenes.noise(5, shape=field.SHAPE), units=None)
    other, scene = _load(d, FILES[1], FILES[0])
    _pick(d, NORTH, 3)
    edited = d.draw("cutFromMask", [scenes.lonlat(*at) for at in ((70, 25), (120, 25), (120, 65), (70, 65))])
    _load(d, dem)
    assert d["scene"].currentLayer() is scene and d.result() == edited
    d.iface.setActiveLayer(other)
    assert d["rate"].text() == "–" and d.rasters_shown() == ["dem", "2024-03-06"]
    d.iface.setActiveLayer(scene)
    assert d.result() == edited


def the_sites_dates_name_sector_and_asset(d):
    layers = _load(d, *FILES[::-1])
    wells = [
        (point(scenes.TRANSFORM * at), {"name": name}) for name, at in (("W-1", (50.5, 49.5)), ("W-2", (56.5, 45.5)))
    ]
    assets = PROJECT.addMapLayer(QgsVectorLayer(str(write_geojson(WORK / "wells.geojson", wells, 32613)), "wells"))
    d["assetLayer"].setLayer(assets)
    d.desk.navigation.pick(*NORTH)
    assert not d["previousDate"].isEnabled()
    for wind in field.WINDS.values():
        d["windSpeed"].setValue(wind)
        d.result()
        d["accept"].click()
        d.press("l")
    assert d["scene"].currentLayer() is layers[0] and not d["nextDate"].isEnabled()
    d.dock.show_tab("Site")
    d.type_in("sourceName", "Big Lake 7")
    d["sector"].setCurrentIndex(1)
    rows = _saved(d)
    assert {(row["source_name"], row["ipcc_sector"], row["nearest_asset"]) for row in rows} == {
        ("Big Lake 7", "Oil & Gas (1B2)", "W-1")
    }
    assert [row["status"] for row in rows] == ["ok", "no_plume", "ok"] and abs(rows[0]["asset_dist_m"] - 120) < 0.2
    d["historyPlot"].grab()
    QTest.mouseClick(d["historyPlot"], Qt.MouseButton.LeftButton, pos=d["historyPlot"].rect().center())
    assert (d.result().status, d["sourceName"].text()) == ("no_plume", "Big Lake 7")
    d.dock.show_tab("Checks")


def the_ground_flicks_and_the_stretch_moves(d):
    rng, values = np.random.default_rng(0), scenes.plume() + scenes.noise()
    albedo, change = rng.uniform(0.2, 0.4, scenes.SHAPE).astype("f4"), np.zeros(scenes.SHAPE, "f4")
    change[10:20, 10:20] = math.log(2)
    bands = np.stack([values, albedo, change])
    (layer,) = _load(d, scenes.write(WORK / "pair.tif", bands, names=("enhancement", "albedo", "change")))
    _pick(d, scenes.ORIGIN, 3)
    pictures = []
    for name in ("Surface", "Reference"):
        d.press("f")
        assert d.rasters_shown()[0].startswith(name)
        pictures.append(scenes.read(d.canvas.layers()[0].source())[0])
    assert np.array_equal(np.nonzero(pictures[1] < pictures[0] - 0.4), np.nonzero(change))
    PROJECT.write(str(path := _folder("flicked") / "p.qgs"))
    assert d.rasters_shown() == ["pair"] and "reference.tif" not in path.read_text()
    assert layer.renderer().shader().shade(150)[-1] == 0
    d["stretch"].setValue(-8)
    assert layer.renderer().shader().shade(150)[-1] > 200
    d["basemap"].menu().aboutToShow.emit()
    d["basemap"].menu().actions()[0].trigger()
    PROJECT.write()
    d.iface.addProject(str(path))
    (backdrop,) = PROJECT.mapLayersByName("Albedo")
    assert backdrop.isValid() and backdrop.renderer().grayBand() == 2 and d.rasters_shown() == ["pair", "Albedo"]
    assert d["scene"].currentLayer().name() == "pair" and d["stretch"].value() == -8
    d["view"].setCurrentIndex(1)  # and so it is left for the next project to clear


def from_radiance_to_report_without_leaving_the_dock(d):
    folder, truth = _folder("whole"), 4 * scenes.plume(source=(20.5, 60.5), shape=(120, 90), length_m=1200)
    cube = radiance.absorb(radiance.surface(120, 90), truth, radiance.responses())
    path = cubes.aviris_envi(folder, cube, radiance.EMIT_NM, "mapped")
    _load(d, str(path).removesuffix(".hdr"))
    retrieved = _run(d, _dialog(d, "retrieve"))["OUTPUT"]
    assert d["scene"].currentLayer().name() == f"{Path(str(path).removesuffix('.hdr')).stem} enhancement"
    d["windSpeed"].setValue(3)
    dialog = _dialog(d, "findPlumes")
    assert "Wavelets" in [box.currentText() for box in dialog.findChildren(QComboBox)]
    _run(d, dialog)
    assert d.result().rate_kg_h and float(d.table()[0][2]) > 6
    d.dock.show_tab("Spectrum")
    d.wait(lambda: not d["spectrumPlot"].text().startswith("Reading"))
    assert d["spectrumPlot"].text() == ""
    d["accept"].click()
    PROJECT.write(str(folder / "p.qgz"))
    os.remove(retrieved)
    (row,) = stored(folder / "reviewed_plumes.gpkg")
    assert row["scene"].startswith("plumeworks_files/") and (folder / row["scene"]).exists()
    sources = [layer.source() for layer in PROJECT.mapLayers().values()]
    assert not [one for one in sources if QgsProcessingUtils.tempFolder() in one or "unsaved" in one]
    dialog = _dialog(d, "detectionLimit")
    assert dialog.mainWidget().createProcessingParameters()["INPUT"] == d["scene"].currentLayer().id()
    dialog.close()
    dialog = _dialog(d, "report")
    results = d.iface.mainWindow().findChild(QDockWidget, "ResultsViewer")
    page = Path(_run(d, dialog)["OUTPUT"]).read_text()
    assert "PW-0001" in page and "Accepted" in page and "not shown" not in page
    if results:
        results.hide()


def watching_a_site_fills_the_queue_with_its_dates(d):
    sys.path.append(os.environ["PACKAGES"])  # pystac-client is no Debian package
    folder, ground = _folder("watching"), dates.Ground.simulated()
    _load(d, scenes.write(folder / "one.tif", scenes.noise(shape=(120, 120)), ground.transform, dates.UTM))
    PROJECT.write(str(folder / "p.qgz"))
    _pick(d, ground.site, 3)
    d.dock.show_tab("Site")
    with stac.serving(folder) as server:
        stac.publish(server, ground, dates.SIX)
        dialog = _dialog(d, "watchSite")
        assert not server.requests and dialog.mainWidget().createProcessingParameters()["WIND_SPEED"] is None
        chosen = {"CATALOGUE": server.url, "MIRROR": "none", "START": "2021-01-01", "WIND_SPEED": dates.WIND_M_S}
        dialog.setParameters(dialog.mainWidget().createProcessingParameters() | chosen)
        _run(d, dialog)
    d.wait(lambda: len(d.table()) >= 6)
    assert {dates.day_of(n) for n in range(6)} <= {row[1][:10] for row in d.table()}
    shown = []
    for _ in dates.SIX:
        d.result()
        shown.append(d["rate"].text())
        d.press("a")
    assert [text if "±" not in text else "rate" for text in shown] == [
        *["No plume"] * 2,
        "rate",
        "Cannot tell",
        *["No plume"] * 2,
    ]
    (saved,) = (folder / "watched").glob("*.gpkg")
    assert dates.outcomes(rows_of(saved)) == list(dates.SIX)
    assert len(list((folder / "watched" / "windows").iterdir())) == 6


def unsaved_projects_and_the_example_keep_apart(d):
    paths = []
    for file in FILES[:2]:
        PROJECT.setDirty(False)
        d.iface.newProject()
        d["openExample"].click()
        d.result()
        d["accept"].click()
        _load(d, file)
        d.desk.navigation.pick(*COMPRESSOR)
        d["windSpeed"].setValue(3)
        d.result()
        d["accept"].click()
        assert [Path(row["scene"]).name for row in _saved(d)] == [file.name]
        assert PROJECT.mapLayersByName("Example plumes")[0].featureCount() == 1
        paths.append(d.desk.ledger.store().path)
    assert paths[0] != paths[1]
    taken = Path(shutil.copy(paths[0], _folder("taken")))
    before = taken.read_bytes()
    PROJECT.write(str(taken.with_name("mine.qgz")))
    PROJECT.write(str(_folder("elsewhere") / "copy.qgz"))
    d["reject"].click()
    d.iface.addProject(str(WORK / "elsewhere" / "copy.qgz"))
    assert d.desk.ledger.store().path == taken.with_name("mine_reviewed_plumes.gpkg") and taken.read_bytes() == before
    assert [row["review"] for row in _saved(d)] == ["rejected"] and not paths[1].exists()


def a_store_of_release_1_0_0_migrates_whole_after_its_folder_has_moved(d):
    old = _folder("old")
    scene = shutil.copy(FILES[0], old)
    places = NORTH, scenes.lonlat(51.5, 45.5), COMPRESSOR
    geojson.write_geojson(old / "rows.json", [analyze(scene, place, 3) for place in places])
    rows = json.loads((old / "rows.json").read_text())
    first_fields = list(FIELDS)[: list(FIELDS).index("format_version") + 1]
    for row in rows["features"]:
        row["properties"] = {name: row["properties"][name] for name in first_fields} | {"review": "accepted", "mine": 7}
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.layerName = "plumes"
    (old / "rows.json").write_text(json.dumps(rows))
    record = QgsVectorLayer(str(old / "rows.json"))
    QgsVectorFileWriter.writeAsVectorFormatV3(
        record, str(old / "reviewed_plumes.gpkg"), PROJECT.transformContext(), options
    )
    new = Path(shutil.move(old, WORK / "new"))
    before = stored(new / "reviewed_plumes.gpkg")
    PROJECT.write(str(new / "p.qgz"))
    layer = PROJECT.addMapLayer(QgsVectorLayer(f"{new / 'reviewed_plumes.gpkg'}|layername=plumes", "Reviewed plumes"))
    _load(d, new / FILES[0].name)
    d.desk.navigation.pick(*COMPRESSOR)
    assert d.result().wind_m_s == 3 and d["verdict"].text() == "Accepted"
    d["reject"].click()
    after = _saved(d)
    for earlier, row in zip(before[:2], after):
        changed = {name: row[name] for name in earlier if row[name] != earlier[name]}
        assert changed == {"scene": FILES[0].name} and row["observation_id"], changed
    assert [(row["review"], row["mine"]) for row in after[2:]] == [
        ("rejected", 7)
    ] and "reviewed_by" in layer.fields().names()
    d.desk.navigation.pick(*NORTH)
    d.result()
    d["notQuantified"].click()
    assert [row["review"] for row in _saved(d)] == ["not_quantified", "rejected"], "the second click's row has gone"
    d["undoVerdict"].click()
    assert sorted(row["rate_kg_h"] or 0 for row in _saved(d)) == sorted(row["rate_kg_h"] or 0 for row in after)


def a_scene_that_is_gone_is_never_measured_in_another(d):
    scene = shutil.copy(FILES[1], _folder("gone"))
    geojson.write_geojson(WORK / "gone.geojson", [analyze(scene, COMPRESSOR, 4)])
    os.remove(scene)
    _load(d, FILES[0])
    d["queueLayer"].setLayer(PROJECT.addMapLayer(QgsVectorLayer(str(WORK / "gone.geojson"), "gone")))
    QTest.qWait(200)
    assert "is not there" in d["message"].text() and not d["reject"].isEnabled() and d.rasters_shown() == []
    _load(d, shutil.copy(FILES[1], WORK / "renamed.tif"))
    assert d.result().acquired.startswith("2024-03-06") and d.result().rate_kg_h


def a_store_that_cannot_be_written_loses_nothing(d):
    _load(d, FILES[0])
    d.desk.judging.choose_store(str(_folder("unplugged") / "v.gpkg"))
    d["windSpeed"].setValue(3)
    d.desk.navigation.pick(*NORTH)
    d["note"].setText("long thought")
    (WORK / "unplugged").rmdir()
    d.result()
    d["accept"].click()
    assert "folder does not exist" in d.warnings()[0] and (d["verdict"].text(), d["note"].text()) == (
        "",
        "long thought",
    )
    _folder("unplugged")
    d["accept"].click()
    assert [row["note"] for row in _saved(d)] == ["long thought"]


def flags_stay_in_sight_beside_the_toolbox(d):
    toolbox = d.window.findChild(QDockWidget, "ProcessingToolbox")
    toolbox.show()
    _load(d, scenes.write(WORK / "edge.tif", (scenes.plume() + scenes.noise())[:84, :85]))
    d["windSpeed"].setValue(0.5)
    d["windFrom"].setValue(90)
    d.desk.navigation.pick(*scenes.ORIGIN)
    assert len(d.result().flag_names) >= 2
    QTest.qWait(300)
    flags = d["flags"]
    assert flags.visibleRegion().boundingRect().height() >= flags.heightForWidth(flags.width())
    assert not d["accept"].visibleRegion().isEmpty()
    assert d.window.height() <= 768, [
        (w.objectName(), w.height()) for w in d.window.findChildren(QDockWidget) if w.isVisible()
    ]
    toolbox.hide()


run_scenarios(globals(), lambda d, name: d.window.activateWindow())
