"""A turbulent puff model. It is a statistical sketch of a plume, not a large-eddy simulation."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from ...base.blas import product
from ...base.units import SECONDS_PER_HOUR

__all__ = ["Puffs", "release", "render_kg"]

_LONGEST_S = 1800.0
_SOURCE_SIZE_M = 2.0
# Eddies as (share of the velocity's σ, correlation time between puffs, time over which a puff keeps it).
_EDDIES = ((0.7, 40.0, 100.0), (0.5, 300.0, 600.0))
_GROWTH, _GROWTH_TIME_S = 0.55, 400.0


@dataclass(frozen=True, eq=False)
class Puffs:
    east_m: np.ndarray
    north_m: np.ndarray
    sigma_m: np.ndarray
    mass_kg: np.ndarray


def _size_m(age_s: np.ndarray | float, gust_m_s: float) -> np.ndarray:
    return _SOURCE_SIZE_M + _GROWTH * gust_m_s * age_s / np.sqrt(1 + age_s / _GROWTH_TIME_S)


def _wander(ages_s: np.ndarray, memory_s: float, rng: np.random.Generator) -> np.ndarray:
    """Two Ornstein-Uhlenbeck series of unit variance, as one complex one."""
    kicks = rng.normal(size=ages_s.size) + 1j * rng.normal(size=ages_s.size)
    series = [kicks[0]]
    for kept, kick in zip(np.exp(-np.diff(ages_s) / memory_s).tolist(), kicks[1:].tolist()):
        series.append(kept * series[-1] + math.sqrt(1 - kept * kept) * kick)
    return np.array(series)


def release(
    rate_kg_h: float,
    wind_m_s: float,
    wind_from_deg: float,
    length_m: float,
    rng: np.random.Generator,
    longest_s: float = _LONGEST_S,
) -> Puffs:
    """A snapshot of a steady source, whose oldest puff has gone `length_m` or is `longest_s` old.

    The puffs drift with the given wind. Their mass sums to the rate times that age.
    """
    gust_m_s = math.hypot(0.35, 0.15 * wind_m_s)
    duration_s = min(length_m / max(wind_m_s, 1e-6), longest_s)
    edges = [0.0]
    while edges[-1] < duration_s:
        # Half a puff's width apart, so that the plume has no beads.
        edges.append(min(edges[-1] + 0.5 * float(_size_m(edges[-1], gust_m_s)) / (wind_m_s + gust_m_s), duration_s))
    ages_s = (np.array(edges[1:]) + edges[:-1]) / 2
    heading = math.radians(wind_from_deg + 180)
    place = wind_m_s * ages_s + 0j
    for share, memory_s, hold_s in _EDDIES:
        place += share * gust_m_s * _wander(ages_s, memory_s, rng) * hold_s * -np.expm1(-ages_s / hold_s)
    place *= complex(math.sin(heading), math.cos(heading))
    return Puffs(place.real, place.imag, _size_m(ages_s, gust_m_s), rate_kg_h / SECONDS_PER_HOUR * np.diff(edges))


def render_kg(
    puffs: Puffs, shape: tuple[int, int], frame: np.ndarray, origin: tuple[float, float], blur_m: float = 0.0
) -> np.ndarray:
    """Each pixel's mass, as the exact integral of the Gaussian puffs. `origin` is (column, row)."""
    to_pixels = np.linalg.inv(frame)
    centres = to_pixels @ [puffs.east_m, puffs.north_m] + np.array(origin)[:, None]
    widths = np.linalg.norm(to_pixels, axis=1)[:, None] * np.hypot(puffs.sigma_m, blur_m)
    cols, rows = (
        np.diff(ndtr((np.arange(size + 1) - centre[:, None]) / width[:, None]))
        for size, centre, width in zip(shape[::-1], centres, widths)
    )
    return product(rows.T * puffs.mass_kg, cols)
