"""Methane's transmittance in any band at any air mass. docs/retrieval.md has the equation."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

__all__ = [
    "CURVE_PPM_M",
    "TABLE_AIR_MASS",
    "TABLE_LIMIT_PPM_M",
    "Curve",
    "air_mass",
    "band_responses",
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

# Bands without a measured response, by their edges in nm.
_BOXES = {
    "worldview3_B1": (1195, 1225),
    "worldview3_B2": (1550, 1590),
    "worldview3_B3": (1640, 1680),
    "worldview3_B4": (1710, 1750),
    "worldview3_B5": (2145, 2185),
    "worldview3_B6": (2185, 2225),
    "worldview3_B7": (2235, 2285),
    "worldview3_B8": (2295, 2365),
    "sentinel2c_B11": (1566.3, 1656.6),
    "sentinel2c_B12": (2100.5, 2283.7),
}


@cache
def _table() -> dict[str, np.ndarray]:
    with np.load(Path(__file__).with_name("data") / "absorption.npz") as arrays:
        return {name: arrays[name].astype(float) for name in arrays.files}


def air_mass(sun_zenith_deg: float, view_zenith_deg: float) -> float:
    return 1 / math.cos(math.radians(sun_zenith_deg)) + 1 / math.cos(math.radians(view_zenith_deg))


def band_responses(sensor: str, bands: Sequence[str]) -> np.ndarray:
    """Shape (bands, the table's wavelengths)."""
    nm = _table()["wavelength_nm"]
    return np.array(
        [
            (nm >= _BOXES[key][0]) & (nm <= _BOXES[key][1])
            if key in _BOXES
            else np.interp(nm, _table()[key][0], _table()[key][1], 0, 0)
            for key in (f"{sensor}_{band}" for band in bands)
        ],
        float,
    )


def gaussian_responses(centre_nm: np.ndarray, fwhm_nm: np.ndarray) -> np.ndarray:
    nm = _table()["wavelength_nm"]
    responses = np.zeros((len(centre_nm), nm.size))
    for response, centre, fwhm in zip(responses, centre_nm, fwhm_nm):
        near = slice(*np.searchsorted(nm, [centre - 2 * fwhm, centre + 2 * fwhm]))
        response[near] = np.exp(-4 * math.log(2) * ((nm[near] - centre) / fwhm) ** 2)
    return responses


def log_transmittance(responses: np.ndarray, mass: float, ppm_m: np.ndarray = CURVE_PPM_M) -> np.ndarray:
    """ln T of a plume, shape (enhancements, bands). A band outside the table does not absorb."""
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
        signal, ppm_m = (
            np.concatenate([[v[0] - 1e3 * (v[1] - v[0])], v, [v[-1] + 1e3 * (v[-1] - v[-2])]])
            for v in (signal[start:stop], CURVE_PPM_M[start:stop])
        )
        return cls(signal, ppm_m)

    def invert(self, signal: np.ndarray) -> np.ndarray:
        return np.interp(signal, self.signal, self.ppm_m)

    def gain(self, signal: np.ndarray) -> np.ndarray:
        """ppm·m per unit of signal. Below zero there is only noise, for which the slope at zero holds."""
        slopes = np.diff(self.ppm_m) / np.diff(self.signal)
        return np.interp(np.maximum(signal, 0), (self.signal[1:] + self.signal[:-1]) / 2, slopes)
