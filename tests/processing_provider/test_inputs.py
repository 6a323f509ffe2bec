"""What is read is what the user has and sees, and the row and the log say what that was."""

import json
import re
import shutil
import zipfile

import netCDF4
import numpy as np
import pytest
import rasterio
from qgis.core import QgsCoordinateReferenceSystem, QgsRasterLayer, QgsRasterRange, QgsVectorLayer
from rasterio.control import GroundControlPoint

from plumeworks.algorithms import analyze
from support import bands, cubes, radiance, scenes, weather
from support.processing import Refused, rectangle, rows, write_geojson

VALUES = scenes.plume() + scenes.noise()
PLACE = "{},{}".format(*scenes.ORIGIN)


@pytest.fixture
def rate(scene):
    return pytest.approx(analyze(scene, scenes.ORIGIN, 3).rate_kg_h, rel=1e-3)


@pytest.fixture
def out(run, tmp_path):
    """Run an algorithm, and give its rows, each with the log."""
    numbers = iter(range(99))

    def call(algorithm, **parameters):
        found = run(algorithm, OUTPUT=tmp_path / f"out{next(numbers)}.gpkg", **parameters)
        return [row | {"log": found["log"], "path": found["OUTPUT"]} for row in rows(found["OUTPUT"])]

    return call


@pytest.fixture
def one(out):
    return lambda raster, **more: out("analyze", **{"INPUT": raster, "ORIGIN": scenes.POINT, "WIND_SPEED": 3} | more)[0]


@pytest.fixture
def csv(tmp_path):
    def write(*lines, name="table.csv", encoding="utf-8"):
        (tmp_path / name).write_text("\n".join(lines), encoding)
        return tmp_path / name

    return write


def test_the_row_and_the_log_say_what_was_taken(out, scene, csv, rate):
    (row,) = out("analyze", INPUT=scene, ORIGINS=csv("Long,Lat,Wind (kt)", f"{PLACE},5.83153"))
    assert (row["rate_kg_h"], row["status"]) == (rate, "ok")
    for words in ("band 1", "in ppm·m", "place from Long and Lat", "wind speed from Wind (kt), in kt"):
        assert words in row["inputs"] and words in row["log"]


def test_a_parameter_overrides_a_fields_unit(out, scene, csv, rate):
    origins = csv("lon,lat,w_mph", f"{PLACE},10.8")
    assert out("analyze", INPUT=scene, ORIGINS=origins, WIND_FIELD="w_mph", WIND_UNITS="km/h")[0]["rate_kg_h"] == rate


def test_an_assumption_lasts_through_the_steps_until_it_is_lifted(out, scene, csv):
    origins = csv("lon,lat,wspd", f"{PLACE},3", "{},{},3".format(*scenes.lonlat(30, 30)))
    masks = out("mask", INPUT=scene, ORIGINS=origins)[0]["path"]
    plume, nothing = out("quantify", INPUT=scene, PLUMES=masks, POD_PRESET="ghgsat")
    assert (plume["status"], plume["flags"]) == ("flagged", "assumed") and "Meteostat" in plume["message"]
    assert (nothing["status"], nothing["flags"]) == ("no_plume", "assumed") and nothing["q90_kg_h"] > 0
    plume, nothing = out("quantify", INPUT=scene, PLUMES=plume["path"], WIND_SPEED=3)
    assert (plume["status"], nothing["flags"]) == (
        "ok",
        None,
    ) and "Meteostat" not in f"{plume['message']}{plume['inputs']}"


def test_a_sampled_winds_assumption_reaches_the_rate(out, scene, csv):
    mast = csv("local time,speed", *(f"2023-06-01 17:{minute}:00,3" for minute in range(10, 59)), name="mast.csv")
    sampled = out("samplewind", INPUT=csv("lon,lat,time", f"{PLACE},2023-06-01T17:30Z"), WIND_FILE=mast)[0]["path"]
    assert out("analyze", INPUT=scene, ORIGINS=sampled)[0]["flags"] == "assumed"


