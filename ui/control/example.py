"""The simulated scene behind "Open an example"."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...algorithms.base.plume import Plume
from ...algorithms.base.wind import Wind
from ...algorithms.science.simulation.noise_field import correlated_noise
from ...algorithms.science.simulation.scenario import NewScene, Source
from ...algorithms.science.simulation.scenes import EXAMPLE_ORIGIN, new_scene
from ...algorithms.workflows.review.items import Item
from ...algorithms.workflows.review.scenes import know_scene
from ...algorithms.workflows.simulate.products import Simulation
from ..review.home import example_folder

SOURCE = Source(rate=1000, wind_speed=3, wind_from=250, length=1800)
WIND = Wind(SOURCE.wind_speed, None, SOURCE.wind_from)


def _write() -> str:
    """It has a made-up albedo, to serve as a basemap without going online."""
    path = example_folder() / "simulated_1000_kg_h.tif"
    if not path.exists():
        path.parent.mkdir(exist_ok=True)
        scene, rng = new_scene(SOURCE, NewScene(size=320, noise=100, correlation=0.3)), np.random.default_rng(0)
        dunes = sum(
            weight * correlated_noise(scene.grid.shape, rho, rng) for rho, weight in ((0.98, 0.03), (0.6, 0.01))
        )
        Simulation(SOURCE).write(
            path, replace(scene, sigma=None, surface={"albedo": np.asarray(0.3 + dunes)}), EXAMPLE_ORIGIN
        )
    return str(path)


def example_item() -> Item:
    return Item(Plume(origin_lon=EXAMPLE_ORIGIN[0], origin_lat=EXAMPLE_ORIGIN[1]), know_scene(_write()))
