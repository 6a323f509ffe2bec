"""The wind at one origin."""

from __future__ import annotations

import re
from dataclasses import dataclass

from .options import check_options, option

__all__ = ["Wind", "is_mast", "usual_wind_error"]


@dataclass(frozen=True)
class Wind:
    """The 10 m wind. The names are those of the Processing parameters."""

    wind_speed: float | None = option(
        None, "Wind speed (m/s)", "At 10 m, when the scene was taken.", low=0, high=60, advanced=False, step="wind"
    )
    wind_sd: float | None = option(
        None,
        "Wind error (m/s)",
        "1σ. Empty: half the speed and at least 1.2 m/s, as for a weather model; a tenth for a mast.",
        low=0,
        high=60,
        step="wind",
    )
    wind_from: float | None = option(
        None,
        "Wind from (°)",
        "Clockwise from true north. Only used to check the plume's direction.",
        low=0,
        high=360,
        step="wind",
        advanced=False,
    )
    wind_source: str = option("given", "Wind source", "For the record.", kind=str, step="record")
    wind_spread: float | None = option(None, "Wind spread (m/s)", "Over three hours.", low=0, high=60, step="record")
    wind_inputs: str | None = option(None, "Wind's columns and units", "For the record.", kind=str, step="record")
    wind_mast: bool = option(
        False, "Wind is from a mast", "The speed given was measured at the site, by an anemometer.", step="wind"
    )

    def __post_init__(self) -> None:
        check_options(self)


def is_mast(source: str | None) -> bool:
    """Whether a row's `wind_source` names an instrument on the ground."""
    return bool(re.match(r"(anemometer|mast|sonic)\b", source or "", re.IGNORECASE))


def usual_wind_error(speed_m_s: float, mast: bool, spread_m_s: float | None = None) -> float:
    """1σ of a wind that states none. docs/wind.md has the evidence."""
    return 0.1 * speed_m_s if mast else max(1.2, 0.5 * speed_m_s, spread_m_s or 0.0)
