"""A cube's methane window: which bands, how they absorb, and a stretch of them in memory."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.errors import InputError
from ...base.grid import strips
from ...base.progress import Progress
from ...base.threads import run_threaded
from ...formats.radiance.cube import Cube
from ...science.retrieval.absorption import air_mass, gaussian_responses, log_transmittance
from ...science.retrieval.hyperspectral.filter_options import Hyperspectral
from ...science.retrieval.hyperspectral.flight_line import Segment
from ...science.retrieval.hyperspectral.screening import CLOUD_TEST, is_cloud

__all__ = ["MethaneWindow"]

_MIN_BANDS = 10
_SMILE_COLUMNS = 9
_BLOCK_BYTES = 4_000_000
# A test that calls nearly everything cloud has met snow, salt or a wrong unit.
_MAX_CLOUD_SHARE = 0.95


def _log_t(cube: Cube, bands: slice, mass: float) -> np.ndarray:
    def at(centres: np.ndarray, widths: np.ndarray) -> np.ndarray:
        usable = np.isfinite(cube.wavelength_nm[bands]) & (widths > 0)
        return log_transmittance(gaussian_responses(np.where(usable, centres, 0), np.where(usable, widths, 1)), mass)

    columns = cube.shape[1]
    if cube.smile is None:
        log_t = at(cube.wavelength_nm[bands], cube.fwhm_nm[bands])
        return np.broadcast_to(log_t, (columns, *log_t.shape))
    knots = np.unique(np.linspace(0, columns - 1, _SMILE_COLUMNS).astype(int))
    shares = np.array([np.interp(np.arange(columns), knots, one) for one in np.eye(knots.size)])
    return np.tensordot(shares.T, [at(cube.smile[0][k, bands], cube.smile[1][k, bands]) for k in knots], 1)


@dataclass(frozen=True, eq=False)
class MethaneWindow:
    cube: Cube
    settings: Hyperspectral
    sun_zenith: float
    bands: slice
    log_t: np.ndarray  # (columns, enhancements, bands)

    @classmethod
    def of(cls, cube: Cube, settings: Hyperspectral, angles: tuple[float, float]) -> MethaneWindow:
        first, last = settings.first_wavelength, settings.last_wavelength
        inside = np.flatnonzero((cube.wavelength_nm >= first) & (cube.wavelength_nm <= last))
        if inside.size < _MIN_BANDS:
            raise InputError(
                f"{cube.name} has {inside.size} bands from {first:g} to {last:g} nm, where methane absorbs, and "
                f"{_MIN_BANDS} are needed. Use the SWIR product, or widen the wavelengths."
            )
        bands = slice(int(inside[0]), int(inside[-1]) + 1)
        return cls(cube, settings, angles[0], bands, _log_t(cube, bands, air_mass(*angles)))

    def _cloud_bands(self) -> list[slice]:
        distances = [np.nan_to_num(np.abs(self.cube.wavelength_nm - nm), nan=np.inf) for nm in CLOUD_TEST]
        usable = self.settings.screen and self.cube.calibrated and all(d.min() < 20 for d in distances)
        return [slice(d.argmin(), d.argmin() + 1) for d in distances] if usable else []

    def load(self, lines: slice, progress: Progress) -> Segment:
        cube, cloud_bands = self.cube, self._cloud_bands()
        radiance = np.empty((lines.stop - lines.start, cube.shape[1], self.log_t.shape[2]), np.float32)
        cloud = np.zeros(radiance.shape[:2], bool)

        def read(block: slice) -> None:
            rows = slice(block.start - lines.start, block.stop - lines.start)
            radiance[rows], *others = cube.read(block, [self.bands, *cloud_bands])
            if others:
                cloud[rows] = is_cloud(others, self.sun_zenith)[..., 0]

        size = max(_BLOCK_BYTES // radiance[0].nbytes, cube.stored.chunk_lines)
        run_threaded(read, list(strips(lines, size)), self.settings.threads, progress)
        if cloud.sum() > _MAX_CLOUD_SHARE * np.isfinite(radiance[::4, ::4, 0]).mean() * cloud.size:
            cloud[:] = False
        if cube.flagged and self.settings.screen:
            cloud |= cube.flagged(lines)
        return Segment(radiance, cloud, cube.wavelength_nm[self.bands], self.log_t)
