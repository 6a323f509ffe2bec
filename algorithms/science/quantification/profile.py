"""How a plume's mass lies along its axis."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..geometry import bearing_vector, direction
from ..masking.patch import Patch
from ..morphology import dilate

__all__ = ["Profile", "profile_of"]


@dataclass(frozen=True, eq=False)
class Profile:
    axis_deg: float  # bearing from the origin to the centre of mass
    one_sided: float  # 1 for a line that begins at the origin, 0 for a pool around it
    reach_m: float
    along_m: np.ndarray  # each pixel's distance down the axis
    mass_kg: np.ndarray


def profile_of(
    patch: Patch, origin: tuple[float, float], level_ppm_m: float, kg_per_ppm_m: np.ndarray, footprint: bool = False
) -> Profile:
    """`origin` is (column, row). It reaches a little beyond a mask, for the flanks under its threshold.

    A footprint has those already, and only its core tells the axis.
    """
    scene = patch.scene
    flanks = (dilate(patch.mask, 0 if footprint else 2) & scene.valid & ~patch.others) | patch.mask
    east, north = scene.offsets_m(origin, flanks)
    mass_kg, core = (
        (scene.values[flanks] - level_ppm_m) * kg_per_ppm_m[flanks],
        (patch.core if footprint else patch.mask)[flanks],
    )
    axis_deg, one_sided = direction(east[core], north[core], mass_kg[core])
    reach_m = float(np.hypot(east, north)[core].max())
    return Profile(axis_deg, one_sided, reach_m, bearing_vector(axis_deg) @ [east, north], mass_kg)
