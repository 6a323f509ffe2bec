"""A cube's methane window: which bands, how they absorb, and a stretch of them in memory."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from ...base.errors import InputError
from ...base.grid import strips
from ...base.progress import Progress
from ...base.scene import COLOURS
from ...base.threads import run_threaded
from ...formats.radiance.cube import Cube
from ...science.retrieval.absorption import air_mass, gaussian_responses, log_transmittance
from ...science.retrieval.hyperspectral.filter_options import Hyperspectral
from ...science.retrieval.hyperspectral.flight_line import Segment
from ...science.retrieval.hyperspectral.screening import CLOUD_TEST, is_cloud
from ...science.retrieval.hyperspectral.smile import wavelength_shifts

__all__ = ["MethaneWindow"]

_MIN_BANDS = 10
_SMILE_COLUMNS, _SMILE_LINES = 9, 32
_COLOUR_NM = (640, 550, 460)
_ALBEDO_BANDS = 4
_BLOCK_BYTES = 4_000_000
# A test that calls nearly everything cloud has met snow, salt or a wrong unit.
_MAX_CLOUD_SHARE = 0.95


def _knots(columns: int) -> np.ndarray:
    return np.unique(np.linspace(0, columns - 1, _SMILE_COLUMNS).astype(int))


def _with_smile(cube: Cube, bands: slice) -> Cube:
    """The cube with any shift of its wavelengths that it does not declare."""
    if cube.smile is not None:
        return cube
    lines, columns = cube.shape
    middle = slice(max(lines // 2 - _SMILE_LINES // 2, 0), min(lines // 2 + _SMILE_LINES // 2, lines))
    (radiance,) = cube.read(middle, [bands])
    # A mapped cube's columns are not the detector's, so it gets one shift for all.
    count = 1 if cube.detector or cube.resampled else min(_SMILE_COLUMNS, columns)
    places, spectra = [], []
    for group in np.array_split(np.arange(columns), count):
        pixels = radiance[:, group].reshape(-1, radiance.shape[2])
        if (seen := np.isfinite(pixels)).any():
            places.append(group.mean())
            spectra.append(np.where(seen, pixels, 0).sum(axis=0, dtype=float) / np.maximum(seen.sum(axis=0), 1))
    shifts = (
        wavelength_shifts(np.array(spectra), np.array(places), cube.wavelength_nm[bands], cube.fwhm_nm[bands])
        if places
        else None
    )
    if shifts is None:
        return cube
    centres = cube.wavelength_nm + np.interp(np.arange(columns), places, shifts)[:, None]
    words = f"The stated wavelengths were corrected by {shifts.min():+.1f} to {shifts.max():+.1f} nm."
    return replace(
        cube,
        smile=(centres, np.broadcast_to(cube.fwhm_nm, centres.shape)),
        remark=" ".join(filter(None, [cube.remark, words])),
    )


def _log_t(cube: Cube, bands: slice, mass: float) -> np.ndarray:
    def at(centres: np.ndarray, widths: np.ndarray) -> np.ndarray:
        usable = np.isfinite(cube.wavelength_nm[bands]) & (widths > 0)
        return log_transmittance(gaussian_responses(np.where(usable, centres, 0), np.where(usable, widths, 1)), mass)

    columns = cube.shape[1]
    if cube.smile is None:
        log_t = at(cube.wavelength_nm[bands], cube.fwhm_nm[bands])
        return np.broadcast_to(log_t, (columns, *log_t.shape))
    knots = _knots(columns)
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
        cube = _with_smile(cube, bands)
        return cls(cube, settings, angles[0], bands, _log_t(cube, bands, air_mass(*angles)))

    def _single_bands(self, wavelengths_nm: Iterable[float]) -> list[slice]:
        """The band at each wavelength, or none if the cube lacks one."""
        distances = [np.nan_to_num(np.abs(self.cube.wavelength_nm - nm), nan=np.inf) for nm in wavelengths_nm]
        return [slice(d.argmin(), d.argmin() + 1) for d in distances] if all(d.min() < 20 for d in distances) else []

    @property
    def surface_bands(self) -> list[str]:
        return ["albedo", *COLOURS * bool(self._single_bands(_COLOUR_NM))]

    def load(self, lines: slice, progress: Progress) -> tuple[Segment, np.ndarray]:
        """A stretch of the window, and its `surface_bands` as (bands, lines, columns)."""
        cube, colours = self.cube, self._single_bands(_COLOUR_NM)
        cloud_bands = self._single_bands(CLOUD_TEST) if self.settings.screen and cube.calibrated else []
        radiance = np.empty((lines.stop - lines.start, cube.shape[1], self.log_t.shape[2]), np.float32)
        cloud, surface = (
            np.zeros(radiance.shape[:2], bool),
            np.empty((1 + len(colours), *radiance.shape[:2]), np.float32),
        )
        # The brightness is taken where methane absorbs least, short of the water vapour at the window's far end.
        depth = np.where(self.log_t[0, -1] < 0, -self.log_t[0, -1], np.inf)
        clearest = np.argsort(depth[: depth.size // 2])[:_ALBEDO_BANDS]

        def read(block: slice) -> None:
            rows = slice(block.start - lines.start, block.stop - lines.start)
            spectra, *others = cube.read(block, [self.bands, *colours, *cloud_bands], radiance[rows])
            surface[0, rows] = sum(spectra[..., band] for band in clearest) / len(clearest)
            for layer, band in zip(surface[1:], others):
                layer[rows] = band[..., 0]
            if cloud_bands:
                cloud[rows] = is_cloud(others[len(colours) :], self.sun_zenith)[..., 0]

        size = max(_BLOCK_BYTES // radiance[0].nbytes, cube.stored.chunk_lines)
        run_threaded(read, list(strips(lines, size)), self.settings.threads, progress)
        if cloud.sum() > _MAX_CLOUD_SHARE * np.isfinite(radiance[::4, ::4, 0]).mean() * cloud.size:
            cloud[:] = False
        if cube.flagged and self.settings.screen:
            cloud |= cube.flagged(lines)
        return Segment(radiance, cloud, cube.wavelength_nm[self.bands], self.log_t), surface
