"""Methane's transmittance in any band at any air mass. docs/retrieval.md has the equation."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from ...base.sensors import SWIR_BANDS

__all__ = [
    "CURVE_PPM_M",
    "TABLE_AIR_MASS",
    "TABLE_LIMIT_PPM_M",
    "Curve",
    "air_mass",
    "band_responses",
    "clear_sky",
    "gaussian_responses",
    "log_transmittance",
    "on_curve",
]

# The table's geometry is undocumented; this value is inferred, to about 5 %.
TABLE_AIR_MASS = 2.15
TABLE_LIMIT_PPM_M = 16_000.0
_BACKGROUND_PPM_M = 15_000.0

# Where curves are sampled. The negative part is for noise.
CURVE_PPM_M = 1000 * np.array(
    [-16, -8, -4, -2, -1, 0, 0.5, 1, 2, 3, 4, 6, 8, 10, 12, 14, 16, 20, 24, 28, 32, 40, 48, 64, 80, 100, 130, 200]
)


@cache
def _table() -> dict[str, np.ndarray]:
    with np.load(Path(__file__).with_name("data") / "absorption.npz") as arrays:
        return {name: arrays[name].astype(float) for name in arrays.files}


def air_mass(sun_zenith_deg: float, view_zenith_deg: float) -> float:
    """The light's path down and up, in units of the vertical.

    Parameters
    ----------
    sun_zenith_deg, view_zenith_deg : float

    Returns
    -------
    float

    Examples
    --------
    >>> round(air_mass(60, 0), 6)
    3.0
    """
    return 1 / math.cos(math.radians(sun_zenith_deg)) + 1 / math.cos(math.radians(view_zenith_deg))


def band_responses(sensor: str, bands: Sequence[str]) -> np.ndarray:
    """Shape (bands, the table's wavelengths)."""
    nm, known = _table()["wavelength_nm"], SWIR_BANDS[sensor]
    if edges := dict(zip(known.names, known.edges_nm)):
        return np.array([(nm >= edges[band][0]) & (nm <= edges[band][1]) for band in bands], float)
    measured = (_table()[f"{sensor}_{band}"] for band in bands)
    return np.array([np.interp(nm, at_nm, response, 0, 0) for at_nm, response in measured])


def gaussian_responses(centre_nm: np.ndarray, fwhm_nm: np.ndarray) -> np.ndarray:
    nm = _table()["wavelength_nm"]
    responses = np.zeros((len(centre_nm), nm.size))
    for response, centre, fwhm in zip(responses, centre_nm, fwhm_nm):
        near = slice(*np.searchsorted(nm, [centre - 2 * fwhm, centre + 2 * fwhm]))
        response[near] = np.exp(-4 * math.log(2) * ((nm[near] - centre) / fwhm) ** 2)
    return responses


def clear_sky(responses: np.ndarray) -> np.ndarray:
    """Each band's radiance over grey ground without a plume, in the table's unit."""
    used = responses.any(axis=0)
    weights = responses[:, used] * np.gradient(_table()["wavelength_nm"])[used]
    return weights @ _table()["radiance"][used] / np.maximum(weights.sum(axis=1), 1e-30)


def log_transmittance(responses: np.ndarray, mass: float, ppm_m: np.ndarray = CURVE_PPM_M) -> np.ndarray:
    """ln T of a plume in some bands. A band outside the table does not absorb.

    Parameters
    ----------
    responses : (bands, the table's wavelengths) ndarray
        From `band_responses` or `gaussian_responses`.
    mass : float
        The two-way air mass.
    ppm_m : (enhancements,) ndarray

    Returns
    -------
    (enhancements, bands) ndarray

    Examples
    --------
    >>> log_t = log_transmittance(band_responses("sentinel2a", ["B11", "B12"]), 2.0, np.array([1000.0]))
    >>> bool(log_t[0, 1] < log_t[0, 0] < 0)
    True
    """
    table = _table()
    used = responses.any(axis=0)
    nodes, depth = table["enhancement_ppm_m"], table["optical_depth"][:, used]
    weights = responses[:, used] * (table["radiance"] * np.gradient(table["wavelength_nm"]))[used]
    # The background's methane is seen along the longer path too, and darkens the line centres first.
    ratio = mass / TABLE_AIR_MASS
    column = _BACKGROUND_PPM_M * (ratio - 1) + ratio * np.append(ppm_m, 0)
    low = np.clip(np.searchsorted(nodes, column) - 1, 0, nodes.size - 2)
    share = ((column - nodes[low]) / (nodes[low + 1] - nodes[low]))[:, None]
    seen = np.exp(-(depth[low] * (1 - share) + depth[low + 1] * share)) @ weights.T
    seen[:, ~weights.any(axis=1)] = 1
    return np.log(seen[:-1] / seen[-1])


def on_curve(log_t: np.ndarray, ppm_m: np.ndarray) -> np.ndarray:
    """Interpolate ln T, given at `CURVE_PPM_M`, to the shape (*ppm_m.shape, bands)."""
    low = np.clip(np.searchsorted(CURVE_PPM_M, ppm_m) - 1, 0, CURVE_PPM_M.size - 2)
    slopes = np.diff(log_t, axis=0) / np.diff(CURVE_PPM_M)[:, None]
    return log_t[low] + slopes[low] * (ppm_m - CURVE_PPM_M[low])[..., None]


def _continued(values: np.ndarray) -> np.ndarray:
    """With a point far out on the straight line at either end."""
    ends = values[..., [0, -1]]
    beyond = ends + 1e3 * (ends - values[..., [1, -2]])
    return np.concatenate([beyond[..., :1], values, beyond[..., 1:]], axis=-1)


@dataclass(frozen=True, eq=False)
class Curve:
    """A signal that grows with methane, and its inverse."""

    signal: np.ndarray
    ppm_m: np.ndarray

    @classmethod
    def of(cls, signal: np.ndarray) -> Curve:
        """From the signal at `CURVE_PPM_M`. It goes on straight beyond its ends, or where it turns back."""
        zero = int(np.flatnonzero(CURVE_PPM_M == 0)[0])
        falls = np.flatnonzero(~(np.diff(signal) > 0))
        start = min(falls[falls < zero].max(initial=-1) + 1, zero)
        stop = max(falls[falls >= zero].min(initial=signal.size - 1) + 1, zero + 2)
        return cls(_continued(signal[start:stop]), _continued(CURVE_PPM_M[start:stop]))

    @classmethod
    def of_each(cls, signals: np.ndarray) -> list[Curve]:
        """One for each row. Nearly all rise throughout, and those are made at once."""
        rising, ppm_m = (np.diff(signals) > 0).all(axis=1), _continued(CURVE_PPM_M)
        rows = zip(signals, _continued(signals), rising)
        return [cls(continued, ppm_m) if rises else cls.of(signal) for signal, continued, rises in rows]

    def invert(self, signal: np.ndarray) -> np.ndarray:
        return np.interp(signal, self.signal, self.ppm_m)

    def gain(self, signal: np.ndarray) -> np.ndarray:
        """ppm·m per unit of signal. Below zero there is only noise, for which the slope at zero holds."""
        slopes = (self.ppm_m[1:] - self.ppm_m[:-1]) / (self.signal[1:] - self.signal[:-1])
        return np.interp(np.maximum(signal, 0), (self.signal[1:] + self.signal[:-1]) / 2, slopes)
