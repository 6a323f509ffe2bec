"""What the user says of an enhancement raster."""

from __future__ import annotations

from dataclasses import dataclass

from ...base.options import check_options, option
from ...base.shown import Shown
from ...base.units import GAS_LABELS, UNIT_LABELS

__all__ = ["Reading"]


@dataclass(frozen=True)
class Reading:
    """`Settings` extends this, so it serves wherever a `Reading` is asked for."""

    units: str = option(
        "auto",
        "Unit of the raster",
        "auto reads it from the file, and stops if the file does not tell.",
        choices={"auto": "As the file says"} | UNIT_LABELS,
        step="read",
        advanced=False,
    )
    gas: str = option(
        "auto",
        "Gas",
        "auto is methane unless the file says CO2.",
        choices={"auto": "As the file says"} | GAS_LABELS,
        step="read",
    )
    band: int | None = option(
        None, "Band", "The band with the enhancement, in a stack.", kind=int, low=1, high=9999, step="read"
    )
    raster_crs: str | None = option(
        None, "Raster's CRS", "Such as EPSG:32613. Empty: the layer's, else the file's.", kind=str, step="read"
    )
    nodata: str | None = option(
        None, "More nodata", "Values or ranges, such as -999, 9000..inf. Empty: the layer's.", kind=str, step="read"
    )

    def __post_init__(self) -> None:
        check_options(self)

    @property
    def shown(self) -> Shown:
        return Shown(self.raster_crs, None if self.nodata is None else str(self.nodata))
