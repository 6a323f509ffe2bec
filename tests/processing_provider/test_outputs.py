"""Every format keeps what it is given, and no output harms another file."""

import csv
import os
import signal
import subprocess
from pathlib import Path

import distributed
import numpy as np
import openpyxl
import pytest
import rasterio
import rasterio.shutil
from affine import Affine
from qgis.core import QgsProcessingContext, QgsProcessingOutputLayerDefinition, QgsProject, QgsVectorLayer
from rasterio.crs import CRS

from support import jobs, scenes
from support.processing import Feedback, Refused, point, rows, write_geojson
from support.tables import write_csv

VALUES = scenes.plume() + scenes.noise()
NAMES = ["=1+1", "'-007"]


@pytest.fixture
def two(scene, tmp_path):
    """A plume and a non-detection, with awkward names."""
    places = [scenes.ORIGIN, scenes.lonlat(30, 30)]
    origins = [(point(place), {"source_id": name, "note": 'a, "b"\nc'}) for place, name in zip(places, NAMES)]
    return {"INPUT": scene, "ORIGINS": write_geojson(tmp_path / "o.geojson", origins), "WIND_SPEED": 3}


@pytest.mark.parametrize("suffix", ["gpkg", "geojson", "json", "csv", "xlsx"])
def test_rows_polygons_settings_and_texts_come_back(run, two, tmp_path, suffix):
    first = run("analyze", **two, DUAL_PLUME=True, OUTPUT=tmp_path / f"a.{suffix}")
    run("quantify", INPUT=two["INPUT"], PLUMES=first["OUTPUT"], OUTPUT=tmp_path / "again.gpkg")
    plume, nothing = rows(tmp_path / "again.gpkg")
    assert (plume["rate_kg_h"], plume["edited"], plume["status"]) == (pytest.approx(first["RATE"]), 0, "ok")
    assert [plume["source_id"], nothing["source_id"], nothing["note"]] == [*NAMES, 'a, "b"\nc']
    assert nothing["status"] == "no_plume" and "WKT" not in plume


def test_a_csv_runs_no_formula_and_reads_back_as_a_layer(run, two, tmp_path):
    rate = run("analyze", **two, OUTPUT=tmp_path / "a.csv")["RATE"]
    with open(tmp_path / "a.csv", newline="", encoding="utf-8") as file:
        assert next(csv.DictReader(file))["source_id"] == "'=1+1"
    run("quantify", INPUT=two["INPUT"], PLUMES=QgsVectorLayer(str(tmp_path / "a.csv")), OUTPUT=tmp_path / "b.gpkg")
    assert [rows(tmp_path / "b.gpkg")[0][name] for name in ("source_id", "rate_kg_h")] == ["=1+1", pytest.approx(rate)]


@pytest.mark.parametrize("suffix", ["fgb", "kml", "gml", "sqlite", "ods"])
def test_another_format_is_written_with_a_warning(run, two, tmp_path, suffix):
    found = run("analyze", **two, OUTPUT=tmp_path / f"a.{suffix}")
    assert found["log"].index("A GeoPackage keeps all") < found["log"].index("Plume 1")
    assert float(rows(found["OUTPUT"])[0]["rate_kg_h"]) == pytest.approx(found["RATE"])


def test_a_shapefile_says_what_it_loses_and_so_do_its_rows(run, two, tmp_path):
    (tmp_path / "a.qix").write_bytes(b"an earlier index")
    assert "settings and inputs are lost" in run("analyze", **two, OUTPUT=tmp_path / "a.shp")["log"]
    run("quantify", INPUT=two["INPUT"], PLUMES=tmp_path / "a.shp", OUTPUT=tmp_path / "b.gpkg")
    assert rows(tmp_path / "b.gpkg")[0]["flags"] == "assumed" and not (tmp_path / "a.qix").exists()