def test_no_wind_is_looked_up_for_a_bare_date(out, scene, csv, tmp_path):
    with pytest.raises(Refused, match="time is unknown .date from date"):
        out(
            "analyze",
            INPUT=scene,
            ORIGINS=csv("lon,lat,date", f"{PLACE},2023-06-01"),
            WIND_FILE=weather.era5(tmp_path / "e.nc"),
        )


def test_batch_neither_searches_nor_falls_back_in_silence(out, scene, csv):
    jobs = csv("scene,lon,lat,Windstärke", f"{scene},{PLACE},5", f"{scene},tbd,32,5")
    doubted, unread = out("batch", INPUT=jobs, WIND_SPEED=3, DETECT="wavelet", WORKERS=1)
    assert doubted["flags"] == "assumed" and "Windstärke" in doubted["message"]
    assert unread["status"] == "failed" and "'tbd'" in unread["message"]


def test_batch_takes_what_analyze_takes(out, scene, csv, tmp_path, rate):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.write(scene, "inner/scene.tif")
    rasterio.shutil.copy(scene, tmp_path / "a.nc", driver="netCDF")
    sources = [tmp_path / "a.zip", f"/vsizip/{tmp_path}/a.zip/inner/scene.tif", "a.nc", f"NETCDF:{tmp_path}/a.nc:Band1"]
    found = out("batch", INPUT=csv("File,lon,lat,wind", *(f"{s},{PLACE},3" for s in sources)), WORKERS=1, UNITS="ppm_m")
    assert [row["rate_kg_h"] or row["message"] for row in found] == [rate] * 4


def test_a_large_shape_is_no_origin(out, scene, tmp_path):
    x, y = scenes.TRANSFORM * scenes.SOURCE
    shapes = [(rectangle(x - half, y - half, x + half, y + half), {}) for half in (40, 900)]
    found = [
        out("analyze", INPUT=scene, ORIGINS=write_geojson(tmp_path / f"{n}.geojson", [shape], 32613), WIND_SPEED=3)[0]
        for n, shape in enumerate(shapes)
    ]
    assert [row["flags"] for row in found] == [None, "assumed"] and "2547 m across" in found[1]["message"]


def test_each_point_of_a_multipoint_has_a_row(out, scene, tmp_path):
    shape = {"type": "MultiPoint", "coordinates": [scenes.lonlat(30, 30), scenes.ORIGIN]}
    origins = write_geojson(tmp_path / "o.geojson", [(shape, {"plume_id": "pad", "geom": "x"})])
    found = [
        (r["plume_id"], r["status"], r["input_geom"])
        for r in out("analyze", INPUT=scene, ORIGINS=origins, WIND_SPEED=3)
    ]
    assert found == [("pad-1", "no_plume", "x"), ("pad-2", "ok", "x")]


def test_a_ring_without_area_fails_alone(out, scene, tmp_path):
    (x, y), open_ring = scenes.TRANSFORM * scenes.SOURCE, [[0, -200], [900, 0], [0, 200]]
    rings = [[[x + dx, y + dy] for dx, dy in ring] for ring in (open_ring, [[0, 0], [90, 0], [0, 0]])]
    drawn = write_geojson(tmp_path / "d.geojson", [({"type": "Polygon", "coordinates": [r]}, {}) for r in rings], 32613)
    triangle, sliver = out("quantify", INPUT=scene, PLUMES=drawn, WIND_SPEED=3)
    assert triangle["rate_kg_h"] > 0 and "three corners" in sliver["message"]


def test_codes_stay_text(out, scene, csv):
    origins = csv("lon,lat,section,lease,depth", f"{PLACE},1.10,1E5,2.50", f"{PLACE},2.3,7,3.25")
    row = out("mask", INPUT=scene, ORIGINS=origins)[0]
    assert (row["section"], row["lease"], row["depth"]) == ("1.10", "1E5", 2.5)


