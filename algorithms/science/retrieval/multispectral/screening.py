"""Cloud, shadow, water and flares on each date of a multispectral scene."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import ndimage

from ....base.scene import Screened
from ...background.noise import thin
from ...morphology import dilate, dilate_cross

__all__ = ["SCREEN_MARGIN_PX", "View", "screen_dates"]


# How far the tests look, so how much margin a block needs.
SCREEN_MARGIN_PX = 16
_CLOUD_PX = 7
_LONE_SHADOW_PX = 15  # with no cloud in sight, a smaller dark area is more likely new ground
_WATER_REFLECTANCE, _WATER_SHARE = 0.03, 0.05
_SHADOW_RATIO = 0.55
_SHADOW_REACH_PX = 12
_RAW_OFFSET = 0.1
_FLARE_SIGMAS = 6


@dataclass(frozen=True, eq=False)
class View:
    """One date's pixels, as (bands, rows, columns) with NaN for no data."""

    swir: np.ndarray  # the methane band last
    colour: np.ndarray | None = None  # red, green and blue
    provided: np.ndarray | None = None  # (rows, columns): the provider's mask, as `Screened` codes
    counts_per_reflectance: float | None = None  # if these are raw numbers; None where they are radiance
    offset_in_doubt: bool = False

    @cached_property
    def typical(self) -> np.ndarray:
        """The first and the last band's medians."""
        samples = (thin(band[::4, ::4], 5000) for band in self.swir[[0, -1]])
        return np.array([np.median(sample) if sample.size else np.nan for sample in samples])

    @cached_property
    def _scale(self) -> tuple[float, float]:
        scale = 1.0 if self.typical[0] < 2 else 1 / (self.counts_per_reflectance or 1.0)
        darkest = thin(self.swir[-1, ::4, ::4], 5000)
        # Raw numbers with their offset left in would look like haze. With it, nothing can be darker than it.
        lifted = self.offset_in_doubt and darkest.size and np.quantile(darkest, 0.005) * scale > 0.95 * _RAW_OFFSET
        return scale, _RAW_OFFSET if lifted else 0.0

    def reflectance(self, band: np.ndarray) -> np.ndarray:
        return band * np.float32(self._scale[0]) - np.float32(self._scale[1])


