"""What an analyst does in the real desktop. QGIS runs this file; test_desktop.py reads the outcome."""

import math
import os
import sys
import threading
from pathlib import Path

from qgis import utils
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingModelAlgorithm,
    QgsProject,
    QgsRasterLayer,
    QgsRasterRange,
    QgsSettings,
    QgsVectorFileWriter,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAction, QComboBox

sys.path.insert(0, os.environ["TESTS"])

from plumeworks.algorithms import analyze
from plumeworks.algorithms.formats.weather.wind_source import WindSource
from support import scenes, weather
from support.desktop import Driver, run_scenarios, stored
from support.processing import point, write_geojson

WORK = Path(os.environ["WORK"])
VALUES = scenes.plume() + scenes.noise()
SCENE = scenes.write(WORK / "scène 1.tif", VALUES, acquisition_time="2023-06-01T17:45:00Z")
PATCH = [scenes.lonlat(col, row) for col, row in ((80, 60), (140, 60), (140, 100), (80, 100))]


def load(d, path=SCENE, crs="EPSG:3857", wind=3):
    layer = d.iface.addRasterLayer(str(path), path.stem)
    QTest.qWait(150)
    QgsProject.instance().setCrs(QgsCoordinateReferenceSystem(crs))
    d.canvas.zoomToFullExtent()
    d.canvas.zoomByFactor(1.3)
    d["method"].setCurrentIndex(0)
    d["windSpeed"].setValue(wind)
    d["pickOrigin"].setChecked(True)
    return layer


def picked(d, lonlat=scenes.ORIGIN):
    d["pickOrigin"].setChecked(True)
    d.click(lonlat)
    return d.result()


def saved(d):
    return stored(d.desk.ledger.store().path)


def command(d):
    d["copyCommand"].click()
    return {"command": QgsApplication.clipboard().text(), "rate": d.result().rate_kg_h}


def real_emit_plume_from_click_to_row(d):
    if not os.environ["EMIT"]:
        return None
    load(d, Path(os.environ["EMIT"]), wind=6.05)
    assert d["sceneInfo"].text().startswith("ppm·m · EMIT") and not d["units"].isVisible()
    plume = picked(d, (113.26868, 37.9598))
    shader, values = d["scene"].currentLayer().renderer().shader(), scenes.read(os.environ["EMIT"])[0]
    assert sum(shader.shade(float(value))[-1] > 200 for value in values[values > -9999]) == 630
    assert d["scene"].currentLayer().legendSymbologyItems()[-1][0].endswith("ppm·m")
    assert d["rate"].text() == f"{round(plume.rate_kg_h, -2):.0f} ± {round(plume.rate_sd_kg_h, -2):.0f} kg/h"
    assert "cut to its plume" in d["flags"].text()
    QTest.keyClicks(d["note"], "vent shaft")
    d["accept"].click()
    return saved(d)


def live_changes_equal_analyze_and_stale_ones_are_dropped(d):
    load(d, crs="EPSG:2258")
    origin = picked(d).origin
    assert math.dist(origin, scenes.ORIGIN) < 2e-4
    d["method"].setCurrentIndex(d["method"].findData("carbonmapper"))
    for threshold in (5, 4, 3):
        d["threshold"].setValue(threshold)
    d["background"].setCurrentText("On")
    d["windSpeed"].setValue(4.5)
    assert not d["accept"].isEnabled(), "a number that is being replaced cannot be saved"
    expected = analyze(SCENE, origin, 4.5, "carbonmapper", threshold=3, background="on")
    assert d.result().rate_kg_h == expected.rate_kg_h
    d.wait(lambda: "kg/h" in d["rate_worldview3"].text())
    assert f"{round(analyze(SCENE, origin, 4.5, 'worldview3').rate_kg_h, -1):.0f} ±" in d["rate_worldview3"].text()
    counts = [len(d.canvas.scene().items())]
    for action in (d["showRing"].toggle, d["showProbability"].toggle, lambda: d["windFrom"].setValue(270)):
        action()
        d.result()
        counts.append(len(d.canvas.scene().items()))
    assert counts == sorted(set(counts)), "the ring, the probability and the arrow are each drawn"
    return command(d)


