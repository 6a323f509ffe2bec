"""The retrievals' settings."""

from __future__ import annotations

from dataclasses import dataclass

from ..errors import InputError
from ..options import check_options, option

__all__ = ["BAND_SENSORS", "Acquisition", "Hyperspectral", "Multispectral"]

BAND_SENSORS = ("worldview3", "sentinel2a", "sentinel2b", "sentinel2c", "landsat8", "landsat9")


@dataclass(frozen=True)
class Acquisition:
    """What the user says of a product. The angles override its metadata."""

    sensor: str = option(
        "auto",
        "Sensor",
        "Needed for a plain band stack; a delivered product names its own.",
        choices=("auto", *BAND_SENSORS),
        step="bands",
        advanced=False,
    )
    sun_zenith: float | None = option(
        None, "Sun zenith (°)", "Needed where the product has no angles.", low=0, high=85, step="angles", advanced=False
    )
    view_zenith: float | None = option(
        None, "View zenith (°)", "At the ground. Nadir if unknown.", low=0, high=70, step="angles", advanced=False
    )
    offset: float | None = option(
        None,
        "Offset of a plain stack",
        "Added to its values. Raw Sentinel-2 numbers from baseline 04.00 on need -1000, raw Landsat ones -5000.",
        low=-1e6,
        high=1e6,
        step="bands",
    )

    def __post_init__(self) -> None:
        check_options(self)

    def angles(self, name: str, sun: float | None, view: float | None) -> tuple[float, float]:
        """Sun and view zenith: ours where given, else the product's."""
        sun = sun if self.sun_zenith is None else self.sun_zenith
        view = view if self.view_zenith is None else self.view_zenith
        if sun is None:
            raise InputError(
                f"{name} comes with no sun angle, so its air mass is unknown. Give SUN_ZENITH and VIEW_ZENITH, "
                "or keep the product's metadata or observation file beside it."
            )
        if not (0 <= sun <= 85 and 0 <= (view or 0) <= 70):
            raise InputError(f"{name} has a sun zenith of {sun:g}° and a view zenith of {view}°. Check the angles.")
        return sun, view or 0.0


@dataclass(frozen=True)
class Multispectral:
    method: str = option(
        "auto",
        "Method",
        "auto is multipass with a reference, else regression for WorldView-3 and ratio for the others.",
        choices=("auto", "regression", "ratio", "multipass"),
        advanced=False,
    )
    target: str = option("B7", "WorldView-3 band", "B8 absorbs more, but follows the surface.", choices=("B7", "B8"))
    subtract: str = option(
        "before",
        "Subtract the reference",
        "Before inversion, the surface cancels whatever each date's satellite and angles. After inversion, each "
        "date goes through its own absorption curve, as in Varon et al. 2021.",
        choices=("before", "after"),
    )
    coregister: bool = option(True, "Co-register references", "Measure and remove their shift. Needs scikit-image.")

    def __post_init__(self) -> None:
        check_options(self)


@dataclass(frozen=True)
class Hyperspectral:
    method: str = option(
        "matched",
        "Method",
        "matched for most scenes; lognormal or fit for strong plumes; sparse only for finding plumes.",
        choices=("matched", "lognormal", "sparse", "fit"),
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
