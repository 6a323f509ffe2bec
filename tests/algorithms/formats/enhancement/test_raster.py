import json

import netCDF4
import numpy as np
import pytest
from affine import Affine

from plumeworks.algorithms import analyze
from plumeworks.algorithms.base.errors import InputError, UnknownUnitError
from plumeworks.algorithms.formats.enhancement.raster import EnhancementRaster
from plumeworks.algorithms.workflows.plumes.settings import Settings
from support import scenes

VALUES = scenes.plume() + scenes.noise()


def whole(path, **settings):
    with EnhancementRaster(path, Settings(**settings)) as raster:
        return raster.read(raster.grid.box)


def test_the_real_emit_plume(emit_plume):
    scene = whole(emit_plume)
    assert (scene.info.unit, scene.info.sensor, scene.valid.sum()) == ("ppm_m", "emit", 630)
    assert scene.info.time.isoformat() == "2024-01-30T05:17:28+00:00"
    assert scene.grid.areas_m2.mean() == pytest.approx(2868, abs=1)


@pytest.mark.parametrize("product", ["CH4ENH_002_20240130T051816_2403004_010", "CH4PLM_002_20240130T051816_002511"])
def test_emit_is_divided_by_the_sensitivity_beside_it(tmp_path, product):
    name = "EMIT_L2B_{}_002_20240130T051816_2403004_010.tif"
    sensitivity = np.tile(np.linspace(0.5, 1.5, 200, dtype="f4"), (160, 1))
    scenes.write(tmp_path / name.format("CH4SENS"), sensitivity, units=None)
    scenes.write(tmp_path / name.format("CH4UNCERT"), 100 / sensitivity, units=None)
    row, col = (0, 0) if "ENH" in product else (50, 30)
    moved = scenes.TRANSFORM * Affine.translation(col, row)
    scene = whole(
        scenes.write(tmp_path / f"EMIT_L2B_{product}.tif", (VALUES * sensitivity)[row:, col:], moved, units=None)
    )
    assert np.allclose(scene.values, VALUES[row:, col:], atol=0.01)
    assert np.allclose(scene.sigma, 100 / sensitivity[row:, col:])
    with pytest.raises(InputError, match="Choose the enhancement"):
        whole(tmp_path / name.format("CH4SENS"))


def test_carbon_mapper(tmp_path):
    stem = "tan20250521t180850c76s4001_l2b-co2-mfa-v3"
    scenes.write(tmp_path / f"{stem}_uncertainty.tif", np.full(scenes.SHAPE, 90, "f4"), units=None)
    scenes.write(tmp_path / f"{stem}_artifact-mask.tif", (VALUES < -300).astype("u1"), nodata=0, units=None)
    scene = whole(scenes.write(tmp_path / f"{stem}_cmf.tif", VALUES, units=None))
    assert (scene.info.sensor, scene.info.gas, scene.sigma.max()) == ("tanager", "co2", 90)
    assert np.array_equal(scene.valid, VALUES >= -300)


def test_ghgsat_takes_its_unit_from_metadata_or_the_user(tmp_path):
    stem, flags = tmp_path / "C2_1234_20250601_20250602_AbC12xY", np.ones(scenes.SHAPE, "u1")
    flags[:5] = 3
    for layer, values in {"CH4": VALUES / 8, "CH4ER": 0 * VALUES + 20, "ALB": 0 * VALUES + 0.3, "FLG": flags}.items():
        scenes.write(f"{stem}_{layer}.tif", values, units=None)
    with pytest.raises(UnknownUnitError, match="UNITS"):
        whole(f"{stem}_CH4.tif")
    scene = whole(f"{stem}_CH4.tif", units="ppb")
    assert (scene.info.sensor, scene.sigma.max(), scene.valid.sum()) == ("ghgsat", 160, 155 * 200)
    assert scene.surface["albedo"].max() == pytest.approx(0.3)
    metadata = {"layers": [{"name": "CH4", "units": "ppb"}], "conversion_ch4_ppb_to_molm2": 0.000298}
    (tmp_path / f"{stem.name}_META.json").write_text(json.dumps(metadata))
    assert whole(f"{stem}_CH4.tif").sigma.max() == pytest.approx(20 * 0.000298 / 4.4643e-5, rel=1e-4)


