"""The source and the scene of a simulation."""

from __future__ import annotations

from dataclasses import dataclass

from ...base.options import check_options, option

__all__ = ["NewScene", "Source"]


@dataclass(frozen=True)
class Source:
    rate: float = option(1000.0, "Rate (kg/h)", "The true emission rate.", low=0, high=1e6, advanced=False)
    wind_speed: float = option(
        3.0, "Wind speed (m/s)", "The puffs drift at this speed. A FIELD keeps its own.", low=0, high=30, advanced=False
    )
    wind_from: float = option(270.0, "Wind from (°)", "Clockwise from true north.", low=0, high=360, advanced=False)
    length: float = option(3000.0, "Length (m)", "How far the oldest puff has gone.", low=50, high=50_000)
    blur: float = option(0.0, "Blur (m)", "σ of the instrument's point spread function.", low=0, high=2000)
    seed: int = option(0, "Random seed", "The same seed gives the same result.", kind=int, low=0, high=2**31 - 1)

    def __post_init__(self) -> None:
        check_options(self)


@dataclass(frozen=True)
class NewScene:
    pixel_size: float = option(30.0, "Pixel size (m)", "Of a new scene.", low=0.2, high=2000, advanced=False)
    size: int = option(200, "Size (px)", "Side of a new scene.", kind=int, low=32, high=6000)
    noise: float = option(160.0, "Noise (ppm·m)", "1σ in a new scene.", low=0, high=1e5, advanced=False)
    correlation: float = option(
        0.7, "Noise correlation", "Between neighbouring pixels; MethaneAIR's is 0.7.", low=0, high=0.98
    )

    def __post_init__(self) -> None:
        check_options(self)