def test_a_layers_encoding_and_filter(out, run, scene, csv):
    layer = QgsVectorLayer(str(csv("site,lon,lat", f"Скважина,{PLACE}", encoding="cp1251")))
    layer.setProviderEncoding("windows-1251")
    assert out("mask", INPUT=scene, ORIGINS=layer)[0]["source_id"] == "Скважина"
    layer = QgsVectorLayer(str(csv("site,rate", ",t/h", "a,1", "b,2", "c,4", name="rates.csv")))
    layer.setSubsetString("site IN ('a', 'c')")
    assert run("distribution", INPUT=layer, BOOTSTRAP=0)["OBSERVED"] == 5000


def test_the_rows_gas(out, scene, csv, tmp_path):
    mixed = csv("lon,lat,gas", f"{PLACE},Methane", "{},{},CO2".format(*scenes.lonlat(30, 30)))
    assert [row["status"] for row in out("analyze", INPUT=scene, ORIGINS=mixed, WIND_SPEED=3)] == ["ok", "failed"]
    row = out("analyze", INPUT=scenes.write(tmp_path / "c.tif", VALUES, gas="CO2"), ORIGINS=mixed, WIND_SPEED=3)[0]
    assert row["gas"] == "co2" and "origin's gas was ch4" in row["message"]


@pytest.mark.parametrize(
    ("names", "factors", "flags"),
    [
        (["CH4 mask", "XCH4 enhancement", "ch4_enh_uncertainty"], [0, 1, None], None),
        (["co2_enh", "co2_enh_sigma", "methane"], [9, 900, 1], None),
        (["sigma", None], [None, 1], None),
        (["mf", "mag1c"], [1, 2], "assumed"),
        ([None, None], [1, 2], "assumed"),
    ],
)
def test_the_band(one, tmp_path, rate, names, factors, flags):
    values = np.stack([np.full_like(VALUES, 50) if factor is None else VALUES * factor for factor in factors])
    row = one(scenes.write(tmp_path / "s.tif", values, names=names))
    assert (row["rate_kg_h"], row["flags"], row["gas"]) == (rate, flags, "ch4")


def test_any_column_unit_and_a_vrts_source(one, out, tmp_path, rate):
    path = scenes.write(tmp_path / "g.tif", VALUES * scenes.KG_M2 * 1000, units="g CH4 m-2")
    assert (row := one(path))["rate_kg_h"] == rate and out("quantify", INPUT=path, PLUMES=row["path"])[0][
        "rate_kg_h"
    ] == rate
    (tmp_path / "v.vrt").write_text(
        f'<VRTDataset rasterXSize="200" rasterYSize="160"><SRS>EPSG:32613</SRS><GeoTransform>'
        f'{str(scenes.TRANSFORM.to_gdal())[1:-1]}</GeoTransform><VRTRasterBand dataType="Float32" band="1">'
        '<SimpleSource><SourceFilename relativeToVRT="1">g.tif</SourceFilename></SimpleSource>'
        "</VRTRasterBand></VRTDataset>"
    )
    assert one(tmp_path / "v.vrt")["rate_kg_h"] == rate


def test_an_alpha_band_hides_pixels(one, tmp_path):
    hidden = np.indices(scenes.SHAPE)[1] > 90
    with rasterio.open(scenes.write(tmp_path / "a.tif", np.stack([VALUES, 255 * ~hidden]).astype("f4")), "r+") as file:
        file.colorinterp = [rasterio.enums.ColorInterp.gray, rasterio.enums.ColorInterp.alpha]
    row, cut = one(tmp_path / "a.tif"), one(scenes.write(tmp_path / "n.tif", np.where(hidden, np.nan, VALUES)))
    assert (row["rate_kg_h"], row["flags"]) == (cut["rate_kg_h"], "edge")


def test_the_chosen_sublayer_and_its_gas(one, tmp_path):
    lon, lat = scenes.ORIGIN
    with netCDF4.Dataset(tmp_path / "l3.nc", "w") as file:
        axes = {"lat": lat - (np.arange(160) - 80) * 2.705e-4, "lon": lon + (np.arange(200) - 60) * 3.178e-4}
        for name, values in axes.items():
            file.createDimension(name, values.size)
            file.createVariable(name, "f8", [name])[:] = values
        for name, values in {"xch4": 1900 + VALUES / 8, "xch4_corrected": 1900 + VALUES / 4, "co2": VALUES / 8}.items():
            file.createVariable(name, "f4", list(axes)).units = "ppb"
            file[name][:] = values
    plain, doubled, co2 = (one(f'NETCDF:"{tmp_path}/l3.nc":{name}') for name in ("xch4", "xch4_corrected", "co2"))
    assert doubled["rate_kg_h"] == pytest.approx(2 * plain["rate_kg_h"], rel=0.01) and co2["gas"] == "co2"


