"""Simulated plumes in a new scene, or laid into an existing one."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from affine import Affine

from ...base.errors import InputError
from ...base.grid import WGS84, Grid, reproject, utm_crs
from ...base.scene import Scene, SceneInfo
from ...base.units import KG_M2_PER_PPM_M
from .noise_field import correlated_noise
from .plume_field import PlumeField
from .puffs import release, render_kg
from .scenario import NewScene, Source

__all__ = ["EXAMPLE_ORIGIN", "laid_into", "new_scene", "noise_and_plume", "plume_ppm_m"]

# Open desert, so that nobody's facility gets a simulated plume.
EXAMPLE_ORIGIN = (9.0, 29.5)


def plume_ppm_m(
    scene: Scene, origin: tuple[float, float], source: Source, field: PlumeField | None = None
) -> np.ndarray:
    """A noise-free plume on a scene's grid. `origin` is (column, row)."""
    where = scene.grid.shape, scene.grid.frame, origin, source.blur
    if field:
        mass_kg = field.render_kg(source.rate, source.wind_from, *where)
    else:
        rng = np.random.default_rng([source.seed, 1])
        mass_kg = render_kg(release(source.rate, source.wind_speed, source.wind_from, source.length, rng), *where)
    return (mass_kg / (scene.grid.areas_m2 * KG_M2_PER_PPM_M)).astype(np.float32)


def laid_into(scene: Scene, plume: np.ndarray) -> Scene:
    if scene.info.gas != "ch4":
        raise InputError("Only methane is simulated, and this raster holds CO2. Choose a methane raster.")
    if not scene.valid.any():
        raise InputError("The raster is all nodata, so no plume can be laid into it. Choose another scene.")
    return replace(scene, values=scene.values + plume, info=replace(scene.info, simulated=True))


def new_scene(
    source: Source, layout: NewScene, origin: tuple[float, float] = EXAMPLE_ORIGIN, field: PlumeField | None = None
) -> Scene:
    """A UTM scene with the source, at (longitude, latitude), in its central pixel."""
    return laid_into(*noise_and_plume(source, layout, origin, field))


def noise_and_plume(
    source: Source, layout: NewScene, origin: tuple[float, float], field: PlumeField | None
) -> tuple[Scene, np.ndarray]:
    """The two parts of a new scene."""
    if not (abs(origin[0]) <= 180 and abs(origin[1]) <= 84):
        raise InputError("ORIGIN is no longitude and latitude below 84°. Add its CRS: x,y [EPSG:n].")
    crs, step, centre = utm_crs(*origin), layout.pixel_size, layout.size // 2 + 0.5
    (x,), (y,) = reproject(WGS84, crs, *origin)
    grid = Grid(Affine(step, 0, x - centre * step, 0, -step, y + centre * step), crs, layout.size, layout.size)
    noise = layout.noise * correlated_noise(grid.shape, layout.correlation, np.random.default_rng([source.seed, 2]))
    scene = Scene(noise, grid, SceneInfo(), np.full(grid.shape, layout.noise, np.float32))
    return scene, plume_ppm_m(scene, (centre, centre), source, field)
