"""The hyperspectral filters' settings."""

from __future__ import annotations

from dataclasses import dataclass

from ....base.options import check_options, option

__all__ = ["FILTERS", "Hyperspectral"]

FILTERS = {
    "matched": "Matched filter",
    "lognormal": "Log-normal filter, for strong plumes",
    "sparse": "Sparse filter, only for finding plumes",
    "fit": "Non-linear fit, for strong plumes (slow)",
}


@dataclass(frozen=True)
class Hyperspectral:
    method: str = option(
        "matched",
        "Method",
        "matched for most scenes; lognormal or fit for strong plumes; sparse only for finding plumes.",
        choices=FILTERS,
        advanced=False,
    )
    first_wavelength: float = option(2122.0, "First wavelength (nm)", "Of the bands used.", low=1450, high=2480)
    last_wavelength: float = option(2488.0, "Last wavelength (nm)", "Of the bands used.", low=1500, high=2500)
    shrinkage: float = option(1e-9, "Shrinkage", "Weight of the covariance's diagonal.", low=0, high=1)
    pool: int | None = option(
        None, "Columns pooled", "Empty: as many as give ten pixels a band.", kind=int, low=1, high=100_000
    )
    screen: bool = option(True, "Screen cloud, water and flares", "They become nodata, as does saturation.")
    threads: int | None = option(None, "Threads", "Empty: all cores.", kind=int, low=1, high=256)

    def __post_init__(self) -> None:
        check_options(self)