def test_a_layers_crs_and_nodata_are_recorded_and_used_again(one, out, run, tmp_path):
    values = np.where((np.indices(scenes.SHAPE) // 2 == np.array([40, 40])[:, None, None]).all(0), 7777, VALUES)
    layer = QgsRasterLayer(str(path := scenes.write(tmp_path / "bare.tif", values.astype("f4"), crs=None)))
    layer.setCrs(QgsCoordinateReferenceSystem("EPSG:32613"))
    layer.dataProvider().setUserNoDataValue(1, [QgsRasterRange(7000, 8000)])
    row, clean = one(layer), one(scenes.write(tmp_path / "clean.tif", values.astype("f4"), nodata=7777))
    recorded = json.loads(row["settings"])
    assert (recorded["raster_crs"], recorded["nodata"], row["flags"]) == ("EPSG:32613", "7000..8000", "gaps")
    assert row["rate_kg_h"] == clean["rate_kg_h"] == out("quantify", INPUT=path, PLUMES=row["path"])[0]["rate_kg_h"]
    run("report", INPUT=row["path"], OUTPUT=tmp_path / "r.html")
    assert "not shown" not in (tmp_path / "r.html").read_text()


@pytest.mark.parametrize(
    "more",
    [
        {"UNITS": "ppb"},
        {"GAS": "co2"},
        {"WIND_SLOPE": 0.5, "WIND_INTERCEPT": 1},
        {"METHOD": "massbalance", "BACKGROUND": "off"},
    ],
)
def test_quantify_repeats_a_row_unless_told_otherwise(one, out, tmp_path, more):
    row = one(path := scenes.write(tmp_path / "s.tif", VALUES + 20), **more)
    again, anew = (out("quantify", INPUT=path, PLUMES=row["path"], AS_RECORDED=keep)[0] for keep in (True, False))
    assert again["rate_kg_h"] == pytest.approx(row["rate_kg_h"]) and again["flags"] == row["flags"]
    assert anew["rate_kg_h"] != pytest.approx(row["rate_kg_h"]) or "GAS" in more


def test_a_setting_that_replaces_the_rows_is_named(one, out, scene, rate):
    (row,) = out("quantify", INPUT=scene, PLUMES=one(scene, DUAL_PLUME=True)["path"], DUAL_PLUME=False)
    assert row["rate_kg_h"] == rate and "DUAL_PLUME=False replaces" in row["message"]


def test_a_row_is_not_measured_in_another_days_scene(out, csv, tmp_path):
    days = [scenes.write(tmp_path / f"{m}.tif", VALUES * m, acquisition_time=f"2024-0{m}-14T17:00Z") for m in (3, 6)]
    both = out("batch", INPUT=csv("scene,lon,lat", *(f"{day},{PLACE}" for day in days)), WIND_SPEED=3, WORKERS=1)
    march, june = out("quantify", INPUT=days[0], PLUMES=both[0]["path"], WIND_SPEED=6)
    assert march["status"] == "ok" and (june["status"], june["acquired"]) == ("failed", "2024-06-14T17:00:00Z")
    assert "6.tif" in june["message"]


def test_a_retrievals_assumption_reaches_each_row(one, run, tmp_path):
    dates = [
        np.round(bands.ground("sentinel2a", truth, seed) * 1e4)
        for seed, truth in enumerate([10 * scenes.plume(), 0 * VALUES])
    ]
    paths = [
        scenes.write(tmp_path / f"{n}.tif", d.astype("f4"), names=("B11", "B12"), units=None)
        for n, d in enumerate(dates)
    ]
    given = {"INPUT": paths[0], "REFERENCE": [str(paths[1])], "SENSOR": "sentinel2a", "SUN_ZENITH": 30}
    doubted, told = (
        one(run("retrievemultispectral", **given, **more, OUTPUT=tmp_path / f"r{len(more)}.tif")["OUTPUT"])
        for more in ({}, {"OFFSET": 0})
    )
    assert "assumed" in doubted["flags"] and "offset of 0 for 1.tif" in doubted["message"]
    assert "assumed" not in (told["flags"] or "") and "offset 0 as given" in told["inputs"]


def test_a_wind_download_in_a_zip_and_in_knots(one, scene, tmp_path):
    with netCDF4.Dataset(path := weather.era5(tmp_path / "instant.nc"), "a") as file:
        file["u10"].units = file["v10"].units = "knots"
    netCDF4.Dataset(tmp_path / "accum.nc", "w").close()
    with zipfile.ZipFile(tmp_path / "download.nc", "w") as archive:
        for member in (path, tmp_path / "accum.nc"):
            archive.write(member, member.name)
    row = one(scene, WIND_SPEED=None, WIND_FILE=tmp_path / "download.nc", TIME="2023-06-01T17:00Z")
    assert row["wind_m_s"] == pytest.approx(0.514444 * np.hypot(*weather.model_wind(17, *scenes.ORIGIN)), rel=1e-4)


def test_the_shortest_forecast_wins(one, scene, tmp_path):
    (folder := tmp_path / "winds").mkdir()
    for name, speed, began in (("a", 9, 12), ("m", 3, 17), ("z", 8, 14)):
        shutil.move(weather.hrrr(tmp_path, 17, speed, *scenes.ORIGIN, began=began), folder / f"{name}.grib2")
    assert one(scene, WIND_SPEED=None, WIND_FILE=folder, TIME="2023-06-01T17:00Z")["wind_m_s"] == pytest.approx(3)


def test_only_a_damaged_file_is_called_so(one, scene, tmp_path):
    (tmp_path / "cut.tif").write_bytes(scene.read_bytes()[:5000])
    (tmp_path / "page.tif").write_text("<html>Please log in</html>")
    corners = [GroundControlPoint(r, c, *scenes.lonlat(c, r)) for r, c in ((0, 0), (0, 200), (160, 0))]
    with rasterio.open(
        tmp_path / "gcp.tif", "w", "GTiff", 200, 160, 1, "EPSG:4326", dtype="float32", gcps=corners
    ) as file:
        file.write(VALUES, 1)
    for name, words in (("cut", "damaged"), ("page", "web page"), ("gcp", "Warp it")):
        with pytest.raises(Refused, match=words) as refusal:
            one(tmp_path / f"{name}.tif")
        assert ("or damaged" in str(refusal.value)) == (name == "cut")


def test_rates_in_their_own_units(run, csv):
    metered = np.array([10, 20, 40, 80, 160, 320.0])
    lines = (f"{q / 3.6},{1.1 * q / 1000},{0.2 * q / 1000},t/h" for q in metered)
    table = csv("metered (g/s),estimate,error,estimate unit", *lines)
    found = run("parity", INPUT=table, RATE_FIELD="metered (g/s)", ESTIMATE_FIELD="estimate", SD_FIELD="error")
    assert (found["SLOPE"], found["COVERAGE_1SD"]) == pytest.approx((1.1, 1)) and "in t/h" in found["log"]
    given = {"RATE_UNITS": "kg/h", "ESTIMATE_UNITS": "kg/h"}
    found = run("parity", INPUT=table, RATE_FIELD="metered (g/s)", ESTIMATE_FIELD="estimate", **given)
    assert found["SLOPE"] == pytest.approx(1.1 * 3.6 / 1000)


def test_an_estimate_serves_as_the_outcome(run, shared):
    given = {"INPUT": next(shared.glob("releases/kairos*")), "RATE_FIELD": "release_rate_kgh", "BOOTSTRAP": 0}
    given["FILTER"] = "pass_all_qc"
    by_flag, by_estimate = (
        run("fitpod", **given, DETECTED_FIELD=f"operator_{n}") for n in ("detected", "quantification")
    )
    assert by_estimate["Q50"] == pytest.approx(by_flag["Q50"]) and by_flag["Q50"] == pytest.approx(5.301, rel=1e-3)


def test_a_catalogue(run, csv):
    lines = ["Pad 1,CH4,1.2", "Pad\u00a01,methane,0.4", "Pad 2,N2O,9", "Pad 3,CO₂,300", "Pad 4,CH4,n/a", "Pad 5,,1"]
    found = run(
        "distribution", INPUT=csv("Facility,Species,Emission rate [t/hr]", *lines), PERSISTENCE=True, BOOTSTRAP=0
    )
    assert (found["N"], found["OBSERVED"]) == (3, pytest.approx(1800)) and "1 row: the gas is not methane" in found[
        "log"
    ]
    with pytest.raises(Refused, match="rate_a, rate_b"):
        run("distribution", INPUT=csv("rate_a,rate_b", "1,2", "3,4"))
    with pytest.raises(Refused, match="no unit of rate"):
        run("distribution", INPUT=csv("rate (t CO2e/yr)", "1", "3"), RATE_FIELD="rate (t CO2e/yr)")


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        (
            "date,time_UTC,lat,lon,source_rate_t/h,uncertainty_t/h",
            "20210103,07:55:12,25,70,23,8",
            "20210113,12:01:00,31,6,19,7",
        ),
        ("source_name,ch4_fluxrate,ch4_fluxrate_std,total_emission", "A,23000,8000,5", "B,19000,7000,6"),
        ("Q_t_per_hr,Q_kg_per_hr,Q_error_%", "23.0,23000,30", "19.0,19000,40"),
        ("Emissions Rate Estimate Uncertainty (kg/hr),Emissions Rate Estimate (kg/hr)", "1,23000", "2,19000"),
        ("site,rate", "A,23 t/h", "B,19000 kg/h"),
    ],
)
def test_a_catalogues_rate_is_found_by_its_name(run, csv, header, first, second):
    assert run("distribution", INPUT=csv(header, first, second), BOOTSTRAP=0)["OBSERVED"] == pytest.approx(42_000)


