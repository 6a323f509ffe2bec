"""What a review knows of a scene without holding it open, and what tells one scene from another."""

from __future__ import annotations

import filecmp
import hashlib
import math
import os
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ...base.errors import InputError
from ...base.grid import Grid, grow_box
from ...base.location import covers
from ...base.plume import Plume
from ...base.scene import SceneInfo
from ...base.sensors import SENSORS
from ...base.shown import AS_STORED, Shown
from ...base.times import format_time
from ...base.units import UNIT_LABELS
from ...formats.enhancement.raster import EnhancementRaster
from ...formats.enhancement.reading import Reading
from ...formats.stored.links import file_in, relocated

__all__ = ["KnownScene", "know_scene", "scene_of_row"]

_WHOLE_PIXELS = 4_000_000
_PATCH_PX = 24


@dataclass(frozen=True)
class KnownScene:
    path: str
    key: str
    reading: Reading
    info: SceneInfo
    grid: Grid
    pixel_m: float
    surface: tuple[str, ...]
    albedo: tuple[str, int] | None

    @property
    def time(self) -> str | None:
        return format_time(self.info.time)

    def covers(self, origin: tuple[float, float]) -> bool:
        return bool(covers(self.grid, *origin, margin_px=1))

    def is_file(self, other: str | None) -> bool:
        return bool(other) and os.path.realpath(self.path) == os.path.realpath(other or "")

    def is_copy(self, other: str | None) -> bool:
        """Or the file itself."""
        files = file_in(self.path), file_in(other or "")
        same_part = relocated(self.path, "") == relocated(other or "", "")
        return self.is_file(other) or (same_part and all(map(os.path.isfile, files)) and filecmp.cmp(*files))

    def __str__(self) -> str:
        info = self.info
        sensor = "simulated" if info.simulated else SENSORS[info.sensor].label if info.sensor else "sensor not stated"
        gas = "CO₂" if info.gas == "co2" else None
        time = f"{info.time:%Y-%m-%d %H:%M} UTC" if info.time else None
        return " · ".join(filter(None, [UNIT_LABELS[info.unit], gas, sensor, f"{self.pixel_m:.3g} m", time]))


def _fingerprint(raster: EnhancementRaster) -> str:
    """Of all values, or in a large raster of a lattice of patches."""
    grid = raster.grid
    digest, boxes = hashlib.sha256(repr((grid.shape, [f"{v:.7g}" for v in grid.transform[:6]])).encode()), [grid.box]
    if math.prod(grid.shape) > _WHOLE_PIXELS:
        rows, cols = ([side * n // 6 for n in range(1, 6)] for side in grid.shape)
        boxes = [grow_box(np.s_[r:r, c:c], _PATCH_PX, grid.shape) for r in rows for c in cols]
    for box in boxes:
        digest.update(np.nan_to_num(raster.stored_values(box)).astype("<f4").tobytes())
    return digest.hexdigest()[:12]


def _key(raster: EnhancementRaster, reading: Reading) -> str:
    """The overpass, so that another retrieval of it is the same scene. Where that is in doubt, the values too."""
    info = raster.info
    time = f"{info.time:%Y%m%dT%H%M%S}" if info.time else None
    parts = [info.sensor, time, info.gas]
    if not time or time.endswith("T000000") or info.simulated:
        # Without the nodata that a user has set.
        with EnhancementRaster(raster.name, Reading("ppm_m", band=raster.band, raster_crs=reading.raster_crs)) as plain:
            parts.append(_fingerprint(plain))
    return "-".join(filter(None, parts))


@lru_cache(maxsize=4096)
def _known(path: str, reading: Reading, stamp: tuple[int, int] | None) -> KnownScene | InputError:
    try:
        with EnhancementRaster(path, reading) as raster:
            grid, layers = raster.grid, (tuple(raster.surface_bands), raster.albedo_source)
            return KnownScene(raster.name, _key(raster, reading), reading, raster.info, grid, grid.pixel_m, *layers)
    except InputError as error:
        return error.with_traceback(None)


def know_scene(path: str, units: str = "auto", shown: Shown = AS_STORED, band: int | None = None) -> KnownScene:
    """A file is opened again only when it has changed."""
    try:
        status = os.stat(file_in(path))
        stamp = status.st_mtime_ns, status.st_size
    except OSError:
        stamp = None
    known = _known(path, Reading(units, band=band, raster_crs=shown.crs, nodata=shown.nodata), stamp)
    if isinstance(known, InputError):
        raise known
    return known


def scene_of_row(plume: Plume) -> KnownScene:
    """Read as the row has read it. Its unit is for a file that states none."""
    recorded = plume.recorded
    shown, band = Shown(recorded.get("raster_crs"), recorded.get("nodata")), recorded.get("band")
    try:
        return know_scene(plume.scene or "", "auto", shown, band)
    except InputError:
        if not recorded.get("units"):
            raise
        return know_scene(plume.scene or "", recorded["units"], shown, band)
