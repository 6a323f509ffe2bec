"""What the rate step settles before it weighs: the method, its calibration and its unit."""

from __future__ import annotations

from dataclasses import dataclass

from ...base.methods import METHODS, Calibration, Method, choose_method
from ...base.plume import Plume
from ...base.scene import SceneInfo
from ...formats.stored.calibration import StoredCalibration, read_calibration
from .settings import Settings

__all__ = ["RateRecipe", "rate_recipe"]


@dataclass(frozen=True)
class RateRecipe:
    name: str
    own: StoredCalibration | None  # the user's, in place of the method's
    elevation_m: float | None
    share: float  # of the mask's mass and area that counts

    @property
    def method(self) -> Method:
        return METHODS[self.name]

    @property
    def line(self) -> Calibration | None:
        return self.own.line if self.own else None

    @property
    def fitted_method(self) -> Method:
        """The one that the effective wind was calibrated with."""
        return METHODS[self.own.method or self.name] if self.own else self.method

    @property
    def fitted_corrected(self) -> bool | None:
        """Whether it was calibrated with the background corrected; None where either will do."""
        if self.own and self.own.corrected is not None:
            return self.own.corrected
        return self.method.background or None


def _calibration(settings: Settings, method: str) -> StoredCalibration | None:
    if settings.calibration:
        return read_calibration(settings.calibration)
    if settings.wind_slope is not None:
        return StoredCalibration(Calibration(settings.wind_slope, settings.wind_intercept or 0.0), method)
    return None


def rate_recipe(plume: Plume, info: SceneInfo, settings: Settings) -> RateRecipe:
    """What the user set comes first, then what the row says, then the scene."""
    choice = plume.method if settings.method == "auto" and plume.method in METHODS else settings.method
    method = choose_method(str(choice), info.sensor, info.gas)
    own = _calibration(settings, method)
    heights = (settings.elevation, plume.elevation_m, info.elevation_m)
    elevation_m = next((height for height in heights if height is not None), None)
    Settings(elevation=elevation_m)  # checks what a layer supplied
    return RateRecipe(method, own, elevation_m, 0.5 if settings.dual_plume else 1.0)