def test_a_grib_that_gdal_cannot_unpack_is_not_called_damaged(one, scene, tmp_path):
    path = weather.hrrr(tmp_path, 17, 3, *scenes.ORIGIN)
    # Each data section claims a packing that no GDAL has, but for the first: ECMWF's, which only some have.
    data = path.read_bytes()
    section = re.search(rb"(?s)\0\0\0\x0c\x05....\0\x04", data)[0]
    path.write_bytes(data.replace(section, section[:-1] + b"\x2a", 1).replace(section, section[:-1] + b"\x7b"))
    with pytest.raises(Refused, match="cannot unpack"):
        one(scene, WIND_SPEED=None, WIND_FILE=path, TIME="2023-06-01T17:00Z")


def test_enmap_in_a_zip_in_a_tar_and_its_level_2(run, tmp_path):
    (folder := tmp_path / "product").mkdir()
    cubes.enmap(folder, radiance.with_patch(), radiance.EMIT_NM)
    (tmp_path / "order").mkdir()
    shutil.make_archive(str(tmp_path / "order" / "ENMAP"), "zip", tmp_path, "product")
    packed = shutil.make_archive(str(tmp_path / "dims"), "gztar", tmp_path, "order")
    plain, unpacked = (
        run("retrievehyperspectral", INPUT=p, OUTPUT=tmp_path / f"{n}.tif") for n, p in enumerate([folder, packed])
    )
    assert np.array_equal(scenes.read(plain["OUTPUT"]), scenes.read(unpacked["OUTPUT"]), equal_nan=True)
    clip = scenes.write(
        tmp_path / "ENMAP01-____L2A-DT01_clip.tif",
        np.ones((9, 9, 9), "f4"),
        names=[f"{2100 + 9 * n} nm" for n in range(9)],
    )
    with pytest.raises(Refused, match="surface reflectance"):
        run("retrievehyperspectral", INPUT=clip, SUN_ZENITH=30, OUTPUT=tmp_path / "x.tif")
