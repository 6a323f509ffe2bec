"""The wind at one origin."""

from __future__ import annotations

from dataclasses import dataclass

from .options import check_options, option

__all__ = ["Wind"]


@dataclass(frozen=True)
class Wind:
    """The 10 m wind. The names are those of the Processing parameters."""

    wind_speed: float | None = option(
        None, "Wind speed (m/s)", "At 10 m, when the scene was taken.", low=0, high=60, advanced=False, step="wind"
    )
    wind_sd: float | None = option(
        None, "Wind error (m/s)", "1σ. Empty: half the speed, as for a weather model.", low=0, high=60, step="wind"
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

    def __post_init__(self) -> None:
        check_options(self)
