"""What the retrievals screen, and what they write of the ground."""

import shutil
import tarfile

import numpy as np
import pytest
import rasterio
from affine import Affine
from scipy import ndimage

from plumeworks.algorithms import analyze
from plumeworks.algorithms.base.errors import InputError
from plumeworks.algorithms.base.scene import Screened
from plumeworks.algorithms.formats.radiance.acquisition import Acquisition
from plumeworks.algorithms.science.retrieval.hyperspectral.filter_options import Hyperspectral
from plumeworks.algorithms.workflows.retrieve.band_options import Multispectral
from plumeworks.algorithms.workflows.retrieve.hyperspectral import retrieve_hyperspectral
from plumeworks.algorithms.workflows.retrieve.multispectral import retrieve_multispectral
from support import bands, cubes, radiance, scenes

TRUTH = scenes.plume(10_000)
ROWS, COLS = np.indices(scenes.SHAPE)
SPOT = np.hypot(ROWS - 80, COLS - 60)
S2, ANGLES = Acquisition("sentinel2a", radiance.SUN, radiance.VIEW), Acquisition("auto", radiance.SUN, radiance.VIEW)


def named(path):
    with rasterio.open(path) as dataset:
        return dict(zip(dataset.descriptions, dataset.read()))


def two_dates(tmp_path, scene, *references, **settings):
    paths = [
        str(scenes.write(tmp_path / f"{n}.tif", stack, units=None)) for n, stack in enumerate([scene, *references])
    ]
    result = retrieve_multispectral(paths[0], tmp_path / "out.tif", S2, Multispectral(**settings), paths[1:])
    return named(tmp_path / "out.tif"), result


def date(truth=0 * TRUTH, seed=0):
    return bands.ground("sentinel2a", truth, seed) * (1 + scenes.noise(0.001, seed, (2, *scenes.SHAPE)))


def at_origin(tmp_path):
    return analyze(tmp_path / "out.tif", scenes.ORIGIN, 3)


def test_albedo_and_change_do_not_show_the_methane(tmp_path):
    layers, _ = two_dates(tmp_path, date(5 * TRUTH), date(seed=1))
    core = TRUTH > 8000
    assert abs(layers["change"][core].mean()) < 0.002
    assert (layers["albedo"] / date()[0])[core].mean() == pytest.approx(1, abs=0.002)
    assert "surface" not in at_origin(tmp_path).flags


def test_ground_that_changed_in_the_shape_of_a_plume(tmp_path):
    two_dates(
        tmp_path, date() * (1 - np.minimum(TRUTH, 5000) / 5000 * np.array([0.2, 0.23])[:, None, None]), date(seed=1)
    )
    plume = at_origin(tmp_path)
    assert "surface" in plume.flag_names and "changed between the dates" in plume.message


def test_clear_noisy_ground_has_a_mean_of_zero(tmp_path):
    layers, _ = two_dates(tmp_path, *(date() * (1 + scenes.noise(0.015, n, (2, *scenes.SHAPE))) for n in (1, 2)))
    assert layers["enhancement"].std() > 8000 and abs(layers["enhancement"].mean()) < 250


@pytest.mark.parametrize("burning", [0, 1])
def test_a_flare_on_either_date_is_no_plume(tmp_path, burning):
    dates = [date(), date(seed=1)]
    dates[burning] += np.array([0.1, 0.25], "f4")[:, None, None] * np.exp(-(SPOT**2) / 1.5)
    layers, result = two_dates(tmp_path, *dates)
    assert layers["screened"][80, 60] == Screened.FLARE and "flare" in result.tally.words
    assert (at_origin(tmp_path).status, at_origin(tmp_path).flags) == ("no_plume", "gaps")


def test_a_plume_keeps_its_head_under_the_references_flare(tmp_path):
    two_dates(tmp_path, date(TRUTH), date(seed=1))
    control = at_origin(tmp_path)
    two_dates(
        tmp_path, date(TRUTH), date(seed=1) + np.array([0.1, 0.25], "f4")[:, None, None] * np.exp(-(SPOT**2) / 1.5)
    )
    assert at_origin(tmp_path).flags == "gaps" and at_origin(tmp_path).ime_kg == pytest.approx(control.ime_kg, rel=0.04)


