"""What QGIS shows of a raster, where that is not what its file says."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cached_property

from .errors import InputError

__all__ = ["AS_STORED", "GDAL_PREFIXES", "Shown"]

# How the source of a layer begins that is only a part of a file, or no local file.
GDAL_PREFIXES = ("/VSI", "NETCDF:", "HDF5:", "GPKG:", "SENTINEL2_")


@dataclass(frozen=True)
class Shown:
    """`nodata` lists values and ranges, such as "-999, 9000..inf". The word only sets the file's own value aside."""

    crs: str | None = None
    nodata: str | None = None

    @cached_property
    def keeps_declared(self) -> bool:
        return "only" not in (self.nodata or "")

    @cached_property
    def ranges(self) -> list[tuple[float, float]]:
        parts = (part.split("..") for part in re.split(r"[,;\s]+", (self.nodata or "").replace("only", "")) if part)
        try:
            return [(float(ends[0]), float(ends[-1])) for ends in parts]
        except ValueError:
            raise InputError(f"NODATA cannot be '{self.nodata}'. Write it like -999, 9000..inf.") from None

    @property
    def clauses(self) -> list[str]:
        """For an account."""
        crs = self.crs if len(self.crs or "") < 40 else "a custom one"
        return [f"CRS {crs}, as assigned"] * bool(self.crs) + [f"nodata {self.nodata}, as assigned"] * bool(self.nodata)


AS_STORED = Shown()