def _wide(pixels: np.ndarray, side_px: int, margin_px: int) -> np.ndarray:
    """Areas, with a margin, where most pixels are true. A white roof is no cloud, and a dark one no shadow."""
    if not pixels.any():
        return pixels
    return dilate(ndimage.uniform_filter(pixels.astype(np.float32), side_px) > 0.8, side_px // 2 + margin_px)


def _cloud(view: View, others: Sequence[View]) -> np.ndarray:
    """Bright and no redder than white. In the SWIR it is brighter than snow or hazy water, and darker than sand."""
    if view.colour is None or view.counts_per_reflectance is None:
        return np.zeros(view.swir.shape[1:], bool)
    red, blue, swir = (view.reflectance(band) for band in (view.colour[0], view.colour[2], view.swir[0]))
    haze = blue - 0.5 * red - 0.08
    cloud = ((blue > 1.1 * red) & (haze > 0)) | ((blue > 0.97 * red) & (haze > 0.04))
    for other in others:
        if other.colour is not None and not (view.offset_in_doubt or other.offset_in_doubt):
            # Ground that is as white on another date is salt or roofs, unless both dates are overcast.
            gain = blue - other.reflectance(other.colour[2])
            cloud = (cloud & ~((np.abs(gain) < 0.03) & (np.abs(swir - other.reflectance(other.swir[0])) < 0.03))) | (
                (gain > 0.06) & (blue > 0.9 * red)
            )
    cloud = _wide(cloud & (blue > 0.13) & (swir > 0.1) & (swir < 1.7 * blue), _CLOUD_PX, 2)
    if not cloud.any():
        return cloud
    # A small gap in an overcast sky is thinner cloud.
    return cloud | (ndimage.uniform_filter(cloud.astype(np.float32), 2 * SCREEN_MARGIN_PX - 1) > 0.6)


def _water(view: View) -> np.ndarray:
    if view.counts_per_reflectance is not None and not view.offset_in_doubt:
        return view.reflectance(view.swir[0]) < _WATER_REFLECTANCE
    sample = thin(view.swir[0, ::4, ::4], 5000)
    return view.swir[0] < _WATER_SHARE * (np.quantile(sample, 0.9) if sample.size else 0)


def _against(view: View, other: View, band: int) -> np.ndarray:
    """A band over the other date's. Dates in unlike units are matched by their medians."""
    if (
        view.counts_per_reflectance
        and other.counts_per_reflectance
        and not (view.offset_in_doubt or other.offset_in_doubt)
    ):
        return view.reflectance(view.swir[band]) / other.reflectance(other.swir[band])
    return view.swir[band] / other.swir[band] * np.float32(other.typical[band] / view.typical[band])


def _shadow(view: View, cloud: np.ndarray, others: Sequence[tuple[View, np.ndarray]]) -> np.ndarray:
    """Far darker than on every other clear date. Without visible bands, cloud on the other date looks the same."""
    darker, compared = np.ones_like(cloud), np.zeros_like(cloud)
    for other, its_cloud in others:
        ratio = _against(view, other, 0)
        known = np.isfinite(ratio) & ~its_cloud
        darker &= (ratio < _SHADOW_RATIO) | ~known
        compared |= known
    shadow = darker & compared
    if cloud.any() and (clear := thin(view.swir[0][~cloud], 5000)).size:
        shadow |= ~compared & dilate(cloud, _SHADOW_REACH_PX) & (view.swir[0] < _SHADOW_RATIO * np.median(clear))
    return _wide(shadow, _CLOUD_PX if cloud.any() else _LONE_SHADOW_PX, 1)


def _over_surroundings(image: np.ndarray, typical: float, rows: np.ndarray, cols: np.ndarray) -> np.ndarray:
    """ln of some pixels over the mean of about 20 × 20 around them."""
    around = ndimage.uniform_filter(np.nan_to_num(image[::4, ::4], nan=typical), 5)
    return np.log(image[rows, cols] / around[rows // 4, cols // 4])


def _redness(view: View, where: Any) -> np.ndarray:
    return np.log(view.swir[-1][where] / view.swir[0][where])


def _beyond(values: np.ndarray, usual: np.ndarray, least: float) -> np.ndarray:
    """Whether values exceed the usual ones by `least`, and by far more than those scatter."""
    sample = thin(usual, 5000)
    low, level, high = np.quantile(sample, [0.1587, 0.5, 0.8413]) if sample.size else (np.nan,) * 3
    return values - level > max(least, _FLARE_SIGMAS * (high - low) / 2)


def _flares(view: View, others: Sequence[View]) -> np.ndarray:
    """A flame lifts both bands above their surroundings, the longer one more. Methane only darkens."""
    first, last, sample = view.swir[0], view.swir[-1], np.s_[::4, ::4]
    flames = np.zeros(first.shape, bool)
    at = rows, cols = np.nonzero(last > first * np.float32(1.1 * view.typical[1] / view.typical[0]))
    if not rows.size:
        return flames
    glow = _over_surroundings(last, view.typical[1], rows, cols)
    heat = glow - _over_surroundings(first, view.typical[0], rows, cols)
    burning = (glow > 0.5) & (heat > 0.4) & _beyond(_redness(view, at), _redness(view, sample), 0.4)
    for other in others:
        # A faint flame shows only against a date without it.
        redder = _beyond(
            _redness(view, at) - _redness(other, at), _redness(view, sample) - _redness(other, sample), 0.12
        )
        brighter = first[at] / other.swir[0][at] > 1.05 * view.typical[0] / other.typical[0]
        burning |= (glow > 0.2) & (heat > 0.12) & brighter & redder
    flames[rows[burning], cols[burning]] = True
    # Its glow, spread by the optics, goes on below the limits.
    return dilate_cross(dilate(flames, 1), 1) if burning.any() else flames


def screen_dates(views: Sequence[View]) -> list[np.ndarray]:
    """Say of each date's pixels why they cannot show methane.

    Parameters
    ----------
    views : sequence of View
        The dates on one grid. Cloud is found only with visible bands or a provider's mask.

    Returns
    -------
    list of (rows, columns) ndarray of uint8
        For each date, `Screened` codes, and 0 for a usable pixel.
    """
    rest = [[other for other in views if other is not view] for view in views]
    clouds = [_cloud(view, others) for view, others in zip(views, rest)]
    clouds = [
        cloud if view.provided is None else cloud | (view.provided == Screened.CLOUD)
        for view, cloud in zip(views, clouds)
    ]
    screens = []
    for view, others, cloud in zip(views, rest, clouds):
        codes = np.zeros(cloud.shape, np.uint8) if view.provided is None else view.provided.copy()
        codes[_flares(view, others)] = Screened.FLARE
        codes[_shadow(view, cloud, [pair for pair in zip(views, clouds) if pair[0] is not view])] = Screened.SHADOW
        codes[_water(view)] = Screened.WATER
        codes[cloud] = Screened.CLOUD
        screens.append(codes)
    return screens