@pytest.mark.parametrize("dark", [0, 1])
@pytest.mark.parametrize(("factor", "code"), [(0.3, Screened.SHADOW), (0.03, Screened.WATER)])
def test_shadow_and_water_on_either_date(tmp_path, dark, factor, code):
    dates = [date(), date(seed=1)]
    dates[dark][:, SPOT < 15] *= factor
    layers, result = two_dates(tmp_path, *dates)
    assert (layers["screened"][SPOT < 13] == code).all() and np.isfinite(layers["enhancement"][SPOT > 22]).all()
    assert result.tally.screened_share == pytest.approx((layers["screened"] > 0).mean())
    assert at_origin(tmp_path).unseen
    assert np.isfinite(two_dates(tmp_path, *dates, screen=False)[0]["enhancement"]).all()


@pytest.mark.parametrize(("scale", "dtype"), [(1, "f4"), (10_000, "u2")])
def test_real_overcast_dates(shared, tmp_path, scale, dtype):
    thick, thin, clear, other, _ = (
        (np.load(shared / "pairs" / "slovenia_five_dates.npy") * scale).astype(dtype).transpose(0, 3, 1, 2)
    )
    for dates in ([thick], [thin], [thin, clear], [clear, thick]):
        with pytest.raises(InputError, match="% cloud"):
            two_dates(tmp_path, *dates)
    alone, (among, result) = two_dates(tmp_path, clear, other)[0], two_dates(tmp_path, clear, thick, other, thin)
    assert np.nanstd(among["enhancement"]) == pytest.approx(np.nanstd(alone["enhancement"]), rel=0.02)
    assert sum("was left out" in remark for remark in result.remarks) == 2
    assert np.array_equal(among["red"], clear[3]) and not (among["screened"] == Screened.CLOUD).any()


def test_the_real_landsat_quality_band(shared, tmp_path):
    with tarfile.open(next((shared / "deliveries").glob("*.tar"))) as archive:
        for member in archive:
            (tmp_path / member.name).write_bytes(archive.extractfile(member).read())
    retrieve_multispectral(str(next(tmp_path.glob("*MTL.txt"))), tmp_path / "out.tif")
    layers, bits = named(tmp_path / "out.tif"), scenes.read(next(tmp_path.glob("*QA_PIXEL.TIF")))[0]
    cloud = (bits & 0b1000) > 0
    assert cloud.any() and (layers["screened"][cloud] == Screened.CLOUD).all()
    assert np.isnan(layers["enhancement"][cloud]).all() and np.nanmean(layers["red"]) > np.nanmean(layers["blue"])


def _classes(folder):
    layout = {"crs": scenes.UTM, "transform": scenes.TRANSFORM * Affine.scale(2), "reversible": "YES", "quality": 100}
    with rasterio.open(folder / "MSK_CLASSI_B00.jp2", "w", "JP2OpenJPEG", 100, 80, 3, dtype="uint8", **layout) as mask:
        mask.write(np.stack([COLS[:80, :100] < 20, ROWS[:80, :100] < 20, 0 * ROWS[:80, :100]]).astype("u1"))


def _polygons(folder):
    corners = " ".join("{} {}".format(*scenes.TRANSFORM * at) for at in [(0, 0), (40, 0), (40, 160), (0, 160), (0, 0)])
    (folder / "MSK_CLOUDS_B00.gml").write_text(
        '<Mask><Envelope srsName="urn:ogc:def:crs:EPSG::32613"/><MaskFeature><maskType>OPAQUE</maskType>'
        f'<posList srsDimension="2">{corners}</posList></MaskFeature></Mask>'
    )


@pytest.mark.parametrize("write_mask", [_classes, _polygons])
def test_sentinel2s_own_cloud_masks(tmp_path, write_mask):
    safe = bands.sentinel2(tmp_path, date())
    (folder := next(safe.glob("GRANULE/*")) / "QI_DATA").mkdir()
    write_mask(folder)
    result = retrieve_multispectral(str(safe), tmp_path / "out.tif")
    assert np.array_equal(np.isnan(named(tmp_path / "out.tif")["enhancement"]), COLS < 40)
    assert result.tally.words == "Screened: 20 % cloud."


