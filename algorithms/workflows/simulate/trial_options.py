"""The settings of detection trials."""

from __future__ import annotations

from dataclasses import dataclass

from ...base.errors import InputError
from ...base.options import check_options, option
from ...science.detection.detectors import DETECTORS

__all__ = ["Trials"]


@dataclass(frozen=True)
class Trials:
    detector: str = option(
        "wavelet",
        "Detector",
        "A blind search, or mask: METHOD's mask at the known origin, as when a site is inspected.",
        choices=DETECTORS | {"mask": "The mask, at a known origin"},
        advanced=False,
    )
    trials: int = option(
        1000, "Trials", "Plumes laid in, one at a time.", kind=int, low=20, high=100_000, advanced=False
    )
    min_rate: float | None = option(None, "Lowest rate (kg/h)", "Empty: from the scene's noise.", low=0.01, high=1e6)
    max_rate: float | None = option(None, "Highest rate (kg/h)", "Empty: from the scene's noise.", low=0.01, high=1e6)
    min_wind: float = option(1.5, "Lowest wind (m/s)", "Winds are drawn evenly.", low=0.5, high=30, advanced=False)
    max_wind: float = option(8.0, "Highest wind (m/s)", "Winds are drawn evenly.", low=0.5, high=30, advanced=False)

    def __post_init__(self) -> None:
        check_options(self)
        if self.min_wind > self.max_wind or (self.min_rate or 0) >= (self.max_rate or 2e6):
            raise InputError("A lowest rate or wind is above the highest. Swap them.")
