"""`ok` means that there is a plume, that it is gas, and that it is this site's."""

import csv
import shutil
from dataclasses import replace

import numpy as np
import pytest
import rasterio
from affine import Affine
from scipy import ndimage

from plumeworks.algorithms import analyze
from plumeworks.algorithms.base.scene import SceneSource, Screened
from plumeworks.algorithms.workflows.plumes.analysis import analyze_all, quantify_all
from plumeworks.algorithms.workflows.plumes.settings import Settings
from support import les, scenes

ROWS, COLS = np.indices(scenes.SHAPE)
X, Y = COLS - 60, ROWS - 80
VALUES = scenes.plume() + scenes.noise()
each_mask = pytest.mark.parametrize("method", ["carbonmapper", "ghgsat", "worldview3"])


def analyzed(values, method="ghgsat", at=scenes.SOURCE, wind_from=None, **scene):
    origin = scenes.origin(*at, wind_from_deg=wind_from)
    return analyze_all(scenes.source_of(values, **scene), [origin], Settings(method=method))[0]


def from_file(tmp_path, values, method="ghgsat", name="scene.tif", **layout):
    return analyze(scenes.write(tmp_path / name, values, **layout), scenes.ORIGIN, 3, method)


GROUNDS = {
    "clipped": lambda rng: np.maximum(ndimage.gaussian_filter(rng.normal(0, 900, scenes.SHAPE), 0.7), 0),
    "sparse": lambda rng: (values := rng.normal(0, 500, scenes.SHAPE)) * (values > 700),
    "heavy tails": lambda rng: 100 * rng.standard_t(2.5, scenes.SHAPE),
    "noisy patch": lambda rng: rng.normal(0, 100, scenes.SHAPE) * np.where((abs(X) < 18) & (abs(Y) < 10), 4, 1),
    "slope": lambda rng: rng.normal(0, 100, scenes.SHAPE) + 6 * X,
}


@each_mask
@pytest.mark.parametrize("ground", GROUNDS)
def test_ground_without_a_plume_gets_no_rate(tmp_path, method, ground):
    fields = (GROUNDS[ground](np.random.default_rng(seed)).astype("f4") for seed in range(12))
    assert sum(from_file(tmp_path, field, method).rate_kg_h is not None for field in fields) <= 1


@each_mask
@pytest.mark.parametrize("ground", ["heavy tails", "noisy patch"])
def test_a_clear_plume_on_such_ground_is_still_found(method, ground):
    plume = analyzed(scenes.plume(4000) + GROUNDS[ground](np.random.default_rng(0)), method)
    assert plume.rate_kg_h == pytest.approx(analyzed(scenes.plume(4000) + scenes.noise(), method).rate_kg_h, rel=0.15)


def test_a_plume_in_a_clipped_raster_is_flagged(tmp_path):
    plume = from_file(tmp_path, np.maximum(VALUES, 0))
    assert plume.flags == "clipped" and plume.rate_kg_h == pytest.approx(analyzed(VALUES).rate_kg_h, rel=0.15)


def test_one_of_many_like_blobs_is_not_ok_and_a_lone_one_is():
    def blobs(count):
        spots = np.zeros(scenes.SHAPE)
        spots[tuple(np.random.default_rng(1).integers(5, 155, (2, count)))] = 9000
        return ndimage.gaussian_filter(spots, 1.6) + scenes.plume(220, length_m=200) + scenes.noise()

    assert [analyzed(blobs(count)).flags for count in (0, 6)] == ["", "clutter"]
    assert analyzed(blobs(80)).status == "no_plume"


@each_mask
def test_real_clutter(shared, method):
    path = shared / "clutter" / "ang20191018t141549_r19200_mag1c.tif"
    with rasterio.open(path) as dataset:
        places = [
            scenes.lonlat(col, row, dataset.transform, dataset.crs)
            for col in (120, 280, 440)
            for row in range(40, 500, 60)
        ]
    plumes = [analyze(path, place, 3, method) for place in places]
    assert "ok" not in {plume.status for plume in plumes} and sum(bool(plume.rate_kg_h) for plume in plumes) <= 2


@pytest.mark.parametrize(("dtype", "fill"), [("f4", 0), ("f4", -999), ("i2", -32768), ("i2", 32767), ("i2", 0)])
def test_undeclared_fill_is_as_declared_nodata(tmp_path, dtype, fill):
    values = np.where((abs(Y) < 20) & (X > -25), np.round(VALUES) + (np.round(VALUES) == 0), fill).astype(dtype)
    filled, declared = from_file(tmp_path, values), from_file(tmp_path, values, nodata=fill)
    assert filled.as_row() == declared.as_row() and filled.rate_kg_h > 0