@pytest.mark.parametrize("spelling", ["{}|layername=found", "ogr:dbname='{}' table=\"found\" (geom)"])
def test_a_geopackage_keeps_its_other_layers_and_rasters(run, two, tmp_path, spelling):
    store = tmp_path / "project.gpkg"
    rasterio.shutil.copy(two["INPUT"], store, driver="GPKG", RASTER_TABLE="scene")
    subprocess.run(["ogr2ogr", "-update", "-nln", "wells", store, two["ORIGINS"]], check=True)
    for wind in (3, 6):
        given = two | {"ORIGINS": f"{store}|layername=wells", "WIND_SPEED": wind}
        found = run("analyze", **given, OUTPUT=spelling.format(store))["OUTPUT"]
    assert found == f"{store}|layername=found" and [row["wind_m_s"] for row in rows(found)] == [6, 6]
    assert len(rows(f"{store}|layername=wells")) == 2 and np.array_equal(scenes.read(store)[0], VALUES)
    assert len(list(QgsVectorLayer(found).getFeatures(rows(found)[0]["geometry"].boundingBox()))) == 1
    with pytest.raises(Refused, match="would overwrite ORIGINS"):
        run("analyze", **given, OUTPUT=f"{store}|layername=Wells")


def test_a_layer_that_is_open_is_replaced_and_a_new_one_is_loaded(run, provider, two, tmp_path):
    shown = QgsVectorLayer(run("analyze", **two, OUTPUT=tmp_path / "a.gpkg")["OUTPUT"])
    output = QgsProcessingOutputLayerDefinition(str(tmp_path / "a.gpkg"), QgsProject.instance())
    given = {name: str(value) for name, value in two.items()} | {"WIND_SPEED": 6, "OUTPUT": output}
    found, done = provider.algorithm("analyze").create().run(given, context := QgsProcessingContext(), Feedback())
    assert done and context.layerToLoadOnCompletionDetails(found["OUTPUT"]).outputName == "OUTPUT"
    shown.reload()
    assert [feature["wind_m_s"] for feature in shown.getFeatures()] == [6, 6]


