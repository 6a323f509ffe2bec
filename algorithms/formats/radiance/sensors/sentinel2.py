"""Sentinel-2 level 1C: a SAFE folder or its zip."""

from __future__ import annotations

import fnmatch
import os
import re
import zipfile
import zlib
from abc import ABC, abstractmethod
from contextlib import ExitStack
from datetime import datetime
from pathlib import Path
from typing import Any, Callable

import numpy as np
from rasterio.crs import CRS

from ....base.errors import InputError
from ....base.files_read import looked_for
from ....base.grid import Grid
from ....base.outline import Outline
from ....base.scene import Screened
from ....base.sensors import SWIR_BANDS, recognise_sensor
from ....base.times import parse_time
from ...containers.archives import member_names
from ...containers.documents import MAX_DOCUMENT_BYTES, parse_xml, read_bytes, xml_number
from ...containers.raster import grid_of, open_raster, read_on
from ..bands import Band, BandProduct
from ..reader import ProductPath, SensorReader

__all__ = ["READER", "Safe", "read_safe", "tile_geometry"]


class Safe(ABC):
    """A product's files, wherever they are."""

    name: str
    names: list[str]

    @abstractmethod
    def content(self, member: str) -> bytes: ...

    @abstractmethod
    def raster(self, member: str, halved: bool = False) -> Any:
        """With `halved`, half the resolution will do."""

    def find(self, pattern: str) -> list[str]:
        return [name for name in self.names if fnmatch.fnmatch(f"/{name}", f"*/{pattern}")]

    def one(self, pattern: str, what: str) -> str:
        if len(matches := self.find(pattern)) != 1:
            problem = "there more than once" if matches else "missing"
            raise InputError(f"{what} is {problem} in {self.name}. Use one whole Sentinel-2 L1C product.")
        return matches[0]

    def xml(self, name: str) -> Any:
        return parse_xml(self.content(self.one(name, name)), name)


class _LocalSafe(Safe):
    """A folder, or a zip, which is read in place."""

    def __init__(self, path: Path, files: ExitStack) -> None:
        self.name, self._path, self._files, self._zip = path.name, path, files, None
        if path.is_dir():
            self.names = [file.relative_to(os.path.abspath(path)).as_posix() for file in looked_for(path, "**/*.*")]
            return
        self.names = member_names(path)
        self._zip = files.enter_context(zipfile.ZipFile(path))

    def content(self, member: str) -> bytes:
        if self._zip is None:
            return read_bytes(self._path / member)
        if self._zip.getinfo(member).file_size > MAX_DOCUMENT_BYTES:
            raise InputError(
                f"{Path(member).name} is over the limit of {MAX_DOCUMENT_BYTES // 10**6} MB. Is it genuine?"
            )
        try:
            return self._zip.read(member)
        except (zipfile.BadZipFile, zlib.error, RuntimeError) as error:
            raise InputError(f"{self.name} is damaged ({error}). Download it again.") from error

    def raster(self, member: str, halved: bool = False) -> Any:
        image = f"/vsizip/{self._path.resolve().as_posix()}/{member}" if self._zip else str(self._path / member)
        dataset = self._files.enter_context(open_raster(image))
        if halved and dataset.overviews(1)[:1] == [2]:
            # JPEG 2000 holds the 10 m bands at 20 m too, for a quarter of the decoding.
            return self._files.enter_context(open_raster(image, overview_level=0))
        return dataset


def _root_of(path: Path) -> Path | None:
    if path.suffix.lower() == ".zip" and path.is_file():
        return path if any(re.search(r"MTD_MSIL\w+\.xml$", name) for name in member_names(path)) else None
    inside = path.is_dir() or path.suffix.lower() in (".xml", ".jp2", ".safe")
    folders = [path, *path.parents][:5] if inside else []
    return next((folder for folder in folders if folder.is_dir() and any(folder.glob("MTD_MSIL*.xml"))), None)


def _cloud_mask(safe: Safe) -> Callable[[Grid], np.ndarray] | None:
    """Opaque cloud: a raster from baseline 04.00 on, polygons before. Methane shows through cirrus."""
    if names := safe.find("QI_DATA/MSK_CLASSI_B00.jp2"):
        classes = safe.raster(names[0])
        return lambda grid: (read_on(classes, 1, grid) > 0) * np.uint8(Screened.CLOUD)
    if not safe.find("MSK_CLOUDS_B00.gml"):
        return None
    document = safe.xml("MSK_CLOUDS_B00.gml")
    polygons = [
        [
            np.array(ring.text.split(), float).reshape(-1, int(ring.get("srsDimension", 2))).tolist()
            for ring in feature.iter("posList")
        ]
        for feature in document.iter("MaskFeature")
        if feature.findtext("maskType") == "OPAQUE"
    ]
    if not polygons:
        return None
    clouds = Outline(
        polygons, CRS.from_epsg(int(document.find(".//Envelope").get("srsName").rpartition(":")[2])).to_wkt()
    )
    return lambda grid: clouds.mask(grid) * np.uint8(Screened.CLOUD)


def tile_geometry(tile: Any) -> tuple[float | None, float | None, datetime | None]:
    """The sun's and the view's zenith angles, and the time."""
    return (
        xml_number(tile, ".//Mean_Sun_Angle/ZENITH_ANGLE"),
        xml_number(tile, ".//Mean_Viewing_Incidence_Angle[@bandId='12']/ZENITH_ANGLE"),
        parse_time(tile.findtext(".//SENSING_TIME") or ""),
    )


def read_safe(safe: Safe) -> BandProduct:
    if safe.find("MTD_MSIL2A.xml"):
        raise InputError(f"{safe.name} is a Level-2A product. Use L1C, which is not atmospherically corrected.")
    metadata, tile = safe.xml("MTD_MSIL1C.xml"), safe.xml("MTD_TL.xml")
    sensor = recognise_sensor(metadata.findtext(".//SPACECRAFT_NAME"))
    scale = xml_number(metadata, ".//QUANTIFICATION_VALUE")
    if sensor not in SWIR_BANDS or not scale or scale < 0:
        raise InputError(f"{safe.name} names no Sentinel-2A, B or C, or no scale. Use the product as delivered.")

    def band(number: int, finer: bool = False) -> Band:
        # Bands count from 0, and B8A comes after B8.
        offset = xml_number(metadata, f".//RADIO_ADD_OFFSET[@band_id='{number - (number < 9)}']")
        if offset is None and (xml_number(metadata, ".//PROCESSING_BASELINE") or 0) >= 4:
            raise InputError(f"{safe.name} has baseline 04.00 or later but no RADIO_ADD_OFFSET. Download it again.")
        dataset = safe.raster(safe.one(f"IMG_DATA/*_B{number:02d}.jp2", f"Band B{number}"), finer)
        return Band(dataset, 1, 1 / scale, offset or 0.0)

    bands = {"B11": band(11), "B12": band(12)}
    has_colour = all(safe.find(f"IMG_DATA/*_B0{number}.jp2") for number in (4, 3, 2))
    return BandProduct(
        safe.name,
        str(sensor),
        grid_of(bands["B12"].dataset),
        bands,
        *tile_geometry(tile),
        colours=tuple(band(number, finer=True) for number in (4, 3, 2)) if has_colour else (),
        provider_mask=_cloud_mask(safe),
    )


def _read(product: ProductPath) -> BandProduct:
    return read_safe(_LocalSafe(_root_of(product.path) or product.path, product.files))


READER = SensorReader(
    "multispectral", lambda product: _root_of(product.path) is not None, _read, r".*\.safe|MTD_MSIL\w+\.xml"
)