def test_emit_version_1_has_zero_for_cloud_and_minus_one_for_flares(tmp_path):
    values = VALUES.copy()
    values[80, 66], values[79, 70] = 0, -1
    name = "EMIT_L2B_CH4ENH_{}_20240130T051816_2403004_010.tif"
    old, new = (from_file(tmp_path, values, name=name.format(version)) for version in ("001", "002"))
    assert (old.flags, new.flags, new.pixels - old.pixels) == ("gaps", "", 2)


def test_a_scene_without_noise_must_say_that_it_is_simulated(tmp_path):
    said, silent = from_file(tmp_path, scenes.plume(), simulated="yes"), from_file(tmp_path, scenes.plume())
    assert said.status == "ok" and said.rate_kg_h == pytest.approx(1000, rel=0.35)
    assert "cutout" in silent.flag_names


@pytest.mark.parametrize("renamed", [False, True])
def test_carbon_mappers_real_cutouts_are_weighed_whole(shared, tmp_path, renamed):
    with (shared / "carbonmapper" / "published.csv").open() as file:
        published = list(csv.DictReader(file))
    assert len(published) == 3
    for row in published:
        path = next((shared / "carbonmapper").glob(f"{row['plume_id']}*.tif"))
        values, origin = scenes.read(path)[0], (float(row["plume_longitude"]), float(row["plume_latitude"]))
        given = {"units": "ppm_m", "gas": row["gas"].lower()} if renamed else {}
        plume = analyze(
            shutil.copy(path, tmp_path / "mine.tif") if renamed else path, origin, 4, "carbonmapper", **given
        )
        assert "cutout" in plume.flag_names and plume.mask_method == "provider"
        assert plume.ime_kg == pytest.approx(np.nansum(values) * plume.pixel_m**2 * plume.kg_m2_per_ppm_m, rel=1e-3)


@each_mask
def test_emits_real_outline_keeps_most_of_its_mass(emit_plume, method):
    plume = analyze(emit_plume, (113.26868, 37.9598), 6.05, method)
    assert "cutout" in plume.flag_names and plume.noise_ppm_m == 773 and 255 < plume.ime_kg < 511


def test_a_providers_mask_counts_beyond_the_radius_but_not_its_other_plume(tmp_path):
    long, other = scenes.plume(9000, length_m=4000), scenes.plume(source=(20.5, 10.5))
    values = np.where(long + other > 300, long + other, np.nan)
    plume = from_file(tmp_path, values, "carbonmapper", "a_ime-cmf-concentrations.tif")
    assert plume.pixels == np.count_nonzero(long > 300)


@each_mask
def test_a_speck_at_the_origin_does_not_hide_the_plume(method):
    values = VALUES.copy()
    values[79:81, 53:55] = 330
    assert analyzed(values, method, at=(54, 80)).rate_kg_h == pytest.approx(
        analyzed(VALUES, method).rate_kg_h, rel=0.05
    )


@each_mask
@pytest.mark.parametrize("pixel_m", [1, 7000])
def test_sizes_follow_the_pixel(method, pixel_m):
    transform = Affine(pixel_m, 0, 500_000 - 60.5 * pixel_m, 0, -pixel_m, 3_550_000)
    # 20 m is a small error in an origin, even where it is 20 pixels.
    lon, lat = scenes.lonlat(60.5 - 20 / pixel_m, 80.5, transform)
    origin = replace(scenes.origin(), origin_lon=lon, origin_lat=lat)
    source = scenes.source_of(scenes.plume(length_m=600) + scenes.noise(), transform=transform)
    (plume,) = analyze_all(source, [origin], Settings(method=method))
    assert plume.ime_kg / pixel_m**2 == pytest.approx(scenes.plume(length_m=600).sum() * scenes.KG_M2, rel=0.2)
    assert "other_source" not in plume.flags


@each_mask
@pytest.mark.parametrize("wind_from", [None, 270])
@pytest.mark.parametrize("at", [(66.5, 80.5), (80.5, 81.5), (120.5, 80.5), (72.5, 87.5), (54.5, 80.5)])
def test_an_idle_site_is_told_where_the_plume_begins(method, wind_from, at):
    plume = analyzed(scenes.plume(2000) + scenes.noise(), method, at, wind_from)
    assert "other_source" in plume.flag_names and "The plume seems to begin" in plume.message
    assert (plume.start_lon, plume.start_lat) == pytest.approx(scenes.ORIGIN, abs=5e-4)