def test_no_input_is_replaced_however_it_is_spelt(run, two, scene, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    os.link(scene, "hard.tif")
    os.symlink(tmp_path, "linked")
    rasterio.shutil.copy(scene, "view.vrt", driver="VRT")
    side = scenes.write(tmp_path / "x_uncertainty.tif", 0 * VALUES + 100)
    table = write_csv(tmp_path / "j.csv", scene=[scene], lon=[scenes.ORIGIN[0]], lat=[scenes.ORIGIN[1]])
    (tmp_path / "winds").mkdir()
    log = write_csv(tmp_path / "winds" / "mast.csv", time=["2023-06-01 17:00", "2023-06-01 17:30"], speed=[3, 3])
    before = {path: path.read_bytes() for path in (scene, side, log)}
    attempts = [
        *(("analyze", two | {"SEGMENTED": name}) for name in ("hard.tif", "linked/scene.tif", "./scene.tif")),
        ("analyze", two | {"INPUT": tmp_path / "view.vrt", "SEGMENTED": scene}),
        ("analyze", two | {"INPUT": scenes.write(tmp_path / "x_cmf.tif", VALUES), "SEGMENTED": side}),
        ("batch", {"INPUT": table, "WIND_FILE": log.parent, "TIME": "2023-06-01 17:10", "OUTPUT": log}),
    ]
    for name, given in attempts:
        with pytest.raises(Refused, match="would overwrite"):
            run(name, **{"OUTPUT": tmp_path / "out.gpkg"} | given)
    assert before == {path: path.read_bytes() for path in before}


def test_a_workbooks_other_sheets_are_not_destroyed(run, two, tmp_path):
    book = openpyxl.Workbook()
    for sheet in (book.active, book.create_sheet("budget")):
        sheet.append([1, 2])
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(Refused, match="would destroy Sheet, budget"):
        run("analyze", **two, OUTPUT=tmp_path / "a.xlsx")


def test_a_new_raster_has_no_old_overviews_and_a_link_stays_one(run, tmp_path):
    run("simulate", SIZE=128, OUTPUT=tmp_path / "a.tif")
    subprocess.run(["gdaladdo", "-q", "-ro", tmp_path / "a.tif", "2"], check=True)
    subprocess.run(["gdalinfo", "-stats", tmp_path / "a.tif"], check=True, capture_output=True)
    (tmp_path / "link.tif").symlink_to("a.tif")
    run("simulate", SIZE=64, OUTPUT=tmp_path / "link.tif")
    assert sorted(os.listdir(tmp_path)) == ["a.tif", "link.tif"] and scenes.read(tmp_path / "a.tif").shape[1] == 64


def _on_degrees(path, lon):
    """The test scene, with its source at this longitude."""
    return scenes.write(
        path, VALUES, Affine(3.178e-4, 0, lon - 60.5 * 3.178e-4, 0, -2.705e-4, 32 + 80.5 * 2.705e-4), "EPSG:4326"
    )


@pytest.mark.parametrize("kind", ["across", "across in UTM", "0 to 360", "no code"])
@pytest.mark.parametrize("algorithm", ["analyze", "batch"])
def test_polygons_anywhere_on_the_globe(run, tmp_path, kind, algorithm):
    lon = -103.0 if kind in ("0 to 360", "no code") else 179.995
    path = _on_degrees(tmp_path / "s.tif", lon % 360)
    if kind in ("across in UTM", "no code"):
        crs = CRS.from_epsg(32660) if lon > 0 else CRS.from_string("+proj=aeqd +lat_0=32 +lon_0=-103.2 +datum=WGS84")
        (x,), (y,) = rasterio.warp.transform("EPSG:4326", crs, [lon], [32])
        scenes.write(path, VALUES, Affine(30, 0, x - 60.5 * 30, 0, -30, y + 80.5 * 30), crs)
    table = write_csv(tmp_path / "j.csv", scene=[path], lon=[lon], lat=[32], wind=[3])
    given = {"INPUT": table} if algorithm == "batch" else {"INPUT": path, "ORIGINS": table}
    (first,) = rows(run(algorithm, **given, OUTPUT=tmp_path / "a.geojson")["OUTPUT"])
    if algorithm == "batch" or kind == "no code":
        box, area = first["geometry"].boundingBox(), first["geometry"].area()
        assert -180 <= box.xMinimum() <= box.xMaximum() <= 180
        assert area == pytest.approx(first["area_m2"] / 94_500 / 110_900, rel=0.01)
    (again,) = rows(run("quantify", INPUT=path, PLUMES=tmp_path / "a.geojson", OUTPUT=tmp_path / "b.gpkg")["OUTPUT"])
    assert (again["pixels"], again["rate_kg_h"]) == (first["pixels"], pytest.approx(first["rate_kg_h"]))


def test_a_large_raster_is_searched_in_tiles(run, tmp_path):
    shape, sources = (2500, 2500), [(1530.5, 1535.5), (100.5, 2400.5)]
    values = scenes.noise(shape=shape) + sum(scenes.plume(2000, source=at, shape=shape) for at in sources)
    # As a total column, whose level each window would otherwise find anew.
    path = scenes.write(tmp_path / "s.tif", (1900 + np.linspace(0, 60, 2500) + values / 8).astype("f4"), units="ppb")
    found = rows(run("detect", INPUT=path, OUTPUT=tmp_path / "o.gpkg")["OUTPUT"])
    places = sorted(~scenes.TRANSFORM * tuple(row["geometry"].asPoint()) for row in found)
    assert np.allclose(places, sorted(sources), atol=1.1)


def test_ctrl_c_ends_the_wait_for_a_cluster(cli, tmp_path):
    with_dask = {"PYTHONPATH": str(Path(distributed.__file__).parents[1])}
    with distributed.LocalCluster(host="127.0.0.1", n_workers=0, dashboard_address=None) as empty:
        given = {"INPUT": jobs.table(tmp_path, 1), "SCHEDULER": empty.scheduler_address, "OUTPUT": tmp_path / "a.gpkg"}
        with subprocess.Popen(cli.command("batch", **given), env=cli.environment | with_dask) as waiting:
            try:
                jobs.wait_until(lambda: empty.scheduler.tasks)
                waiting.send_signal(signal.SIGINT)
                assert waiting.wait(30) != 0 and not (tmp_path / "a.gpkg").exists()
            finally:
                waiting.kill()


def test_many_rows_on_several_cores_equal_one_cores(run, tmp_path):
    path = scenes.write(tmp_path / "s.tif", sum(scenes.plume(source=at) for at in jobs.SOURCES) + scenes.noise())
    lon, lat = zip(*(scenes.lonlat(*at) for at in [*jobs.SOURCES, (170, 20), (900, 900)] * 30))
    given = {"INPUT": path, "ORIGINS": write_csv(tmp_path / "o.csv", lon=lon, lat=lat, gas=["CO2"] * 150)}
    given |= {"WIND_SPEED": 3, "METHOD": "ghgsat_corrected"}
    for workers in (1, 2):
        run("analyze", **given, WORKERS=workers, OUTPUT=tmp_path / f"{workers}.csv")
    assert (tmp_path / "1.csv").read_text() == (tmp_path / "2.csv").read_text()
    assert [row["status"] for row in rows(tmp_path / "2.csv")[:5]] == ["ok", "ok", "ok", "no_plume", "failed"]
