import math
from dataclasses import astuple, replace

import numpy as np
import pytest
from affine import Affine
from scipy import ndimage

from plumeworks.algorithms.base.errors import InputError
from plumeworks.algorithms.base.wind import Wind
from plumeworks.algorithms.formats.enhancement.raster import EnhancementRaster
from plumeworks.algorithms.science.detection.detectors import DETECTORS, Detector
from plumeworks.algorithms.science.detection.origins import detect
from plumeworks.algorithms.science.detection.tiled import detect_in_tiles
from support import les, scenes

WEST = Wind(3, None, 270)
each_detector = pytest.mark.parametrize("method", DETECTORS)


def places(origins):
    return np.array([(origin.col, origin.row) for origin in origins])


@each_detector
@pytest.mark.parametrize("seed", range(3))
def test_the_les_plume(shared, method, seed):
    field = scenes.Les(shared)
    (origin,) = detect(
        scenes.in_memory(field.values(1000, seed), field.transform, field.crs), Detector(method), Wind(2.693, None, 180)
    )
    assert 20 * math.dist((origin.col, origin.row), field.pixel) < 150
    assert origin.box_rate_kg_h == pytest.approx(1000, rel=0.35)


@each_detector
def test_the_real_emit_plume(emit_plume, method):
    with EnhancementRaster(emit_plume) as raster:
        scene = raster.read(raster.grid.box)
    (origin,) = detect(scene, Detector(method), Wind(6.05, None, 235))
    assert math.dist((origin.col, origin.row), scene.grid.pixel(113.26868, 37.9598)) < 4


@each_detector
@pytest.mark.parametrize("blur", [0, 0.85])
def test_nothing_in_noise_with_gaps_a_gradient_a_step_and_hot_pixels(method, blur):
    for seed in range(4):
        values = ndimage.gaussian_filter(scenes.noise(seed=seed, shape=(400, 400)), blur)
        values[:, 290:] *= 3
        values += np.linspace(500, 900, 400)
        values[100:180, 50:200] = values[::37] = values[np.tril_indices(400, -250)] = np.nan
        values[50, 50] = 1e5
        assert detect(scenes.in_memory(values), Detector(method), WEST) == []


@each_detector
@pytest.mark.parametrize(("scale", "pixel_m"), [(1, 30), (40, 3.7), (0.1, 300)])
def test_ranked_in_any_scale_and_pixel_size(method, scale, pixel_m):
    values = scale * (scenes.plume(600) + scenes.plume(2000, source=(20.5, 30.5)) + scenes.noise())
    found = detect(scenes.in_memory(values, scenes.TRANSFORM * Affine.scale(pixel_m / 30)), Detector(method), WEST)
    assert np.allclose(places(found), [(20.5, 30.5), scenes.SOURCE], atol=1.1)


def test_the_growing_box_gives_the_flux_of_a_gaussian_plume():
    (origin,) = detect(scenes.in_memory(scenes.plume(3000) + scenes.noise(30)), Detector("divergence"), WEST)
    assert origin.box_rate_kg_h == pytest.approx(3000, rel=0.03)


def test_the_upwind_end_is_found_without_a_wind_and_a_loose_puff_is_no_source():
    values = scenes.plume(2500) + scenes.noise()
    values[:, 85:97] = scenes.noise(seed=1)[:, 85:97]
    assert np.allclose(places(detect(scenes.in_memory(values[:, ::-1]), Detector(), Wind())), [(139.5, 80.5)], atol=1.1)


def test_divergence_needs_the_wind():
    with pytest.raises(InputError, match="WIND_FROM"):
        detect(scenes.in_memory(scenes.noise()), Detector("divergence"), Wind(3))


def test_a_roof_that_outscores_a_plume_is_ranked_last():
    values = scenes.plume(500) + scenes.noise()
    values[20:30, 140:155] += 3000
    plume, roof = detect(scenes.in_memory(values), Detector(), WEST)
    assert (plume.on_surface, roof.on_surface) == (False, True) and roof.score > plume.score
    assert detect(scenes.in_memory(values), Detector(limit=1), WEST) == [plume]


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_plume_ranks_first_in_a_real_sparse_retrieval(shared):
    with EnhancementRaster(shared / "clutter" / "ang20191018t141549_r19200_mag1c.tif") as raster:
        scene = raster.read(raster.grid.box)
    assert max(origin.score for origin in detect(scene, Detector(), Wind())) < 10
    for seed in range(4):
        rng = np.random.default_rng(seed)
        gas = les.Snapshot.draw(shared, "B", rng).laid(5000, 7.5, 90 * seed, (330, 290), scene.grid.shape)
        first = detect(replace(scene, values=scene.values + gas), Detector(), Wind())[0]
        assert math.dist((first.col, first.row), (330, 290)) < 10


@pytest.mark.parametrize("method", DETECTORS)
def test_tiles_do_not_change_what_is_found(method):
    shape = 700, 900
    # At the tiles' corners and edges, one that is longer than their overlap, and some too faint to be sure.
    sources = {(199.5, 200.5): 1500, (380.5, 399.5): 2000, (600.5, 100.5): 800, (3.5, 696.5): 2000}
    sources |= {(40.5 + 90 * n, 300.5): 150 + 20 * n for n in range(9)}
    values = sum(scenes.plume(rate, source=at, shape=shape, length_m=900) for at, rate in sources.items())
    values += scenes.plume(20_000, source=(150.5, 560.5), shape=shape, length_m=15_000)
    values += scenes.noise(shape=shape) * np.linspace(1, 2, 900, dtype="f4")
    values[600:, 700:] = np.nan
    source = scenes.source_of(values)
    tiled, untiled = (detect_in_tiles(source, Detector(method), WEST, side) for side in (200, 1000))
    assert np.allclose(*([astuple(origin) for origin in found] for found in (tiled, untiled)), 1e-3, equal_nan=True)
    whole = {(one.col, one.row): one.score for one in detect(scenes.in_memory(values), Detector(method), WEST)}
    clear = {place: score for place, score in whole.items() if score > 7}
    assert len(clear) >= 5 and {(o.col, o.row): o.score for o in tiled if (o.col, o.row) in clear} == pytest.approx(
        clear, rel=0.2
    )