@pytest.mark.parametrize("wind_from", [None, 270])
@pytest.mark.parametrize("second", [(69.5, 80.5), (82.5, 80.5), (60.5, 89.5), (74.5, 74.5), (48.5, 80.5)])
def test_a_second_source_is_placed(wind_from, second):
    plume = analyzed(VALUES + scenes.plume(source=second), wind_from=wind_from)
    assert "other_source" in plume.flag_names
    assert (plume.start_lon, plume.start_lat) == pytest.approx(scenes.lonlat(*second), abs=8e-4)


def test_moving_the_origin_to_the_source_withdraws_the_finding():
    source = scenes.source_of(VALUES)
    (idle,) = analyze_all(source, [scenes.origin(70.5, 80.5)], Settings())
    assert "300 m west of the origin" in idle.message or "270 m west of the origin" in idle.message
    (moved,) = quantify_all(
        source, [replace(idle, origin_lon=scenes.ORIGIN[0], origin_lat=scenes.ORIGIN[1])], Settings()
    )
    assert (moved.status, moved.message, moved.start_lon) == ("ok", None, None)


@each_mask
def test_true_les_plumes_are_found_and_ok(shared, method):
    rng, plumes = np.random.default_rng(5), []
    for weather in "BCDEFGJ" * 6:
        wind_from = rng.uniform(0, 360)
        gas = les.Snapshot.draw(shared, weather, rng).laid(
            rng.choice([800, 3000]), 30, wind_from, (100.5, 100.5), (200, 200)
        )
        plumes.append(analyzed(gas + rng.normal(0, 160, gas.shape), method, (100.5, 100.5), wind_from))
    assert sum(plume.status == "ok" for plume in plumes) >= 0.9 * len(plumes)


@pytest.mark.parametrize("slope", [-3, 3])
def test_a_slope_that_shifts_the_mass_is_flagged(slope):
    assert analyzed(VALUES + slope * X, "carbonmapper").flags == "background_offset"
    across = analyzed(VALUES + slope * Y, "carbonmapper")
    assert across.status == "ok" and across.rate_kg_h == pytest.approx(
        analyzed(VALUES, "carbonmapper").rate_kg_h, rel=0.05
    )


@pytest.mark.parametrize(
    ("shape", "words"),
    [
        ((X >= 0) & (X < 11) & (abs(Y) < 4), "like a roof"),
        ((X >= 0) & (X < 50) & (abs(Y - 0.4 * X) < 0.9), "like a road"),
        (np.exp(-((X - 3) ** 2 + Y**2) / 9) - np.exp(-((X - 3) ** 2 + (Y - 6) ** 2) / 9), "A hollow"),
    ],
)
@each_mask
def test_shapes_of_the_ground(method, shape, words):
    plume = analyzed(1800 * shape + scenes.noise(), method)
    assert "surface" in plume.flag_names and words in plume.message


@pytest.mark.parametrize("band", ["albedo", "change", "red"])
def test_a_plume_shaped_feature_that_shows_in_a_surface_band(band):
    ground = {
        name: 0.3 + scenes.noise(0.01, seed)
        for seed, name in enumerate(["albedo", "change", "red", "green", "blue"], 1)
    }
    assert analyzed(VALUES, surface=ground).status == "ok"
    ground[band] = ground[band] + np.minimum(scenes.plume(), 400) / 4000
    assert "surface" in analyzed(VALUES, surface=ground).flag_names


def test_a_bright_pad_under_the_source_is_no_reason_for_doubt():
    albedo = np.where((abs(X) < 3) & (abs(Y) < 3), 0.5, 0.3) + scenes.noise(0.02, 1)
    assert analyzed(VALUES, surface={"albedo": albedo}).status == "ok"


@pytest.mark.parametrize(
    ("hidden", "code", "flag", "words"),
    [
        (X > 1, 0, "edge", "the edge"),
        (np.hypot(X, Y) < 3, 0, "gaps", "missing data"),
        (np.hypot(X - 4, Y) < 6, Screened.CLOUD, "cloud", "cloud"),
        (np.hypot(X, Y) < 30, Screened.CLOUD, "cloud", "cloud"),
        (np.hypot(X, Y) < 30, Screened.WATER, "gaps", "SCREEN"),
    ],
)
def test_a_site_that_the_scene_cannot_see_is_no_plain_non_detection(hidden, code, flag, words):
    scene = scenes.in_memory(np.where(hidden, np.nan, scenes.noise()), sensor="ghgsat")
    source = SceneSource(replace(scene, screened=hidden * np.float32(code)))
    unseen, seen = analyze_all(source, [scenes.origin(), scenes.origin(20, 20)], Settings())
    assert (unseen.status, unseen.flags, unseen.q90_kg_h) == ("no_plume", flag, None) and words in unseen.message
    assert (seen.status, seen.flags) == ("no_plume", "") and seen.q90_kg_h > 0
