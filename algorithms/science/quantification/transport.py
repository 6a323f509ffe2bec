"""How fast gas leaves a source, and how much turbulence upsets that."""

from __future__ import annotations

import math

__all__ = ["transport_speed", "turbulence_error"]


_CONVECTION_M_S = 0.6
_TRANSPORT_ERROR = 0.08


def transport_speed(wind_m_s: float, range_m: float, mast: bool = False) -> tuple[float, float]:
    """How fast the gas leaves its source, on average over a range.

    It rises as it goes, into faster wind. The line is from a particle model of the surface layer. Convection moves it
    even in a calm, which a mast's scalar mean already holds and a model's vector mean does not.

    Parameters
    ----------
    wind_m_s : float
        At 10 m.
    range_m : float
        Held to 50-2500 m.
    mast : bool
        Whether the wind is an anemometer's.

    Returns
    -------
    speed : float
        V in m/s.
    factor : float
        Its change for a change of the wind, outside a calm.

    Examples
    --------
    >>> round(transport_speed(3.0, 300.0)[0], 2)
    3.0
    """
    factor = 0.98 + 0.085 * math.log(min(max(range_m, 50), 2500) / 300)
    speed = math.hypot(factor * wind_m_s, 0 if mast else _CONVECTION_M_S)
    return speed, factor


def turbulence_error(wind_m_s: float, range_m: float) -> float:
    """Relative 1σ: eddies pile the gas up or thin it, less so in a strong wind and over a long range."""
    eddies = 0.55 * math.hypot(wind_m_s, _CONVECTION_M_S) ** -0.8 * (1 + range_m / 300) ** -0.5
    return math.hypot(eddies, _TRANSPORT_ERROR)
