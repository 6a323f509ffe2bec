import shutil

import numpy as np
import pytest
import rasterio
from affine import Affine
from scipy import ndimage

from plumeworks.algorithms import analyze
from plumeworks.algorithms.base.errors import InputError
from plumeworks.algorithms.base.outline import Outline
from plumeworks.algorithms.formats.radiance.acquisition import Acquisition
from plumeworks.algorithms.science.retrieval.absorption import air_mass, gaussian_responses
from plumeworks.algorithms.workflows.retrieve.band_options import Multispectral
from plumeworks.algorithms.workflows.retrieve.multispectral import retrieve_multispectral
from support import bands, radiance, scenes

TRUTH = scenes.plume(10_000)
PLUME, CLEAR = TRUTH > 2000, TRUTH < 1
ANGLES = {"sun_zenith": radiance.SUN, "view_zenith": radiance.VIEW}


def retrieved(path, tmp_path, given=None, references=(), parts=(), extent=None, **settings):
    result = retrieve_multispectral(
        str(path),
        tmp_path / "out.tif",
        Acquisition(**given or {}),
        Multispectral(**settings),
        [*map(str, references)],
        parts,
        extent,
    )
    return (*scenes.read(tmp_path / "out.tif")[:2], result)


def recovered(values):
    return values[PLUME].sum() / TRUTH[PLUME].sum()


def zipped(folder, stack):
    safe = bands.sentinel2(folder, stack)
    return shutil.make_archive(folder / "product", "zip", folder, safe.name)


@pytest.mark.parametrize(
    ("sensor", "deliver"),
    [
        ("sentinel2a", bands.sentinel2),
        ("sentinel2a", zipped),
        ("sentinel2a", lambda folder, stack: next(bands.sentinel2(folder, stack, offset=0).rglob("*B12.jp2"))),
        ("sentinel2b", lambda folder, stack: bands.sentinel2(folder, stack, "Sentinel-2B") / "MTD_MSIL1C.xml"),
        ("sentinel2c", lambda folder, stack: bands.sentinel2(folder, stack, "Sentinel-2C")),
        ("landsat9", bands.landsat),
        ("landsat9", lambda folder, stack: bands.landsat(folder, stack).parent),
        ("worldview3", bands.worldview),
        ("worldview3", lambda folder, stack: bands.worldview(folder, stack, "XML")),
    ],
)
def test_products_as_delivered(tmp_path, sensor, deliver):
    values, sigma, _ = retrieved(deliver(tmp_path, bands.ground(sensor, TRUTH, contrast=0.0003)), tmp_path)
    assert recovered(values) == pytest.approx(1, abs=0.03)
    assert np.median(sigma[CLEAR]) == pytest.approx(values[CLEAR].std(), rel=0.15)
    with rasterio.open(tmp_path / "out.tif") as output:
        assert output.transform == scenes.TRANSFORM
        assert (float(output.tags()["SUN_ZENITH"]), float(output.tags()["VIEW_ZENITH"])) == (
            radiance.SUN,
            radiance.VIEW,
        )
    plume = analyze(tmp_path / "out.tif", scenes.ORIGIN, 3)
    assert (plume.sensor, plume.acquired) == (sensor, "2023-06-01T17:50:00Z")


@pytest.mark.parametrize("subtract", ["before", "after"])
def test_the_real_sentinel2_scene(shared, tmp_path, subtract):
    scene, reference = (shared / "sentinel2" / f"s2a_toa_{name}.tif" for name in ("5000kgh", "reference"))
    given = {"sensor": "sentinel2a", "sun_zenith": 19.28, "view_zenith": 9.27}
    values, _, result = retrieved(scene, tmp_path, given, [reference], subtract=subtract)
    assert values.sum() * 400 * scenes.KG_M2 == pytest.approx(499, rel=0.08)
    assert result.beyond_table == (values > 16000).sum() > 0


@pytest.mark.parametrize("settings", [{}, {"target": "B8"}, {"method": "ratio"}])
def test_a_plume_in_worldview_bands_made_from_real_spectra(shared, tmp_path, settings):
    cube, nm = radiance.aviris(shared)
    edges = [
        (1195, 1225),
        (1550, 1590),
        (1640, 1680),
        (1710, 1750),
        (2145, 2185),
        (2185, 2225),
        (2235, 2285),
        (2295, 2365),
    ]
    truth = np.zeros(cube.shape[:2])
    truth[8:16, 10:18] = 12_000
    # The plume goes into the 5 nm spectra, so the retrieval's band transmittances play no part in the truth.
    cube = radiance.absorb(cube, truth, gaussian_responses(nm, np.full(nm.size, 5.7)))
    weights = np.array(
        [np.clip(np.minimum(nm + 2.5, high) - np.maximum(nm - 2.5, low), 0, None) for low, high in edges]
    )
    path = scenes.write(tmp_path / "swir.tif", (cube @ weights.T).transpose(2, 0, 1).astype("f4"), units=None)
    values, *_ = retrieved(path, tmp_path, {"sensor": "worldview3", **ANGLES}, **settings)
    assert values[truth > 0].mean() == pytest.approx(12_000, rel=0.1)


