"""The simulated scene behind "Open an example"."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from qgis.core import QgsProject

from ..algorithms.base.wind import Wind
from ..algorithms.science.simulation.noise_field import correlated_noise
from ..algorithms.science.simulation.scenario import NewScene, Source
from ..algorithms.science.simulation.scenes import EXAMPLE_ORIGIN, new_scene
from ..algorithms.workflows.simulate.products import Simulation
from .preferences import profile_folder
from .scene_panel import ScenePanel
from .wind_panel import WindPanel

SOURCE = Source(rate=1000, wind_speed=3, wind_from=250, length=1800)


def _write() -> str:
    """It has a made-up albedo, to serve as a basemap without going online."""
    path = profile_folder() / "simulated_1000_kg_h.tif"
    if not path.exists():
        scene, rng = new_scene(SOURCE, NewScene(size=320, noise=100, correlation=0.3)), np.random.default_rng(0)
        dunes = sum(
            weight * correlated_noise(scene.grid.shape, rho, rng) for rho, weight in ((0.98, 0.03), (0.6, 0.01))
        )
        Simulation(SOURCE).write(
            path, replace(scene, sigma=None, surface={"albedo": np.asarray(0.3 + dunes)}), EXAMPLE_ORIGIN
        )
    return str(path)


def load_example(scenes: ScenePanel, winds: WindPanel) -> tuple[float, float]:
    """Show the scene with its wind, and return its source."""
    path = _write()
    if not (scenes.scene and scenes.scene.path == path):
        layer = scenes.open(path)
        if not QgsProject.instance().crs().isValid():
            QgsProject.instance().setCrs(layer.crs())
        scenes.add_albedo()
    winds.use(Wind(SOURCE.wind_speed, None, SOURCE.wind_from))
    return EXAMPLE_ORIGIN
