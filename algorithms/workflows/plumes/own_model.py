"""Our own detection limit as a PoD model of one scene and one wind, for a map."""

from __future__ import annotations

import math
from contextlib import suppress

import numpy as np
from scipy import special

from ...base.errors import InputError
from ...base.methods import choose_method
from ...base.plume import Plume
from ...base.progress import Progress
from ...base.scene import SceneSource
from ...science.pod.curve import KG_H_PER_MOL_S
from ...science.pod.models import PodModel
from ..pod.maps import NoiseMap
from .detection_limit import OWN_MODEL, limit_at
from .settings import Settings

__all__ = ["own_model"]

_SITES = 12


def own_model(
    source: SceneSource, noise: NoiseMap, settings: Settings, wind_m_s: float, progress: Progress
) -> PodModel:
    """From the limits in some of the scene's squares. Between them, a limit follows the local noise."""
    squares, spans, logs = np.argwhere(np.isfinite(noise.mol_m2)), [list(noise.blocks.spans(n)) for n in (0, 1)], []
    for done, (row, col) in enumerate(np.random.default_rng(settings.seed).permutation(squares)[:_SITES]):
        progress(done / _SITES)
        rows, cols = spans[0][row], spans[1][col]
        (lon,), (lat,) = source.grid.lonlat((cols.start + cols.stop) / 2, (rows.start + rows.stop) / 2)
        with suppress(InputError):
            limit = limit_at(source, Plume(origin_lon=float(lon), origin_lat=float(lat), wind_m_s=wind_m_s), settings)
            logs.append(np.log(np.array([limit.q50_kg_h, limit.q90_kg_h]) / KG_H_PER_MOL_S / noise.mol_m2[row, col]))
    if not logs:
        raise InputError(
            "No plume could be tried anywhere in this scene. Choose one with noisy ground around its plumes."
        )
    middles, tops = np.transpose(logs)
    sigma = math.hypot(np.mean(tops - middles) / special.ndtri(0.9), middles.std())
    name = f"{OWN_MODEL}, {choose_method(settings.method, source.info.sensor, source.info.gas)} at {wind_m_s:g} m/s"
    return PodModel(name, "heuristic", "lognormal", float(middles.mean()), sigma, variables=("noise_mol_m2",))