@pytest.mark.parametrize("axes", [("lat", "lon"), ("lon", "lat")])
def test_methaneair_loses_its_background_and_uses_its_pressure(tmp_path, scene, axes):
    (west, north), (east, south) = scenes.lonlat(60.5, 80.5), scenes.lonlat(61.5, 81.5)
    xch4 = 1900 + VALUES[::-1, :160] * 4.4643e-5 / (3.5672e-4 * 900 / 1013.25)
    samples = np.ones((160, 160))
    xch4[:3], samples[3:6] = 1e36, 0.2
    with netCDF4.Dataset(tmp_path / "MethaneAIR_L3.nc", "w") as file:
        centres = {
            "lon": west + (east - west) * (np.arange(160) - 60),
            "lat": north + (north - south) * (np.arange(160) - 79),
        }
        for name, values in centres.items():
            file.createDimension(name, 160)
            file.createVariable(name, "f4", [name])[:] = values
        for name, values in {
            "xch4": xch4,
            "num_samples": samples,
            "apriori_data/surface_pressure": 900 + 0 * samples,
        }.items():
            file.createVariable(name, "f4", axes)[:] = values if axes[0] == "lat" else values.T
    assert whole(tmp_path / "MethaneAIR_L3.nc").valid.sum() == 154 * 160
    plume = analyze(tmp_path / "MethaneAIR_L3.nc", scenes.ORIGIN, 3)
    assert (plume.sensor, plume.status) == ("methaneair", "ok")
    assert plume.rate_kg_h == pytest.approx(analyze(scene, scenes.ORIGIN, 3).rate_kg_h, rel=0.03)


def test_a_plain_total_column_loses_its_background(tmp_path):
    scene = whole(scenes.write(tmp_path / "xch4.tif", 1900 + VALUES / 8, units="ppb"))
    assert np.allclose(scene.values, VALUES, atol=5) and "total column" in scene.info.remark


@pytest.mark.parametrize(
    ("fill", "declared"), [(np.nan, None), (-9999, None), (-3.4e38, -3.4e38), (-1.1, -1.1), (np.inf, None)]
)
def test_nodata(tmp_path, fill, declared):
    values = VALUES.copy()
    values[:10] = fill
    assert whole(scenes.write(tmp_path / "a.tif", values, nodata=declared)).valid.sum() == 150 * 200


def test_only_the_window_is_read(tmp_path):
    path = scenes.write(tmp_path / "tall.tif", np.vstack([VALUES, scenes.noise(shape=(2000, 200))]))
    expected = analyze(path, scenes.ORIGIN, 3).rate_kg_h
    path.write_bytes(_spoilt_far_rows(path))
    assert analyze(path, scenes.ORIGIN, 3).rate_kg_h == expected
    with pytest.raises(InputError, match="implausible"):
        whole(path)


def _spoilt_far_rows(path):
    """The file, with absurd values in most rows far below the plume."""
    data = bytearray(path.read_bytes())
    start = data.index(VALUES[:1].tobytes()) + 400 * 800
    data[start : start + 1500 * 800] = (1e7 * scenes.noise(shape=(1500, 200))).tobytes()
    return data


def test_a_given_unit_overrides_the_files_and_says_so(scene):
    assert "overrides" in analyze(scene, scenes.ORIGIN, 3, units="ppb").message


def test_a_stack_needs_its_band(tmp_path):
    path = scenes.write(tmp_path / "stack.tif", np.stack([VALUES * 0, VALUES * 0, VALUES]))
    with pytest.raises(InputError, match="BAND"):
        whole(path)
    assert np.array_equal(whole(path, band=3).values, VALUES)