def test_references_from_other_satellites_are_aligned_and_registered(tmp_path):
    scene = bands.sentinel2(tmp_path, bands.ground("sentinel2a", TRUTH, contrast=0.03))
    other = bands.ground("sentinel2b", 0 * TRUTH, 1, 0.03, air_mass(55, 5))
    moved = ndimage.shift(other, (0, 1.4, -0.6), mode="nearest")[:, 5:, 7:] * 0.8
    reference = bands.sentinel2(
        tmp_path, moved, "Sentinel-2B", sun=55, transform=scenes.TRANSFORM * Affine.translation(7, 5)
    )
    values, _, result = retrieved(scene, tmp_path, references=[reference])
    assert any("-1.4" in remark and " 0.6" in remark for remark in result.remarks)
    assert recovered(values) == pytest.approx(1, abs=0.03)
    assert np.isnan(values[:3]).all()
    unregistered = retrieved(scene, tmp_path, references=[reference], coregister=False)[0]
    assert np.nanstd(values[CLEAR]) < np.nanstd(unregistered[CLEAR]) / 5


def test_a_plume_on_one_of_three_references_does_no_harm(tmp_path):
    stacks = [bands.ground("landsat9", TRUTH * (seed < 2), seed, 0.03) for seed in range(4)]
    scene, *references = (scenes.write(tmp_path / f"{n}.tif", stack, units=None) for n, stack in enumerate(stacks))
    values, *_ = retrieved(scene, tmp_path, {"sensor": "landsat9", **ANGLES}, references)
    assert recovered(values) == pytest.approx(1, abs=0.04)


def test_flares_saturation_and_nodata_cost_only_their_pixels(tmp_path):
    stack = bands.ground("worldview3", TRUTH)
    clean = retrieved(bands.worldview(tmp_path, stack), tmp_path)[0]
    stack[4:, 10:13, 10:13] *= np.array([1.2, 1.3, 1.9, 2.2])[:, None, None]
    stack[:, 20:24, 10:14], stack[:, 140:] = 16383 / 20_000, 0
    values, *_ = retrieved(bands.worldview(tmp_path, stack), tmp_path)
    assert np.isnan(values).sum() == 7 * 7 - 4 + 16 + 20 * 200  # the flare with its glow
    assert np.nanmax(np.abs(values - clean)) < 60


def test_parts_remove_a_seam_and_an_extent_limits_the_output(tmp_path):
    stack = bands.ground("worldview3", TRUTH)
    stack[6, :, 150:] *= 0.98
    path, grid = bands.worldview(tmp_path, stack), scenes.in_memory(TRUTH).grid
    assert retrieved(path, tmp_path)[0][:, 150:].mean() > 1000
    strip = Outline.of_mask(np.indices(scenes.SHAPE)[1] >= 150, grid)
    values, *_ = retrieved(path, tmp_path, parts=[strip])
    assert abs(values[:, 150:].mean()) < 20 and recovered(values) == pytest.approx(1, abs=0.03)
    assert retrieved(path, tmp_path, extent=strip)[0].shape == (160, 50)


def _without_b12(folder):
    safe = bands.sentinel2(folder, np.full((2, 40, 40), 0.3))
    next(safe.rglob("*B12.jp2")).unlink()
    return safe


@pytest.mark.parametrize(
    ("make", "given", "message"),
    [
        (lambda folder: bands.worldview(folder, np.ones((8, 9, 9)), bands=("C", "B", "G")), {}, "VNIR"),
        (lambda folder: bands.worldview(folder, np.ones((8, 9, 9)), treatment="ACOMP"), {}, "no longer radiance"),
        (lambda folder: bands.worldview(folder, np.ones((8, 9, 9))), {"sensor": "landsat8"}, "not landsat8"),
        (lambda folder: bands.landsat(folder, np.ones((2, 9, 9)), "L2SP"), {}, "Level-2"),
        (lambda folder: bands.sentinel2(folder, np.ones((2, 40, 40)), level="2A"), {}, "Level-2A"),
        (_without_b12, {}, "B12 is missing"),
        (lambda folder: scenes.write(folder / "a.tif", np.ones((2, 9, 9))), {"sensor": "landsat8"}, "SUN_ZENITH"),
        (lambda folder: scenes.write(folder / "a.tif", np.ones((2, 9, 9))), ANGLES, "SENSOR"),
        (
            lambda folder: scenes.write(folder / "a.tif", np.ones((2, 9, 9)), names=["B5", "B6"]),
            {"sensor": "landsat8", **ANGLES},
            "lacks band B7",
        ),
    ],
)
def test_a_wrong_product_is_named(tmp_path, make, given, message):
    with pytest.raises(InputError, match=message):
        retrieved(make(tmp_path), tmp_path, given)
    assert not list(tmp_path.glob("*out*")) and not list(tmp_path.glob(".*"))
