import shutil

import numpy as np
import pytest

from plumeworks.algorithms.base.errors import InputError
from plumeworks.algorithms.base.outline import Outline
from plumeworks.algorithms.base.shown import Shown
from plumeworks.algorithms.workflows.retrieve.hyperspectral import retrieve_hyperspectral
from plumeworks.algorithms.workflows.review.scenes import know_scene
from plumeworks.algorithms.workflows.review.spectrum import spectrum_of
from support import cubes, radiance, scenes


def test_a_scene_is_its_overpass_or_else_its_values(tmp_path):
    def key(name, seed, time=None, **more):
        return know_scene(
            str(scenes.write(tmp_path / name, scenes.noise(seed=seed), acquisition_time=time)), **more
        ).key

    assert key("a.tif", 0) == key("renamed.tif", 0, shown=Shown(nodata="0..50")) != key("b.tif", 1)
    assert (
        key("c.tif", 0, "2024-03-01T17:45Z")
        == key("d.tif", 1, "2024-03-01T17:45Z")
        != key("e.tif", 0, "2024-03-06T17:45Z")
    )
    assert key("f.tif", 0, "2024-03-01") != key("g.tif", 1, "2024-03-01"), "a day may have two overpasses"


def test_the_spectrum_tells_gas_from_real_ground(shared, tmp_path):
    cube, nm = radiance.aviris(shared, 2000, 2500)
    truth = np.zeros(cube.shape[:2])
    truth[4:10, 4:11] = 4000
    (folder := tmp_path / "flight").mkdir()
    path = cubes.aviris_envi(folder, radiance.absorb(cube, truth, radiance.responses(nm, 5.6)), nm, "mapped")
    retrieve_hyperspectral(str(path), folder / "out.tif")
    scene = know_scene(str(shutil.move(folder, tmp_path / "moved") / "out.tif"))
    gas, ground = (spectrum_of(scene, Outline.of_mask(mask > 0, scene.grid)) for mask in (truth, truth[::-1, ::-1]))
    laid_in = radiance.absorb(np.ones((1, 1, nm.size)), np.array([[4000]]), radiance.responses(nm, 5.6))[0, 0]
    assert gas.measured == pytest.approx(np.interp(gas.wavelength_nm, nm, laid_in), abs=0.015)
    assert gas.likeness > 0.95 and ground.measured.min() > 0.97
    for file in (tmp_path / "moved").glob("ang*"):
        file.unlink()
    with pytest.raises(InputError, match="no longer there"):
        spectrum_of(scene, Outline.of_mask(truth > 0, scene.grid))