def the_comparison_runs_again_only_for_a_change_that_affects_it(d):
    load(d)
    picked(d)
    d.wait(lambda: "kg/h" in d["rate_ghgsat"].text())
    before, pool = d["rate_ghgsat"].text(), d.desk.bench._comparison._worker._pool
    # With its thread held up, only the comparison that was kept can be shown.
    release = threading.Event()
    pool.submit(release.wait, 30)
    d.draw("cutFromMask", PATCH)
    assert d.result().edited and d["rate_ghgsat"].text() == before
    d["windSpeed"].setValue(6)
    assert d.result().wind_m_s == 6 and d["rate_ghgsat"].text() == "–"
    release.set()
    d.wait(lambda: d["rate_ghgsat"].text() not in ("–", before))


def the_mass_balance_is_preselected_only_without_a_calibration(d):
    for sensor, method in (("MethaneSAT", "massbalance"), ("GHGSat", "auto"), (None, "massbalance")):
        d.iface.addRasterLayer(str(path := scenes.write(WORK / f"{sensor}.tif", VALUES, sensor=sensor)), "scene")
        QTest.qWait(150)
        assert d["method"].currentData() == method
    d["windSpeed"].setValue(3)
    d.dock.findChild(QAction, "windMast").trigger()
    d.desk.navigation.pick(*scenes.ORIGIN)
    assert d.result().rate_sd_kg_h == analyze(path, scenes.ORIGIN, 3, "massbalance", wind_mast=True).rate_sd_kg_h
    d.wait(lambda: "kg/h" in d["rate_massbalance"].text())
    assert d["rate_massbalance"].text() == d["rate"].text()
    d.dock.findChild(QAction, "windMast").trigger()


def the_layers_crs_and_nodata_reach_the_command(d):
    values = VALUES.copy()
    values[79:82, 70:72] = 7777
    layer = QgsRasterLayer(str(scenes.write(WORK / "shifted.tif", values, crs="EPSG:32614")), "shifted")
    layer.setCrs(QgsCoordinateReferenceSystem("EPSG:32613"))
    d["scene"].setLayer(QgsProject.instance().addMapLayer(layer))
    layer.dataProvider().setUserNoDataValue(1, [QgsRasterRange(7777, 7777)])
    d["windSpeed"].setValue(3)
    d.desk.navigation.pick(*scenes.ORIGIN)
    assert d.result().flags == "gaps" and d["saved"].textFormat() == Qt.TextFormat.PlainText
    return command(d)


def a_store_of_release_1_0_0_takes_new_plumes(d):
    record = QgsVectorLayer(str(Path(os.environ["TESTS"]) / "released" / "1.0.0" / "plumes.geojson"))
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.layerName = "plumes"
    context = QgsProject.instance().transformContext()
    QgsVectorFileWriter.writeAsVectorFormatV3(record, str(d.desk.ledger.store().path), context, options)
    (old,) = saved(d)
    load(d, scenes.write(WORK / "later.tif", VALUES, acquisition_time="2023-07-01T17:45:00Z"))
    d["method"].setCurrentIndex(d["method"].findData("carbonmapper"))
    picked(d)
    d["accept"].click()
    first, second = saved(d)
    kept = {name: value for name, value in old.items() if name != "source_id" or value}
    assert {name: first[name] for name in kept} == kept and "elevation" in second["message_parts"]


def it_asks_only_for_what_is_missing(d):
    load(d, scenes.write(WORK / "bare.tif", VALUES / 8, units=None), wind=-1)
    assert d["units"].isVisible()
    d["units"].setCurrentIndex(d["units"].findData("ppb"))
    d["method"].setCurrentIndex(d["method"].findData("massbalance"))
    QTest.keyClicks(d["coordinates"], f"{scenes.ORIGIN[1]:.6f} N {-scenes.ORIGIN[0]:.6f} W")
    QTest.keyClick(d["coordinates"], Qt.Key.Key_Return)
    assert d.result().pixels > 100 and "wind" in d["rate"].text() and not d["accept"].isEnabled()
    d["windSpeed"].setValue(3)
    assert math.dist(d.result().origin, scenes.ORIGIN) < 1e-6
    assert math.isclose(
        d.result().rate_kg_h, analyze(SCENE, d.result().origin, 3, "massbalance").rate_kg_h, rel_tol=1e-3
    )
    d.iface.addRasterLayer(str(scenes.write(WORK / "photo.tif", VALUES[None].repeat(3, 0).astype("u1"))), "photo")
    assert d["scene"].currentLayer().name() == "bare"
    d.iface.addRasterLayer(str(SCENE), "next")
    assert d["scene"].currentLayer().name() == "next" and d["windSpeed"].text() == "speed?"


