"""What the user says of a radiance product."""

from __future__ import annotations

from dataclasses import dataclass

from ...base.errors import InputError
from ...base.options import check_options, option
from ...base.sensors import SENSORS, SWIR_BANDS

__all__ = ["Acquisition"]


@dataclass(frozen=True)
class Acquisition:
    """What the user says of a product. The angles override its metadata."""

    sensor: str = option(
        "auto",
        "Sensor",
        "Needed for a plain band stack; a delivered product names its own.",
        choices={"auto": "As the product says"} | {name: SENSORS[name].label for name in SWIR_BANDS},
        step="bands",
        advanced=False,
    )
    sun_zenith: float | None = option(
        None,
        "Sun zenith (°)",
        "Needed where the product has no angles and no time.",
        low=0,
        high=85,
        step="angles",
        advanced=False,
    )
    view_zenith: float | None = option(
        None, "View zenith (°)", "At the ground. Nadir if unknown.", low=0, high=70, step="angles", advanced=False
    )
    offset: float | None = option(
        None,
        "Offset of a plain stack",
        "Added to its values: -1000 for raw Sentinel-2 from baseline 04.00 on, 0 for a harmonized export, -5000 for "
        "raw Landsat. Empty: from its metadata or its pixels.",
        low=-1e6,
        high=1e6,
        step="bands",
    )
    reference_offset: float | None = option(
        None, "Offset of the references", "Empty: each one's own, else OFFSET.", low=-1e6, high=1e6, step="bands"
    )

    def __post_init__(self) -> None:
        check_options(self)

    def angles(self, name: str, sun: float | None, view: float | None) -> tuple[float, float]:
        """Sun and view zenith: ours where given, else the product's."""
        sun = sun if self.sun_zenith is None else self.sun_zenith
        view = view if self.view_zenith is None else self.view_zenith
        if sun is None:
            raise InputError(
                f"{name} comes with no sun angle and no time, so its air mass is unknown. Give SUN_ZENITH and "
                "VIEW_ZENITH, or keep the product's metadata or observation file beside it."
            )
        if not (0 <= sun <= 85 and 0 <= (view or 0) <= 70):
            raise InputError(f"{name} has a sun zenith of {sun:g}° and a view zenith of {view}°. Check the angles.")
        return sun, view or 0.0

    def angle_words(self, angles: tuple[float, float], sun_from: str) -> str:
        origin = f"from {sun_from}" if self.sun_zenith is None else "as given"
        return f"sun zenith {angles[0]:.1f}° {origin}, view zenith {angles[1]:.1f}°"

    def nadir_remark(self, name: str, view: float | None) -> list[str]:
        if view is not None or self.view_zenith is not None:
            return []
        return [f"{name} tells no view angle, so nadir is assumed. At 20° that reads 3 % high; give VIEW_ZENITH."]