def test_sentinel2s_finer_colours_come_on_the_swir_grid(tmp_path):
    colours = np.array([0.4, 0.3, 0.2])[:, None, None] + 0.05 * ndimage.gaussian_filter(scenes.noise(10), 3)
    safe = bands.sentinel2(tmp_path, date(), colours=colours)
    retrieve_multispectral(str(safe), tmp_path / "out.tif")
    layers = named(tmp_path / "out.tif")
    assert np.abs([layers[name] for name in ("red", "green", "blue")] - colours).mean() < 0.004
    retrieve_multispectral(str(safe), tmp_path / "out.tif", settings=Multispectral(colour=False))
    assert list(named(tmp_path / "out.tif")) == ["enhancement", "sigma", "albedo", "screened"]


def test_a_copy_of_the_scene_is_no_reference(tmp_path):
    scene = bands.sentinel2(tmp_path, date())
    with pytest.raises(InputError, match="is the scene itself"):
        retrieve_multispectral(
            str(scene), tmp_path / "out.tif", references=[str(shutil.copytree(scene, tmp_path / "b.SAFE"))]
        )
    assert not (tmp_path / "out.tif").exists()


def filtered(tmp_path, cube, nm=radiance.EMIT_NM, fwhm=8.5, **settings):
    path = cubes.envi(tmp_path / "cube", cube.astype("f4"), nm, fwhm=fwhm)
    result = retrieve_hyperspectral(str(path), tmp_path / "out.tif", ANGLES, Hyperspectral(**settings))
    return named(tmp_path / "out.tif"), result


def at_cube_source(tmp_path):
    with rasterio.open(tmp_path / "out.tif") as dataset:
        origin = scenes.lonlat(*scenes.SOURCE, dataset.transform, dataset.crs)
    return analyze(tmp_path / "out.tif", origin, 3, "ghgsat")


@pytest.mark.parametrize("method", ["matched", "lognormal", "fit"])
@pytest.mark.parametrize(("centre_nm", "width_nm"), [(2340, 25), (2370, 14)])
def test_a_mineral_in_the_shape_of_a_plume_lacks_methanes_spectrum(tmp_path, method, centre_nm, width_nm):
    ground, shape = radiance.surface(*scenes.SHAPE), scenes.plume(3000, length_m=900)
    filtered(tmp_path, radiance.absorb(ground, shape, radiance.responses()), method=method)
    assert at_cube_source(tmp_path).status == "ok"
    dip = np.exp(-0.5 * ((radiance.EMIT_NM - centre_nm) / width_nm) ** 2)
    filtered(tmp_path, ground * np.exp(-5e-5 * shape[..., None] * dip), method=method)
    assert "does not have methane's shape" in at_cube_source(tmp_path).message


def test_a_plume_over_water_suggests_turning_the_screen_off(tmp_path):
    cube = radiance.surface(*scenes.SHAPE)
    cube[SPOT < 30] *= 0.02
    _, result = filtered(tmp_path, cube)
    assert result.tally.screened_share == pytest.approx((SPOT < 30).mean(), abs=0.002)
    assert "SCREEN" in result.tally.words and "SCREEN" in at_cube_source(tmp_path).message


def test_a_very_bright_patch_costs_only_itself(tmp_path):
    cube = radiance.with_patch(300, 30)
    cube[200:240] *= 20
    layers, result = filtered(tmp_path, cube)
    assert np.flatnonzero(np.isnan(layers["enhancement"]).any(axis=1)).tolist() == list(range(200, 240))
    assert result.tally.words == "Screened: 13.3 % glare."


@pytest.mark.parametrize("shift_nm", [-2, 3])
def test_undeclared_smile_in_real_spectra(shared, tmp_path, shift_nm):
    cube, nm = radiance.aviris(shared, 2122, 2488)
    truth = np.zeros(cube.shape[:2])
    truth[8:14, 8:14] = 3000
    laid = radiance.absorb(cube, truth, radiance.responses(nm, 5.7))
    assert filtered(tmp_path, laid, nm, 5.7)[1].remarks == []
    layers, result = filtered(tmp_path, laid, nm - shift_nm, 5.7)
    assert layers["enhancement"][truth > 0].mean() == pytest.approx(3000, rel=0.04)
    assert float(result.remarks[0].split()[6]) == pytest.approx(shift_nm, abs=0.7)