def edits_undo_save_and_restore(d):
    load(d)
    d["method"].setCurrentIndex(d["method"].findData("ghgsat_corrected"))
    whole = picked(d)
    cut = d.draw("cutFromMask", PATCH)
    assert cut.pixels < whole.pixels / 2 and cut.edited
    assert d.draw("addToMask", PATCH).pixels > 2000
    d["undoEdit"].click()
    assert d.result().rate_kg_h == cut.rate_kg_h
    d["accept"].click()
    d["method"].setCurrentIndex(0)
    d["windSpeed"].setValue(7)
    assert picked(d, scenes.lonlat(30, 30)).status == "no_plume"
    d["notQuantified"].click()
    (layer,) = QgsProject.instance().mapLayersByName("Reviewed plumes")
    QTest.qWait(100)
    layer.selectByIds([1])
    again = d.result()
    assert (again.rate_kg_h, again.pixels, again.edited, d["windSpeed"].value()) == (cut.rate_kg_h, cut.pixels, 1, 3)
    copied = command(d)
    d["threshold"].setValue(2)
    assert 0 < d.result().pixels < cut.pixels, "a new mask keeps the cut"
    d["reject"].click()
    rows = [(row["source_id"], row["review"], row["edited"], row["rate_kg_h"]) for row in saved(d)]
    assert rows == [("PW-0001", "rejected", 1, None), ("PW-0002", "not_quantified", 0, None)]
    return copied


def the_queue_by_keyboard(d):
    load(d)
    places = [scenes.ORIGIN, scenes.lonlat(30, 30), scenes.lonlat(150, 30)]
    origins = write_geojson(
        WORK / "origins.geojson", [(point(xy), {"plume_id": f"s{n}"}) for n, xy in enumerate(places)]
    )
    d["tabs"].setCurrentIndex(3)
    d["queueLayer"].setLayer(QgsProject.instance().addMapLayer(QgsVectorLayer(str(origins), "origins")))
    d.window.activateWindow()
    for key, target, position in (
        ("a", d["next"], 2),
        ("n", d.canvas, 3),
        ("p", d.canvas, 2),
        ("r", d.canvas, 3),
        ("a", d["note"], 3),
    ):
        d.result()
        target.setFocus()
        QTest.keyClick(target, key)
        assert d["queuePosition"].text() == f"{position} of 3"
    assert d["note"].text() == "a"
    assert [(row["plume_id"], row["review"]) for row in saved(d)] == [("s0", "accepted"), ("s1", "rejected")]


def a_saved_plume_brings_its_scene(d):
    layer = load(d)
    rate = picked(d).rate_kg_h
    d["accept"].click()
    QgsProject.instance().removeMapLayer(layer)
    d["queueLayer"].setLayer(QgsProject.instance().mapLayersByName("Reviewed plumes")[0])
    assert d.result().rate_kg_h == rate and d["scene"].currentLayer().source() == str(SCENE)


def wind_from_a_file_and_a_detection_limit(d):
    load(d)
    d["pod_preset"].setCurrentIndex(d["pod_preset"].findData("ghgsat"))
    d.dock.winds.source_chosen.emit(WindSource(str(weather.era5(WORK / "era5.nc"))))
    picked(d, scenes.lonlat(30, 30))
    d.wait(lambda: d.result().q90_kg_h)
    before, after = (math.hypot(*weather.model_wind(hour, *d.result().origin)) for hour in (17, 18))
    assert math.isclose(d.result().wind_m_s, 0.25 * before + 0.75 * after, rel_tol=1e-4)
    assert "era5.nc" in d["windSource"].text() and "model ghgsat" in d["details"].text()


def the_example_its_style_and_the_basemaps(d):
    d["openExample"].click()
    assert 650 < d.result().rate_kg_h < 1350 and "simulated" in d["sceneInfo"].text()
    shader = d["scene"].currentLayer().renderer().shader()
    assert (shader.shade(50)[-1], shader.shade(5000)[-1]) == (0, 255)
    assert QgsProject.instance().layerTreeRoot().layerOrder()[-1].name() == "Albedo"
    QgsSettings().setValue("qgis/connections-xyz/Mine/url", "http://127.0.0.1:9/{z}/{x}/{y}.png")
    d["basemap"].menu().aboutToShow.emit()
    assert {"Mine", "OpenStreetMap"} <= {action.text() for action in d["basemap"].menu().actions()}
    assert all(layer.providerType() == "gdal" for layer in QgsProject.instance().mapLayers().values())
    assert d.window.height() <= 740 and d.dock.width() < 420


