"""Everything that an analyst can set between an origin and a rate."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from ...base.errors import InputError
from ...base.methods import MASKS, METHOD_LABELS, METHODS
from ...base.options import option, options_of
from ...formats.enhancement.reading import Reading
from ...science.pod.models import PRESET_LABELS

__all__ = ["Settings"]

# An origin is seldom known better, however fine the pixels.
_MIN_SEARCH_M = 30


def _mask(label: str, help: str, low: float, high: float, kind: type = float) -> Any:
    help += " Leave empty for the method's own value."
    return option(None, label, help, kind=kind, low=low, high=high, step="mask")


@dataclass(frozen=True)
class Settings(Reading):
    method: str = option(
        "auto",
        "Method",
        "A published recipe, or our massbalance. auto keeps the method of a masked plume, else follows the sensor.",
        choices={"auto": "Automatic"} | METHOD_LABELS,
        step="method",
        advanced=False,
    )

    radius: float | None = _mask("Radius (m)", "How far from the origin the mask may reach.", 10, 5_000_000)
    threshold: float | None = _mask("Threshold (σ)", "Noise levels above the background.", 0.05, 100)
    smoothing: float | None = _mask("Smoothing (px)", "σ of GHGSat's Gaussian filter.", 0, 20)
    min_cluster: int | None = _mask("Smallest cluster (px)", "Counted before dilation.", 1, 10_000, int)
    dilation: int | None = _mask("Dilation (px)", "Steps of dilation, which joins puffs.", 0, 20, int)
    search_distance: float | None = _mask("Search distance (px)", "From the origin to the plume.", 1, 100)
    wedges: int | None = _mask("Wedges", "Number of Carbon Mapper's wedges.", 4, 360, int)
    low_probability: float | None = _mask("First probability", "Carbon Mapper's relaxed limit.", 0.01, 1)
    high_probability: float | None = _mask("Final probability", "Carbon Mapper's strict limit.", 0.01, 1)
    min_feature: int | None = _mask("Smallest feature (px)", "Counted after dilation.", 1, 100_000, int)
    min_eccentricity: float | None = _mask("Least eccentricity", "Removes round features.", 0, 1)
    max_eccentricity: float | None = _mask("Most eccentricity", "Removes thin ones, such as roads.", 0, 1)
    min_snr: float = option(
        5.5,
        "Least signal-to-noise ratio",
        "A mask whose mass is fewer σ above what it holds elsewhere than this counts as no plume.",
        low=0,
        high=1000,
        step="mask",
    )

    background: str = option(
        "auto",
        "Background correction",
        "auto corrects for ghgsat_corrected, which was calibrated so, and for massbalance.",
        choices={"auto": "As the method was calibrated", "on": "On", "off": "Off"},
        step="background",
    )
    ring_inner: int = option(
        4, "Ring starts at (px)", "Chessboard distance from the mask.", kind=int, low=1, high=100, step="ring"
    )
    ring_outer: int = option(
        12, "Ring ends at (px)", "Chessboard distance from the mask.", kind=int, low=1, high=200, step="ring"
    )

    elevation: float | None = option(
        None,
        "Ground elevation (m)",
        "For ppb, and Carbon Mapper's standard atmosphere. Empty: the layer's elevation_m, the raster's, else 0.",
        low=-500,
        high=9000,
        step="rate",
    )
    dual_plume: bool = option(
        False,
        "Dual plume",
        "Parallax shows the plume twice: take half its mass and area, and the whole chord or range.",
        step="rate",
    )
    wind_slope: float | None = option(
        None, "Own wind slope", "a in U_eff = a·U10 + b, in place of the method's.", low=0, high=5, step="rate"
    )
    wind_intercept: float | None = option(
        None, "Own wind intercept (m/s)", "b in U_eff = a·U10 + b; 0 if empty.", low=-5, high=10, step="rate"
    )
    calibration: str | None = option(
        None, "Wind calibration", "A file written by calibratewind.", kind=str, step="rate"
    )
    withhold: bool = option(False, "Withhold flagged rates", "Leave the rate of a flagged plume empty.", step="rate")
    seed: int = option(
        0, "Random seed", "For WorldView-3's Monte Carlo error.", kind=int, low=0, high=2**31 - 1, step="rate"
    )
    pod_preset: str = option(
        "auto",
        "Detection limit",
        "For an origin without a plume. auto measures our own Q90 there; a preset is an operator's, for its own test.",
        choices={"auto": "Our own, on this ground", "none": "None (faster)"} | PRESET_LABELS,
        step="rate",
    )
    pod_model: str | None = option(
        None, "PoD model", "A file from fitpod or simulatepod, in place of a preset.", kind=str, step="rate"
    )
    compare: bool = option(
        False,
        "Compare the methods",
        "Also run Carbon Mapper's, GHGSat's and WorldView-3's recipes as published, and our mass balance.",
        step="compare",
        advanced=False,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.ring_outer < self.ring_inner:
            raise InputError("The background ring ends before it starts. Raise RING_OUTER to RING_INNER.")
        if self.wind_intercept is not None and self.wind_slope is None:
            raise InputError("WIND_INTERCEPT needs WIND_SLOPE too.")
        if self.calibration and self.wind_slope is not None:
            raise InputError("Give either CALIBRATION or WIND_SLOPE, not both.")

    def of(self, *steps: str) -> dict[str, Any]:
        """The values that the given steps read, by name."""
        return {name: getattr(self, name) for name in options_of(self, *steps)}

    def mask_values(self, method: str, gas: str, pixel_m: float) -> dict[str, float]:
        """What the method's mask reads: the analyst's value, else the published one."""
        mask = MASKS[METHODS[method].mask]
        values = dict(mask.defaults)
        values["radius"] = max(values["radius"], round(mask.min_radius_px * pixel_m, -1))
        values["search_distance"] = max(values["search_distance"], min(round(_MIN_SEARCH_M / pixel_m), 100))
        if gas == "co2" and mask.co2_threshold:
            values["threshold"] = mask.co2_threshold
        return values | {name: getattr(self, name) for name in values if getattr(self, name) is not None}

    def as_published(self, method: str) -> Settings:
        """Another method, without the changes that only made sense for this one, or a detection limit."""
        published = Settings().of("mask", "background", "ring", "compare")
        published |= dict.fromkeys(("wind_slope", "wind_intercept", "calibration", "pod_model"))
        return replace(self, method=method, pod_preset="none", **published)

    def corrects_background(self, method: str | None) -> bool:
        calibrated_so = method in METHODS and METHODS[str(method)].background
        return self.background == "on" or (self.background == "auto" and calibrated_so)
