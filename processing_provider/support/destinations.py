"""Where a layer is to go, and what that format would lose."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass
from pathlib import Path

from qgis.core import QgsDataSourceUri

_LOSSES = {
    ".shp": "A shapefile cuts field names to 10 letters and texts to 254, so a plume's settings and inputs are lost.",
    ".fgb": "Older versions of GDAL leave the rows without a geometry out of a FlatGeobuf.",
    ".xlsx": "A workbook keeps each geometry as text in the field WKT, and drops one of over 32,767 letters.",
    ".ods": "A workbook keeps each geometry as text in the field WKT, and drops one of over 32,767 letters.",
}
_WHOLE = (".gpkg", ".geojson", ".json", ".csv")


@dataclass(frozen=True)
class Destination:
    """A file, and the layer in it where one was named."""

    path: Path
    named_layer: str | None = None

    @classmethod
    def of(cls, text: str) -> Destination | None:
        """None for what is no local file, such as a layer in memory or in PostGIS."""
        if text.startswith("ogr:"):
            address = QgsDataSourceUri(text[4:])
            path, layer = address.database() or text[4:], address.table()
        elif not text or text == "TEMPORARY_OUTPUT" or re.match(r"/vsi|\w{3,}:", text):
            return None
        else:
            path, _, options = text.partition("|")
            layer = next(iter(re.findall(r"layername=([^|]+)", options)), "")
        return cls(Path(path if Path(path).suffix else f"{path}.gpkg"), layer or None)

    @property
    def suffix(self) -> str:
        return self.path.suffix.lower()

    @property
    def layer(self) -> str:
        return self.named_layer or self.path.stem

    @property
    def loss(self) -> str | None:
        unknown = f"A {self.suffix} file may not keep every field, text and polygon."
        return None if self.suffix in _WHOLE else f"{_LOSSES.get(self.suffix, unknown)} A GeoPackage keeps all."

    def is_file(self, other: str | Path) -> bool:
        """However it is spelt. A shapefile is its table too."""
        own = [self.path, *(self.path.with_suffix(part) for part in (".dbf", ".shx") if self.suffix == ".shp")]
        if not os.path.exists(other):
            return os.path.normcase(os.path.realpath(other)) == os.path.normcase(os.path.realpath(self.path))
        return any(path.exists() and os.path.samefile(path, other) for path in own)