def another_layer_in_the_geopackage_is_kept(d):
    import processing

    origins = write_geojson(WORK / "wells.geojson", [(point(scenes.ORIGIN), {})])
    processing.run(
        "native:savefeatures", {"INPUT": str(origins), "OUTPUT": str(d.desk.ledger.store().path), "LAYER_NAME": "wells"}
    )
    load(d)
    picked(d)
    d["accept"].click()
    assert len(saved(d)) == QgsVectorLayer(f"{str(d.desk.ledger.store().path)}|layername=wells").featureCount() == 1


def repeated_background_runs(d):
    algorithm, rates = QgsApplication.processingRegistry().algorithmById("plumeworks:analyze"), []
    for n in range(10):
        parameters = {"INPUT": str(SCENE), "ORIGIN": scenes.POINT, "WIND_SPEED": 3, "OUTPUT": "TEMPORARY_OUTPUT"}
        context, feedback = QgsProcessingContext(), QgsProcessingFeedback()
        task = QgsProcessingAlgRunnerTask(algorithm, parameters, context, feedback)
        task.executed.connect(lambda done, results: rates.append(results.get("RATE")))
        QgsApplication.taskManager().addTask(task)
        d.wait(lambda n=n: len(rates) > n)
    assert rates == [analyze(SCENE, scenes.ORIGIN, 3).rate_kg_h] * 10


def every_dialog_opens_with_usable_defaults(d):
    import processing

    for algorithm in QgsApplication.processingRegistry().providerById("plumeworks").algorithms():
        dialog = processing.createAlgorithmDialog(algorithm.id())
        values = dialog.mainWidget().createProcessingParameters() if algorithm.name() == "simulate" else None
        dialog.close()
        if values:
            assert QgsRasterLayer(processing.run(algorithm.id(), values)["OUTPUT"]).isValid()


def choices_keep_their_ids_in_the_dialog_the_batch_and_the_modeler(d):
    import processing
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
    from processing.modeler.ModelerParametersDialog import ModelerParametersDialog

    registry = QgsApplication.processingRegistry()
    dialog = processing.createAlgorithmDialog("plumeworks:mask", {"METHOD": "prisma"})
    (box,) = (one for one in dialog.findChildren(QComboBox) if one.currentText() == "PRISMA, EnMAP")
    box.setCurrentText("Mass balance")
    assert dialog.mainWidget().wrappers["METHOD"].parameterValue() == "massbalance"
    batch = BatchAlgorithmDialog(registry.createAlgorithmById("plumeworks:mask"))
    assert "auto" in [wrapper.parameterValue() for wrapper in batch.mainWidget().wrappers[0] if wrapper]
    step = ModelerParametersDialog(registry.createAlgorithmById("plumeworks:simulate"), QgsProcessingModelAlgorithm())
    (box,) = (one for one in step.findChildren(QComboBox) if one.findText("landsat8") > 0)
    assert box.itemDelegate().displayText("landsat8", box.locale()) == "Landsat 8: landsat8"
    box.setCurrentText("landsat8")
    assert step.createAlgorithm().parameterSources()["SENSOR"][0].staticValue() == "landsat8"
    for window in (dialog, batch, step):
        window.close()


def interruptions_are_harmless(d):
    items = len(d.canvas.scene().items())
    layer = load(d)
    d.canvas.zoomByFactor(3)
    d.click(scenes.lonlat(-80, 80))
    d.wait(lambda: "outside" in d["message"].text())
    d.click(scenes.ORIGIN)
    QgsProject.instance().removeMapLayer(layer)
    QTest.qWait(300)
    assert d["rate"].text() == "–" and len(d.canvas.scene().items()) == items
    load(d)
    d.click(scenes.ORIGIN)
    d.iface.newProject()
    QTest.qWait(300)
    assert d["rate"].text() == "–"
    load(d)
    d.click(scenes.ORIGIN)
    assert utils.unloadPlugin("plumeworks")
    QTest.qWait(500)
    assert len(d.canvas.scene().items()) == items and not QgsApplication.processingRegistry().providerById("plumeworks")
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("ThreadPool")]
    assert utils.loadPlugin("plumeworks") and utils.startPlugin("plumeworks")
    assert picked(Driver()).pixels


run_scenarios(globals(), lambda d, name: d.desk.judging.choose_store(str(WORK / f"{name}.gpkg")))
