"""The detectors, each a module of this folder, and their settings."""

from __future__ import annotations

from dataclasses import dataclass

from ...base.options import check_options, option

__all__ = ["DETECTORS", "Detector"]

DETECTORS = {"wavelet": "Wavelets", "divergence": "Divergence integral (needs the wind)"}


@dataclass(frozen=True)
class Detector:
    method: str = option(
        "wavelet", "Detector", "divergence needs the wind's speed and direction.", choices=DETECTORS, advanced=False
    )
    threshold: float = option(
        6.0, "Threshold (σ)", "How far above the local noise a plume's peak must be.", low=2, high=100, advanced=False
    )
    limit: int = option(1000, "Most origins", "Only the strongest are kept.", kind=int, low=1, high=100_000)

    def __post_init__(self) -> None:
        check_options(self)
