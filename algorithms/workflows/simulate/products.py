"""Write a simulated scene: a new one, or a user's enhancement raster or radiance with a plume laid in."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Callable

import numpy as np

from ...base.grid import Grid
from ...base.location import locate
from ...base.progress import Progress, silent
from ...base.scene import Scene, SceneInfo, SceneSource, check_window
from ...formats.enhancement.raster import EnhancementRaster
from ...formats.outputs.geotiff import write_scene
from ...formats.radiance.acquisition import Acquisition
from ...formats.scene_files import kind_of
from ...science.simulation.plume_field import PlumeField
from ...science.simulation.scenario import NewScene, Source
from ...science.simulation.scenes import EXAMPLE_ORIGIN, laid_into, noise_and_plume, plume_ppm_m
from ..plumes.settings import Settings
from .radiance import lay_into_bands, lay_into_cube

__all__ = ["LonLat", "Simulation", "Truth", "read_field"]

LonLat = tuple[float, float]


@dataclass(frozen=True)
class Truth:
    scene: Scene  # the plume alone
    origin: LonLat


@dataclass(frozen=True)
class Simulation:
    source: Source
    field: PlumeField | None = None

    def _truth(self, grid: Grid, origin: LonLat | None) -> Truth:
        check_window(*grid.shape)
        if origin is None:
            (lon,), (lat,) = grid.lonlat(grid.width // 2 + 0.5, grid.height // 2 + 0.5)
            origin = float(lon), float(lat)
        empty = Scene(np.empty(0), grid)
        located = locate(SceneSource(empty), origin)
        plume = plume_ppm_m(empty, (located.col, located.row), self.source, self.field)
        return Truth(Scene(plume, grid, SceneInfo(simulated=True)), origin)

    def write(self, path: str | Path, scene: Scene, origin: LonLat) -> None:
        """Write a scene with tags that say what is in it."""
        write_scene(
            path,
            scene,
            SIMULATED="the user's own field" if self.field else "puff model",
            TRUE_RATE_KG_H=self.source.rate,
            ORIGIN_LON_LAT="{:.7f},{:.7f}".format(*origin),
            WIND_M_S=self.source.wind_speed,
            WIND_FROM_DEG=self.source.wind_from,
        )

    def write_new(self, path: str | Path, layout: NewScene, origin: LonLat | None = None) -> Truth:
        origin = origin or EXAMPLE_ORIGIN
        noise, plume = noise_and_plume(self.source, layout, origin, self.field)
        self.write(path, laid_into(noise, plume), origin)
        return Truth(Scene(plume, noise.grid, SceneInfo(simulated=True)), origin)

    def write_laid(
        self,
        path: str | Path,
        into: str,
        place: Callable[[Grid], LonLat] | None,
        settings: Settings,
        given: Acquisition,
        progress: Progress = silent,
    ) -> Truth:
        """`place` gives the origin once the product's grid is known. Without it, the origin is the centre."""
        truths = []

        def plume_on(grid: Grid) -> np.ndarray:
            truths.append(self._truth(grid, place(grid) if place else None))
            return truths[0].scene.values

        kind = "enhancement" if settings.band else kind_of(into)
        if kind == "enhancement":
            with EnhancementRaster(into, settings) as raster:
                scene = raster.read(raster.grid.box)
            self.write(path, laid_into(scene, plume_on(scene.grid)), truths[0].origin)
        else:
            (lay_into_bands if kind == "multispectral" else lay_into_cube)(into, path, given, plume_on, progress)
        return truths[0]


def read_field(source: SceneSource, origin: LonLat, rate_kg_h: float) -> PlumeField:
    located = locate(source, origin)
    return PlumeField.of(source.read(source.grid.box), (located.col, located.row), rate_kg_h)
