"""What a scene could have seen: a map of the detection limit, or of the PoD at one rate."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...base.errors import InputError
from ...base.grid import strips
from ...base.progress import Progress, silent
from ...base.scene import SceneSource
from ...base.units import MOL_M2_PER_PPM_M
from ...formats.outputs.geotiff import create_geotiff
from ...science.background.noise import thin
from ...science.background.tiling import Blocks
from ...science.pod.curve import detection_limit, probability
from ...science.pod.models import LIMITS, Conditions, PodModel
from ...science.pod.scene_noise import SITE_RADIUS_M, pod_noise

__all__ = ["NoiseMap", "measure_noise", "write_pod_map"]

_MIN_SIDE_PX = 12
_SAMPLE = 400_000


@dataclass(frozen=True, eq=False)
class NoiseMap:
    blocks: Blocks
    mol_m2: np.ndarray  # NaN for a square with too little data
    sample: np.ndarray  # of the scene's values, in ppm·m

    @property
    def known(self) -> np.ndarray:
        return self.mol_m2[np.isfinite(self.mol_m2)]

    @property
    def median(self) -> float:
        return float(np.median(self.known))


def measure_noise(source: SceneSource, measure: str, progress: Progress = silent) -> NoiseMap:
    """In squares as large as GHGSat's 500 m circle."""
    grid = source.grid
    blocks = Blocks(grid.shape, max(round(SITE_RADIUS_M * math.sqrt(math.pi) / grid.pixel_m), _MIN_SIDE_PX))
    noise, samples = np.empty(blocks.counts), []
    for row, rows in enumerate(blocks.spans(0)):
        progress(rows.start / grid.height)
        scene = source.read((rows, grid.box[1]))
        samples.append(thin(scene.values, _SAMPLE // blocks.counts[0] + 1))
        for col, cols in enumerate(blocks.spans(1)):
            sigma = None if scene.sigma is None else scene.sigma[:, cols]
            noise[row, col] = pod_noise(scene.values[:, cols], sigma, measure)
    if not (noise > 0).any():
        raise InputError("The raster is all nodata or has no noise to measure. Choose a whole scene.")
    return NoiseMap(blocks, np.where(noise > 0, noise * MOL_M2_PER_PPM_M, np.nan), np.concatenate(samples))


def write_pod_map(
    path: str | Path,
    source: SceneSource,
    noise: NoiseMap,
    model: PodModel,
    conditions: Conditions,
    product: str,
    rate_kg_h: float | None = None,
    progress: Progress = silent,
) -> None:
    """`product` is q50, q90, or pod at a rate. The noise of `conditions` gives way to the local one."""
    grid = source.grid
    tags = {"UNITS": "probability" if product == "pod" else "kg/h", "POD_MODEL": model.name, "RATE_KG_H": rate_kg_h}
    with create_geotiff(path, grid, [product], tags | {"WIND_M_S": conditions.wind_m_s}) as write:
        for rows in strips(grid.box[0], 512):
            progress(rows.start / grid.height)
            box, local = (
                (rows, grid.box[1]),
                replace(conditions, noise_mol_m2=noise.blocks.spread(noise.mol_m2, rows)),
            )
            values = (
                probability(model, rate_kg_h, local)
                if product == "pod"
                else detection_limit(model, LIMITS[product.upper()], local)
            )
            write(box, [np.where(source.read(box).valid, values, np.nan)])
